"""How long and how to search, and what a search reports on its way."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from scheduler.model import Plan

METHODS = ("default", "pool", "greedy")

# The part of the planner that found a plan.
Finder = Literal["previous", "greedy", "dive", "neighbourhood", "slices", "branching", "subproblem", "windows", "patch"]
# The part that proved a bound. The plain bound has each train at its cheapest.
Prover = Literal["plain", "master", "relaxation", "branching", "subproblem"]
# Whose round it was: the CP-SAT iteration's, on the whole plan or on a window of days, or the compiled search's.
Part = Literal["master", "window", "search"]
# What came of a round: a better plan, one that is no better, none that the units can run, or no answer in time.
Verdict = Literal["better", "no_better", "infeasible", "unfinished"]


@dataclass(frozen=True)
class Options:
    time_limit: float = 120.0
    gap: float = 0.0001
    seed: int = 0
    method: str = "default"
    work_limit: float | None = None  # in steps that do not depend on the clock, so that runs repeat
    cores: int = field(default=2, kw_only=True)  # the most that the search keeps busy


@dataclass(frozen=True)
class Round:
    """One turn of the master and of the subproblem, which gives its work to named units; or of the compiled search."""

    number: int  # from 1
    master_bound: int  # what its part has proved of the whole plan; 0 if nothing
    verdict: Verdict
    part: Part = field(default="master", kw_only=True)


@dataclass(frozen=True)
class Progress:
    """Sent for each better plan, each better bound, and the end of each round."""

    seconds: float
    objective: int | None  # cost + change_cost of the best plan so far
    lower_bound: int
    plan: Plan | None = None  # set when the plan is new; the validator has passed it
    found_by: Finder | None = field(default=None, kw_only=True)  # set with `plan`
    round: Round | None = field(default=None, kw_only=True)  # set when a round has just ended
    proved_by: Prover | None = field(default=None, kw_only=True)  # set when the bound is new
    must_go: int = field(default=0, kw_only=True)  # no plan leaves fewer trains uncovered
