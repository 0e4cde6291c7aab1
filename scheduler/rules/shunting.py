"""The rules of a yard: where a formation fits, which ways join the tracks, and what each step holds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from scheduler.model import NEVER, DepotNight, LinkLine, Scenario, ShuntingStep, Track, to_minute

WHOLE = "WE"
OTHER = {"W": "E", "E": "W"}

Resource = tuple[str, str]
"""A track's half as (track, "W"), a throat as (throat, "throat"), a link line as (line, "arrive"), or SHUNTERS."""
SHUNTERS: Resource = ("", "shunters")


class Hold(NamedTuple):
    """For a link line, the minutes at which no other run may arrive, or leave."""

    resource: Resource
    start: int
    end: int


class Parked(NamedTuple):
    """Where a unit stands after a step."""

    came: ShuntingStep
    halves: str
    since: int
    may_move: int
    held_from: int  # its place before then is held already

    @property
    def track(self) -> str:
        return self.came.track


class Unsound(Exception):
    """A step cannot be made as it is written."""


def end_on(track: Track, throat: str) -> str:
    return "E" if throat in track.east else "W" if throat in track.west else ""


def line_end(track: Track, line: LinkLine) -> str:
    """The end by which the line reaches the track; blank if it does not."""
    return next((end for throat in sorted(line.throats) if (end := end_on(track, throat))), "")


def moves_between(out: str, into: str) -> int:
    """A move that leaves and enters by like ends reverses on the way."""
    return 2 if out and out == into else 1


def positions_on(track: Track, cars: int, units: int) -> tuple[str, ...]:
    """The positions that a formation may take: blank for the whole track, and none if it is too long."""
    if cars > track.cars:
        return ()
    return ("W", "E") if units == 1 and track.positions == 2 and 2 * cars <= track.cars else ("",)


def halves_used(track: Track, own: str, end: str, *, entering: bool) -> str:
    """By a formation in the halves `own` that passes that end."""
    return WHOLE if (entering and track.positions == 1) or end not in own else own


def line_holds(line: LinkLine, kind: str, time: int) -> Iterator[Hold]:
    yield Hold((line.name, kind), time - line.headway_min + 1, time + line.headway_min)
    if kind == "arrive":
        yield Hold((line.name, "depart"), time - opposing_gap(line) + 1, time + 1)
    else:
        yield Hold((line.name, "arrive"), time, time + opposing_gap(line))


def opposing_gap(line: LinkLine) -> int:
    """From a departure to the next arrival: one must clear the line, and the other then run over it."""
    return max(1, 2 * line.minutes)


class Yard:
    """One depot's tracks and link lines, with the times that its moves take."""

    def __init__(self, source: Scenario | DepotNight, depot: str, cars: Mapping[str, int]) -> None:
        """`cars` is by unit."""
        self.depot, self.cars, self.settings, self.rules = depot, dict(cars), source.yard, source.rules
        self.tracks = {track.name: track for track in source.tracks if track.depot == depot}
        self.lines = {line.name: line for line in source.link_lines if line.depot == depot}
        self.closures = [
            Hold(
                (row.track, half),
                to_minute(source.date, row.start),
                to_minute(source.date, row.end) if row.end else NEVER,
            )
            for row in source.track_closures
            if row.depot == depot
            for half in WHOLE
        ]

    def cars_of(self, units: Iterable[str]) -> int:
        return sum(self.cars[unit] for unit in units)

    def first_move(self, parked: Mapping[str, Parked], units: Iterable[str]) -> int:
        own = [parked[unit] for unit in units]
        return max(self._formed(own), *(each.may_move for each in own))

    def first_departure(self, parked: Mapping[str, Parked], units: Iterable[str]) -> int:
        own = [parked[unit] for unit in units]
        moved = (each.since + self.settings.departure_min * (each.came.kind == "shunt") for each in own)
        return max(self._formed(own), *moved)

    def _formed(self, own: list[Parked]) -> int:
        """When the units are coupled to each other, and parted from any other."""
        since = max(each.since for each in own)
        if any(each.came != own[0].came for each in own):
            return since + self.rules.couple_min
        return since + self.rules.uncouple_min * (len(own[0].came.units) > len(own))

    def moves_of(self, parked: Mapping[str, Parked], step: ShuntingStep) -> int:
        if step.kind != "shunt":
            return 0
        tracks = self.tracks[parked[step.units[0]].track], self.tracks[step.track]
        return moves_between(*(end_on(track, step.throat) for track in tracks))

    def check(self, parked: Mapping[str, Parked], step: ShuntingStep, *, times: bool = True) -> None:
        """Raises Unsound unless the step could be made in an empty yard."""
        track, time = self.tracks.get(step.track), step.time or 0
        if track is None or not self.cars.keys() >= set(step.units):
            raise Unsound
        positions = positions_on(track, self.cars_of(step.units), len(step.units))
        sound = step.kind == "depart" or positions == ("",) or step.position in positions
        if step.kind in ("arrive", "depart"):
            sound &= step.line in self.lines and bool(line_end(track, self.lines[step.line]))
        if step.kind in ("shunt", "depart"):
            origin = self._origin(parked, step)
            ends = end_on(origin, step.throat), end_on(track, step.throat)
            sound &= all(ends) if step.throat else origin is track
            first = self.first_move if step.kind == "shunt" else self.first_departure
            sound &= not times or first(parked, step.units) <= time
        if not sound:
            raise Unsound

    def _origin(self, parked: Mapping[str, Parked], step: ShuntingStep) -> Track:
        own = [parked[unit] for unit in step.units if unit in parked]
        if len(own) < len(step.units) or len({each.track for each in own}) > 1:
            raise Unsound
        if len(own) == 2 and own[0].halves + own[1].halves != WHOLE:
            raise Unsound
        return self.tracks[own[0].track]

    def take(self, parked: dict[str, Parked], step: ShuntingStep) -> list[Hold]:
        """Makes the step, and returns what it holds, with the stays that it ends."""
        track, move = self.tracks[step.track], self.settings.move_min
        time = -NEVER if step.time is None else step.time
        if step.kind == "stand":
            return self._enter(parked, step, "", time, time, time)
        if step.kind == "shunt":
            origin, end = self.tracks[parked[step.units[0]].track], time + move * self.moves_of(parked, step)
            holds = [Hold(SHUNTERS, time, end), *[Hold((step.throat, "throat"), time, end)] * bool(step.throat)]
            holds += self._leave(parked, step, end_on(origin, step.throat), time, end)
            return holds + self._enter(parked, step, end_on(track, step.throat), time, end, end)
        line = self.lines[step.line]
        holds, way = list(line_holds(line, step.kind, time)), line_end(track, line)
        if step.kind == "depart":
            return holds + self._leave(parked, step, way, time, time + move)
        return holds + self._enter(parked, step, way, time - move, time, time + self.settings.arrival_min)

    def _enter(
        self, parked: dict[str, Parked], step: ShuntingStep, end: str, start: int, since: int, may_move: int
    ) -> list[Hold]:
        track = self.tracks[step.track]
        is_short = positions_on(track, self.cars_of(step.units), len(step.units)) == ("W", "E")
        for unit in step.units:
            halves = step.position_of(unit) if is_short or len(step.units) == 2 else WHOLE
            parked[unit] = Parked(step, halves, since, may_move, since)
        used = halves_used(track, step.position if is_short else WHOLE, end, entering=True)
        return [Hold((track.name, half), start, since) for half in used]

    def _leave(self, parked: dict[str, Parked], step: ShuntingStep, end: str, time: int, clear: int) -> list[Hold]:
        own = [parked.pop(unit) for unit in step.units]
        used = set(end).union(*(each.halves for each in own))
        holds = [Hold((own[0].track, half), time, clear) for half in sorted(used)]
        return holds + [hold for each in own for hold in standing(each, time)]


def standing(parked: Parked, until: int) -> list[Hold]:
    return [Hold((parked.track, half), parked.held_from, until) for half in parked.halves]
