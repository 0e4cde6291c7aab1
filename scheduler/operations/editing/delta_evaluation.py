"""Judges an edit by validating only the units that it touches, so that hundreds can be tried while one drags."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from scheduler.model import Scenario, Text
from scheduler.operations.editing.rebuilding import Draft, Rebuilder
from scheduler.validation import Report, validate
from scheduler.validation.nights import sleeps
from scheduler.validation.report import Stay, steps


class Verdict(NamedTuple):
    extra_cost: int  # means nothing if there is a fault
    fault: Text | None  # the first that the plan did not have before


class DeltaEvaluator:
    def __init__(self, base: Rebuilder) -> None:
        self.base, self.scenario = base, base.scenario
        self.report = validate(base.scenario, base.plan)
        self.faulty = {fault.unit for fault in self.report.faults}
        self.stock = Counter((trace.place, trace.unit.type) for trace in self.report.units.values())

    def verdict(self, draft: Draft) -> Verdict:
        if draft.doubt and self.faulty.isdisjoint(draft.rosters):
            return Verdict(0, draft.doubt)
        units = self._touched(draft)
        part = self._excerpt(units, draft)
        before, after = (validate(part, self.base.plan_of(edit, units)) for edit in (Draft({}, None), draft))
        known = {fault.message for fault in before.faults}
        faults = (fault.message for fault in after.faults if fault.message not in known and fault.rule != "room")
        if fault := next(faults, None) or next(self._crowding(draft, after), None):
            return Verdict(0, fault)
        return Verdict(after.cost - before.cost + self._imbalance(before, after), None)

    def _touched(self, draft: Draft) -> list[str]:
        """The edited units, and those that they are or were coupled to."""
        base, units = self.base, set(draft.rosters)
        for unit, activities in draft.rosters.items():
            units.update(base.standing_with.get(unit, ()))
            for act in (*base.plan.activities.get(unit, ()), *activities):
                units.update(base.plan.units_on.get(act.key, ()) if act.key else ())
        return sorted(unit for unit in units if unit in base.open)

    def _excerpt(self, units: list[str], draft: Draft) -> Scenario:
        whole = self.scenario
        rosters = (*(self.base.plan.activities.get(unit, ()) for unit in units), *draft.rosters.values())
        trips = {act.key: whole.trips[act.key] for activities in rosters for act in activities if act.key}
        fleet = tuple(whole.unit_by_name[unit] for unit in units)
        part = replace(whole, units=fleet, costs=replace(whole.costs, imbalance=0))
        # Filling its caches spares it the searches and tables of the whole railway.
        vars(part).update(trips=trips, routes=whole.routes, station_by_name=whole.station_by_name)
        return part

    def _imbalance(self, before: Report, after: Report) -> int:
        moved = Counter((trace.place, trace.unit.type) for trace in after.units.values())
        moved.subtract((trace.place, trace.unit.type) for trace in before.units.values())
        short = ((self.scenario.target_units[where] - self.stock[where], more) for where, more in moved.items())
        return self.scenario.costs.imbalance * sum(max(0, units - more) - max(0, units) for units, more in short)

    def _crowding(self, draft: Draft, after: Report) -> Iterator[Text]:
        """Room is shared with units that the excerpt leaves out."""
        for place, stays in after.stays.items():
            old = self.report.stays.get(place, [])
            if ours := [stay for stay in stays if stay.unit in draft.rosters]:
                new = [*(stay for stay in old if stay.unit not in draft.rosters), *ours]
                if not self.scenario.is_depot(place):
                    yield from self._nights(place, old, new)
                elif any(self._overfills(place, kind, old, new) for kind in {None, *(stay.type for stay in ours)}):
                    yield Text(f"{place} would have no room", f"{place}存车能力不足")

    def _nights(self, station: str, old: Sequence[Stay], new: Sequence[Stay]) -> Iterator[Text]:
        scenario, known = self.scenario, self.scenario.station_by_name.get(station)
        for night in scenario.nights:
            was, now = (sum(sleeps(scenario, stay.start, stay.end, night) for stay in stays) for stays in (old, new))
            if now > max(was, known.overnight_units if known else 0):
                yield Text(f"{station} would have no room overnight", f"{station}过夜能力不足")

    def _overfills(self, depot: str, kind: str | None, old: Sequence[Stay], new: Sequence[Stay]) -> bool:
        rooms = [row.capacity_units for row in self.scenario.depot_limits if (row.depot, row.type) == (depot, kind)]
        room = min(rooms, default=None) if kind else self.scenario.depot_by_name[depot].capacity_units
        return room is not None and len(new) > room and _peak(new, kind) > max(room, _peak(old, kind))


def _peak(stays: Sequence[Stay], kind: str | None) -> int:
    counts = steps((stay.start, stay.end) for stay in stays if kind in (None, stay.type))
    return max((count for _, count in counts), default=0)
