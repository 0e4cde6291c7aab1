"""Where a plan starts the units, against where they really stood when its day began."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from emuweb.days.services.inputs import ONE_DAY, day_input, in_force, rolled_over
from emuweb.planning.models import StoredPlan
from scheduler import Activity, InputError, Text, Unit, clock_text, dispatch


class Start(NamedTuple):
    planned: Unit
    real: Unit

    @property
    def is_elsewhere(self) -> bool:
        return self.planned.location != self.real.location

    @property
    def has_other_wear(self) -> bool:
        return (self.planned.km, self.planned.minutes) != (self.real.km, self.real.minutes)

    @property
    def text(self) -> Text:
        unit, real, planned = self.real.name, self.real.location, self.planned.location
        return Text(
            f"{unit} starts the day at {real}, and the plan starts it at {planned}",
            f"{unit} 当日起始位置为{real}，而计划从{planned}开始",
        )


def starts_of(stored: StoredPlan, fleet: Iterable[Unit]) -> list[Start]:
    planned = stored.scenario.unit_by_name
    return [Start(planned[unit.name], unit) for unit in fleet if unit.name in planned]


def _left_by_the_eve(stored: StoredPlan) -> tuple[Unit, ...]:
    eve = in_force(stored.date - ONE_DAY)
    return rolled_over(eve.plan).units if eve else ()


def real_fleet(stored: StoredPlan) -> tuple[Unit, ...]:
    """At the start of the plan's day."""
    try:
        return day_input(stored.date).scenario.units
    except InputError:  # such as a timetable withdrawn since
        return _left_by_the_eve(stored)


def misplaced(stored: StoredPlan, fleet: Iterable[Unit]) -> list[Start]:
    """Without an idle unit that a person has moved since the day began: closing takes their word for its place."""
    found = [start for start in starts_of(stored, fleet) if start.is_elsewhere]
    left_at = {unit.name: unit.location for unit in _left_by_the_eve(stored)} if found else {}
    return [
        start
        for start in found
        if stored.plan.activities.get(start.real.name) or left_at.get(start.real.name) == start.real.location
    ]


def cannot_have_run(stored: StoredPlan, past: dispatch.Past) -> list[Text]:
    """What the plan had before the clock, and a re-plan drops because the unit was elsewhere."""
    if stored.date != past.scenario.date:
        return []
    lost = []
    for start in (start for start in starts_of(stored, past.scenario.units) if start.is_elsewhere):
        unit, place = start.real.name, start.real.location
        kept = {act.key or act.start for act in past.activities.get(unit, ())}
        for act in stored.plan.activities.get(unit, ()):
            if _was_due(act, past) and (act.key or act.start) not in kept:
                what = _named(act)
                english = f"{unit} began the day at {place}, so it cannot have done {what}"
                lost.append(
                    (not act.key, act.start, Text(english, f"{unit} 当日从{place}开始，不可能已执行 {what.zh}"))
                )
    return [text for *_trains_first, text in sorted(lost)]


def _was_due(act: Activity, past: dispatch.Past) -> bool:
    if act.key is None:
        return act.start < past.now
    return act.key in past.scenario.trips and past.scenario.trips[act.key].start < past.now


def _named(act: Activity) -> Text:
    at = clock_text(act.start)
    if act.train:
        return Text(f"{act.train} at {at}", f"{at} 的 {act.train} 次")
    if act.is_move:
        return Text(f"the empty run from {act.origin} at {at}", f"{at} 自{act.origin}的空驶")
    return Text(f"the work in {act.origin} at {at}", f"{at} 在{act.origin}的作业")
