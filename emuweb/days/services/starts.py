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
    first: int | None  # when the plan first has work for it

    @property
    def is_elsewhere(self) -> bool:
        return self.planned.location != self.real.location

    @property
    def is_late(self) -> bool:
        """The day before keeps it busy past the day break, and past its first work."""
        return self.first is not None and (self.real.ready or 0) > max(self.first, self.planned.ready or 0)

    @property
    def has_other_wear(self) -> bool:
        return (self.planned.km, self.planned.minutes) != (self.real.km, self.real.minutes)

    @property
    def text(self) -> Text:
        unit, real, planned = self.real.name, self.real.location, self.planned.location
        if not self.is_elsewhere:
            ready, first = clock_text(self.real.ready or 0), clock_text(self.first or 0)
            return Text(
                f"{unit} is not free at {real} until {ready}, and the plan has work for it at {first}",
                f"{unit} 至 {ready} 才能在{real}投入使用，而计划从 {first} 起即有任务",
            )
        return Text(
            f"{unit} starts the day at {real}, and the plan starts it at {planned}",
            f"{unit} 当日起始位置为{real}，而计划从{planned}开始",
        )


def starts_of(stored: StoredPlan, fleet: Iterable[Unit]) -> list[Start]:
    planned = stored.scenario.unit_by_name
    first = {unit: activities[0].start for unit, activities in stored.plan.activities.items() if activities}
    return [Start(planned[unit.name], unit, first.get(unit.name)) for unit in fleet if unit.name in planned]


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
    found = [start for start in starts_of(stored, fleet) if start.is_elsewhere or start.is_late]
    left_at = {unit.name: unit.location for unit in _left_by_the_eve(stored)} if found else {}
    return [row for row in found if row.first is not None or left_at.get(row.real.name) == row.real.location]


def cannot_have_run(stored: StoredPlan, past: dispatch.Past) -> list[Text]:
    """What the plan had before the clock, and a re-plan drops because the unit was elsewhere."""
    if stored.date != past.scenario.date:
        return []
    lost = []
    for start in (start for start in starts_of(stored, past.scenario.units) if start.is_elsewhere or start.is_late):
        unit, place = start.real.name, start.real.location
        place += f" ({clock_text(start.real.ready)})" if start.real.ready else ""
        kept = {act.key or act.start for act in past.activities.get(unit, ())}
        for act in stored.plan.activities.get(unit, ()):
            if _was_due(act, past) and (act.key or act.start) not in kept:
                what = past.named(act)
                english = f"{unit} began the day at {place}, so it cannot have done {what}"
                lost.append(
                    (not act.key, act.start, Text(english, f"{unit} 当日从{place}开始，不可能已执行 {what.zh}"))
                )
    return [text for *_trains_first, text in sorted(lost)]


def _was_due(act: Activity, past: dispatch.Past) -> bool:
    if act.key is None:
        return act.start < past.now
    return act.key in past.scenario.trips and past.scenario.trips[act.key].start < past.now
