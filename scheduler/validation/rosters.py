"""The rules that one unit's roster keeps or breaks by itself: turns, empty runs, limits, inspections, outages."""

from __future__ import annotations

from collections.abc import Iterable

from scheduler.model import DAY, NEVER, Activity, Level, Scenario, Text, Unit, UnitLevel, Wear, clock_text
from scheduler.validation.case import Case, describe
from scheduler.validation.report import Fault, Stay, UnitTrace


def follow_units(case: Case) -> tuple[dict[str, UnitTrace], dict[str, list[Stay]]]:
    """Each unit's trace, and by place the stays of all of them."""
    scenario = case.scenario
    counters = {(row.unit, row.level): row for row in scenario.unit_levels}
    levels = sorted(scenario.levels, key=lambda row: row.level)
    traces: dict[str, UnitTrace] = {}
    stays: dict[str, list[Stay]] = {}
    for name, unit in case.units.items():
        own_levels = {row.level: row for row in levels if row.type == unit.type}
        walk = _Walk(case, unit, own_levels, _first_wear(scenario, unit, own_levels.values(), counters))
        traces[name] = walk.through(case.rosters[name])
        for stay in walk.stays:
            stays.setdefault(stay.place, []).append(stay)
    return traces, stays


def _first_wear(
    scenario: Scenario, unit: Unit, levels: Iterable[Level], counters: dict[tuple[str, int], UnitLevel]
) -> tuple[Wear, ...]:
    kind = scenario.type_by_name[unit.type]
    wear = [Wear(1, unit.km, unit.minutes, kind.max_km, kind.max_minutes)]
    for row in levels:
        run = counters.get((unit.name, row.level)) or UnitLevel(unit.name, row.level)
        wear.append(Wear(row.level, run.km, run.minutes, row.max_km or NEVER, (row.max_days or 0) * DAY or NEVER))
    return tuple(wear)


def excess(wear: Wear, km: int = 0, minutes: int = 0) -> Text | None:
    """How the wear, with so much more, passes its limits; None if it does not."""
    en = "since inspection" if wear.level == 1 else f"since its level {wear.level} inspection"
    zh = f"距上次{'一二三四五'[wear.level - 1] if 1 <= wear.level <= 5 else wear.level}级修"
    km, minutes = wear.km + km, wear.minutes + minutes
    if km > wear.max_km:
        return Text(f"{km:,} km {en} (limit {wear.max_km:,})", f"{zh} {km:,} 公里（上限 {wear.max_km:,}）")
    if minutes > wear.max_minutes:
        (hours, rest), limit = divmod(minutes, 60), wear.max_minutes // 60
        return Text(f"{hours} h {rest} min {en} (limit {limit} h)", f"{zh} {hours} 小时 {rest} 分（上限 {limit} 小时）")
    return None


class _Walk:
    """Goes along a roster, keeping the unit's place, times and wear."""

    def __init__(self, case: Case, unit: Unit, levels: dict[int, Level], wear: tuple[Wear, ...]) -> None:
        self.case, self.scenario, self.unit, self.levels, self.wear = case, case.scenario, unit, levels, wear
        self.place = unit.location
        self.since = self.arrived = case.scenario.start
        self.ready = case.scenario.start if unit.ready is None else unit.ready
        self.last_move: Activity | None = None
        self.inspected_until = -NEVER
        self.km = self.empty_km = self.thrown_away = 0
        self.stays: list[Stay] = []
        self.told_over: set[tuple[int, bool]] = set()

    def through(self, roster: tuple[Activity, ...]) -> UnitTrace:
        first_wear, wear_after = self.wear, []
        for act in roster:
            self._check_start(act)
            if act.is_move:
                self._move(act)
            else:
                self._inspect(act)
            self.since = act.end
            wear_after.append(self.wear)
        self._stay_until(NEVER, by_fact=False)
        last_wear = self._worn(0, max(0, self.scenario.end - self.since), 0)
        figures = self.km, self.empty_km, self.thrown_away, self._counts()
        return UnitTrace(self.unit, roster, first_wear, tuple(wear_after), last_wear, self.place, self.since, *figures)

    def _counts(self) -> int:
        scenario = self.scenario
        if not scenario.repeating:
            return int(self.last_move is not None or not scenario.is_depot(self.place))
        if self.last_move is None:
            return 0
        return 2 if self.last_move.end > scenario.start + DAY or not scenario.is_depot(self.place) else 1

    def _broken(self, rule: str, act: Activity, en: str, zh: str, *, on_arrival: bool = False) -> None:
        name, what = self.unit.name, describe(act)
        message = Text(f"{name}, {what}: {en}", f"{name}，{what.zh}：{zh}")
        place, minute = (act.destination, act.end) if on_arrival else (act.origin, act.start)
        self.case.add(Fault(rule, message, name, act.key, place, minute), fact=act.frozen)

    def _check_start(self, act: Activity) -> None:
        if act.origin != self.place:
            en = f"it starts at {act.origin}, but the unit is at {self.place}"
            self._broken("turn", act, en, f"始于{act.origin}，但动车组在{self.place}")
        if self.case.now is not None and act.start < self.case.now and not act.frozen:
            now = clock_text(self.case.now)
            self._broken("frozen", act, f"nothing new can start before {now}", f"新的安排不能早于 {now} 开始")
        elif act.start < self.ready:
            ready = clock_text(self.ready)
            self._broken("turn", act, f"the unit is not ready until {ready}", f"动车组 {ready} 才可用")

    def _move(self, act: Activity) -> None:
        self._check_turn(act)
        self._check_outages(act)
        km = self._train_km(act) if act.kind == "train" else self._empty_km(act)
        self.km += km
        self.wear = self._worn(km, act.start - self.since, act.end - act.start)
        self._check_limits(act)
        self._stay_until(act.start, by_fact=act.frozen)
        self.place, self.arrived, self.last_move = act.destination, act.end, act

    def _stay_until(self, end: int, *, by_fact: bool) -> None:
        came_by_fact = self.last_move is None or self.last_move.frozen
        self.stays.append(Stay(self.unit.name, self.unit.type, self.place, self.arrived, end, came_by_fact, by_fact))

    def _worn(self, km: int, standing: int, moving: int) -> tuple[Wear, ...]:
        paused = self.scenario.rules.clock == "away" and self.scenario.is_depot(self.place)
        worn = []
        for old in self.wear:
            minutes = old.minutes + moving + (0 if paused and old.level == 1 else standing)
            worn.append(Wear(old.level, old.km + km, minutes, old.max_km, old.max_minutes))
        return tuple(worn)

    def _check_turn(self, act: Activity) -> None:
        place, stood, needed = self.place, act.start - self.arrived, self.scenario.turn_minutes(self.place)
        if self.last_move and stood < 0:
            at = clock_text(self.arrived)
            self._broken("turn", act, f"the unit does not reach {place} until {at}", f"动车组 {at} 才到达{place}")
        elif self.last_move and stood < needed:
            en = f"only {stood} min to turn at {place}, where {needed} are needed"
            self._broken("turn", act, en, f"在{place}的接续时间仅 {stood} 分钟，需要 {needed} 分钟")
        elif act.start < self.inspected_until:
            at = clock_text(self.inspected_until)
            self._broken("turn", act, f"the unit is being inspected until {at}", f"动车组检修至 {at}")

    def _check_outages(self, act: Activity) -> None:
        spans = () if self.scenario.repeating else self.scenario.outage_spans.get(self.unit.name, ())
        if since := [clock_text(start) for start, end in spans if start <= act.start < end]:
            self._broken("outage", act, f"the unit is out of service from {since[0]}", f"动车组自 {since[0]} 起停运")

    def _check_limits(self, act: Activity) -> None:
        for wear in self.wear:
            over = wear.km > wear.max_km or wear.minutes > wear.max_minutes
            # Once over, always over: one fault up to the next inspection says it all.
            if over and (wear.level, act.frozen) not in self.told_over and (text := excess(wear)):
                self.told_over.add((wear.level, act.frozen))
                self._broken("limit", act, f"it arrives with {text}", f"到达时{text.zh}", on_arrival=True)

    def _train_km(self, act: Activity) -> int:
        trip = self.scenario.trips.get(act.key) if act.key else None
        if trip is None:
            self._broken("cover", act, "the timetable has no such train on that date", "该日时刻表中没有此车次")
            return act.km if act.frozen else 0
        if (act.origin, act.destination, act.start, act.end) != (trip.origin, trip.destination, trip.start, trip.end):
            run = f"{trip.origin} {clock_text(trip.start)} → {trip.destination} {clock_text(trip.end)}"
            self._broken("cover", act, f"the timetable says {run}", f"时刻表为 {run}")
        return trip.km

    def _empty_km(self, act: Activity) -> int:
        scenario, ends = self.scenario, (act.origin, act.destination)
        if not scenario.rules.empty_between_stations and not any(map(scenario.is_depot, ends)):
            self._broken("empty", act, "an empty run must start or end at a depot", "空驶必须始于或止于动车所")
        route = scenario.routes.between(*ends)
        if route is None:
            self._broken("empty", act, f"no line leads there from {act.origin}", f"从{act.origin}没有可用径路")
        elif act.end - act.start < route.minutes:
            en = f"it is given {act.end - act.start} min, but takes {route.minutes}"
            self._broken("empty", act, en, f"只安排了 {act.end - act.start} 分钟，需要 {route.minutes} 分钟")
        elif route.closed and not route.is_open(act.start, act.end):
            self._broken("closure", act, "a section on its way is closed", "途经区间已封锁")
        km = route.km if route else act.km if act.frozen else 0
        self.empty_km += km
        return km

    def _inspect(self, act: Activity) -> None:
        self._check_workshop(act)
        if self.ready <= act.start < self.since:
            at = clock_text(self.since)
            self._broken("inspection", act, f"the unit is not free until {at}", f"动车组 {at} 才空闲")
        self.thrown_away += max(0, self.wear[0].max_km - self.wear[0].km)
        self.wear = tuple(
            Wear(old.level, 0, 0, old.max_km, old.max_minutes) if old.level <= act.level else old
            for old in self._worn(0, act.end - self.since, 0)
        )
        self.told_over = {told for told in self.told_over if told[0] > act.level}
        self.inspected_until = max(self.inspected_until, act.end)

    def _check_workshop(self, act: Activity) -> None:
        level = self.levels.get(act.level)
        needed, given = max(self.scenario.rules.inspection_min, level.duration_min if level else 0), act.end - act.start
        if not self.scenario.is_depot(self.place) or act.destination != self.place:
            self._broken("inspection", act, "inspections are made in a depot", "检修必须在动车所进行")
        elif level is None and act.level != 1:
            en = f"{self.unit.type} has no inspection of level {act.level}"
            self._broken("inspection", act, en, f"{self.unit.type} 没有 {act.level} 级修")
        elif level and level.depots and self.place not in level.depots:
            en = f"{self.place} cannot make inspections of level {act.level}"
            self._broken("inspection", act, en, f"{self.place}不具备 {act.level} 级修能力")
        if given < needed:
            en = f"it is given {given} min, but takes {needed}"
            self._broken("inspection", act, en, f"只安排了 {given} 分钟，需要 {needed} 分钟")
