"""Idle units that are kept fit for a day's work, so that a failure in the morning loses no trains."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from scheduler.model import DAY, Activity, Plan, Roster, Scenario, Unit, UnitType, activities_by_unit
from scheduler.planning.incumbent import Incumbent
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.turns import outages_of
from scheduler.rules.workshops import Workshops, inspect_before, may_inspect

MORNING = 3 * 60  # after the day break: when a spare should be off its track
LATE_MORNING = 5 * 60  # when it must be
EVENING = 15 * 60  # a package that begins later no longer keeps a unit from being the day's spare


@dataclass(frozen=True)
class Spares:
    """One type's units that stand in a depot all day."""

    type: str
    wanted: int
    fit: tuple[str, ...]  # they have the km and hours for an average day's work
    unfit: tuple[str, ...]


def fit_spares(scenario: Scenario, plan: Plan, day: int = 0) -> list[Spares]:
    """For each type, on that day of the plan, counted from 0."""
    if scenario.repeating:
        return []
    morning = _Day(Starts(scenario), activities_by_unit(plan, scenario.date), day)
    found = []
    for kind in scenario.types:
        due = {state.unit.name: morning.due(state) for state in morning.idle(kind)}
        fit, unfit = (tuple(name for name, level in due.items() if bool(level) == is_due) for is_due in (False, True))
        found.append(Spares(kind.name, kind.spares or 0, fit, unfit))
    return found


def keep_spares_fit(incumbent: Incumbent) -> None:
    """Adds the inspections that the spares need where a track is free. The depot asks for them, whatever they cost.

    An inspection of the previous plan keeps its time if it can, so that a re-plan gives no needless orders.
    """
    scenario, starts = incumbent.scenario, incumbent.starts
    if not any(kind.spares for kind in scenario.types):
        return
    rosters, earlier = {roster.unit: roster.activities for roster in incumbent.rosters}, incumbent.to_come
    found = dict(rosters)
    workshops = Workshops(scenario)
    workshops.book_rosters(rosters)
    for day in range(max(scenario.days, 2)):  # a plan of one day still provides for the next morning
        morning = _Day(starts, rosters, day)
        for kind in (kind for kind in scenario.types if kind.spares):
            idle = morning.idle(kind)
            # A unit that only rests for a day is the first that the next plan takes back.
            unused = [state for state in idle if not any(act.is_move for act in rosters.get(state.unit.name, ()))]
            idle = unused if len(unused) >= (kind.spares or 0) else idle
            short = (kind.spares or 0) - sum(not morning.due(state) for state in idle)
            for state in sorted(idle, key=lambda state: (not earlier.get(state.unit.name), -state.wear[0].km)):
                name = state.unit.name
                if short > 0 and (inspection := morning.make_fit(state, workshops, earlier.get(name, ()))):
                    workshops.book(inspection, kind)
                    rosters[name] = tuple(sorted((*rosters.get(name, ()), inspection), key=lambda act: act.start))
                    short -= 1
    if rosters != found:
        incumbent.offer((Roster(u.name, rosters.get(u.name, ()), u.type) for u in scenario.units), at_any_cost=True)


class _Day:
    def __init__(self, starts: Starts, rosters: Mapping[str, Sequence[Activity]], day: int) -> None:
        self.starts, self.scenario, self.rosters = starts, starts.scenario, rosters
        self.begins = self.scenario.start + day * DAY
        # Past the plan's end, its last day tells who will be idle and how far a unit runs.
        self.like = min(self.begins, self.scenario.end - DAY)
        km: dict[str, Counter[str]] = {kind.name: Counter() for kind in self.scenario.types}
        for unit in self.scenario.units:
            for act in rosters.get(unit.name, ()):
                if act.key and self.like <= act.start < self.like + DAY:
                    km[unit.type][unit.name] += act.km
        self.day_km = {kind: round(fmean(run.values())) if run else 0 for kind, run in km.items()}

    def idle(self, kind: UnitType) -> list[Start]:
        """The states of the type's idle units, after all that they have begun by the late morning."""
        states = (self._state(unit) for unit in self.scenario.units if unit.type == kind.name)
        return [state for state in states if state and self.scenario.is_depot(state.place)]

    def _state(self, unit: Unit) -> Start | None:
        activities, ready_by = self.rosters.get(unit.name, ()), self.begins + LATE_MORNING
        working = any(act.is_move and act.end > self.like and act.start < self.begins + DAY for act in activities)
        working |= any(act.is_work and act.end > ready_by and act.start < self.begins + EVENING for act in activities)
        outages = outages_of(self.scenario, unit.name)
        if working or any(since < self.begins + DAY and ready_by < until for since, until in outages):
            return None
        return self.starts.follow(unit, (act for act in activities if act.start < ready_by))

    def due(self, state: Start) -> int:
        """The level of inspection that stands between the unit and a day's work; 0 if it is fit."""
        if max(state.since, state.unit.ready or 0) > self.begins + LATE_MORNING:
            return 1
        return state.due(self.scenario, self.day_km[state.unit.type], self.begins + MORNING, self.begins + DAY)

    def make_fit(self, state: Start, workshops: Workshops, earlier: Sequence[Activity]) -> Activity | None:
        """None if it is fit already, or cannot be made so."""
        options = self._inspections(state, level, workshops, earlier) if (level := self.due(state)) else ()
        return next((act for act in options if act and not self.due(state.after(self.scenario, act))), None)

    def _inspections(
        self, state: Start, level: int, workshops: Workshops, earlier: Sequence[Activity]
    ) -> Iterator[Activity | None]:
        kind, since = state.kind, state.inspect_from
        own = self.rosters.get(state.unit.name, ())
        later = (inspect_before(self.scenario, act) for act in own if act.start >= state.since and not act.is_work)
        until = min((self.begins + LATE_MORNING, *later))
        if not may_inspect(self.scenario, state.unit, state.place, level):
            return
        for act in earlier:
            here = act.is_inspection and act.origin == state.place and act.level == level
            if here and since <= act.start and act.end <= until and workshops.fits(act, kind):
                yield act
        yield workshops.find(state.place, kind, level, since, min(until, self.begins + MORNING))
        yield workshops.find(state.place, kind, level, since, until, wanted=since)
