"""Why a train has no units, in words that a dispatcher can act on.

Causes that no plan could escape come first; then what stands in the way in this plan.
"""

from __future__ import annotations

import heapq
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from scheduler.clock import NEVER, clock_text
from scheduler.plan import Activity, Plan, Uncovered
from scheduler.scenario import Scenario, Trip, TripKey, Unit, UnitType
from scheduler.starts import Start, Starts
from scheduler.text import Text

Formation = tuple[UnitType, int]


def explain_uncovered(starts: Starts, plan: Plan, keys: Iterable[TripKey]) -> tuple[Uncovered, ...]:
    """A reason for each of the trips, which the plan leaves without units."""
    inquiry = _Inquiry(starts, plan)
    return tuple(Uncovered(*key, inquiry.reason(starts.scenario.trips[key])) for key in keys)


class _Inquiry:
    def __init__(self, starts: Starts, plan: Plan) -> None:
        self.starts, self.scenario, self.plan = starts, starts.scenario, plan
        self.reach, self.spare = _Reach(starts), _Spare(starts, plan)
        self.fleet: dict[str, list[Start]] = defaultdict(list)
        for start in starts.by_unit.values():
            self.fleet[start.unit.type].append(start)

    def reason(self, trip: Trip) -> Text:
        if trip.start < self.starts.now:
            left, now = clock_text(trip.start), clock_text(self.starts.now)
            return Text(
                f"it was due out at {left}, before the re-plan at {now}", f"应于 {left} 发车，早于调整时刻 {now}"
            )
        formations = self.scenario.formations(trip)
        if not formations:
            return _no_formation(trip)
        if pin := self.pin(trip):
            return pin
        for test in (self.too_long, self.too_few, self.out_of_service, self.out_of_reach, self.dead_end):
            found = [(formation, test(trip, formation)) for formation in formations]
            formations = [formation for formation, cause in found if cause is None]
            if not formations and (cause := found[0][1]):
                return cause
        return self.in_this_plan(trip, formations)

    def pin(self, trip: Trip) -> Text | None:
        names = sorted(self.scenario.pinned.get(trip.key, ()) & self.starts.by_unit.keys())
        if not names:
            return None
        cause = self.pin_cause(trip, [self.starts.by_unit[name] for name in names])
        return Text(
            f"the pin to {', '.join(names)} cannot be met: {cause}", f"无法按指定由 {'、'.join(names)} 担当：{cause.zh}"
        )

    def pin_cause(self, trip: Trip, pinned: list[Start]) -> Text:
        kinds = {start.unit.type for start in pinned}
        if not any({kind.name} == kinds and size >= len(pinned) for kind, size in self.scenario.formations(trip)):
            return Text("that is not a formation that the train may have", "车型或编组不符合该车次的要求")
        for start in pinned:
            name, due = start.unit.name, clock_text(trip.start)
            if _in_outage(self.scenario, name, trip.start):
                return Text(f"{name} is out of service at {due}", f"{name} 在 {due} 处于停用状态")
            if self.reach.of(start.unit.type, name).get(trip.origin, NEVER) > trip.start:
                return Text(f"{name} cannot reach {trip.origin} by {due}", f"{name} 无法在 {due} 前到达{trip.origin}")
            for act in self.plan.activities.get(name, ()):
                if act.key and name in self.scenario.pinned.get(act.key, ()) and _clash(self.scenario, act, trip):
                    return Text(f"{name} is also pinned to {act.train}", f"{name} 同时被指定担当 {act.train}")
        return Text(
            "no roster was found that fits it within the rules and limits; lift the pin to free the choice",
            "未找到满足规则和检修限额的运用方案；取消指定后可改用其他动车组",
        )

    def too_long(self, trip: Trip, formation: Formation) -> Text | None:
        kind = formation[0]
        if trip.km <= kind.max_km and trip.end - trip.start <= kind.max_minutes:
            return None
        return Text(
            f"the run alone passes the limits of a {kind.name} ({kind.max_km:,} km, {kind.max_hours} h)",
            f"仅此一趟就超过 {kind.name} 的检修周期（{kind.max_km} 公里、{kind.max_hours} 小时）",
        )

    def too_few(self, trip: Trip, formation: Formation) -> Text | None:
        kind, size = formation
        held = len(self.fleet[kind.name])
        if held >= size or (self.scenario.repeating and not self.scenario.units):
            return None
        return Text(
            f"the fleet has no {trip.cars}-car formation for it: it needs {size} × {kind.name}, and there are {held}",
            f"现有动车组无法组成 {trip.cars} 辆编组：需要 {size} 组 {kind.name}，现有 {held} 组",
        )

    def out_of_service(self, trip: Trip, formation: Formation) -> Text | None:
        kind, size = formation
        if self.scenario.repeating or not self.scenario.outages:
            return None
        units = [start.unit.name for start in self.fleet[kind.name]]
        out = [name for name in units if _in_outage(self.scenario, name, trip.start)]
        if len(units) - len(out) >= size:
            return None
        due, names = clock_text(trip.start), _some(out)
        return Text(
            f"the units that could run it are out of service at {due}: {names}",
            f"{due} 可担当的动车组均停用：{names.zh}",
        )

    def out_of_reach(self, trip: Trip, formation: Formation) -> Text | None:
        first = self.reach.of(formation[0].name).get(trip.origin, NEVER)
        if first <= trip.start:
            return None
        due, soonest = clock_text(trip.start), clock_text(first)
        en = f"no {trip.cars}-car unit can reach {trip.origin} by {due}"
        zh = f"没有 {trip.cars} 辆编组的动车组能在 {due} 前到达{trip.origin}"
        if first >= NEVER:
            return Text(f"{en}: no open line or train leads there", f"{zh}：没有可通行的线路或车次")
        return Text(
            f"{en}; a {formation[0].name} could leave there at {soonest} at best",
            f"{zh}；{formation[0].name} 最早 {soonest} 才能发车",
        )

    def dead_end(self, trip: Trip, formation: Formation) -> Text | None:
        kind, size = formation
        place, free = trip.destination, trip.end + self.scenario.turn_minutes(trip.destination)
        if self.scenario.rules.empty_between_stations or self.reach.departures(kind.name, place, free):
            return None
        if any(route.first_start(free) is not None for route in self.scenario.routes.to_depots(place)):
            return None
        if self.scenario.station_by_name[place].overnight_units >= size and not self.scenario.repeating:
            return None
        return Text(
            f"its units would be stuck at {place}: no room overnight, no later train and no open line to a depot",
            f"动车组将滞留{place}：该站不能过夜，没有后续车次，也没有通往动车所的线路",
        )

    def in_this_plan(self, trip: Trip, formations: list[Formation]) -> Text:
        worn: list[str] = []
        homeless = False
        for kind, size in formations:
            for offers in self.spare.offers(trip, kind.name):
                fit = [offer for offer in offers if offer.obstacle is None][:size]
                if len(fit) == size:
                    return self.left_unused(trip, kind, fit)
                if len(offers) >= size:
                    worn += [offer.unit for offer in offers if offer.obstacle == "limits"]
                    homeless = homeless or any(offer.obstacle == "way back" for offer in offers)
        due = clock_text(trip.start)
        if worn:
            names = _some(list(dict.fromkeys(worn)))
            return Text(
                f"the units that are free ({names}) would pass their km or hours limit without an inspection first",
                f"空闲的动车组（{names.zh}）如不先检修，将超过里程或时间限额",
            )
        if homeless:
            return Text(
                f"a unit is free, but no open line leads back from {trip.destination} to its depot",
                f"虽有空闲动车组，但没有从{trip.destination}返回其动车所的线路",
            )
        return Text(
            f"the {trip.cars}-car formations are taken by other work, inspections or outages: no depot has one free "
            f"to reach {trip.origin} by {due} and come back",
            f"{trip.cars} 辆编组均另有任务或正在检修、停用："
            f"各动车所都没有能在 {due} 前到达{trip.origin}并返回的空闲编组",
        )

    def left_unused(self, trip: Trip, kind: UnitType, offers: list[_Offer]) -> Text:
        costs, names = self.scenario.costs, _some([offer.unit for offer in offers])
        price = sum(
            (trip.km + offer.empty_km) * kind.cost_per_km + offer.empty_km * costs.empty_km + costs.unit * offer.unused
            for offer in offers
        )
        if price >= costs.uncovered:
            return Text(
                f"running it with {names} would cost {price:,}, and an uncovered train costs only {costs.uncovered:,}",
                f"由 {names.zh} 担当需花费 {price:,}，而未覆盖的费用设为 {costs.uncovered:,}",
            )
        depot = offers[0].depot
        rooms = (
            (self.starts.depot_room(depot), len(self.scenario.units)),
            (self.starts.depot_room(depot, kind.name), len(self.fleet[kind.name])),
        )
        if any(room is not None and room < units for room, units in rooms):
            return Text(
                f"{names} could run it if {depot} has room afterwards; if it has, plan again with more time",
                f"若{depot}之后仍有存车能力，{names.zh} 可以担当；如有，请延长时间重新编制",
            )
        return Text(
            f"{names} could run it, but the search ended before it found that: plan again with more time",
            f"{names.zh} 可以担当，但搜索在此之前已结束：请延长时间重新编制",
        )


class _Reach:
    """The first time at which a unit could leave each place, if no other train needed it. Never too late."""

    def __init__(self, starts: Starts) -> None:
        self.starts, self.scenario = starts, starts.scenario
        self._found: dict[tuple[str, str], dict[str, int]] = {}

    @cached_property
    def _trips(self) -> dict[tuple[str, str], list[Trip]]:
        trips = defaultdict(list)
        for trip in self.scenario.trips.values():
            for name in {kind.name for kind, _ in self.scenario.formations(trip)}:
                trips[name, trip.origin].append(trip)
        return trips

    def departures(self, kind: str, station: str, earliest: int) -> list[Trip]:
        trips = self._trips.get((kind, station), [])
        return trips[bisect_left(trips, earliest, key=lambda trip: trip.start) :]

    def of(self, kind: str, unit: str = "") -> dict[str, int]:
        if (kind, unit) not in self._found:
            self._found[kind, unit] = self._search(kind, self._sources(kind, unit))
        return self._found[kind, unit]

    def _sources(self, kind: str, unit: str) -> list[tuple[int, str]]:
        if self.scenario.repeating:
            return [(self.scenario.start, depot) for depot in self.scenario.depot_by_name]
        sources = []
        for name, start in self.starts.by_unit.items():
            if start.unit.type == kind and unit in ("", name):
                free = start.free
                for since, until in sorted(self.scenario.outage_spans.get(name, ())):
                    free = until if since <= free < until else free
                sources.append((free, start.place))
        return sources

    def _search(self, kind: str, queue: list[tuple[int, str]]) -> dict[str, int]:
        scenario, first = self.scenario, {}
        heapq.heapify(queue)
        while queue and queue[0][0] < NEVER:
            free, place = heapq.heappop(queue)
            if place in first:
                continue
            first[place] = free
            anywhere = scenario.is_depot(place) or scenario.rules.empty_between_stations
            routes = scenario.routes.leaving(place).values() if anywhere else scenario.routes.to_depots(place)
            moves = [(trip.end, trip.destination) for trip in self.departures(kind, place, free)]
            for route in routes:
                if route.destination not in first and (at := route.first_start(free)) is not None:
                    moves.append((at + route.minutes, route.destination))
            for arrives, there in moves:
                heapq.heappush(queue, (arrives + scenario.turn_minutes(there), there))
        return first


class _Stay(NamedTuple):
    """A unit stands in a depot from `free`; its next activity is number `position`, and starts at `until`."""

    free: int
    until: int
    unit: str
    position: int


class _Offer(NamedTuple):
    unit: str
    depot: str
    obstacle: str | None
    empty_km: int
    unused: bool


class _Spare:
    """Units that the plan leaves standing in a depot long enough to run a trip and come back."""

    def __init__(self, starts: Starts, plan: Plan) -> None:
        self.starts, self.scenario, self.plan = starts, starts.scenario, plan

    @cached_property
    def _stays(self) -> dict[str, dict[str, tuple[list[_Stay], list[int]]]]:
        """By type and depot: the stays by their start, and the latest end among the first so many."""
        stays: dict[str, dict[str, list[_Stay]]] = defaultdict(lambda: defaultdict(list))
        for unit in () if self.scenario.repeating else self.scenario.units:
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

    def offers(self, trip: Trip, kind: str) -> Iterator[list[_Offer]]:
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
        return not any(_in_outage(self.scenario, unit, run.start) for run in runs)

    def _offer(self, stay: _Stay, runs: list[Activity]) -> _Offer:
        acts, unit = self.plan.activities.get(stay.unit, ()), self.scenario.unit_by_name[stay.unit]
        onward = next((i for i in range(stay.position, len(acts)) if not acts[i].is_move), len(acts))
        after = self.starts.follow(unit, (*acts[: stay.position], *runs, *acts[stay.position : onward]))
        worn = any(wear.km > wear.max_km or wear.minutes > wear.max_minutes for wear in after.wear)
        obstacle = "limits" if worn else "way back" if runs[-1].key else None
        unused = self.scenario.is_depot(unit.location) and not any(act.is_move for act in acts)
        return _Offer(stay.unit, runs[0].origin, obstacle, sum(run.km for run in runs if not run.key), unused)


_MOST_OFFERS = 12  # a depot and type; enough to name, and quick with thousands of trains to explain


def _no_formation(trip: Trip) -> Text:
    cars = f"{trip.cars}" if trip.cars == trip.max_cars else f"{trip.cars}–{trip.max_cars}"
    types = _some(trip.types)
    return Text(
        f"no formation of its types ({types}) has {cars} cars", f"允许的车型（{types.zh}）无法组成 {cars} 辆编组"
    )


def _in_outage(scenario: Scenario, unit: str, minute: int) -> bool:
    return any(since <= minute < until for since, until in scenario.outage_spans.get(unit, ()))


def _clash(scenario: Scenario, act: Activity, trip: Trip) -> bool:
    turn = scenario.turn_minutes
    return act.start < trip.end + turn(trip.destination) and trip.start < act.end + turn(act.destination)


def _some(names: Sequence[str]) -> Text:
    more = len(names) - 4
    if more <= 0:
        return Text(", ".join(names), "、".join(names))
    return Text(f"{', '.join(names[:4])} and others", f"{'、'.join(names[:4])} 等")
