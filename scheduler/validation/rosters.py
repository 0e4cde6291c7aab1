"""The rules that one unit's roster keeps or breaks by itself: turns, limits and outages."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from scheduler.model import (
    DAY,
    NEVER,
    Activity,
    Level,
    Scenario,
    Text,
    Trip,
    TripKey,
    Unit,
    UnitLevel,
    Wear,
    clock_text,
)
from scheduler.validation.availability import minutes_away, wear_from_the_works
from scheduler.validation.case import Case
from scheduler.validation.empty_runs import check_empty_run
from scheduler.validation.report import Fault, Stay, UnitTrace
from scheduler.validation.rescues import ordered_as
from scheduler.validation.workshops import check_inspection


def follow_units(case: Case) -> tuple[dict[str, UnitTrace], dict[str, list[Stay]]]:
    """Each unit's trace, and by place the stays of all of them."""
    scenario = case.scenario
    counters = {(row.unit, row.level): row for row in scenario.unit_levels}
    levels = sorted(scenario.levels, key=lambda row: row.level)
    traces: dict[str, UnitTrace] = {}
    stays: dict[str, list[Stay]] = {}
    for name, unit in case.units.items():
        own_levels = [row for row in levels if row.type == unit.type]
        walk = _Walk(case, unit, wear_from_the_works(scenario, name, _first_wear(scenario, unit, own_levels, counters)))
        traces[name] = walk.through(case.rosters[name])
        for stay in (stay for stay in walk.stays if stay.start < NEVER):  # one that is away throughout stays nowhere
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
        (hours, rest), (most, more) = divmod(minutes, 60), divmod(wear.max_minutes, 60)
        limit = Text(f"{most} h {more} min", f"{most} 小时 {more} 分") if more else Text(f"{most} h", f"{most} 小时")
        return Text(f"{hours} h {rest} min {en} (limit {limit})", f"{zh} {hours} 小时 {rest} 分（上限 {limit.zh}）")
    return None


class _Walk:
    """Goes along a roster, keeping the unit's place, times and wear."""

    def __init__(self, case: Case, unit: Unit, wear: tuple[Wear, ...]) -> None:
        self.case, self.scenario, self.unit, self.wear = case, case.scenario, unit, wear
        self.place = unit.location
        self.since = self.arrived = case.scenario.start
        self.ready = case.scenario.start if unit.ready is None else unit.ready
        if unit.arrived is not None and case.scenario.is_depot(self.place):  # it may still be on its way there
            self.arrived = max(self.since, min(unit.arrived, self.ready))
        if presence := case.scenario.presence.get(unit.name):
            self.arrived = max(self.arrived, presence.joins)
        self.last_move: Activity | None = None
        self.came_by_fact = True
        self.days_out: set[int] = set()
        self.inspected_until = -NEVER
        self.km = self.empty_km = self.thrown_away = 0
        self.stays: list[Stay] = []
        self.told_over: set[tuple[int, bool]] = set()
        self.limits = wear[0]  # the routine ones, without any waiver
        self.waivers = list(case.scenario.waivers_by_unit.get(unit.name, ()))  # those still to begin

    def through(self, roster: tuple[Activity, ...]) -> UnitTrace:
        deadlines = (act.end - 1 if act.is_move else act.start for act in roster)  # for a waiver to touch each
        self._take_up_waivers(next(deadlines, NEVER))
        first_wear, wear_after = self.wear, []
        self._finish_past_inspections()
        self._take_off_time_away()
        for act in roster:
            self._check_start(act)
            if act.is_move:
                self._move(act)
            elif act.is_inspection:
                self._inspect(act)
            elif not act.is_work:
                self._broken("activity", act, f"its kind, “{act.kind}”, is unknown", f"类型“{act.kind}”未知")
            if act.is_move or act.is_inspection:
                self.since = act.end
            self._take_up_waivers(next(deadlines, NEVER))
            wear_after.append(self.wear)
        self._stay_until(NEVER, by_fact=False)
        last_wear = self._worn(0, max(0, self.scenario.end - self.since), 0)
        counts = self._counts()
        days = counts if self.scenario.repeating else len(self.days_out)
        figures = self.km, self.empty_km, self.thrown_away, counts, days
        return UnitTrace(self.unit, roster, first_wear, tuple(wear_after), last_wear, self.place, self.since, *figures)

    def _take_up_waivers(self, deadline: int) -> None:
        """A waiver raises the routine limits, by no more than the unit has used of them."""
        while self.waivers and self.waivers[0][0] <= deadline:
            _, waiver = self.waivers.pop(0)
            used = self.wear[0]
            max_km = self.limits.max_km + min(waiver.km, used.km)
            max_minutes = self.limits.max_minutes + min(waiver.minutes, max(0, used.minutes))
            self.wear = (replace(used, max_km=max_km, max_minutes=max_minutes), *self.wear[1:])

    def _finish_past_inspections(self) -> None:
        """The clock of a unit that is still on its track at the start runs only from the inspection's end."""
        self.wear = tuple(
            wear if wear.minutes else replace(wear, minutes=-self.case.on_track(self.unit.name, wear.level))
            for wear in self.wear
        )

    def _take_off_time_away(self) -> None:
        if self.unit.name in self.scenario.presence:
            away = {wear.level: minutes_away(self.scenario, self.unit.name, wear.level) for wear in self.wear}
            self.wear = tuple(replace(wear, minutes=wear.minutes - away[wear.level]) for wear in self.wear)

    def _counts(self) -> int:
        scenario = self.scenario
        if not scenario.repeating:
            return int(self.last_move is not None or not scenario.is_depot(self.place))
        if self.last_move is None:
            return 0
        return 2 if self.last_move.end > scenario.start + DAY or not scenario.is_depot(self.place) else 1

    def _broken(self, rule: str, act: Activity, en: str, zh: str, *, on_arrival: bool = False) -> None:
        self.case.broken(rule, self.unit.name, act, Text(en, zh), on_arrival=on_arrival)

    def _check_start(self, act: Activity) -> None:
        if act.origin != self.place:
            en = f"it starts at {act.origin}, but the unit is at {self.place}"
            self._broken("turn", act, en, f"始于{act.origin}，但动车组在{self.place}")
        if self.case.now is not None and act.start < self.case.now and not act.frozen:
            now = clock_text(self.case.now)
            self._broken("frozen", act, f"nothing new can start before {now}", f"新的安排不能早于 {now} 开始")
        elif act.start < self.ready and not (act.is_work and self._is_in_the_shed(act.start)):
            ready = clock_text(self.ready)
            self._broken("turn", act, f"the unit is not ready until {ready}", f"动车组 {ready} 才可用")

    def _is_in_the_shed(self, minute: int) -> bool:
        """Whether an inspection of the day before still goes on, which need not hold up a package."""
        own = (self.scenario.span(row) for row in self.scenario.past_inspections if row.unit == self.unit.name)
        return any(max(start, self.scenario.start) <= minute < end for start, end in own)

    def _move(self, act: Activity) -> None:
        self._check_turn(act)
        self._check_outages(act)
        trip = self.scenario.trips.get(act.key) if act.key else None
        if act.kind == "train":
            km = self._train_km(act, trip)
        else:
            km = check_empty_run(self.case, self.unit.name, act)
            self.empty_km += km
        self.km += km
        self.wear = self._worn(km, act.start - self.since, act.end - act.start)
        self._check_limits(act)
        self.days_out.add(self._day(act.start))
        if trip and trip.kind == "standby" and act.destination == self.place:
            self._check_km_in_hand(act, trip)  # its stay goes on unbroken
        else:
            is_fixed = act.frozen or bool(act.rescue)  # no plan can choose when a rescue leaves, or where to
            self._stay_until(act.start, by_fact=is_fixed)
            self.place, self.arrived, self.came_by_fact = act.destination, act.end, is_fixed
        self.last_move = act

    def _day(self, minute: int) -> int:
        return min((minute - self.scenario.start) // DAY, self.scenario.days - 1)

    def _stay_until(self, end: int, *, by_fact: bool) -> None:
        unit = self.unit
        self.stays.append(Stay(unit.name, unit.type, self.place, self.arrived, end, self.came_by_fact, by_fact))
        if not self.scenario.is_depot(self.place):
            self.days_out.update(range(self._day(self.arrived), self._day(end) + 1))

    def _worn(self, km: int, standing: int, moving: int) -> tuple[Wear, ...]:
        paused = self.scenario.rules.clock == "away" and self.scenario.is_depot(self.place)
        worn = []
        for old in self.wear:
            minutes = old.minutes + moving + (0 if paused and old.level == 1 else standing)
            worn.append(Wear(old.level, old.km + km, minutes, old.max_km, old.max_minutes))
        return tuple(worn)

    def _check_turn(self, act: Activity) -> None:
        if self.last_move is None:
            stood = needed = 0
        else:
            stood, needed = act.start - self.last_move.end, self.case.least_turn(self.unit.name, self.place)
        place = self.place
        if stood < 0:
            at = clock_text(act.start - stood)
            self._broken("turn", act, f"the unit does not reach {place} until {at}", f"动车组 {at} 才到达{place}")
        elif stood < needed:
            en = f"only {stood} min to turn at {place}, where {needed} are needed"
            self._broken("turn", act, en, f"在{place}的接续时间仅 {stood} 分钟，需要 {needed} 分钟")
        elif act.start < self.inspected_until:
            at = clock_text(self.inspected_until)
            self._broken("turn", act, f"the unit is being inspected until {at}", f"动车组检修至 {at}")
        elif (stood := act.start - self.inspected_until) < (needed := self.scenario.rules.after_inspection_min):
            en = f"only {stood} min after its inspection, where {needed} are needed"
            self._broken("inspection", act, en, f"距检修完毕仅 {stood} 分钟，需要 {needed} 分钟")

    def _check_outages(self, act: Activity) -> None:
        if act.rescue or (self.scenario.rescues and ordered_as(self.case, self.unit.name, act)):
            return
        rows = () if self.scenario.repeating else self.scenario.outages
        spans = [self.scenario.span(row) for row in rows if row.unit == self.unit.name]
        if since := [clock_text(start) for start, end in spans if start <= act.start < end]:
            self._broken("outage", act, f"the unit is out of service from {since[0]}", f"动车组自 {since[0]} 起停运")
        elif act.key and (during := [start for start, _ in spans if act.start < start < act.end]):
            self._note_failed_standby(act, act.key, during[0])

    def _note_failed_standby(self, act: Activity, key: TripKey, start: int) -> None:
        """No rule is broken, as the spell has begun, but the depot must not count on this unit."""
        if (trip := self.scenario.trips.get(key)) and trip.kind == "standby":
            name, at = self.unit.name, clock_text(start)
            message = Text(
                f"{name} is out of service from {at}, so the standby {act.train} has no fit unit from then on",
                f"{name} 自 {at} 起停运，此后热备 {act.train} 没有可用的动车组",
            )
            self.case.add(Fault("standby", message, name, key, act.origin, start), fact=True)

    def _check_limits(self, act: Activity) -> None:
        waived = act.rescue in ("tow", "waiver")
        for wear in self.wear:
            over = wear.km > wear.max_km or wear.minutes > wear.max_minutes
            # Once over, always over: one fault up to the next inspection says it all.
            if over and (wear.level, act.frozen or waived) not in self.told_over and (text := excess(wear)):
                self.told_over.add((wear.level, act.frozen or waived))
                why = Text(f"it arrives with {text}", f"到达时{text.zh}")
                self.case.broken("limit", self.unit.name, act, why, on_arrival=True, waived=waived)

    def _train_km(self, act: Activity, trip: Trip | None) -> int:
        if trip is None:
            self._broken("cover", act, "the timetable has no such train on that date", "该日时刻表中没有此车次")
            return act.km if act.frozen else 0
        if (act.origin, act.destination, act.start, act.end) != (trip.origin, trip.destination, trip.start, trip.end):
            run = f"{trip.origin} {clock_text(trip.start)} → {trip.destination} {clock_text(trip.end)}"
            self._broken("cover", act, f"the timetable says {run}", f"时刻表为 {run}")
        return trip.km

    def _check_km_in_hand(self, act: Activity, trip: Trip) -> None:
        if (left := self.wear[0].max_km - self.wear[0].km) < trip.km_in_hand:
            en = f"it has {left:,} km left, but a standby needs {trip.km_in_hand:,}"
            self._broken("standby", act, en, f"剩余 {left:,} 公里，但热备需要 {trip.km_in_hand:,} 公里")

    def _inspect(self, act: Activity) -> None:
        check_inspection(self.case, self.unit, act, self.place)
        if self.ready <= act.start < self.since:
            at = clock_text(self.since)
            self._broken("inspection", act, f"the unit is not free until {at}", f"动车组 {at} 才空闲")
        came_in = self.last_move.end if self.last_move else self.unit.arrived
        needed = self.scenario.rules.before_inspection_min
        if came_in is not None and 0 <= (stood := act.start - came_in) < needed:
            en = f"only {stood} min after the unit came in, where {needed} are needed"
            self._broken("inspection", act, en, f"距入所仅 {stood} 分钟，需要 {needed} 分钟")
        if self.scenario.waivers:  # an inspection ends the unit's
            self.wear = (replace(self.limits, km=self.wear[0].km), *self.wear[1:])
        self.thrown_away += max(0, self.wear[0].max_km - self.wear[0].km)
        self.wear = tuple(
            Wear(old.level, 0, 0, old.max_km, old.max_minutes) if old.level <= act.level else old
            for old in self._worn(0, act.end - self.since, 0)
        )
        self.told_over = {told for told in self.told_over if told[0] > act.level}
        self.inspected_until = max(self.inspected_until, act.end)
