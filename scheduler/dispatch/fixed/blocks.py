"""From chains of trains to jobs that single units can do: with empty runs, and cut where a rule or limit demands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

from scheduler.clock import DAY, NEVER
from scheduler.dispatch.connections import empty_run, may_recompose
from scheduler.dispatch.fixed.jobs import Block, Job, Left
from scheduler.dispatch.fixed.pattern import Leg, Strand, chains_of, is_standing, strands_of
from scheduler.plan import Activity
from scheduler.scenario import Trip, TripKey
from scheduler.starts import Starts
from scheduler.text import Text

Chain = list[Strand]
LONGEST_COUPLED = 3 * DAY  # a chain's units are chosen together, so it must not go on for ever

NO_WAY = Text(
    "no unit can get to it and back to a depot in time, on open lines and within its limits",
    "没有动车组能在限额内、经可通行的线路及时到达并返回动车所",
)
PIN_MISFIT = Text("its pinned unit does not fit its duty", "指定的动车组与所在交路不符")


class Blocks:
    """`blocks` can all be run if there are units; `cuts` are the trains before which a duty had to change units."""

    def __init__(self, starts: Starts, legs: list[Leg], homeward: Collection[str] = ()) -> None:
        self.starts, self.scenario = starts, starts.scenario
        # Where a night away falls through, the unit keeps to the depot at the duty's other end.
        self.from_depot = {leg.trains[0]: leg.destination for leg in legs} | {
            leg.trains[0]: leg.origin for leg in legs if leg.origin
        }
        self.to_depot = {leg.trains[-1]: leg.origin for leg in legs} | {
            leg.trains[-1]: leg.destination for leg in legs if leg.destination
        }
        self.standing = {standing.starts[0].unit.name: standing for standing in starts.standing}
        self.blocks: list[Block] = []
        self.dropped: dict[TripKey, Text] = {}
        self.cuts: list[Trip] = []
        self._runs: dict[tuple[Trip, bool], list[Activity]] = {}  # nearest depot first
        self._via_nearest: set[Trip] = set()  # too long from and to their duty's own depots
        pending = chains_of(strands_of(starts, legs, homeward))
        while pending:
            pending += filter(None, self._settle(pending.pop()))
        self.blocks += list(self._transfers())
        self.blocks.sort(key=lambda block: (block.start, block.jobs[0].type, block.jobs[0].km))

    def _settle(self, chain: Chain) -> list[Chain]:
        """Takes the chain as a block, or returns the parts into which it falls."""
        trips = sorted({trip for strand in chain for trip in strand.trips}, key=lambda trip: trip.start)
        for one, other in pairwise(trips):
            if not self._connects(chain, one, other):
                return self._cut(chain, other)
        for trip in trips:
            pinned = self._pinned(chain, trip)
            if pinned is None:
                return self._drop(chain, trip, PIN_MISFIT) if trip is trips[0] else self._cut(chain, trip)
            chain = pinned
        jobs = [self._job(strand) for strand in chain]
        for strand, job in zip(chain, jobs, strict=True):
            if job is None:
                return self._shorten(chain, strand, trips)
        if trips[-1].start - trips[0].end > LONGEST_COUPLED and len({s.trips[0] for s in chain}) > 1:
            links = [pair for pair in pairwise(trips) if pair[0].end - trips[0].end <= LONGEST_COUPLED]
            return self._cut(chain, min(reversed(links), key=lambda pair: self._cut_km(*pair))[1])
        self.blocks.append(Block(tuple(filter(None, jobs))))
        return []

    def _connects(self, chain: Chain, one: Trip, other: Trip) -> bool:
        rules = self.scenario.rules
        leaving = [self._run(one, out=True)] * any(strand.trips[-1] == one for strand in chain)
        joining = [self._run(other, out=False)] * any(strand.trips[0] == other for strand in chain)
        if one.destination != other.origin:
            return not leaving and not joining and self._between(one, other) is not None
        depots = [run and run.destination for run in leaving] + [run and run.origin for run in joining]
        extra = 0 if is_standing(one) else rules.uncouple_min * len(leaving) + rules.couple_min * len(joining)
        in_time = one.end + self.scenario.turn_minutes(other.origin) + extra <= other.start
        sleeps = any(strand.sleeps and strand.trips[-1] == one for strand in chain)
        return in_time and not sleeps and all(may_recompose(self.scenario, other.origin, name or "") for name in depots)

    def _between(self, one: Trip, other: Trip) -> Activity | None:
        scenario, turn = self.scenario, self.scenario.turn_minutes
        route = (
            scenario.routes.between(one.destination, other.origin) if scenario.rules.empty_between_stations else None
        )
        start = route.first_start(one.end + turn(one.destination)) if route else None
        if route and start is not None and start + route.minutes + turn(other.origin) <= other.start:
            return empty_run(route, start)
        return None

    def _run(self, trip: Trip, *, out: bool) -> Activity | None:
        """The empty run after or before the trip, shared by all units that make one; the duty's own depot if open."""
        if (trip, out) not in self._runs:
            self._runs[trip, out] = list(self._runs_out(trip) if out else self._runs_in(trip))
        wanted = None if trip in self._via_nearest else (self.to_depot if out else self.from_depot).get(trip.train)
        return min(self._runs[trip, out], key=lambda run: wanted not in (run.origin, run.destination), default=None)

    def _runs_out(self, trip: Trip) -> Iterator[Activity]:
        if is_standing(trip):
            yield from (empty_run(*way) for way in self.starts.ways_out(self.standing[trip.types[0]]))
            return
        for route in self.scenario.routes.to_depots(trip.destination):
            start = route.first_start(trip.end + self.scenario.turn_minutes(trip.destination))
            if start is not None and self._may_stand(trip.destination, trip.end, start):
                yield empty_run(route, start)

    def _runs_in(self, trip: Trip) -> Iterator[Activity]:
        for back in self.scenario.routes.to_depots(trip.origin):
            route = self.scenario.routes.leaving(back.destination)[trip.origin]
            start = route.last_start(trip.start - self.scenario.turn_minutes(trip.origin) - route.minutes)
            if start >= self.scenario.start and self._may_stand(trip.origin, start + route.minutes, trip.start):
                yield empty_run(route, start)

    def _may_stand(self, station: str, since: int, until: int) -> bool:
        beds = self.scenario.station_by_name[station].overnight_units
        return beds > 0 or not any(since <= night < until for night in self.scenario.nights)

    def _pinned(self, chain: Chain, trip: Trip) -> Chain | None:
        for name in sorted(self.scenario.pinned.get(trip.key, ())):
            aboard = [strand for strand in chain if trip in strand.trips]
            if all(strand.unit != name for strand in aboard):
                kind = self.scenario.unit_by_name[name].type
                free = next((strand for strand in aboard if not strand.unit and strand.type == kind), None)
                if free is None:
                    return None
                chain = [replace(strand, unit=name) if strand is free else strand for strand in chain]
        return chain

    def _job(self, strand: Strand) -> Job | None:
        """None if not even a unit fresh from inspection, or the one that stands there, could do it."""
        scenario, first, last = self.scenario, strand.trips[0], strand.trips[-1]
        standing = is_standing(first)
        moves = [] if standing else [self._run(first, out=False), Activity.of_trip(first)]
        for one, other in pairwise(strand.trips):
            moves += [self._between(one, other)] * (one.destination != other.origin) + [Activity.of_trip(other)]
        moves += [] if strand.sleeps else [self._run(last, out=True)]
        if not moves or not all(moves):
            return None
        job = Job.of(scenario, strand.type, tuple(filter(None, moves)), strand.unit, standing=standing)
        if not standing:
            return job if Left.fresh(scenario, strand.type, job.start).allows(job) else None
        left = Left.of(scenario, self.starts.by_unit[strand.unit])
        return job if left.allows(job) and job.suits(scenario, strand.unit) else None

    def _shorten(self, chain: Chain, strand: Strand, trips: list[Trip]) -> list[Chain]:
        """Cuts where the first part can be done: best where the rest can too, and with the fewest empty km."""
        choices = []
        for index, (one, other) in enumerate(pairwise(strand.trips), 1):
            if one.end - strand.trips[0].start > self.scenario.type_by_name[strand.type].max_minutes + DAY:
                break
            if self._job(strand.part(0, index)):
                stays_long = self._job(strand.part(index)) is None
                choices.append((self._cut_km(one, other) + stays_long * self._spare_cut(strand), -index, other))
        if choices:
            return self._cut(chain, min(choices, key=lambda choice: choice[:2])[2])
        if strand.sleeps and self._job(replace(strand, sleeps=False)):
            return [[replace(other, sleeps=False) for other in chain]]
        if len(strand.trips) > 1:
            return self._cut(chain, strand.trips[1])
        if len(trips) > 1:
            return self._cut(chain, strand.trips[0] if strand.trips[0] != trips[0] else trips[1])
        if trips[0] not in self._via_nearest:
            self._via_nearest.add(trips[0])
            return [chain]
        return self._drop(chain, trips[0], NO_WAY)

    def _spare_cut(self, strand: Strand) -> int:
        """What it is worth, in empty km, to need no second cut."""
        return self.scenario.type_by_name[strand.type].max_km // 50

    def _cut_km(self, one: Trip, other: Trip) -> int:
        return sum(run.km if run else NEVER for run in (self._run(one, out=True), self._run(other, out=False)))

    def _cut(self, chain: Chain, trip: Trip) -> list[Chain]:
        """The formation before the trip goes to a depot, and another comes for it."""
        self.cuts.append(trip)
        places = [sum(other.start < trip.start for other in strand.trips) for strand in chain]
        before = [replace(s.part(0, at), sleeps=False) for s, at in zip(chain, places, strict=True) if at]
        return [before, [s.part(at) for s, at in zip(chain, places, strict=True) if at < len(s.trips)]]

    def _drop(self, chain: Chain, trip: Trip, reason: Text) -> list[Chain]:
        """Leaves out the chain's first trip. A formation that stands and cannot leave simply stays."""
        if not is_standing(trip):
            self.dropped[trip.key] = reason
        rest = (strand.part(int(strand.trips[0] == trip)) for strand in chain)
        return [[strand for strand in rest if strand.trips]]

    def _transfers(self) -> Iterator[Block]:
        """Duties that end in another depot than they began in would drain one: units go back at the day break."""
        scenario, surplus = self.scenario, Counter[tuple[str, str]]()
        jobs = sorted((job for block in self.blocks for job in block.jobs), key=lambda job: -job.start)
        for night in scenario.nights[:-1]:
            while jobs and jobs[-1].start < night:
                job = jobs.pop()
                if scenario.is_depot(job.origin) and scenario.is_depot(job.destination):
                    surplus[job.type, job.origin] -= 1
                    surplus[job.type, job.destination] += 1
            for kind, depot in sorted((+surplus).elements()):
                route = next((r for r in scenario.routes.to_depots(depot) if surplus[kind, r.destination] < 0), None)
                if route and route.is_open(night, night + route.minutes):
                    surplus.update({(kind, depot): -1, (kind, route.destination): 1})
                    yield Block((Job.of(scenario, kind, (empty_run(route, night),)),))
