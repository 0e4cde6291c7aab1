"""Solves one depot's problem."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass

from scheduler.model import ShuntingStep, Text, Unplaced
from scheduler.yard.aliases import one_name_a_call, real_name, with_real_names
from scheduler.yard.bound import Bounds
from scheduler.yard.chores import Chore
from scheduler.yard.inheritance import when
from scheduler.yard.problem import Problem, Run
from scheduler.yard.reasons import unplaced
from scheduler.yard.search import Search
from scheduler.yard.wishes import marked, unmet_wishes


@dataclass
class Solution:
    steps: list[ShuntingStep]  # by time, the facts included
    starts: dict[Chore, int]
    times: dict[Run, int]
    unplaced: list[Unplaced]
    moves_bound: int
    dropped: list[Text]  # notices of the wishes that are not met


def solve_yard(problem: Problem, seed: int, until: float, stop: Callable[[], bool] | None) -> Solution:
    """There is always a first plan, however soon `until` comes on the monotonic clock."""
    with one_name_a_call(problem):
        return _solved(Search(problem, seed, lambda: time.monotonic() > until or bool(stop and stop())))


def _solved(search: Search) -> Solution:
    problem = search.problem
    search.construct()
    search.improve()
    solution = Solution(list(problem.made), {}, {}, list(unplaced(search.draft, search.empty)), problem.moves_made, [])
    for group in problem.groups:
        itinerary = search.draft.itineraries[group]
        solution.steps += map(with_real_names, marked(group.calls, itinerary.steps))
        solution.starts |= itinerary.starts
        solution.times |= itinerary.times
        solution.moves_bound += search.bounds.of(group, itinerary.starts, itinerary.left_out)
        for call in group.calls:
            solution.dropped += [
                track_not_kept(real_name(call.unit), wish.track) for wish in unmet_wishes(call, itinerary.steps)
            ]
    solution.steps.sort(key=when)
    return solution


def track_not_kept(unit: str, track: str) -> Text:
    return Text(
        f"{unit} was put on track {track} by hand, which could not be kept.",
        f"手工为 {unit} 指定的 {track} 道未能保留。",
    )


def least_moves(problem: Problem, solution: Solution) -> int:
    """The bound of another problem with the same units, for the plans that do as much as the solution."""
    if solution.unplaced:
        return problem.moves_made
    bounds = Bounds(problem.yard)
    return problem.moves_made + sum(bounds.of(group, group.chores) for group in problem.groups)
