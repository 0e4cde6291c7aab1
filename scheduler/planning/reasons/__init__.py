"""Why a train has no units, in words that a dispatcher can act on.

Causes that no plan could escape come first; then what stands in the way in this plan.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from scheduler.model import NEVER, Activity, Plan, Scenario, Text, Trip, TripKey, Uncovered, UnitType, clock_text
from scheduler.planning.reasons.near_miss import NearMisses
from scheduler.planning.reasons.reach import Reach
from scheduler.planning.reasons.spare import Offer, Spare, in_outage
from scheduler.rules.starts import Start, Starts

Formation = tuple[UnitType, int]
MOST_SEARCHES = 200  # for free units; thousands would hold a plan back long past its time limit


def explain_uncovered(starts: Starts, plan: Plan, keys: Iterable[TripKey]) -> tuple[Uncovered, ...]:
    """A reason for each of the trips, which the plan leaves without units."""
    inquiry = _Inquiry(starts, plan)
    return tuple(Uncovered(*key, inquiry.reason(starts.scenario.trips[key])) for key in keys)


class _Inquiry:
    def __init__(self, starts: Starts, plan: Plan) -> None:
        self.starts, self.scenario, self.plan = starts, starts.scenario, plan
        self.reach, self.spare = Reach(starts), Spare(starts, plan)
        self.near_misses = NearMisses(starts.scenario, plan)
        self.searches = 0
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
        return self.in_the_pattern(trip, formations) if self.scenario.repeating else self.in_this_plan(trip, formations)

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
            if in_outage(self.scenario, name, trip.start):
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
        out = [name for name in units if in_outage(self.scenario, name, trip.start)]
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

    def in_the_pattern(self, trip: Trip, formations: list[Formation]) -> Text:
        """The repeating horizon has no units standing by: one would come from a depot for this train alone."""
        routes = self.scenario.routes
        if trip.end > self.scenario.end:
            return Text(
                f"it arrives at {clock_text(trip.end)}, after the two days of a repeating plan: use a dated plan",
                f"{clock_text(trip.end)} 才到达，超出循环周期的两天：请改用按日期的计划",
            )
        for station in (trip.origin, trip.destination):
            if not routes.to_depots(station):
                return Text(
                    f"no section joins {station} to a depot, and no other train was found to connect with there",
                    f"{station}没有通往动车所的区间，也未找到可在该站接续的车次",
                )
        km = trip.km + routes.way_home(trip.origin)[0] + routes.way_home(trip.destination)[0]
        if all(km > kind.max_km for kind, _ in formations):
            return Text(
                f"from depot to depot it is {km:,} km, beyond the limit", f"从出所到入所共 {km:,} 公里，超过限额"
            )
        return Text(
            "no formation was found for it within the fleet, its limits and the room in depots and stations",
            "在现有动车组、检修限额以及动车所和车站的存车能力内，未找到可担当的编组",
        )

    def in_this_plan(self, trip: Trip, formations: list[Formation]) -> Text:
        self.searches += 1
        if self.searches > MOST_SEARCHES:
            return Text(
                f"no formation was found for it, nor for over {MOST_SEARCHES} earlier trains: see their reasons first",
                f"未找到可担当的编组；此前已有 {MOST_SEARCHES} 个以上车次无车担当，请先查看其原因",
            )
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
        cause = self.near_misses.of(trip) or Text(
            f"the {trip.cars}-car formations are taken by other work, inspections or outages",
            f"{trip.cars} 辆编组均另有任务或正在检修、停用",
        )
        return Text(
            f"{cause}; no depot has a formation free to reach {trip.origin} by {due} and come back",
            f"{cause.zh}；各动车所都没有能在 {due} 前到达{trip.origin}并返回的空闲编组",
        )

    def left_unused(self, trip: Trip, kind: UnitType, offers: list[Offer]) -> Text:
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


def _no_formation(trip: Trip) -> Text:
    cars = f"{trip.cars}" if trip.cars == trip.max_cars else f"{trip.cars}–{trip.max_cars}"
    types = _some(trip.types)
    return Text(
        f"no formation of its types ({types}) has {cars} cars", f"允许的车型（{types.zh}）无法组成 {cars} 辆编组"
    )


def _clash(scenario: Scenario, act: Activity, trip: Trip) -> bool:
    turn = scenario.turn_minutes
    return act.start < trip.end + turn(trip.destination) and trip.start < act.end + turn(act.destination)


def _some(names: Sequence[str]) -> Text:
    more = len(names) - 4
    if more <= 0:
        return Text(", ".join(names), "、".join(names))
    return Text(f"{', '.join(names[:4])} and others", f"{'、'.join(names[:4])} 等")
