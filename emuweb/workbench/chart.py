"""What the Gantt chart is drawn from: a plan and the validator's findings, as plain data for the browser."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

from emuweb.fleet.limits import NEAR
from emuweb.workbench.availability import restrictions, spells_out
from emuweb.workbench.formations import shared_moves
from emuweb.workbench.old_plan import OldPlan
from emuweb.workbench.words import said
from emuweb.workbench.workshops import track_use
from scheduler import (
    DAY,
    NEVER,
    RULE_LABELS,
    Activity,
    Fault,
    Plan,
    Report,
    Scenario,
    UnitTrace,
    Wear,
    clock_text,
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


def _stays_for_packages(activities: Sequence[Activity]) -> list[Data]:
    """Packages that go on side by side make one bar, which lies behind the unit's inspection."""
    stays: list[Data] = []
    for act in (act for act in activities if act.is_work):
        if not stays or stays[-1]["end"] <= act.start:
            stays.append({"kind": "package", "from": act.origin, "start": act.start, "end": act.end, "parts": []})
        stays[-1]["end"] = max(stays[-1]["end"], act.end)
        stays[-1]["parts"].append({"name": act.package, "start": act.start, "end": act.end})
    return stays


def _higher_level(wear: Wear) -> Data:
    km = [wear.km, wear.max_km if wear.max_km < NEVER else None]
    days = [round(wear.minutes / DAY, 1), wear.max_minutes // DAY if wear.max_minutes < NEVER else None]
    return {"level": wear.level, "km": km, "days": days}


def _windows(scenario: Scenario, report: Report) -> list[Data]:
    """The night window of most sections first."""
    return [
        {"text": "–".join(map(clock_text, daily)), "sections": sections, "spans": scenario.daily(*daily)}
        for daily, sections in sorted(report.night_windows.items(), key=lambda window: (-window[1], window[0]))
    ]


@dataclass(frozen=True)
class Chart:
    scenario: Scenario
    plan: Plan
    report: Report
    faults: Sequence[Fault]
    old: Plan | None = None  # drawn beneath each roster that differs
    now: int | None = None  # what began before it is frozen
    old_days: int | None = None  # None: as many as this plan has

    def data(self) -> Data:
        return time_frame(self.scenario, self.plan, self.now) | {
            "dated": not self.scenario.repeating,
            "compared": self.old is not None,
            "depots": list(self.scenario.depot_by_name),
            "units": self.units,
            "duties": [
                {"name": duty.name, "type": duty.type, "units": duty.units, "start": duty.start, "end": duty.end}
                | {"km": duty.km, "day": int(duty.name.partition("+")[2] or 0)}
                for duty in dispatch.duties(self.scenario, self.plan)
                if self.report.units.keys() >= set(duty.units)  # a manual plan may name units that do not exist
            ],
            "windows": _windows(self.scenario, self.report),
            "workshops": track_use(self.scenario, self.report),
            "marks": self._marks_used(),
            "uncovered": self.uncovered,
            "faults": self.findings,
        }

    @cached_property
    def units(self) -> list[Data]:
        units = [self._unit(trace) for trace in self.report.units.values()]
        # Units that only the old plan has still need a row, or their trains would vanish from the comparison.
        if old := self._old:
            gone = (name for name, acts in old.rosters.items() if acts and name not in self.report.units)
            units += [self._gone(name, old.types[name], old.rosters[name]) for name in gone]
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
    def _old(self) -> OldPlan | None:
        return OldPlan(self.scenario, self.old, self.old_days) if self.old else None

    @cached_property
    def _notes(self) -> dict[tuple[str, int], Data]:
        """What the validator has noted about a unit's move, by the unit and the move's start."""
        report, trips, notes = self.report, self.scenario.trips, defaultdict[tuple[str, int], Data](dict)
        for unit, run in report.unpathed_runs:
            notes[unit, run.start]["unpathed"] = True
        for key in report.substitutes:
            for unit in self.plan.units_on[key]:
                notes[unit, trips[key].start]["booked"] = trips[key].booked
        for turn in report.tight_turns:
            for unit in turn.units:
                notes[unit, turn.minute]["short"] = turn.short
        return notes

    @cached_property
    def _move_numbers(self) -> dict[Hashable, int]:
        return defaultdict(count().__next__)

    def _marks_used(self) -> list[str]:
        """For the legend, which explains only what the chart holds."""
        acts = [act for unit in self.units for act in unit["acts"]]
        marks = {mark for act in acts for mark in ("path", "unpathed", "rescue", "booked", "short") if mark in act}
        marks |= {"package" for unit in self.units if "packages" in unit}
        return sorted(marks | {act["work"] for act in acts if "work" in act})

    def _unit(self, trace: UnitTrace) -> Data:
        name, limits = trace.unit.name, trace.wear_at_start[0]
        worn = [(wear[0].km, wear[0].minutes) for wear in (trace.wear_at_start, *trace.wear_after)]
        acts = [
            self._activity(act, name)
            | self._notes.get((name, act.start), {})
            | {"worn": after, "move": self._move_numbers[move]}
            for act, after, move in zip(trace.activities, worn[1:], shared_moves(self.scenario, trace), strict=True)
            if not act.is_work
        ]
        # Hours that run out in a depot, ahead of an inspection, break no rule and must raise no alarm.
        first = next((index for index, act in enumerate(trace.activities, 1) if not act.is_work), 0)
        inspected_first = first if first and trace.activities[first - 1].is_inspection else 0
        unit = {
            "name": name,
            "type": trace.unit.type,
            "depot": home_depot(self.scenario, trace),
            "place": trace.unit.location,
            "ran": trace.km,
            "worn": worn[0],
            "peak": [max(km for km, _ in worn), max(minutes for _, minutes in worn[inspected_first:])],
            "limit": (limits.max_km, limits.max_minutes),
            "near": NEAR,
            "levels": [_higher_level(wear) for wear in trace.wear_at_end[1:]],
            "outages": spells_out(self.scenario, name),
            "restrictions": restrictions(self.scenario, name),
            "acts": acts,
        }
        if packages := _stays_for_packages(trace.activities):
            unit["packages"] = packages
        if self.scenario.packages_of(trace.unit.type) or unit["outages"] or name in self.scenario.restrictions_by_unit:
            unit["mayBeHeld"] = True
        if self._old and self._old.differs(name, trace.activities):
            unit["old"] = [self._activity(act) for act in self._old.rosters.get(name, ()) if not act.is_work]
        return unit

    def _gone(self, name: str, unit_type: str, activities: Sequence[Activity]) -> Data:
        place = activities[0].origin
        old = [self._activity(act) for act in activities if not act.is_work]
        return {"name": name, "type": unit_type or "–", "depot": place, "place": place, "gone": True, "old": old} | {
            "outages": [],
            "acts": [],
        }

    def _activity(self, act: Activity, unit: str | None = None) -> Data:
        """Without `unit` it is not part of the plan: an uncovered train, or an activity of the old plan."""
        data: Data = {"kind": act.kind, "from": act.origin, "to": act.destination, "start": act.start, "end": act.end}
        if act.is_move:
            data["km"] = act.km
        if act.is_inspection:
            data["level"] = act.level
        if act.frozen:
            data["frozen"] = True
        if act.by_hand:
            data["byHand"] = True
        if act.path:
            data["path"] = act.path
        if act.rescue:
            data["rescue"] = act.rescue
        if key := act.key:
            data |= {"train": act.train, "date": act.date}
            if (trip := self.scenario.trips.get(key)) and trip.kind != "passenger":
                data |= {"work": trip.kind, "inHand": trip.km_in_hand}
            if unit in self.scenario.pinned.get(key, ()):
                data["pinned"] = True
            if (old := self._old) and old.covers(key) and old.crews.get(key) != self.plan.units_on.get(key):
                data["changed"] = True
                if unit:
                    data["was"] = sorted(old.crews.get(key, ()))
        return data
