"""The state that the rule works on: units, and formations that wait at stations with a way out booked."""

from __future__ import annotations

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

from scheduler.model import DAY, NEVER, Activity, Trip
from scheduler.planning.rosters import Bookings, Entry, Runs
from scheduler.rules.availability import restricted_from
from scheduler.rules.duties import FixedDuties
from scheduler.rules.nights import nights_of
from scheduler.rules.recomposition import Turnaround
from scheduler.rules.standing import Standing
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start, is_standby
from scheduler.rules.workshops import may_inspect

Formation = tuple[Start, ...]
LATEST_WAY_OUT = 6 * 60  # after the plan's end: enough for a night window, but not for a long closure


@dataclass(eq=False)
class Waiting:
    """A formation at a station. A train can still claim it, until one of its units is taken out of the depot."""

    units: Formation
    turn: Turnaround
    standing: Standing | None = None  # set if it was there before planning began; each unit of a pool waits alone
    stuck: bool = False  # its way out is not legal, for want of any that is
    way: Runs = ()  # none: it stays to the plan's end
    after: Formation = ()  # its units at the end of the way out
    entries: list[Entry] = field(default_factory=list)  # what is booked for the way out

    def __post_init__(self) -> None:
        self.station, self.arrived, self.kind = self.turn.station, self.units[0].since, self.units[0].kind
        self.free, self.shape = self.turn.free, (self.kind.name, len(self.units))


class Railway:
    def __init__(self, starts: Starts, duties: FixedDuties | None = None, *, overbook: bool) -> None:
        self.duties, self.overbook = duties, overbook
        scenario = self.scenario = starts.scenario
        starts = starts.in_depots() if scenario.repeating else starts
        self.starts, self.bookings = starts, Bookings(starts)
        self.ways = self.bookings.ways
        self.first = dict(starts.by_unit)
        self.units: dict[str, Start] = {}  # each as it ends if no further train claims it
        self.stabled: dict[tuple[str, str], dict[str, Start]] = defaultdict(dict)  # the same, by (place, type)
        self.waiting: dict[str, list[Waiting]] = defaultdict(list)
        self.waits_in: dict[str, Waiting] = {}
        self.covered = set(starts.ran)
        self.named: Counter[str] = Counter()  # units by type
        self._fleet = Counter(unit.type for unit in scenario.units)
        self._counted: Counter[str] = Counter()
        self._held: dict[tuple[str, int], list[int]] = {}  # by unit and arrival: nights when it cannot have left
        for state in self.first.values():
            self.put(state)
        for standing in () if scenario.repeating else sorted(starts.standing, key=lambda standing: standing.free):
            for part in standing.parts:
                self._take_over(Waiting(part.starts, Turnaround.of(scenario, part), standing))

    def is_open(self, trip: Trip) -> bool:
        """Whether the train is still to be covered."""
        if self.scenario.repeating:
            return not any((trip.train, self.scenario.date + dt.timedelta(day)) in self.covered for day in (0, 1))
        in_a_duty = not self.duties or trip.train in self.duties.links
        return in_a_duty and trip.key not in self.covered and trip.start >= self.starts.now

    def keeps_way_in(self, before: Activity | None, trip: Trip) -> bool:
        """Whether fixed duties, if there are any, have the train follow that move."""
        return not self.duties or self.duties.keeps_way_in(before, trip)

    def keeps_way_on(self, waiting: Waiting, way: Runs) -> bool:
        """Whether fixed duties, if there are any, let the formation go that way, or stay if there is none."""
        last, run = waiting.turn.came_by, way[0] if way else None
        return not (self.duties and last and last.key) or self.duties.keeps_way_on(last.train, run)

    def overbooked(self) -> set[str]:
        """The depots that hold more than they have room for at some time."""
        return {place for place in self.bookings.overfull() if self.scenario.is_depot(place)}

    def put(self, state: Start) -> None:
        name, kind = state.unit.name, state.unit.type
        if old := self.units.get(name):
            del self.stabled[old.place, kind][name]
        else:
            self.named[kind] += 1
        if self.scenario.repeating:
            self._counted[kind] += self._counts(state) - self._counts(old)
        self.units[name] = self.stabled[state.place, kind][name] = state

    def _counts(self, state: Start | None) -> int:
        return 0 if state is None or not state.used else 2 if state.since > self.scenario.start + DAY else 1

    def fleet_allows(self, units: Formation) -> bool:
        """On the repeating horizon a unit that is out overnight needs a second one in the fleet."""
        if not self.scenario.repeating or not self._fleet:
            return True
        more = sum(self._counts(state) - self._counts(self.units[state.unit.name]) for state in units)
        return self._counted[units[0].unit.type] + more <= self._fleet[units[0].unit.type]

    def commit(self, units: Iterable[Start], waiting: Waiting | None = None) -> None:
        """Makes an attempt final: its units' earlier ways out are now either cancelled or run."""
        for state in (*units, *(waiting.after if waiting else ())):
            if old := self.waits_in.get(state.unit.name):
                self.waiting[old.station].remove(old)
                for member in old.units:
                    del self.waits_in[member.unit.name]
            self.put(state)
        if waiting:
            self.waiting[waiting.station].append(waiting)
            self.waits_in |= {state.unit.name: waiting for state in waiting.units}
        self.bookings.journal.clear()

    def run(
        self, units: Formation, moves: Iterable[Activity], *, forced: bool = False, overbook: bool = False
    ) -> Formation | None:
        """Books the moves, with the stays that they end and begin. None, and nothing booked, if a rule forbids that."""
        scenario, mark = self.scenario, len(self.bookings.journal)
        for move in moves:
            legal = not self.ways.is_taken(move) and all(state.may_make(scenario, move) for state in units)
            if legal and len(units) > 1 and scenario.restrictions:
                legal = not any(restricted_from(scenario, state.unit.name, move, coupled=True) for state in units)
            if not legal or not (is_standby(scenario, move) or self._book_move(units, move, forced, overbook)):
                self.bookings.undo(mark)
                return None
            units = tuple(state.after(scenario, move) for state in units)
        return units

    def _book_move(self, units: Formation, move: Activity, forced: bool, overbook: bool) -> bool:
        bookings, kind = self.bookings, units[0].unit.type
        if self.scenario.is_depot(move.origin):
            bookings.stable(move.origin, kind, -len(units), move.start)
        elif not self._stand(units, move.start, forced):
            return False
        bookings.take_paths([move])
        return bookings.stable(move.destination, kind, len(units), move.end, forced=overbook)

    def _stand(self, units: Formation, until: int, forced: bool) -> bool:
        for state in units:
            held = self.scenario.nights if forced else self._held.get((state.unit.name, state.arrived), ())
            if not self.bookings.stand(state.place, 1, state.arrived, until, forced=held):
                return False
        return True

    def runs_to(self, place: str, waiting: Waiting, units: Formation = ()) -> Iterator[Activity]:
        """The single empty runs there, for the formation or for some of its units."""
        return self.ways.between(waiting.station, place, waiting.free, self.starts.outages(units or waiting.units))

    def book_way_out(self, waiting: Waiting, way: Runs, *, forced: bool = False, overbook: bool = False) -> bool:
        """Along the way to a depot or, without one, a stay at the station to the plan's end."""
        scenario, mark, units = self.scenario, len(self.bookings.journal), waiting.units
        if way:
            after = self.run(units, way, forced=forced, overbook=overbook)
        else:
            may_stay = forced or not (scenario.repeating or any(state.due_at_end(scenario) for state in units))
            after = units if may_stay and self._stand(units, NEVER, forced) else None
        if after is None:
            self.bookings.undo(mark)
            return False
        waiting.way, waiting.after, waiting.stuck = way, after, forced
        waiting.entries = self.bookings.journal[mark:]
        return True

    def book_any_way_out(self, waiting: Waiting) -> bool:
        return any(self.book_way_out(waiting, way) for way in chain(self._ways_home(waiting), [()])) or (
            self.overbook and any(self.book_way_out(waiting, way, overbook=True) for way in self._ways_home(waiting))
        )

    def _ways_home(self, waiting: Waiting) -> Iterator[Runs]:
        """Cheapest first; but before the last day, a depot that may not inspect the units is a last resort."""
        scenario, off_duty, last_resort = self.scenario, [], []
        latest, reach = max(scenario.end, waiting.free) + LATEST_WAY_OUT, min(state.km_left for state in waiting.units)
        choosy = waiting.arrived < scenario.end - DAY and not scenario.repeating
        for way in self.ways.home(waiting.station, waiting.kind, waiting.free, self.starts.outages(waiting.units)):
            if way[0].start <= latest and way[0].km <= reach:
                if choosy and not all(self._may_inspect_next(state, way[-1].destination) for state in waiting.units):
                    last_resort.append(way)
                elif not self.keeps_way_on(waiting, way):
                    off_duty.append(way)
                else:
                    yield way
        yield from off_duty + last_resort

    def _may_inspect_next(self, state: Start, depot: str) -> bool:
        """A higher level counts if it may fall due before the routine inspection after next."""
        kind = state.kind
        level = replace(state, packages=()).due(self.scenario, kind.max_km, state.since, state.since + kind.max_minutes)
        return may_inspect(self.scenario, state.unit, depot, level or 1)

    def _runs_home(self, waiting: Waiting) -> list[Activity]:
        assert waiting.standing
        return self.starts.runs_home(replace(waiting.standing, starts=waiting.units))

    def _take_over(self, waiting: Waiting) -> None:
        arrived, nearest = min(state.arrived for state in waiting.units), next(self._ways_home(waiting), None)
        if nearest and not nights_of(self.scenario, arrived, nearest[0].start) and self.book_way_out(waiting, nearest):
            self.commit((), waiting)
            return
        runs = self._runs_home(waiting)
        held = nights_of(self.scenario, arrived, min((run.start for run in runs), default=NEVER))
        self._held |= {(state.unit.name, state.arrived): held for state in waiting.units}
        # A night by choice must not take the room of one that a later formation is forced to spend here.
        prompt = [(run,) for run in runs if nights_of(self.scenario, arrived, run.start) == held]
        tries = ((way, overbook) for overbook in sorted({False, self.overbook}) for way in prompt)
        if not any(self.book_way_out(waiting, way, overbook=overbook) for way, overbook in tries):
            self.force_way_out(waiting)
        self.commit((), waiting)

    def force_way_out(self, waiting: Waiting) -> None:
        """The first run to a depot that has room, whatever nights come before it; failing that, it stays."""
        ways = [(run,) for run in sorted(self._runs_home(waiting), key=lambda run: run.start)]
        any(self.book_way_out(waiting, way, forced=True) for way in [*ways, ()])
