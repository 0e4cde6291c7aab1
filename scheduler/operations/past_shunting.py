"""Where a plan has the yard's past otherwise than the plan in force had it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from scheduler.model import NEVER, Plan, Scenario, Text, clock_text
from scheduler.model.yard import steps_on
from scheduler.rules.availability import joins_fleet

Step = tuple[int, str, str]  # its time, its kind and its track


def shunting_differences(scenario: Scenario, in_force: Plan, plan: Plan, since: int, until: int) -> Iterator[Text]:
    """The first for each unit. One that had no track, or that came or left otherwise, has no known steps."""
    if not (in_force.has_yard and plan.has_yard):
        return
    done, planned = (_by_unit(scenario, each, until) for each in (in_force, plan))
    unplaced = {unit for each in (in_force, plan) for row in each.unplaced if not row.work for unit in row.units}
    for unit in sorted((done.keys() | planned.keys()) - unplaced):
        differing = [step for step in done[unit] ^ planned[unit] if step[0] >= since]
        if not differing or _runs(done[unit]) != _runs(planned[unit]):
            continue
        time, _kind, track = first = min(differing, key=lambda step: (step[0], step not in done[unit]))
        at = clock_text(time)
        if first in done[unit]:
            yield Text(f"{unit} has begun its move at {at}, by track {track}", f"{unit} 已于 {at} 经 {track} 道走行")
        else:
            yield Text(
                f"the time has passed for {unit} to go to track {track} at {at}",
                f"{unit} 已来不及于 {at} 转 {track} 道",
            )


def _by_unit(scenario: Scenario, plan: Plan, until: int) -> defaultdict[str, set[Step]]:
    """A unit that turns out to have begun the day elsewhere, or to be away, made no move before it came in."""
    steps: defaultdict[str, set[Step]] = defaultdict(set)
    there = {(unit.name, unit.location) for unit in scenario.units if joins_fleet(scenario, unit.name) != NEVER}
    for step in sorted(steps_on(plan.shunting, plan.date, scenario.date), key=lambda step: step.time or 0):
        if step.time is not None and scenario.start <= step.time < until:
            for unit in step.units:
                if step.kind == "arrive":
                    there.add((unit, step.depot))
                if step.kind != "shunt" or (unit, step.depot) in there:
                    steps[unit].add((step.time, step.kind, step.track))
    return steps


def _runs(steps: set[Step]) -> set[tuple[int, str]]:
    return {(time, kind) for time, kind, _track in steps if kind != "shunt"}
