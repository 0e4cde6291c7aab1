"""What a problem takes over: the steps that have been made, and those that the previous plan had still to come."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from scheduler.model import DAY, NEVER, ShuntingStep
from scheduler.rules.shunting import Parked, Unsound, positions_on, standing
from scheduler.yard.jobs import fit_into, jobs_of
from scheduler.yard.minutes import Clock
from scheduler.yard.problem import Call, Problem
from scheduler.yard.wishes import wishes_in


def when(step: ShuntingStep) -> int:
    return -NEVER if step.time is None else step.time


def inherit(
    problem: Problem,
    previous: Sequence[ShuntingStep],
    earlier: Sequence[ShuntingStep] = (),
    *,
    since: int = -NEVER,
    has_history: bool = False,
) -> None:
    """Fills in the problem's facts, and its calls' places, former steps and wishes.

    `earlier` are the day before's steps that still tell. What `previous` has before `since` is of an earlier day.
    """
    past = _Past(problem)
    past.replay(earlier)
    stays = _matched(problem.calls, previous, problem.now)
    for call, steps in stays.items():
        call.former = _of_today(call, steps, past.parked.get(call.unit), since)
    past.stand(has_history)
    past.make_facts()
    usual = {(step.kind, when(step) % DAY): step.track for step in previous if step.line}
    for call in problem.calls:
        runs = (run for run in (call.arrival, call.departure) if run)
        call.usual = {usual[key] for run in runs if (key := (run.kind, run.time % DAY)) in usual}
        call.wishes = wishes_in(problem.yard, call, stays.get(call, ()))
        for run in (run for run in (call.arrival, call.departure) if run):
            former = [when(step) for step in call.former if step.kind == run.kind and step.time in run.times]
            run.times = list(dict.fromkeys([*former, *run.times]))


def _matched(calls: Iterable[Call], previous: Sequence[ShuntingStep], now: int) -> dict[Call, list[ShuntingStep]]:
    """For each call, the steps of the same unit's stay in the previous plan that is most like it."""
    stays: dict[str, list[list[ShuntingStep]]] = defaultdict(list)
    for step in sorted(previous, key=when):
        for unit in step.units:
            if step.kind in ("stand", "arrive") or not stays[unit]:
                stays[unit].append([])
            stays[unit][-1].append(step)
    by_unit: dict[str, list[Call]] = defaultdict(list)
    for call in calls:
        by_unit[call.unit].append(call)
    matched: dict[Call, list[ShuntingStep]] = {}
    for unit, own in by_unit.items():
        pairs = [(call, steps) for call in own for steps in stays[unit]]
        pairs.sort(key=lambda pair: (_have_begun(pair[0], pair[1], now), _likeness(*pair)), reverse=True)
        taken: list[list[ShuntingStep]] = []
        for call, steps in pairs:
            if call not in matched and steps not in taken and _likeness(call, steps) > -DAY // 4:
                matched[call] = steps
                taken.append(steps)
    return matched


def _have_begun(call: Call, steps: Sequence[ShuntingStep], now: int) -> bool:
    """A stay that has begun is this call's past, however much more a later one is like it."""
    return max(call.start, when(steps[0])) < now and _likeness(call, steps) > 0


def _likeness(call: Call, steps: Sequence[ShuntingStep]) -> int:
    """The minutes that both are in the depot. The day before's plan has earlier stays than the one at the start."""
    end = when(steps[-1]) if steps[-1].kind == "depart" else NEVER
    start = max(when(steps[0]), call.start if call.arrival else max(call.ready, -NEVER // 2))
    return min(end, call.end) - start


def _of_today(call: Call, steps: Sequence[ShuntingStep], parked: Parked | None, since: int) -> list[ShuntingStep]:
    """For a unit that is there at the start, the earlier steps come to a stand where they leave it."""
    if call.arrival or (since == -NEVER and steps[0].kind == "stand"):
        return list(steps)
    cut = max(since - 1, when(steps[0]), when(parked.came) if parked else -NEVER)
    over = [step for step in steps if when(step) <= cut and step.kind != "depart"]
    stand = [replace(step, kind="stand", time=None, throat="", line="") for step in over[-1:]]
    return stand + [step for step in steps if when(step) > cut]


class _Past:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.yard = problem, problem.yard
        self.parked: dict[str, Parked] = {}

    def _take(self, step: ShuntingStep, *, times: bool = False) -> bool:
        try:
            self.yard.check(self.parked, step, times=times)
        except Unsound:
            return False
        self.problem.held += self.yard.take(self.parked, step)
        return True

    def replay(self, earlier: Iterable[ShuntingStep]) -> None:
        for step in earlier:
            self._take(step)

    def stand(self, has_history: bool) -> None:
        """Places the units whose tracks are given. Without word of the day before, two that leave as one are a pair."""
        first = [call for call in self.problem.calls if not call.arrival and call.track in self.yard.tracks]
        for call in first:
            beside = [other for other in first if other.track == call.track]
            if call.unit not in self.parked and (step := self._stand_of(call, beside, has_history)):
                self._take(step)
        for call in (call for call in first if call.unit in self.parked):
            call.parked = own = self.parked[call.unit]
            call.former = [step for step in call.former if step.kind != "stand"]
            units = tuple(unit for unit in own.came.units if unit in self.parked and self.parked[unit].came == own.came)
            position = own.came.position_of(call.unit) if len(units) == 1 else ""
            stand = ShuntingStep("stand", self.yard.depot, units, own.track, position=position)
            self.problem.made += [stand] * (stand not in self.problem.made)

    def _stand_of(self, call: Call, beside: Sequence[Call], has_history: bool) -> ShuntingStep | None:
        track = self.yard.tracks[call.track]
        is_pair = len(beside) == 2 and all(other.position and other.unit not in self.parked for other in beside)
        if is_pair and (
            track.positions == 1 or (call.departure and beside[0].departure is beside[1].departure and not has_history)
        ):
            units = tuple(other.unit for other in sorted(beside, key=lambda other: other.position != "W"))
            return ShuntingStep("stand", self.yard.depot, units, call.track)
        is_short = positions_on(track, self.yard.cars[call.unit], 1) == ("W", "E")
        if (is_short and not call.position) or (not is_short and len(beside) > 1):
            return None
        return ShuntingStep("stand", self.yard.depot, (call.unit,), call.track, position=call.position * is_short)

    def make_facts(self) -> None:
        """A step that was to come before now has been made, unless its unit's day has gone otherwise since."""
        problem, retimed = self.problem, set[Call]()
        calls: dict[ShuntingStep, list[Call]] = defaultdict(list)
        for call in problem.calls if problem.now > -NEVER else ():
            for planned in call.former:
                calls[planned].append(call)
        for planned in sorted((step for step in calls if when(step) < problem.now), key=when):
            own = calls[planned]
            step = self._as_made(planned, own)
            before = dict(self.parked)
            if step is None or not self._take(step, times=step.kind == "shunt" and not retimed.isdisjoint(own)):
                continue
            retimed.update(own if step != planned else ())
            problem.made.append(step)
            problem.moves_made += self.yard.moves_of(before, step)
            for call in own:
                self._finish_chores(call, when(step))
                call.former, call.parked = call.former[1:], self.parked.get(call.unit)
                if step.kind == "depart":
                    problem.calls.remove(call)
        for call in problem.calls:
            if call.parked and call.parked.since < problem.now:
                problem.held += standing(call.parked, min(problem.now, call.end))
                call.parked = call.parked._replace(held_from=problem.now)

    def _as_made(self, step: ShuntingStep, calls: Sequence[Call]) -> ShuntingStep | None:
        """A run takes the time that it really had."""
        if len(calls) < len(step.units) or any(call.former[0] != step for call in calls):
            return None
        call = calls[0]
        if step.kind == "stand":
            return step if all(not c.arrival and c.track in ("", step.track) for c in calls) else None
        if step.kind == "shunt":
            return step if all(c.parked and when(step) < c.end for c in calls) else None
        run = call.arrival if step.kind == "arrive" else call.departure
        if run is None or run.time >= self.problem.now or set(run.units) != set(step.units):
            return None
        return replace(step, time=run.time)

    def _finish_chores(self, call: Call, until: int) -> None:
        """Those that fitted into the stay that ends."""
        if call.parked and (fixed := [chore for chore in call.chores if not chore.is_movable]):
            clock = Clock(min(until, self.problem.begin) - 7 * DAY, until + 1)
            jobs = jobs_of(self.problem, clock, None, fixed, (call.start, call.end))
            done = fit_into(clock, jobs, self.yard.tracks[call.parked.track].works, call.parked.since, until)
            call.chores = [chore for chore in call.chores if chore not in done]
