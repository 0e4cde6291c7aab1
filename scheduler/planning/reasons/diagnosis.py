"""What keeps a train from its units: first the causes that no plan could escape, then those in this plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum, auto

from scheduler.model import NEVER, Activity, Plan, Text, Trip, UnitType, clock_text
from scheduler.planning.reasons.near_miss import NearMisses
from scheduler.planning.reasons.pins import unmet_pin
from scheduler.planning.reasons.reach import Reach
from scheduler.planning.reasons.spare import Offer, Spare
from scheduler.planning.rosters import Layover, Refusal, Ways
from scheduler.rules.availability import restricted_from_train
from scheduler.rules.costs import substitute_cost, uncovered_cost
from scheduler.rules.empty_runs import to_nearest_depot
from scheduler.rules.nights import overnight_room
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.turns import in_outage
from scheduler.rules.wear import fresh_wear, level_passed

Formation = tuple[UnitType, int]
MOST_SEARCHES = 200  # for free units; thousands would hold a plan back long past its time limit
MONTH_SEARCHES = 10  # in a plan of more than two weeks, where each goes through rosters that long


class Stage(IntEnum):
    """How far a diagnosis gets before it finds a cause."""

    FLEET = auto()
    REACH = auto()
    DEAD_END = auto()
    THIS_PLAN = auto()
    UNEXPLAINED = auto()  # a formation is free, or none was sought


class Diagnosis:
    def __init__(self, starts: Starts, plan: Plan) -> None:
        self.starts, self.scenario, self.plan = starts, starts.scenario, plan
        self.reach, self.spare = Reach(starts), Spare(starts, plan)
        self.near_misses = NearMisses(starts.scenario, plan)
        self.ways, self.searches = Ways(starts), 0
        self.fleet: dict[str, list[Start]] = defaultdict(list)
        for start in starts.by_unit.values():
            self.fleet[start.unit.type].append(start)

    def cause(self, trip: Trip) -> tuple[Stage, Text]:
        formations = self.scenario.formations(trip)
        if plain := self.too_late(trip) or (None if formations else _no_formation(trip)):
            return Stage.FLEET, plain
        if pin := unmet_pin(self.reach, self.plan, trip):
            return Stage.FLEET, pin
        tests = [(Stage.FLEET, test) for test in (self.too_long, self.too_few, self.out_of_service, self.restricted)]
        for stage, test in (*tests, (Stage.REACH, self.out_of_reach), (Stage.DEAD_END, self.dead_end)):
            found = [(formation, test(trip, formation)) for formation in formations]
            formations = [formation for formation, cause in found if cause is None]
            if not formations and (cause := found[0][1]):
                return stage, cause
        if self.scenario.repeating:
            return Stage.THIS_PLAN, self.in_the_pattern(trip, formations)
        return self.in_this_plan(trip, formations)

    def too_late(self, trip: Trip) -> Text | None:
        if trip.start >= self.starts.now:
            return None
        left, now = clock_text(trip.start), clock_text(self.starts.now)
        return Text(f"it was due out at {left}, before the re-plan at {now}", f"应于 {left} 发车，早于调整时刻 {now}")

    def too_long(self, trip: Trip, formation: Formation) -> Text | None:
        kind = formation[0]
        if not level_passed(fresh_wear(kind), trip.km, trip.end - trip.start, trip.km_in_hand):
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
        if self.scenario.repeating or not self.scenario.outage_spans:
            return None
        units = [start.unit.name for start in self.fleet[kind.name]]
        out = [name for name in units if in_outage(self.scenario, name, trip.start)]
        if len(units) - len(out) >= size:
            return None
        due, names = clock_text(trip.start), _some(out)
        if any(name in self.scenario.presence for name in out):
            return Text(
                f"the units that could run it are away or out of service at {due}: {names}",
                f"{due} 可担当的动车组均已离段或停用：{names.zh}",
            )
        return Text(
            f"the units that could run it are out of service at {due}: {names}",
            f"{due} 可担当的动车组均停用：{names.zh}",
        )

    def restricted(self, trip: Trip, formation: Formation) -> Text | None:
        (kind, size), scenario = formation, self.scenario
        units = [start.unit.name for start in self.fleet[kind.name]]
        units = [name for name in units if not in_outage(scenario, name, trip.start)]
        barred = {name: why for name in units if (why := restricted_from_train(scenario, name, trip, size))}
        if not barred or len(units) - len(barred) >= size:
            return None
        name, why = next(iter(barred.items()))
        return Text(f"too few units are allowed to run it: {name} {why}", f"允许担当的动车组不足：{name} {why.zh}")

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
        scenario, place = self.scenario, trip.destination
        layover = Layover.after(self.ways, kind, Activity.of_trip(trip))
        if scenario.repeating and trip.end > scenario.end:
            return None
        if scenario.rules.empty_between_stations or layover.go_home() is not None:
            return None
        if any(self.reach.departures(kind.name, place, layover.free)) or place in self.starts.paths_from:
            return None
        if overnight_room(scenario, place, scenario.end) >= size:
            return None
        if trip.end > scenario.end:
            at = clock_text(trip.end)
            return Text(
                f"it arrives at {at}, after the plan's end, and {place} has no room overnight for its units",
                f"{at} 才到达，已超出计划范围，而{place}过夜能力不足",
            )
        return Text(
            f"its units would be stuck at {place}: no room overnight, no later train and no open line to a depot",
            f"动车组将滞留{place}：该站不能过夜，没有后续车次，也没有通往动车所的线路",
        )

    def in_the_pattern(self, trip: Trip, formations: list[Formation]) -> Text:
        """The repeating horizon has no units standing by: one would come from a depot for this train alone."""
        if trip.end > self.scenario.end:
            return Text(
                f"it arrives at {clock_text(trip.end)}, after the two days of a repeating plan: use a dated plan",
                f"{clock_text(trip.end)} 才到达，超出循环周期的两天：请改用按日期的计划",
            )
        stations = [place for place in (trip.origin, trip.destination) if not self.scenario.is_depot(place)]
        for station in stations:
            if not self.scenario.routes.to_depots(station):
                return Text(
                    f"no section joins {station} to a depot, and no other train was found to connect with there",
                    f"{station}没有通往动车所的区间，也未找到可在该站接续的车次",
                )
        km = trip.km + sum(to_nearest_depot(self.scenario, station).km for station in stations)
        if all(level_passed(fresh_wear(kind), km) for kind, _ in formations):
            return Text(
                f"from depot to depot it is {km:,} km, beyond the limit", f"从出所到入所共 {km:,} 公里，超过限额"
            )
        return Text(
            "no formation was found for it within the fleet, its limits and the room in depots and stations",
            "在现有动车组、检修限额以及动车所和车站的存车能力内，未找到可担当的编组",
        )

    def in_this_plan(self, trip: Trip, formations: list[Formation]) -> tuple[Stage, Text]:
        self.searches += 1
        most = MOST_SEARCHES if self.scenario.days <= 14 else MONTH_SEARCHES
        if self.searches > most:
            return Stage.UNEXPLAINED, Text(
                f"no formation was found for it, nor for over {most} earlier trains: see their reasons first",
                f"未找到可担当的编组；此前已有 {most} 个以上车次无车担当，请先查看其原因",
            )
        unfit: list[Offer] = []
        for kind, size in sorted(formations, key=lambda pair: substitute_cost(self.scenario, trip, pair[0])):
            for offers in self.spare.offers(trip, kind, size):
                seen: list[Offer] = []
                for offer in offers:
                    seen.append(offer)
                    if len(fit := [offer for offer in seen if offer.has_way_back and not offer.refusal]) == size:
                        return Stage.UNEXPLAINED, self.left_unused(trip, kind, fit)
                unfit += seen if len(seen) >= size else []
        return Stage.THIS_PLAN, self.none_is_fit(trip, unfit)

    def none_is_fit(self, trip: Trip, offers: list[Offer]) -> Text:
        if refusals := [offer.refusal for offer in offers if offer.refusal]:
            return _worn(refusals)
        if offers:
            return Text(
                f"a unit is free, but no open line leads back from {trip.destination} to its depot",
                f"虽有空闲动车组，但没有从{trip.destination}返回其动车所的线路",
            )
        due = clock_text(trip.start)
        cause = self.near_misses.of(trip) or Text(
            f"the {trip.cars}-car formations are taken by other work, inspections or outages",
            f"{trip.cars} 辆编组均另有任务或正在检修、停用",
        )
        return Text(
            f"{cause}; no depot has a formation free to reach {trip.origin} by {due} and come back",
            f"{cause.zh}；各动车所都没有能在 {due} 前到达{trip.origin}并返回的空闲编组",
        )

    def left_unused(self, trip: Trip, kind: UnitType, offers: list[Offer]) -> Text:
        names, penalty = _some([offer.unit for offer in offers]), uncovered_cost(self.scenario, trip)
        substitute = substitute_cost(self.scenario, trip, kind)
        if (price := sum(offer.cost for offer in offers) + substitute) >= penalty:
            what = Text("unmanned standby", "热备空缺") if trip.kind == "standby" else Text("uncovered train", "未覆盖")
            instead = (
                Text(f" instead of the booked {trip.booked}", f"代替图定的 {trip.booked} ") if substitute else Text("")
            )
            return Text(
                f"running it with {names}{instead} would cost {price:,}, and an {what} costs only {penalty:,}",
                f"由 {names.zh} {instead.zh}担当需花费 {price:,}，而{what.zh}的费用设为 {penalty:,}",
            )
        objective, bound = self.plan.objective, self.plan.lower_bound
        if objective is not None and bound is not None and objective - penalty + price < bound:
            return Text(
                f"{names} could run it alone, but the bound shows that this would cost as much elsewhere, "
                "or break another rule, such as a depot's room",
                f"单看此车次，{names.zh} 可以担当；但下界表明，这会在别处付出相当的代价，或违反动车所容量等规则",
            )
        depot = offers[0].depot
        if self.starts.excuses.may_fill(depot, kind.name):
            return Text(
                f"{names} could run it if {depot} has room afterwards; if it has, plan again with more time",
                f"若{depot}之后仍有存车能力，{names.zh} 可以担当；如有，请延长时间重新编制",
            )
        return Text(
            f"{names} could run it, but the search ended before it found that: plan again with more time",
            f"{names.zh} 可以担当，但搜索在此之前已结束：请延长时间重新编制",
        )


def _worn(refusals: list[Refusal]) -> Text:
    """A workshop that cannot help, or a standby's km, says more than the limits alone."""
    if telling := next((refusal for refusal in refusals if refusal.rule != "limit"), None):
        return Text(f"no free unit is fit for it: {telling.text}", f"空闲的动车组均不能担当：{telling.text.zh}")
    names = _some(list(dict.fromkeys(refusal.unit for refusal in refusals)))
    return Text(
        f"the units that are free ({names}) would pass their km or hours limit without an inspection first",
        f"空闲的动车组（{names.zh}）如不先检修，将超过里程或时间限额",
    )


def _no_formation(trip: Trip) -> Text:
    cars = f"{trip.cars}" if trip.cars == trip.max_cars else f"{trip.cars}–{trip.max_cars}"
    types = _some(trip.types)
    return Text(
        f"no formation of its types ({types}) has {cars} cars", f"允许的车型（{types.zh}）无法组成 {cars} 辆编组"
    )


def _some(names: Sequence[str]) -> Text:
    more = len(names) - 4
    if more <= 0:
        return Text(", ".join(names), "、".join(names))
    return Text(f"{', '.join(names[:4])} and others", f"{'、'.join(names[:4])} 等")
