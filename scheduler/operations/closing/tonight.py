"""The units to inspect tonight."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean

from scheduler.model import DAY, Plan, Scenario, Text, Wear, clock_text
from scheduler.operations.closing.rollover import RollOver, roll_over
from scheduler.rules.availability import joins_fleet
from scheduler.rules.starts import Starts
from scheduler.rules.wear import minutes_standing
from scheduler.validation import UnitTrace, validate

EVENING = 18 * 60


@dataclass(frozen=True)
class InspectionDue:
    unit: str
    type: str
    depot: str
    level: int
    start: int | None  # on today's clock; None unless it is planned
    end: int | None
    km: int  # since its last inspection of that level, on going in
    minutes: int
    planned: bool
    reason: Text


def inspections_tonight(scenario: Scenario, plan: Plan, tomorrow: Scenario | None = None) -> list[InspectionDue]:
    """The inspections planned between today's work and tomorrow's.

    Where the plan ends tonight, also the units in depots that could not work an average day tomorrow.
    `tomorrow` says how long that day is; without it, today does.
    """
    if scenario.repeating:
        return []
    due = [row for trace in validate(scenario, plan).units.values() for row in _planned(scenario, trace)]
    if scenario.days == 1:
        planned = {row.unit: row.level for row in due}
        rolled = roll_over(scenario, plan)
        due += [row for row in _needed(rolled, tomorrow or scenario) if row.level > planned.get(row.unit, 0)]
    return sorted(due, key=lambda row: (row.depot, not row.planned, row.start or 0, -row.km, row.unit))


def _planned(scenario: Scenario, trace: UnitTrace) -> Iterator[InspectionDue]:
    day_break, wear, since = scenario.start + DAY, trace.wear_at_start, scenario.start
    for act, after in zip(trace.activities, trace.wear_after, strict=True):
        if act.is_move and act.start >= day_break + 3 * 60:
            return
        if act.is_inspection and act.end > EVENING and act.start < day_break + 9 * 60:
            used = next((row for row in wear if row.level == act.level), wear[0])
            waited = minutes_standing(scenario, act.origin, act.start - since, used.level)
            span = f"{clock_text(act.start)}–{clock_text(act.end)}"
            reason = Text(f"planned for {span}", f"已安排在 {span}")
            unit, figures = trace.unit, (act.start, act.end, used.km, used.minutes + waited)
            yield InspectionDue(unit.name, unit.type, act.origin, act.level, *figures, True, reason)
        wear, since = after, since if act.is_work else act.end


def _needed(rolled: RollOver, timetable: Scenario) -> Iterator[InspectionDue]:
    tomorrow, days = rolled.into(timetable), dict(_working_days(rolled, timetable))
    for name, start in Starts(tomorrow).by_unit.items():
        kind = start.unit.type
        if kind not in days or not tomorrow.is_depot(start.place) or joins_fleet(tomorrow, name) > tomorrow.start:
            continue
        if level := replace(start, packages=()).due(tomorrow, *days[kind]):
            wear = next(wear for wear in start.wear if wear.level == level)
            reason = _short_of(wear, days[kind][0])
            yield InspectionDue(name, kind, start.place, level, None, None, wear.km, wear.minutes, False, reason)


def _working_days(rolled: RollOver, timetable: Scenario) -> Iterator[tuple[str, tuple[int, int, int]]]:
    """By type: the mean km of its units that worked today, and the first departure and last arrival of its trains."""
    trips = [trip for trip in timetable.trips.values() if trip.date == timetable.date]
    for kind in timetable.type_by_name:
        if ours := [trip for trip in trips if kind in trip.types]:
            runs = (rolled.runs[unit.name] for unit in rolled.units if unit.type == kind)
            km = [run.km for run in runs if run.trains] or [trip.km for trip in ours]
            yield kind, (round(fmean(km)), ours[0].start, max(trip.end for trip in ours))


def _short_of(wear: Wear, day_km: int) -> Text:
    km, hours = max(0, wear.max_km - wear.km), max(0, wear.max_minutes - wear.minutes) // 60
    if km < day_km:
        return Text(
            f"{km:,} km left, and a day's work is about {day_km:,}", f"剩余 {km:,} 公里，而一天约需 {day_km:,} 公里"
        )
    return Text(f"{hours} h left, too few for tomorrow's trains", f"剩余 {hours} 小时，不足以担当明日全天的车次")
