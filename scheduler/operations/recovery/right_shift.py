"""Running late to the letter: every activity of the old rosters stays, and is pushed back as far as it must be."""

from __future__ import annotations

from dataclasses import replace

from scheduler.model import NEVER, Activity, TripKey
from scheduler.operations.disruptions.impact import after_fixed
from scheduler.operations.recovery.day import Day
from scheduler.rules.packages import without_work
from scheduler.rules.recomposition import Change, Turnaround


def pushed_back(day: Day) -> dict[str, list[Activity]] | None:
    """By unit, what follows the frozen part; None if a train cannot wait that long. It may break a rule."""
    old = after_fixed(day.starts, day.previous).activities
    to_come = {unit: without_work(old.get(unit, ())[len(day.starts.frozen.get(unit, ())) :]) for unit in day.rosters}
    starts: dict[TripKey, int] = {}
    while NEVER not in starts.values():  # a train that waits for one unit delays its others, so go round again
        before = dict(starts)
        rosters = {unit: _pushed(day, unit, activities, starts) for unit, activities in to_come.items()}
        if starts == before:
            return rosters
    return None


def _pushed(day: Day, unit: str, activities: tuple[Activity, ...], starts: dict[TripKey, int]) -> list[Activity]:
    state = day.starts.by_unit[unit]
    pushed: list[Activity] = []
    for act in activities:
        start = max(act.start, state.first_start(act))
        if act.key and act.key in day.trips:
            if pushed and (last := pushed[-1].key) and not day.scenario.is_depot(state.place):
                change = Change.between(day.previous.units_on[last], day.previous.units_on[act.key])
                start = max(start, Turnaround.after(day.scenario, state.kind, pushed[-1]).ready(change))
            start = day.first_start(day.trips[act.key], max(start, starts.get(act.key, 0)), [unit])
            starts[act.key] = start
        pushed.append(replace(act, start=start, end=act.end + start - act.start, path=act.path * (start == act.start)))
        state = state.after(day.scenario, pushed[-1])
    return pushed
