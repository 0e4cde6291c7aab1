"""What the Gantt chart is drawn from: a plan and the validator's findings, as plain data for the browser."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from emuweb.workbench.templatetags.layout import said
from scheduler import (
    DAY,
    NEVER,
    RULE_LABELS,
    Activity,
    Fault,
    Plan,
    Report,
    Scenario,
    TripKey,
    UnitTrace,
    Wear,
    dispatch,
)

Data = dict[str, Any]
HOUR = 60


def home_depot(scenario: Scenario, trace: UnitTrace) -> str:
    """The first depot that the unit is in; failing that, the nearest to where it starts."""
    places = (trace.unit.location, *(act.destination for act in trace.activities))
    if depot := next(filter(scenario.is_depot, places), None):
        return depot
    routes = scenario.routes.to_depots(trace.unit.location)
    return routes[0].destination if routes else trace.unit.location


def time_frame(scenario: Scenario, plan: Plan, now: int | None = None) -> Data:
    """The minutes that a chart scrolls over, and those it opens on: the working day, or a longer plan's week."""
    acts = [act for roster in plan.rosters for act in roster.activities]
    trips = [trip for trip in scenario.trips.values() if trip.date == scenario.date]
    starts = [trip.start for trip in trips] + [act.start if act.is_move else act.end - HOUR for act in acts]
    first = min([scenario.start, *(act.start for act in acts)])
    last = max([scenario.end, *(row.end + HOUR for row in acts), *(row.end + HOUR for row in scenario.trips.values())])
    ends = [trip.end for trip in trips] + [act.end for act in acts if scenario.repeating]
    opening = [(min(starts, default=first) + 20) // HOUR * HOUR - 30, max(ends, default=last) + HOUR]
    if scenario.days > 2:
        opening = [first, min(last, first + 7 * DAY + 6 * HOUR)]
    return {
        "date": scenario.date,
        "start": scenario.start,
        "nights": list(scenario.nights),
        "first": first,
        "last": last,
        "opening": [max(opening[0], first), min(opening[1], last)],
        "now": now,
    }


def _higher_level(wear: Wear) -> Data:
    km = [wear.km, wear.max_km if wear.max_km < NEVER else None]
    days = [round(wear.minutes / DAY, 1), wear.max_minutes // DAY if wear.max_minutes < NEVER else None]
    return {"level": wear.level, "km": km, "days": days}


def _outline(activities: Iterable[Activity]) -> list[tuple[object, ...]]:
    return [(act.kind, act.train, act.origin, act.destination, act.start, act.end) for act in activities]


@dataclass(frozen=True)
class Chart:
    scenario: Scenario
    plan: Plan
    report: Report
    faults: Sequence[Fault]
    old: Plan | None = None  # drawn beneath each roster that differs; of another date, it is laid day on day
    now: int | None = None

    def data(self) -> Data:
        return time_frame(self.scenario, self.plan, self.now) | {
            "dated": not self.scenario.repeating,
            "compared": self.old is not None,
            "depots": list(self.scenario.depot_by_name),
            "units": self.units,
            "duties": [
                {"name": duty.name, "type": duty.type, "units": duty.units, "start": duty.start, "end": duty.end}
                | {"km": duty.km}
                for duty in dispatch.duties(self.scenario, self.plan)
                if self.report.units.keys() >= set(duty.units)  # a manual plan may name units that do not exist
            ],
            "uncovered": self.uncovered,
            "faults": self.findings,
        }

    @cached_property
    def units(self) -> list[Data]:
        units = [self._unit(trace) for trace in self.report.units.values()]
        # Units that only the old plan has still need a row, or their trains would vanish from the comparison.
        gone = [roster for roster in self.old.rosters if roster.unit not in self.report.units] if self.old else []
        units += [self._gone(roster.unit, roster.type, roster.activities) for roster in gone if roster.activities]
        return sorted(units, key=lambda unit: (len(unit["name"]), unit["name"]))

    @cached_property
    def uncovered(self) -> list[Data]:
        reasons = {(row.train, row.date): row.reason for row in self.plan.uncovered}
        return [
            self._activity(Activity.of_trip(trip))
            | {"kind": "uncovered", "cars": trip.cars, "types": trip.types, "reason": said(reasons.get(trip.key, ""))}
            for trip in (self.scenario.trips[key] for key in self.report.uncovered)
        ]

    @cached_property
    def findings(self) -> list[Data]:
        """Faults, then notices."""
        both = [(fault, False) for fault in self.faults] + [(notice, True) for notice in self.report.notices]
        return [
            {"rule": said(RULE_LABELS.get(fault.rule, fault.rule)), "message": said(fault.message), "notice": notice}
            | {"unit": fault.unit, "place": fault.place, "minute": fault.minute}
            | ({"train": fault.trip[0], "date": fault.trip[1]} if fault.trip else {})
            for fault, notice in both
        ]

    @cached_property
    def _old_rosters(self) -> dict[str, list[Activity]]:
        if self.old is None:
            return {}
        shift = self.plan.date - self.old.date
        return {
            unit: [replace(act, date=act.date and act.date + shift, frozen=False) for act in activities]
            for unit, activities in self.old.activities.items()
        }

    @cached_property
    def _old_crews(self) -> dict[TripKey, frozenset[str]]:
        crews = self.old.units_on if self.old else {}
        shift = self.plan.date - (self.old or self.plan).date
        return {(train, date + shift): units for (train, date), units in crews.items()}

    def _unit(self, trace: UnitTrace) -> Data:
        name, limits = trace.unit.name, trace.wear_at_start[0]
        worn = [(wear[0].km, wear[0].minutes) for wear in (trace.wear_at_start, *trace.wear_after)]
        acts = [
            self._activity(act, name) | {"worn": after} for act, after in zip(trace.activities, worn[1:], strict=True)
        ]
        # Hours that run out in a depot, ahead of an inspection, break no rule and must raise no alarm.
        inspected_first = bool(trace.activities) and not trace.activities[0].is_move
        unit = {
            "name": name,
            "type": trace.unit.type,
            "depot": home_depot(self.scenario, trace),
            "place": trace.unit.location,
            "ran": trace.km,
            "worn": worn[0],
            "peak": [max(km for km, _ in worn), max(minutes for _, minutes in worn[inspected_first:])],
            "limit": (limits.max_km, limits.max_minutes),
            "levels": [_higher_level(wear) for wear in trace.wear_at_end[1:]],
            "outages": [{"start": start, "end": end} for start, end in self.scenario.outage_spans.get(name, ())],
            "acts": acts,
        }
        old = self._old_rosters.get(name, [])
        if self.old and _outline(old) != _outline(trace.activities):
            unit["old"] = [self._activity(act) for act in old]
        return unit

    def _gone(self, name: str, unit_type: str, activities: Sequence[Activity]) -> Data:
        place = activities[0].origin
        old = [self._activity(act) for act in self._old_rosters[name]]
        return {"name": name, "type": unit_type or "–", "depot": place, "place": place, "gone": True, "old": old} | {
            "outages": [],
            "acts": [],
        }

    def _activity(self, act: Activity, unit: str | None = None) -> Data:
        """Without `unit` it is not part of the plan: an uncovered train, or an activity of the old plan."""
        data: Data = {"kind": act.kind, "from": act.origin, "to": act.destination, "start": act.start, "end": act.end}
        data |= {"km": act.km} if act.is_move else {"level": act.level}
        if act.frozen:
            data["frozen"] = True
        if key := act.key:
            data |= {"train": act.train, "date": act.date}
            if unit in self.scenario.pinned.get(key, ()):
                data["pinned"] = True
            if self.old and self._old_crews.get(key) != self.plan.units_on.get(key):
                data["changed"] = True
                if unit:
                    data["was"] = sorted(self._old_crews.get(key, ()))
        return data
