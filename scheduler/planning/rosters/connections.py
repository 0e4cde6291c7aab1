"""The empty runs that take a unit from one train to the next, with or apart from the units coupled to it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from scheduler.model import Activity, UnitType
from scheduler.planning.rosters.ways import Runs, Ways
from scheduler.rules.availability import restricted_from
from scheduler.rules.empty_runs import Span, is_open
from scheduler.rules.recomposition import Change, Turnaround
from scheduler.rules.turns import turn_minutes

_TRANSFERS = 3  # depots tried for a way to the train, where none leads from the one that the unit is in


@dataclass(frozen=True)
class Layover:
    """A unit may leave `place` from `free` on. What its partners do limits how it may go and come."""

    ways: Ways
    kind: UnitType
    place: str
    arrived: int
    free: int
    outages: Sequence[Span] = ()
    partners_next: Sequence[Runs] = ()  # of each unit that it arrived with, its moves up to a depot or onto a train
    partners_last: Sequence[Runs] = ()  # of each other unit on the next train, its moves since a depot or a train
    strangers_wait: bool = False  # units that it did not arrive with stand at the station for the next train
    turn: Turnaround | None = None  # without it, the formation stays whole
    unit: str = ""  # whose restrictions the runs keep to

    @classmethod
    def after(cls, ways: Ways, kind: UnitType, move: Activity) -> Layover:
        """For a formation that stays whole."""
        free = move.end + turn_minutes(ways.scenario, move.destination, kind)
        return cls(ways, kind, move.destination, move.end, free)

    @property
    def leaving(self) -> Runs:
        return next((moves for moves in self.partners_next if moves and moves[0].kind == "empty"), ())

    @property
    def joining(self) -> Runs:
        return next((moves for moves in self.partners_last if moves and moves[-1].kind == "empty"), ())

    def connect(self, target: Activity, via: str = "") -> Runs | None:
        """No run if it may wait for the activity, and else the cheapest in time. It calls at `via` if it can."""
        if via and (found := self._cheapest(self._through_depots(target, via))):
            return found
        if self._may_wait(target):
            return ()
        return self._cheapest(self._through_depots(target), self.straight(target))

    def go_home(self, wanted: Sequence[str] = ()) -> Runs | None:
        """To a depot, a wanted one if possible; or no run, where the unit's partners stay for the night."""
        if self.ways.scenario.is_depot(self.place) or (self.partners_next and not any(self.partners_next)):
            return ()
        first = None
        for runs in filter(self._are_allowed, self._ways_home()):
            if not wanted or runs[-1].destination in wanted:
                return runs
            first = first or runs
        return first

    def chains(self, runs: Runs, target: Activity | None) -> bool:
        """Whether the runs lead to the activity in time."""
        place, free, arrived = self.place, self.free, self.arrived
        for act in (*runs, *filter(None, [target])):
            if act.origin != place or act.start < (free if act.is_move else arrived):
                return False
            place, arrived = act.destination, act.end
            free = arrived + turn_minutes(self.ways.scenario, place, self.kind)
        return True

    def still_holds(self, runs: Runs, target: Activity | None) -> bool:
        """An old connection may have been broken by an earlier edit, a delay or a closure."""
        shared = {run for moves in (*self.partners_next, *self.partners_last) for run in moves}
        free = all(is_open(self.ways.scenario, run) and (run in shared or not self.ways.is_taken(run)) for run in runs)
        return free and self.chains(runs, target) and self._are_allowed(runs)

    def _are_allowed(self, runs: Runs) -> bool:
        return not any(restricted_from(self.ways.scenario, self.unit, run) for run in runs)

    def _cheapest(self, *ways: Iterator[Runs]) -> Runs | None:
        allowed = (runs for some in ways for runs in some if self._are_allowed(runs))
        return min(allowed, key=lambda r: self.ways.cost(self.kind, r), default=None)

    def _may_wait(self, target: Activity) -> bool:
        if not self.chains((), target) or self.strangers_wait:
            return False
        if any(not moves or moves[0].key not in (None, target.key) for moves in self.partners_next):
            return False
        return self._changes_in_time(target) and self.ways.may_stand(self.place, self.arrived, target.start)

    def _changes_in_time(self, target: Activity) -> bool:
        turn, leaving, joining = self.turn, self.leaving, self.joining
        change = Change.of(uncouple=bool(leaving), couple=bool(joining))
        if turn is None:
            return not change
        may_part = not leaving or turn.allows(Change.UNCOUPLE, leaving[0].destination)
        may_couple = not joining or turn.allows(Change.COUPLE, joining[-1].origin)
        return may_part and may_couple and turn.ready(change) <= target.start

    def _ways_home(self) -> Iterator[Runs]:
        scenario, leaving = self.ways.scenario, self.leaving
        if scenario.is_depot(self.place):
            yield ()
        elif leaving:
            yield from [leaving] if scenario.is_depot(leaving[-1].destination) else []
        else:
            for runs in self.ways.home(self.place, self.kind, self.free, self.outages):
                may_part = not self.partners_next or Change.UNCOUPLE.is_allowed(
                    scenario, self.place, runs[0].destination
                )
                if may_part and self.ways.may_stand(self.place, self.arrived, runs[0].start):
                    yield runs

    def _ways_out(self, target: Activity, depot: str = "") -> Iterator[Runs]:
        scenario, station, joining = self.ways.scenario, target.origin, self.joining
        if scenario.is_depot(station):
            yield from [()] if depot in ("", station) else []
        elif joining:
            yield from [joining] if scenario.is_depot(joining[0].origin) and depot in ("", joining[0].origin) else []
        else:
            for runs in self.ways.out(station, self.kind, target.start, depot):
                may_join = not self.partners_last or Change.COUPLE.is_allowed(scenario, station, runs[-1].origin)
                if may_join and self.ways.may_stand(station, runs[-1].end, target.start):
                    yield runs

    def _through_depots(self, target: Activity, via: str = "") -> Iterator[Runs]:
        for home in self._ways_home():
            depot = home[-1].destination if home else self.place
            turn = turn_minutes(self.ways.scenario, depot, self.kind)
            free = home[-1].end + turn if home else self.free
            if free > target.start + turn:
                continue
            ways = [(*home, *out) for out in self._ways_out(target, depot)] if via in ("", depot) else []
            for out in () if ways else islice(self._ways_out(target, via), _TRANSFERS):
                transfers = self.ways.between(depot, (*out, target)[0].origin, free, self.outages)
                ways += ((*home, transfer, *out) for transfer in transfers)
            yield from (runs for runs in ways if runs and self.chains(runs, target))

    def straight(self, target: Activity) -> Iterator[Runs]:
        ways, station = self.ways, target.origin
        if self.leaving[-1:] == (target,):
            runs = [self.leaving[:-1]]
        elif self.partners_next or self.partners_last:
            runs = []
        else:
            runs = [(run,) for run in ways.between(self.place, station, self.free, self.outages)]
        for way in runs:
            stays = (self.place, self.arrived, way[0].start), (station, way[-1].end, target.start)
            if self.chains(way, target) and all(ways.may_stand(*stay) for stay in stays):
                yield way
