"""Follows the steps in order of time: their ways, their times and their formations. Rules 2, 4 and 6 of the yard."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from scheduler.model import NEVER, ShuntingStep, Track, clock_text
from scheduler.validation.report import ShuntingMove, TrackStay
from scheduler.validation.yard.case import YardCase, when

BOTH = "WE"


class Claim(NamedTuple):
    """Units need some of a track's two halves, to stand on or to pass over."""

    depot: str
    track: str
    halves: str
    start: int
    end: int
    units: tuple[str, ...]
    step: ShuntingStep
    passing: bool = False


class LineRun(NamedTuple):
    step: ShuntingStep
    time: int


class _Standing(NamedTuple):
    came: ShuntingStep
    halves: str
    claimed: int  # from when it holds its place
    since: int
    may_move: int


class Trail:
    """Where the steps take each unit."""

    def __init__(self, case: YardCase, earlier: Sequence[ShuntingStep]) -> None:
        """`earlier` are the steps of the day before. They are taken as they are, in place of their units' stands."""
        self.case = case
        self.claims: list[Claim] = []
        self.stays: list[TrackStay] = []
        self.shunts: list[ShuntingMove] = []
        self.runs: list[LineRun] = []
        self._standing: dict[str, _Standing] = {}
        self._carried: set[str] = set()
        faults, notices = len(case.faults), len(case.notices)
        for step in sorted(earlier, key=when):
            self._take(step)
        del case.faults[faults:], case.notices[notices:]
        self._carried = set(self._standing)
        gone = sorted(case.left_out, key=lambda call: -call.end)
        for step in sorted(case.steps, key=when):
            while gone and gone[-1].end < when(step):
                self._vanish(gone[-1].unit, gone.pop().end)
            self._take(step)
        for call in gone:
            self._vanish(call.unit, call.end)
        for unit in list(self._standing):
            self._vanish(unit, NEVER)

    def _take(self, step: ShuntingStep) -> None:
        track = self.case.tracks.get((step.depot, step.track))
        if track is None:
            self.case.broken("way", step, f"{step.depot} has no such track", f"{step.depot}没有该股道")
        elif step.kind == "stand":
            self._stand(step, track)
        elif step.kind == "arrive":
            self._arrive(step, track)
        elif origin := self._origin(step):
            (self._shunt if step.kind == "shunt" else self._depart)(step, origin, track)

    def _stand(self, step: ShuntingStep, track: Track) -> None:
        if not self._carried.issuperset(step.units):
            self._enter(step, track, "", -NEVER, -NEVER, -NEVER)

    def _arrive(self, step: ShuntingStep, track: Track) -> None:
        yard, time = self.case.yard, when(step)
        self._enter(step, track, self._line_end(step, track), time - yard.move_min, time, time + yard.arrival_min)

    def _depart(self, step: ShuntingStep, origin: Track, named: Track) -> None:
        yard, time = self.case.yard, when(step)
        if origin is not named:
            self.case.broken("way", step, f"it stands on track {origin.name}", f"实际停于 {origin.name} 道")
        moved = [own.since for unit in step.units if (own := self._standing[unit]).came.kind == "shunt"]
        if moved and time < max(moved) + yard.departure_min:
            left, needed = time - max(moved), yard.departure_min
            en = f"its last move ends only {left} min before, where {needed} are needed"
            self.case.broken("shunting", step, en, f"末钩结束距出所仅 {left} 分钟，需要 {needed} 分钟")
        self._leave(step, origin, self._line_end(step, origin), time + yard.move_min)

    def _shunt(self, step: ShuntingStep, origin: Track, track: Track) -> None:
        time = when(step)
        if time < (first := max(self._may_move(unit, time) for unit in step.units)):
            at = clock_text(first)
            self.case.broken("shunting", step, f"it may not move until {at}", f"{at} 之后才能调车")
        out, into = _end_on(origin, step.throat), _end_on(track, step.throat)
        if not (out and into) and (step.throat or origin is not track):
            way = f"through throat {step.throat}" if step.throat else "without a throat"
            zh = f"从 {origin.name} 道经咽喉 {step.throat or '（未填）'} 无法到达"
            self.case.broken("way", step, f"no way leads there from track {origin.name} {way}", zh)
        moves = 2 if out and out == into else 1
        end = time + moves * self.case.yard.move_min
        self.shunts.append(ShuntingMove(step, origin.name, time, end, moves))
        self._leave(step, origin, out, end)
        self._enter(step, track, into, time, end, end)

    def _may_move(self, unit: str, time: int) -> int:
        call = self.case.call_at(unit, time)
        return max(self._standing[unit].may_move, call.ready if call else -NEVER)

    def _origin(self, step: ShuntingStep) -> Track | None:
        """The track that the step's units leave, if they all stand on one."""
        own = [self._standing[unit] for unit in step.units if unit in self._standing]
        places = {(each.came.depot, each.came.track) for each in own}
        if len(set(step.units) & self._standing.keys()) < len(step.units) or len(places) > 1:
            self.case.broken("coupling", step, "its units do not stand on one track", "动车组未停在同一股道")
            return None
        if own[0].came.depot != step.depot:
            self.case.broken("way", step, f"it stands in {own[0].came.depot}", f"实际停于{own[0].came.depot}")
            return None
        self._check_formation(step, own)
        return self.case.tracks[places.pop()]

    def _check_formation(self, step: ShuntingStep, own: Sequence[_Standing]) -> None:
        case, time, came = self.case, when(step), own[0].came
        if len(own) == 2 and (own[0].halves, own[1].halves) != ("W", "E"):
            case.broken("coupling", step, "its units are not listed from west to east", "动车组未按自西向东的顺序排列")
        if any(each.came is not came for each in own):
            call = case.call_at(step.units[0], time)
            onward = call.departure.units if call and call.departure else None
            if onward != set(step.units):
                en = "its units neither came as one nor leave as one"
                case.broken("coupling", step, en, "这些动车组既非重联到达，也不重联出所")
            if time < (coupled := max(each.since for each in own) + case.rules.couple_min):
                at = clock_text(coupled)
                case.broken("coupling", step, f"its units are not coupled until {at}", f"{at} 才能完成重联")
        elif len(own) < len(came.units) and time < (parted := own[0].since + case.rules.uncouple_min):
            at = clock_text(parted)
            case.broken("coupling", step, f"its units are not parted until {at}", f"{at} 才能完成解编")

    def _line_end(self, step: ShuntingStep, track: Track) -> str:
        line = self.case.lines.get((step.depot, step.line))
        end = next(filter(None, (_end_on(track, throat) for throat in sorted(line.throats))), "") if line else ""
        if end:
            self.runs.append(LineRun(step, when(step)))
        else:
            name = step.line or "–"
            self.case.broken("line", step, f"link line {name} does not reach it", f"出入段线 {name} 不通该股道")
        return end

    def _enter(self, step: ShuntingStep, track: Track, end: str, claimed: int, since: int, may_move: int) -> None:
        case = self.case
        cars = [case.cars.get(unit, 0) for unit in step.units]
        if sum(cars) > track.cars:
            en = f"{sum(cars)} cars do not fit on a track for {track.cars}"
            case.broken("track", step, en, f"共 {sum(cars)} 辆，但股道只能容纳 {track.cars} 辆")
        if len(cars) == 1 and track.positions == 2 and 2 * cars[0] <= track.cars:
            if step.position not in ("W", "E"):
                case.broken("track", step, "a short unit needs a position, W or E", "短编组须指明列位（西端或东端）")
            places = ["E" if step.position == "E" else "W"]
        else:
            places = ["W", "E"] if len(cars) == 2 else [BOTH] * len(cars)
        if passed := BOTH if track.positions == 1 else end:
            self.claims.append(Claim(track.depot, track.name, passed, claimed, since, step.units, step, passing=True))
        for unit, halves in zip(step.units, places, strict=True):
            if unit in self._standing:
                case.broken("track", step, f"{unit} is in the yard already", f"{unit} 已在所内")
                self._vanish(unit, when(step))
            self._standing[unit] = _Standing(step, halves, claimed, since, may_move)

    def _leave(self, step: ShuntingStep, track: Track, end: str, clear: int) -> None:
        if end:
            self.claims.append(Claim(track.depot, track.name, end, when(step), clear, step.units, step, passing=True))
        for unit in step.units:
            self._end_stay(unit, when(step), clear, step)

    def _vanish(self, unit: str, time: int) -> None:
        if unit in self._standing:
            self._end_stay(unit, time, time, None)

    def _end_stay(self, unit: str, time: int, clear: int, left: ShuntingStep | None) -> None:
        came, halves, claimed, since, _ = self._standing.pop(unit)
        position = "" if halves == BOTH else halves
        self.stays.append(TrackStay(unit, came.depot, came.track, position, since, time, came, left))
        units = came.units if len(came.units) > 2 else (unit,)
        self.claims.append(Claim(came.depot, came.track, halves, claimed, clear, units, came))


def _end_on(track: Track, throat: str) -> str:
    return "E" if throat in track.east else "W" if throat in track.west else ""
