"""Which trains each unit has after an edit, and the plan that the builder makes of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

from scheduler.model import NEVER, Activity, Plan, Roster, Scenario, Trip, TripKey, refusal
from scheduler.operations.disruptions.impact import carried_over
from scheduler.operations.lookup import find_trip, find_unit, match_name
from scheduler.planning.rosters import Builder, Draft, Layover, Work
from scheduler.rules.formations import is_formation
from scheduler.rules.new_paths import with_notice
from scheduler.rules.starts import Starts
from scheduler.yard.rostered import with_yard, without_yard


class Editor(Builder):
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        if scenario.repeating:
            raise refusal("", "a repeating plan cannot be edited by hand", "循环周期的计划不能手工调整")
        self.original, self.plan = plan, without_yard(carried_over(scenario, plan))
        rosters = {name: self.plan.activities.get(name, ()) for name in scenario.unit_by_name}
        facts = {name: tuple(takewhile(self._is_fixed, acts)) for name, acts in rosters.items()}
        super().__init__(Starts(with_notice(scenario, self.plan, self.plan.now), facts, self.plan.now), rosters)

    def _is_fixed(self, act: Activity) -> bool:
        return bool(act.rescue) or (act.frozen and self.plan.now is not None)

    def plan_of(self, draft: Draft, units: Iterable[str] | None = None) -> Plan:
        """The edited plan, or only the rosters of some units."""
        rosters = (
            Roster(name, self.whole(name, draft.rosters.get(name, self.open[name])))
            for name in (self.open if units is None else units)
        )
        covered = {act.key for acts in draft.rosters.values() for act in acts}
        uncovered = tuple(row for row in self.original.uncovered if (row.train, row.date) not in covered)
        return replace(self.plan, rosters=tuple(roster for roster in rosters if roster.activities), uncovered=uncovered)

    def finished(self, draft: Draft) -> Plan:
        """The edited plan, with shunting that changes as little as may be."""
        return with_yard(self.scenario, self.plan_of(draft), source=self.original)

    def is_past(self, trip: Trip) -> bool:
        aboard = self.plan.units_on.get(trip.key, ())
        frozen = any(act.key == trip.key for unit in aboard for act in self.starts.frozen.get(unit, ()))
        return frozen or trip.start < self.starts.now

    def candidates(self, trip: Trip) -> list[str]:
        """The other units whose type suits the train, those that start nearest first."""
        kinds = {kind.name for kind, _ in self.scenario.formations(trip)}
        aboard, near = self.plan.units_on.get(trip.key, ()), self.scenario.routes.leaving(trip.origin)
        starts = [
            start for name, start in self.starts.by_unit.items() if start.unit.type in kinds and name not in aboard
        ]
        starts.sort(key=lambda start: route.km if (route := near.get(start.place)) else 0)
        return [start.unit.name for start in starts]

    def moved(
        self, key: TripKey, giver: str | None, taker: str, *, rest: bool = False, with_return: bool = False
    ) -> Work:
        trip, taker = find_trip(self.scenario, *key), find_unit(self.scenario, taker, "to_unit").name
        giver = giver and (match_name(giver, self.plan.units_on.get(trip.key, ())) or giver)
        self._check_move(trip, giver, taker)
        train, own = Activity.of_trip(trip), self.trains[taker]
        if giver is None:
            return self._without_misfits({taker: [*own, train]}, taker, [train])
        later = [act for act in self.trains[giver] if act.start > train.start]
        along = later if rest else return_of(self.scenario, self.open[giver], trip) if with_return else []
        going = [act for act in (train, *along) if act not in own]  # where the two are coupled, both stay
        kept = [act for act in self.trains[giver] if act not in going]
        if rest and self._clash(taker, [*own, *going]):
            back = [act for act in own if act.end > train.start and act not in kept]
            own, kept = [act for act in own if act not in back], [*kept, *back]
        return self._without_misfits({taker: [*own, *going], giver: kept}, taker, going)

    def swapped(self, one: str, other: str, since: int) -> Work:
        one, other = find_unit(self.scenario, one, "one").name, find_unit(self.scenario, other, "other").name
        if one == other:
            raise refusal("other", "choose two different units", "请选择两组不同的动车组")
        return {
            unit: [
                *(act for act in self.trains[unit] if act.start < since),
                *(act for act in self.trains[partner] if act.start >= since),
            ]
            for unit, partner in ((one, other), (other, one))
        }

    def _check_move(self, trip: Trip, giver: str | None, taker: str) -> None:
        aboard = self.plan.units_on.get(trip.key, frozenset())
        if self.is_past(trip):
            raise refusal(
                "train", f"{trip.train} is frozen, or its time has passed", f"{trip.train} 已冻结或已过发车时间"
            )
        if giver is not None and (giver not in aboard or giver not in self.trains):
            raise refusal("from_unit", f"{giver} is not on {trip.train}", f"{giver} 并未担当 {trip.train}")
        if taker in aboard:
            raise refusal("to_unit", f"{taker} is already on {trip.train}", f"{taker} 已担当 {trip.train}")

    def _clash(self, unit: str, trains: Sequence[Activity]) -> bool:
        pairs = pairwise(sorted(trains, key=lambda train: train.start))
        return any(self.first_ready(unit, first, second.origin) > second.start for first, second in pairs)

    def first_ready(self, unit: str, last: Activity | None, place: str, since: int = 0) -> int:
        """When the unit could leave the place at best, after that train or else from its start, and `since`."""
        start, ways, kind = self.starts.by_unit[unit], self.bookings.ways, self.scenario.type_of(unit)
        layover = (
            Layover.after(ways, kind, last) if last else Layover(ways, kind, start.place, start.arrived, start.free)
        )
        layover = replace(layover, free=max(layover.free, since))
        if layover.place == place:
            return layover.free
        homes = () if self.scenario.is_depot(layover.place) else ways.home(layover.place, kind, layover.free)
        stops = [layover, *(Layover.after(ways, kind, runs[-1]) for runs in homes)]
        runs = (run for stop in stops for run in ways.between(stop.place, place, stop.free))
        return min((Layover.after(ways, kind, run).free for run in runs), default=NEVER)

    def _without_misfits(self, work: dict[str, list[Activity]], taker: str, trains: Sequence[Activity]) -> Work:
        """A unit that can run a train alone, but not with its other units, replaces them all: a 16-car for a pair."""
        scenario, kind = self.scenario, self.scenario.unit_by_name[taker].type
        for train in trains:
            trip = scenario.trips[train.train, train.date or scenario.date]
            aboard = sorted(name for name in self.plan.units_on.get(trip.key, ()) if name in self.trains)
            others = [name for name in aboard if train in work.get(name, self.trains[name]) and name != taker]
            together = [scenario.unit_by_name[name].type for name in (taker, *others)]
            if is_formation(scenario, trip, [kind]) and not is_formation(scenario, trip, together):
                work |= {name: [act for act in work.get(name, self.trains[name]) if act != train] for name in others}
        return work


def return_of(scenario: Scenario, roster: Sequence[Activity], trip: Trip) -> list[Activity]:
    """The roster's next trains until one is back where the trip began; none if it sees a depot first, or never is."""
    trains: list[Activity] = []
    for act in (act for act in roster if act.start > trip.start and trip.origin != trip.destination):
        if scenario.is_depot(act.destination):
            break
        if act.key:
            trains.append(act)
            if act.destination == trip.origin:
                return trains
    return []
