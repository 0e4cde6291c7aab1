"""From what ran today to the state in which tomorrow starts."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scheduler.model import (
    DAY,
    NEVER,
    Activity,
    Closure,
    Outage,
    Plan,
    Scenario,
    Target,
    Unit,
    UnitLevel,
    Wear,
    refusal,
    to_datetime,
)
from scheduler.rules.freezing import freeze
from scheduler.rules.starts import Start, Starts


@dataclass(frozen=True)
class DayRun:
    """What one unit did in the day."""

    km: int  # empty km included
    empty_km: int
    trains: tuple[str, ...]
    inspections: tuple[int, ...]  # their levels


@dataclass(frozen=True)
class RollOver:
    date: dt.date  # tomorrow; `ready` times are on its clock
    units: tuple[Unit, ...]
    unit_levels: tuple[UnitLevel, ...]
    targets: tuple[Target, ...]  # none if today had none and the units stand where they should
    outages: tuple[Outage, ...]
    closures: tuple[Closure, ...]
    runs: Mapping[str, DayRun]

    def into(self, tomorrow: Scenario) -> Scenario:
        """The scenario, with its timetable and network, on tomorrow's date and starting from this state."""
        return replace(
            tomorrow,
            date=self.date,
            units=self.units,
            unit_levels=self.unit_levels,
            targets=tomorrow.targets or self.targets,
            outages=tuple(dict.fromkeys((*self.outages, *tomorrow.outages))),
            closures=tuple(dict.fromkeys((*self.closures, *tomorrow.closures))),
        )


def roll_over(scenario: Scenario, plan: Plan) -> RollOver:
    """The state at the first day break. What is under way then counts as done, and the unit is `ready` after it."""
    if scenario.repeating:
        raise refusal("", "a repeating plan has no day to close", "循环周期的计划不能结转")
    done = first_day(scenario, plan)
    starts = Starts(scenario, done)
    together = [[start.unit.name for start in standing.starts] for standing in starts.standing]
    labels = {name: min(names) for names in together if len(names) > 1 for name in names}
    units = tuple(_tomorrow(scenario, start, labels.get(name, "")) for name, start in starts.by_unit.items())
    unit_levels = tuple(
        UnitLevel(name, wear.level, wear.km, _minutes_at_break(scenario, start, wear))
        for name, start in starts.by_unit.items()
        for wear in start.wear[1:]
    )
    day_break = to_datetime(scenario.date, scenario.start + DAY)
    return RollOver(
        date=scenario.date + dt.timedelta(1),
        units=units,
        unit_levels=unit_levels,
        targets=_targets(scenario, units),
        outages=tuple(row for row in scenario.outages if row.end is None or row.end > day_break),
        closures=tuple(row for row in scenario.closures if row.end is None or row.end > day_break),
        runs={name: _day_run(done.get(name, ())) for name in starts.by_unit},
    )


def first_day(scenario: Scenario, plan: Plan) -> dict[str, tuple[Activity, ...]]:
    """By unit, what belongs to the first day: all of a one-day plan, else up to the day break or its last train."""
    ran = freeze(scenario, plan, NEVER)
    if scenario.days == 1:
        return ran
    day_break = scenario.start + DAY
    today = {
        unit: max((n for n, act in enumerate(acts, 1) if act.start < day_break or act.date == scenario.date), default=0)
        for unit, acts in ran.items()
    }
    return {unit: acts[: today[unit]] for unit, acts in ran.items()}


def _tomorrow(scenario: Scenario, start: Start, formation: str) -> Unit:
    return replace(
        start.unit,
        location=start.place,
        km=start.wear[0].km,
        minutes=_minutes_at_break(scenario, start, start.wear[0]),
        ready=start.free - DAY if start.free - DAY > scenario.start else None,
        formation=formation,
    )


def _minutes_at_break(scenario: Scenario, start: Start, wear: Wear) -> int:
    """Tomorrow's plan runs the clock from the day break, so time after it is taken off, not counted twice."""
    if wear.level == 1 and scenario.rules.clock == "away" and scenario.is_depot(start.place):
        return wear.minutes
    return max(0, wear.minutes + scenario.start + DAY - start.since)


def _targets(scenario: Scenario, units: Sequence[Unit]) -> tuple[Target, ...]:
    """Without targets, tomorrow would take wherever today's troubles left the units for where they belong."""
    if scenario.targets or scenario.target_units == Counter((unit.location, unit.type) for unit in units):
        return scenario.targets
    return tuple(Target(*where, count) for where, count in sorted(scenario.target_units.items()))


def _day_run(activities: Sequence[Activity]) -> DayRun:
    return DayRun(
        km=sum(act.km for act in activities),
        empty_km=sum(act.km for act in activities if act.kind == "empty"),
        trains=tuple(act.train for act in activities if act.kind == "train"),
        inspections=tuple(act.level for act in activities if not act.is_move),
    )
