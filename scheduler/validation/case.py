"""A plan under examination: its units and rosters, what in it is fact, and what has been found so far."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import takewhile

from scheduler.model import (
    DAY,
    RESCUE_LABELS,
    Activity,
    Package,
    PathRun,
    Plan,
    Route,
    Scenario,
    Text,
    Trip,
    TripKey,
    Unit,
    UnitType,
    activities_by_unit,
    clock_text,
)
from scheduler.validation.report import Fault, TightTurn


class Case:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario = scenario
        self.faults: list[Fault] = []
        self.notices: list[Fault] = []
        self.unpathed_runs: list[tuple[str, Activity]] = []
        self.substitutes: list[TripKey] = []
        self.tight_turns: list[TightTurn] = []
        self.now = None if plan.now is None else plan.now + (plan.date - scenario.date).days * DAY
        listed = activities_by_unit(plan, scenario.date)
        self.units = self._fleet(plan, listed)
        self.rosters = {name: self._facts_first(listed.get(name, [])) for name in self.units}
        for name in sorted(listed.keys() - self.units.keys()):
            if listed[name]:
                message = Text(f"{name} has a roster but is not in the fleet", f"{name} 有运用计划，但不在动车组清单中")
                self.add(Fault("fleet", message, unit=name))

    def add(self, fault: Fault, *, fact: bool = False) -> None:
        """Facts beat rules: what has already happened is worth a notice, and no more."""
        (self.notices if fact else self.faults).append(fault)

    def broken(
        self, rule: str, unit: str, act: Activity, why: Text, *, on_arrival: bool = False, waived: bool = False
    ) -> None:
        what = describe(act)
        message = Text(f"{unit}, {what}: {why}", f"{unit}，{what.zh}：{why.zh}")
        place, minute = (act.destination, act.end) if on_arrival else (act.origin, act.start)
        self.add(Fault(rule, message, unit, act.key, place, minute), fact=act.frozen or waived)

    def type_of(self, unit: str) -> UnitType:
        return self.scenario.type_by_name[self.units[unit].type]

    def least_turn(self, unit: str, place: str) -> int:
        rules = self.scenario.rules
        if self.scenario.is_depot(place):
            return rules.depot_min
        station = self.scenario.station_by_name.get(place)
        own = station.turnaround_min if station else None
        return max(rules.turnaround_min if own is None else own, self.type_of(unit).turnaround_min or 0)

    def on_track(self, unit: str, level: int) -> int:
        """The minutes of the plan that an inspection of the day before takes, where they would count for that level."""
        scenario = self.scenario
        if level == 1 and scenario.rules.clock == "away":
            return 0
        ends = (scenario.span(row)[1] for row in scenario.past_inspections if row.unit == unit and row.level >= level)
        return max((scenario.start, *ends)) - scenario.start

    def _fleet(self, plan: Plan, listed: dict[str, list[Activity]]) -> dict[str, Unit]:
        scenario = self.scenario
        if not scenario.repeating:
            return scenario.unit_by_name
        if scenario.units:
            return {unit.name: in_its_depot(scenario, unit) for unit in scenario.units}
        return {
            roster.unit: Unit(roster.unit, roster.type, listed[roster.unit][0].origin)
            for roster in plan.rosters
            if roster.activities and roster.type in scenario.type_by_name
        }

    def _facts_first(self, activities: list[Activity]) -> tuple[Activity, ...]:
        """The `frozen` mark counts only in a re-plan, and only up to a unit's first activity without it."""
        facts = 0 if self.now is None else sum(1 for _ in takewhile(lambda act: act.frozen, activities))
        rest = (replace(act, frozen=False) if act.frozen else act for act in activities[facts:])
        return (*activities[:facts], *rest)

    @cached_property
    def frozen(self) -> dict[str, tuple[Activity, ...]]:
        return {
            name: tuple(act for act in roster if act.frozen)
            for name, roster in self.rosters.items()
            if roster and roster[0].frozen
        }

    @cached_property
    def frozen_trips(self) -> set[TripKey]:
        return {key for done in self.frozen.values() for act in done if (key := act.key)}

    @cached_property
    def still_to_run(self) -> list[TripKey]:
        later = (key for key, trip in self.scenario.trips.items() if self.now is None or trip.start >= self.now)
        return [key for key in later if key not in self.frozen_trips]

    @cached_property
    def inspections(self) -> list[tuple[str, Activity]]:
        return [(name, act) for name, roster in self.rosters.items() for act in roster if act.is_inspection]

    @cached_property
    def work(self) -> list[tuple[str, Activity]]:
        return [(name, act) for name, roster in self.rosters.items() for act in roster if act.is_work]

    @cached_property
    def packages_in_hand(self) -> list[tuple[str, Activity, Package]]:
        """The work of the day before, as fact, and the plan's own, where its package is known."""
        scenario = self.scenario
        past = [
            (row.unit, Activity("work", row.depot, row.depot, *scenario.span(row), frozen=True, package=row.package))
            for row in scenario.past_work
            if row.unit in self.units
        ]
        return [
            (unit, act, package)
            for unit, act in (*past, *self.work)
            if (package := scenario.packages_of(self.units[unit].type).get(act.package))
        ]

    def as_timetabled(self, act: Activity) -> Activity:
        """With the km of its train, path or route, whatever the plan states."""
        scenario = self.scenario
        if act.key:
            run: Trip | PathRun | Route | None = scenario.trips.get(act.key)
        elif act.path:
            run = scenario.path_runs.get((act.path, act.start))
        else:
            run = scenario.routes.between(act.origin, act.destination) if act.is_move else None
        return replace(act, km=run.km) if run and run.km != act.km else act

    @cached_property
    def on_path(self) -> dict[tuple[str, int], list[str]]:
        """The units on each path, by its name and start."""
        units: dict[tuple[str, int], list[str]] = defaultdict(list)
        for name, roster in self.rosters.items():
            for act in roster:
                if act.path:
                    units[act.path, act.start].append(name)
        return units

    @cached_property
    def windows(self) -> dict[frozenset[str], set[str]]:
        """The night windows, by the two ends of each section that has one."""
        windows: dict[frozenset[str], set[str]] = defaultdict(set)
        for row in self.scenario.sections:
            if (window := row.night_window or self.scenario.rules.night_window) != "none":
                windows[frozenset((row.origin, row.destination))].add(window)
        return windows

    @cached_property
    def aboard(self) -> dict[TripKey, list[str]]:
        aboard: dict[TripKey, list[str]] = defaultdict(list)
        for name, roster in self.rosters.items():
            for key in dict.fromkeys(act.key for act in roster):
                if key:
                    aboard[key].append(name)
        return dict(aboard)

    def is_rescued(self, unit: str) -> bool:
        """Whether its first new move is a rescue."""
        moves = (act for act in self.rosters[unit] if act.is_move and not act.frozen)
        return bool(next((act.rescue for act in moves), None))

    def moves_anew(self, unit: str) -> bool:
        return any(act.is_move and not act.frozen for act in self.rosters[unit])


def in_its_depot(scenario: Scenario, unit: Unit) -> Unit:
    """The unit as it starts the repeating horizon."""
    ways = [] if scenario.is_depot(unit.location) else scenario.routes.to_depots(unit.location)
    return replace(unit, location=ways[0].destination if ways else unit.location, ready=None, formation="")


def describe(act: Activity) -> Text:
    at = clock_text(act.start)
    if act.kind == "train":
        return Text(f"{act.train} at {at}", f"{at} 的 {act.train} 次")
    if act.is_inspection:
        return Text(f"the inspection at {at}", f"{at} 的检修")
    if act.rescue:
        label = RESCUE_LABELS[act.rescue]
        return Text(f"the {label.lower()} to {act.destination} at {at}", f"{at} 开往{act.destination}的{label.zh}")
    if act.is_move:
        return Text(f"the empty run to {act.destination} at {at}", f"{at} 开往{act.destination}的空驶")
    return Text(f"the {act.package or 'work'} at {at}", f"{at} 的{act.package}作业")


def names(units: Iterable[str]) -> str:
    return " + ".join(sorted(units))
