"""What the units that a plan leaves idle could do."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from scheduler.model import NEVER, Activity, Plan, Scenario, Trip, Unit
from scheduler.rules.starts import Starts

_MOST_OFFERS = 12  # a depot and type; enough to name, and quick with thousands of trains to explain


class _Stay(NamedTuple):
    """A unit stands in a depot from `free`; its next activity is number `position`, and starts at `until`."""

    free: int
    until: int
    unit: str
    position: int


class Offer(NamedTuple):
    unit: str
    depot: str
    obstacle: str | None
    empty_km: int
    unused: bool


class Spare:
    """Units that the plan leaves standing in a depot long enough to run a trip and come back."""

    def __init__(self, starts: Starts, plan: Plan) -> None:
        self.starts, self.scenario, self.plan = starts, starts.scenario, plan

    @cached_property
    def _stays(self) -> dict[str, dict[str, tuple[list[_Stay], list[int]]]]:
        """By type and depot: the stays by their start, and the latest end among the first so many."""
        stays: dict[str, dict[str, list[_Stay]]] = defaultdict(lambda: defaultdict(list))
        for unit in self.scenario.units:
            for depot, stay in self._stays_of(unit):
                stays[unit.type][depot].append(stay)
        return {
            kind: {
                depot: (sorted(found), list(accumulate((stay.until for stay in sorted(found)), max)))
                for depot, found in by_depot.items()
            }
            for kind, by_depot in stays.items()
        }

    def _stays_of(self, unit: Unit) -> Iterator[tuple[str, _Stay]]:
        acts, start = self.plan.activities.get(unit.name, ()), self.starts.by_unit[unit.name]
        place, free = start.place, start.free
        for index in range(len(self.starts.frozen.get(unit.name, ())), len(acts) + 1):
            act = acts[index] if index < len(acts) else None
            if self.scenario.is_depot(place):
                yield place, _Stay(free, act.start if act else NEVER, unit.name, index)
            if act:
                place, free = act.destination, max(free, act.end + self.scenario.rules.depot_min * act.is_move)

    def offers(self, trip: Trip, kind: str) -> Iterator[list[Offer]]:
        """Depot by depot, nearest first."""
        scenario, by_depot = self.scenario, self._stays.get(kind, {})
        for nearest in scenario.routes.to_depots(trip.origin):
            depot = nearest.destination
            leaves = nearest.last_start(trip.start - scenario.turn_minutes(trip.origin) - nearest.minutes)
            stays, latest = by_depot.get(depot, ([], []))
            count = bisect_right(stays, (leaves, NEVER + 1))
            if not count or latest[count - 1] < trip.end:
                continue
            runs = [Activity("empty", depot, trip.origin, leaves, leaves + nearest.minutes, nearest.km)]
            runs.append(Activity.of_trip(trip))
            back = scenario.routes.between(trip.destination, depot)
            at = back and back.first_start(trip.end + scenario.turn_minutes(trip.destination))
            if back and at:
                runs.append(Activity("empty", trip.destination, depot, at, at + back.minutes, back.km))
            ready = runs[-1].end + scenario.rules.depot_min
            free = (stay for stay in stays[:count] if stay.until >= ready and self._in_service(stay.unit, runs))
            yield [self._offer(stay, runs) for stay, _ in zip(free, range(_MOST_OFFERS), strict=False)]

    def _in_service(self, unit: str, runs: list[Activity]) -> bool:
        return not any(in_outage(self.scenario, unit, run.start) for run in runs)

    def _offer(self, stay: _Stay, runs: list[Activity]) -> Offer:
        acts, unit = self.plan.activities.get(stay.unit, ()), self.scenario.unit_by_name[stay.unit]
        onward = next((i for i in range(stay.position, len(acts)) if not acts[i].is_move), len(acts))
        after = self.starts.follow(unit, (*acts[: stay.position], *runs, *acts[stay.position : onward]))
        worn = any(wear.km > wear.max_km or wear.minutes > wear.max_minutes for wear in after.wear)
        obstacle = "limits" if worn else "way back" if runs[-1].key else None
        unused = self.scenario.is_depot(unit.location) and not any(act.is_move for act in acts)
        return Offer(stay.unit, runs[0].origin, obstacle, sum(run.km for run in runs if not run.key), unused)


def in_outage(scenario: Scenario, unit: str, minute: int) -> bool:
    return any(since <= minute < until for since, until in scenario.outage_spans.get(unit, ()))
