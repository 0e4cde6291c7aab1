"""What the units that a plan leaves idle could do."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import accumulate, islice
from typing import NamedTuple

from scheduler.model import NEVER, Activity, Plan, Trip, UnitType
from scheduler.planning.rosters import Builder, Layover, Refusal, Runs, depot_stays, place_inspections
from scheduler.rules.availability import restricted_from
from scheduler.rules.costs import activity_cost
from scheduler.rules.starts import Starts
from scheduler.rules.turns import in_outage, turn_minutes

_MOST_OFFERS = 12  # a depot and type; enough to name, and quick with thousands of trains to explain


class _Idle(NamedTuple):
    """A unit stands in a depot from `since`; its next move is number `position`, and starts at `until`."""

    since: int
    until: int
    unit: str
    position: int


class Offer(NamedTuple):
    unit: str
    depot: str
    refusal: Refusal | None
    has_way_back: bool
    cost: int


class Spare:
    """Units that the plan leaves standing in a depot long enough to run a trip and come back."""

    def __init__(self, starts: Starts, plan: Plan) -> None:
        self.starts, self.scenario, self.plan = starts, starts.scenario, plan

    @cached_property
    def _builder(self) -> Builder:
        return Builder(self.starts, self.plan.activities)

    @cached_property
    def _stays(self) -> dict[tuple[str, str], tuple[list[_Idle], list[int]]]:
        """By type and depot: the stays by their start, and the latest end among the first so many."""
        stays = defaultdict(list)
        for name, start in self.starts.by_unit.items():
            for index, depot, since, until in depot_stays(self.scenario, start, self._moves(name)):
                stays[start.unit.type, depot].append(_Idle(since, until, name, index))
        for found in stays.values():
            found.sort()
        return {key: (found, list(accumulate((stay.until for stay in found), max))) for key, found in stays.items()}

    def _moves(self, unit: str) -> list[Activity]:
        return [act for act in self._builder.open[unit] if act.is_move]

    def offers(self, trip: Trip, kind: UnitType, size: int = 1) -> Iterator[Iterator[Offer]]:
        """Depot by depot, nearest first."""
        ways, train = self._builder.bookings.ways, Activity.of_trip(trip)
        for way in ways.out(trip.origin, kind, trip.start):
            first = (*way, train)[0]
            stays, latest = self._stays.get((kind.name, first.origin), ([], []))
            count = bisect_right(stays, (first.start, NEVER + 1))
            may_wait = not way or ways.may_stand(trip.origin, way[-1].end, trip.start)
            if count and latest[count - 1] >= trip.end and may_wait:
                back = Layover.after(ways, kind, train).go_home([first.origin])
                moves = (*way, train, *(back or ()))
                is_back = moves[-1].destination == first.origin
                offers = map(partial(self._offer, kind=kind, size=size, new=moves, has_way_back=is_back), stays[:count])
                yield islice(filter(None, offers), _MOST_OFFERS)

    def _offer(self, stay: _Idle, kind: UnitType, size: int, new: Runs, has_way_back: bool) -> Offer | None:
        scenario, bookings, start = self.scenario, self._builder.bookings, self.starts.by_unit[stay.unit]
        if stay.until < new[-1].end + turn_minutes(scenario, new[0].origin, kind):
            return None
        old = self._moves(stay.unit)
        before, after = old[: stay.position], old[stay.position :]
        is_out = any(in_outage(scenario, stay.unit, move.start) for move in new)
        if is_out or start.after(scenario, *before).free > new[0].start:
            return None
        for move in new:
            if why := restricted_from(scenario, stay.unit, move, coupled=size > 1):
                return Offer(stay.unit, new[0].origin, Refusal("restriction", stay.unit, why), has_way_back, 0)
        inspections = [act for act in self._builder.open[stay.unit] if act.is_inspection]
        for inspection in inspections:
            bookings.inspect(inspection, kind, -1)
        built = place_inspections(start, (*before, *new, *after), bookings.workshops, inspections)
        bookings.undo()
        cost = sum(activity_cost(scenario, kind, act) for act in built.activities)
        cost -= sum(activity_cost(scenario, kind, act) for act in self._builder.open[stay.unit])
        cost += scenario.costs.unit * (not start.used and not old) + scenario.costs.unit_day * (not old)
        held = self._builder.package_refusal(stay.unit, built.activities, may_put_off=False)
        return Offer(stay.unit, new[0].origin, held or built.refusal, has_way_back, cost)
