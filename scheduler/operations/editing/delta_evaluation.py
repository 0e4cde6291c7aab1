"""Judges an edit by validating only the units that it touches, so that hundreds can be tried while one drags."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from scheduler.model import Scenario, Text
from scheduler.operations.editing.editor import Editor
from scheduler.planning.rosters import Draft
from scheduler.validation import validate

_SHARED = "room", "night"  # only the builder sees what the units that are left out take of these


class Verdict(NamedTuple):
    extra_cost: int  # means nothing if there is a fault
    fault: Text | None  # the first that the plan did not have before


class DeltaEvaluator:
    def __init__(self, base: Editor) -> None:
        self.base, self.scenario = base, base.scenario
        self.faulty = {fault.unit for fault in validate(base.scenario, base.plan).faults}
        self.stock = self._stock(base.open)

    def verdict(self, draft: Draft) -> Verdict:
        # A unit with a fault may still have it, which is no reason against the edit.
        was_sound = self.faulty.isdisjoint(draft.rosters)
        if refusal := next((refusal for refusal in draft.refusals if was_sound or refusal.rule in _SHARED), None):
            return Verdict(0, refusal.text)
        units = self._touched(draft)
        part = self._excerpt(units, draft)
        before, after = (validate(part, self.base.plan_of(edit, units)) for edit in (Draft({}), draft))
        known = {fault.message for fault in before.faults}
        faults = (fault.message for fault in after.faults if fault.message not in known and fault.rule != "room")
        return Verdict(after.cost - before.cost, next(faults, None))

    def _touched(self, draft: Draft) -> list[str]:
        """The edited units, and those that they are or were coupled to."""
        base, units = self.base, set(draft.rosters)
        for unit, activities in draft.rosters.items():
            if standing := base.standing.get(unit):
                units.update(start.unit.name for start in standing.starts)
            for act in (*base.plan.activities.get(unit, ()), *activities):
                units.update(base.plan.units_on.get(act.key, ()) if act.key else ())
        return sorted(unit for unit in units if unit in base.open)

    def _excerpt(self, units: list[str], draft: Draft) -> Scenario:
        whole = self.scenario
        rosters = (*(self.base.plan.activities.get(unit, ()) for unit in units), *draft.rosters.values())
        trips = {act.key: whole.trips[act.key] for activities in rosters for act in activities if act.key}
        fleet = tuple(whole.unit_by_name[unit] for unit in units)
        part = replace(whole, units=fleet)
        # Its targets are what the other units leave unmet.
        targets = whole.target_units - (self.stock - self._stock(units))
        # Filling its caches spares it the searches and tables of the whole railway.
        vars(part).update(trips=trips, routes=whole.routes, path_runs=whole.path_runs)
        vars(part).update(station_by_name=whole.station_by_name, target_units=targets)
        return part

    def _stock(self, units: Iterable[str]) -> Counter[tuple[str, str]]:
        """By place and type, where the plan leaves the units before the edit."""
        base = self.base
        return Counter((base.end_of(name, base.open[name]), self.scenario.type_of(name).name) for name in units)
