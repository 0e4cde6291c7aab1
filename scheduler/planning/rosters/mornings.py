"""The work after the plan's end, put into rosters for as long as their inspections are dropped or moved."""

from __future__ import annotations

from scheduler.model import Activity
from scheduler.rules.empty_runs import nearest_depot
from scheduler.rules.mornings import mornings
from scheduler.rules.starts import Starts

Rosters = dict[str, tuple[Activity, ...]]
"""By unit, what follows the facts."""

AFTER_THE_PLAN = "\0"  # no train has this name


def with_mornings(starts: Starts, rosters: Rosters) -> Rosters:
    """A unit that is fit for the work after the plan's end gets it as one more move, so that it stays fit for it."""
    scenario, after, extended = starts.scenario, mornings(starts.scenario), dict(rosters)
    for unit, activities in rosters.items() if after else ():
        state = starts.by_unit[unit].after(scenario, *activities)
        depot = nearest_depot(scenario, state.place)
        if depot != state.place and (morning := after.get((state.place, state.unit.type))):
            times = max(scenario.end, state.free), max(scenario.end + morning.minutes, state.free)
            work = Activity("empty", state.place, depot, *times, morning.km, train=AFTER_THE_PLAN)
            if not state.due_after(scenario, work):
                extended[unit] += (work,)
    return extended


def without_mornings(rosters: Rosters) -> Rosters:
    return {unit: tuple(act for act in own if act.train != AFTER_THE_PLAN) for unit, own in rosters.items()}
