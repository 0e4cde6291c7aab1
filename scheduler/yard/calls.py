"""What a plan's rosters ask of a depot's yard, and how far the yard may retime their link runs and inspections."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from scheduler.model import DAY, NEVER, Activity, Package, Scenario, ShuntingStep
from scheduler.model.yard import INSPECTION
from scheduler.rules.availability import joins_fleet
from scheduler.rules.crews import shift_of
from scheduler.rules.empty_runs import is_open
from scheduler.rules.mornings import mornings
from scheduler.rules.turns import in_outage
from scheduler.rules.wear import on_away_clock, resets, way_home
from scheduler.rules.workshops import first_inspection
from scheduler.validation import UnitTrace
from scheduler.yard.chores import Chore
from scheduler.yard.problem import Call, Run

LEEWAY = 60  # minutes by which a link run may leave earlier, or come in later


class _Stop(NamedTuple):
    """A part of a roster that is spent at one place: the indices of the moves on either side of it."""

    came: int  # -1 at the start
    goes: int  # past the roster's end if it stays


class Calls:
    def __init__(
        self, scenario: Scenario, depot: str, now: int, fixed: frozenset[str], former: Sequence[ShuntingStep]
    ) -> None:
        """Nothing of the `fixed` units is retimed. `former` are the steps of the previous plan."""
        self.scenario, self.depot, self.now, self.fixed = scenario, depot, max(now, scenario.start), fixed
        self.calls: list[Call] = []
        self.activities: dict[tuple[Run, str], Activity] = {}  # each unit's part in each run
        self._runs: dict[Hashable, Run] = {}
        self._for_path: dict[Activity, list[Run]] = defaultdict(list)
        runs = [step for step in former if step.line and step.depot == depot]
        self._made_with: dict[Hashable, tuple[str, ...]] = {
            (step.kind, unit, step.time): step.units for step in runs for unit in step.units if (step.time or 0) < now
        }
        self._pairs = {frozenset(step.units) for step in runs if step.kind == "depart" and len(step.units) > 1}

    def add(self, trace: UnitTrace) -> None:
        if joins_fleet(self.scenario, trace.unit.name) == NEVER:
            return
        roster = trace.activities
        moves = [index for index, act in enumerate(roster) if act.origin != act.destination]
        for stop in map(_Stop, (-1, *moves), (*moves, len(roster))):
            if (roster[stop.came].destination if stop.came >= 0 else trace.unit.location) == self.depot:
                self.calls.append(self._call(trace, stop, moves))

    def _call(self, trace: UnitTrace, stop: _Stop, moves: list[int]) -> Call:
        scenario, unit, roster = self.scenario, trace.unit, trace.activities
        call = Call(unit.name, None)
        if stop.came < 0:
            busy = [scenario.span(row)[1] for row in scenario.past_work if row.unit == unit.name]
            call.ready = max(scenario.start, unit.ready or 0, *busy)
            call.track, call.position = unit.track, unit.position
        since = roster[stop.came].end if stop.came >= 0 else call.ready
        until = roster[stop.goes].start if stop.goes < len(roster) else NEVER
        call.chores = list(self._chores(trace, stop, since, until))
        later, earlier = self._leeway(trace, stop, call, since, until)
        if stop.came >= 0:
            at, came = moves.index(stop.came), roster[stop.came]
            before = roster[moves[at - 1]] if at else None
            left_with = before and self._made_with.get(("depart", unit.name, before.start))
            beside = before.train or before.path or left_with if before else unit.formation
            call.arrival = self._run("arrive", unit.name, came, beside, later)
            if any(came.start < night < since + scenario.rules.depot_min for night in scenario.nights):
                call.ready = since + scenario.rules.depot_min  # as the next day's plan will have it
        if stop.goes < len(roster):
            onward = next((roster[index] for index in moves if index > stop.goes), None)
            call.departure = self._departure(call, roster[stop.goes], onward, earlier)
            # The next day's plan may part what this one has coupled.
            call.may_couple_early = not any(since <= night <= until for night in scenario.nights)
        return call

    def _departure(self, call: Call, act: Activity, onward: Activity | None, leeway: int) -> Run:
        """The yard couples units only for a train. For a path further on they leave as they came, but at one time."""
        if act.path or not (onward and onward.path):
            return self._run("depart", call.unit, act, onward.train if onward else "", leeway)
        stands_coupled = not call.track or any(call.unit in pair for pair in self._pairs)
        came_with = call.arrival or (call.track if stands_coupled else (call.unit,))
        run = self._run("depart", call.unit, act, (onward.path, came_with), leeway)
        run.may_be_coupled = False
        runs = self._for_path[replace(act, frozen=False)]
        runs += [run] * (run not in runs)
        for each in runs if len(runs) > 1 else ():
            each.times = [each.time]
        return run

    def _run(self, kind: str, unit: str, act: Activity, beside: Hashable, leeway: int) -> Run:
        """Units share a run if they have made it as one, or share its path or the train or formation beside it."""
        time, sign = (act.end, 1) if kind == "arrive" else (act.start, -1)
        times = [time, *(time + sign * by for by in range(1, leeway + 1) if self._may_shift(unit, act, sign * by))]
        together = self._made_with.get((kind, unit, time)) or act.path or beside or (unit,)
        key = kind, act.origin, act.destination, act.start, time, together  # a tow is slower than its partner
        run = self._runs.setdefault(key, Run("arrive" if kind == "arrive" else "depart", time, times))
        run.times = [each for each in run.times if each in times] or [run.time]
        run.units.append(unit)
        self.activities[run, unit] = act
        return run

    def _may_shift(self, unit: str, act: Activity, by: int) -> bool:
        """Nights and days out are counted at the day breaks, so neither end of the run may pass one."""
        scenario, start = self.scenario, self.scenario.start
        if act.start + by < self.now or any(
            (at - start) // DAY != (at + by - start) // DAY for at in (act.start, act.end)
        ):
            return False
        is_clear = is_open(scenario, replace(act, start=act.start + by, end=act.end + by))
        return is_clear and not in_outage(scenario, unit, act.start + by)

    def _leeway(self, trace: UnitTrace, stop: _Stop, call: Call, since: int, until: int) -> tuple[int, int]:
        """By how much the arrival may be later, and the departure earlier."""
        roster, rules = trace.activities, self.scenario.rules
        movable = {chore.activity for chore in call.chores if chore.is_movable}
        timed = [act for act in roster[stop.came + 1 : stop.goes] if act not in movable]
        spare = until - since if stop.came < 0 else (until - since - rules.depot_min) // 2
        lead = max(rules.depot_min, rules.before_inspection_min, rules.after_inspection_min)
        later = min([LEEWAY, spare, *(act.start - lead - since for act in timed)])
        earlier = min([LEEWAY, spare, *(until - lead - act.end for act in timed)])
        if stop.came >= 0:
            later = min(later, *(wear.max_minutes - wear.minutes for wear in trace.wear_after[stop.came]))
        may_come, may_go = (0 <= at < len(roster) and self._may_retime(trace, roster[at]) for at in stop)
        return later * may_come, earlier * may_go

    def _may_retime(self, trace: UnitTrace, act: Activity) -> bool:
        """A run between the depot and a station, whose time is not the timetable's. Another yard may need its own."""
        is_held = act.start < self.now or act.path or act.frozen or act.rescue or trace.unit.name in self.fixed
        return (
            act.kind == "empty" and not is_held and not all(map(self.scenario.is_depot, (act.origin, act.destination)))
        )

    def _chores(self, trace: UnitTrace, stop: _Stop, since: int, until: int) -> Iterator[Chore]:
        scenario, unit, roster = self.scenario, trace.unit, trace.activities
        for index in range(stop.came + 1, stop.goes):
            act = roster[index]
            package = scenario.packages_of(unit.type).get(act.package) if act.is_work else None
            work = INSPECTION if act.is_inspection else package.needs if package else ""
            if not work or (act.frozen and act.end <= self.now):
                continue
            earliest, latest = act.start, act.end
            if not (act.frozen or act.by_hand or act.start < self.now or unit.name in self.fixed):
                others = [other for other in roster[stop.came + 1 : stop.goes] if other is not act]
                earliest, latest = _between(
                    scenario, act, [other for other in others if other.is_move or not (act.is_work or other.is_work)]
                )
                first, last = (
                    _for_a_package(scenario, package, act) if package else _for_an_inspection(scenario, trace, index)
                )
                if act.is_inspection and stop.came < 0:
                    first = max(first, first_inspection(scenario, unit))
                earliest, latest = max(earliest, first, since, self.now), min(latest, last, until)
            yield Chore(unit.name, work, act.end - act.start, min(earliest, act.start), max(latest, act.end), act)


def _between(scenario: Scenario, act: Activity, others: Sequence[Activity]) -> tuple[int, int]:
    """The span that a standby or another inspection of the same stay leaves it."""
    rules = scenario.rules
    ends = (other.end + rules.before_inspection_min * other.is_move for other in others if other.start < act.start)
    starts = (other.start - rules.after_inspection_min * other.is_move for other in others if other.start > act.start)
    return max(ends, default=-NEVER), min(starts, default=NEVER)


def _for_a_package(scenario: Scenario, package: Package, work: Activity) -> tuple[int, int]:
    """Its crew's shift. The month's programme counts on that, and on a start within the plan."""
    shift = shift_of(scenario, package, work)
    first, last = (shift.start, shift.end) if shift else (work.start - DAY // 4, work.end + DAY // 4)
    return first, min(last, max(scenario.end - 1, work.start) + work.end - work.start)


def _for_an_inspection(scenario: Scenario, trace: UnitTrace, index: int) -> tuple[int, int]:
    act = trace.activities[index]
    return act.start - _hours_in_hand(scenario, trace, index), max(act.end, scenario.end) + DAY // 2


def _hours_in_hand(scenario: Scenario, trace: UnitTrace, index: int) -> int:
    """The minutes by which an inspection could be earlier, and still last for all that follows it."""
    level, spare = trace.activities[index].level, [NEVER]
    for at, first in enumerate(trace.wear_at_start):
        if not resets(level, first.level) or on_away_clock(scenario, first.level):
            continue
        for act, wear in zip(trace.activities[index + 1 :], trace.wear_after[index + 1 :], strict=True):
            if act.is_inspection and resets(act.level, first.level):
                break
            spare += [wear[at].max_minutes - wear[at].minutes] * act.is_move
        else:
            home = 0 if scenario.is_depot(trace.place) else way_home(scenario, trace.place, trace.unit)[1]
            left = first.max_minutes - trace.wear_at_end[at].minutes
            morning = mornings(scenario).get((trace.place, trace.unit.type)) if home else None
            spare.append(left - max(home, morning.minutes if morning and morning.minutes <= left else 0))
    return max(0, min(spare))
