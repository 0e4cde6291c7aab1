"""From chains of trains to jobs that single units can do: with empty runs, and cut where a rule or limit demands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

from scheduler.model import DAY, NEVER, Activity, Text, Trip, TripKey
from scheduler.planning.fixed.depot_runs import DepotRuns
from scheduler.planning.fixed.jobs import Block, Job
from scheduler.planning.fixed.pattern import Leg, Rotation, chains_of, is_standing, rotations_of
from scheduler.rules.empty_runs import empty_run, first_start
from scheduler.rules.formations import may_recompose
from scheduler.rules.starts import Starts
from scheduler.rules.turns import turn_minutes
from scheduler.rules.wear import Allowance

Chain = list[Rotation]
# Where each evening's unit couples to the morning's, a chain never ends, and its units cannot be chosen together.
# They are then chosen one by one, as a relay; if one is not found, such chains are cut instead.
LONGEST_COUPLED = 3 * DAY

NO_WAY = Text(
    "no unit can get to it and back to a depot in time, on open lines and within its limits",
    "没有动车组能在限额内、经可通行的线路及时到达并返回动车所",
)
PIN_MISFIT = Text("its pinned unit does not fit its duty", "指定的动车组与所在交路不符")


class Blocks:
    """`blocks` can all be run if there are units; `cuts` are the trains before which a duty had to change units."""

    def __init__(self, starts: Starts, legs: list[Leg], homeward: Collection[str] = (), *, relays: bool = True) -> None:
        self.relays = relays
        self.starts, self.scenario = starts, starts.scenario
        self.runs = DepotRuns(starts, legs)
        self.blocks: list[Block] = []
        self.dropped: dict[TripKey, Text] = {}
        self.cuts: list[Trip] = []
        pending = chains_of(rotations_of(starts, legs, homeward))
        while pending:
            pending += filter(None, self._settle(pending.pop()))
        self.blocks += list(self._transfers())
        self.blocks.sort(key=lambda block: (block.start, block.jobs[0].type, block.jobs[0].km))

    def _settle(self, chain: Chain) -> list[Chain]:
        """Takes the chain as a block, or returns the parts into which it falls."""
        trips = sorted({trip for rotation in chain for trip in rotation.trips}, key=lambda trip: trip.start)
        idle = len(trips) == 1 and is_standing(trips[0])
        if idle and (self.runs.may_stay(trips[0]) or not self.runs.has_a_home(trips[0])):
            return []
        for one, other in pairwise(trips):
            if not self._connects(chain, one, other):
                return self._cut(chain, other)
        for trip in trips:
            pinned = self._pinned(chain, trip)
            if pinned is None:
                return self._drop(chain, trip, PIN_MISFIT) if trip is trips[0] else self._cut(chain, trip)
            chain = pinned
        jobs = [self._job(rotation) for rotation in chain]
        for rotation, job in zip(chain, jobs, strict=True):
            if job is None:
                return self._shorten(chain, rotation, trips)
        if trips[-1].start - trips[0].end <= LONGEST_COUPLED or len({own.trips[0] for own in chain}) == 1:
            self.blocks.append(Block(tuple(filter(None, jobs))))
        elif self.relays:
            self.blocks += (Block((job,), relay=True) for job in jobs if job)
        else:
            links = [pair for pair in pairwise(trips) if pair[0].end - trips[0].end <= LONGEST_COUPLED]
            return self._cut(chain, min(reversed(links), key=lambda pair: self._cut_km(*pair))[1])
        for move in (move for job in jobs if job for move in job.moves):
            self.runs.ways.take(move)
        return []

    def _connects(self, chain: Chain, one: Trip, other: Trip) -> bool:
        leaving = [self.runs.after(one)] if any(rotation.trips[-1] == one for rotation in chain) else []
        joining = [self.runs.before(other)] if any(rotation.trips[0] == other for rotation in chain) else []
        if one.destination != other.origin:
            return not leaving and not joining and self.runs.between(one, other) is not None
        layover, arrived = self.runs.layover_after(one), one.end
        if is_standing(one):
            standing = self.runs.standing(one)
            arrived = -NEVER if standing.arrived is None else standing.arrived
            if (leaving and not standing.may_uncouple) or (joining and not standing.may_couple):
                return False
        turn = turn_minutes(self.scenario, other.origin, layover.kind, uncouple=bool(leaving), couple=bool(joining))
        depots = [runs[0].destination if runs else "" for runs in leaving]
        depots += [runs[-1].origin if runs else "" for runs in joining]
        in_time = max(layover.free, arrived + turn) <= other.start
        sleeps = any(rotation.sleeps and rotation.trips[-1] == one for rotation in chain)
        return in_time and not sleeps and all(may_recompose(self.scenario, other.origin, name) for name in depots)

    def _pinned(self, chain: Chain, trip: Trip) -> Chain | None:
        for name in sorted(self.scenario.pinned.get(trip.key, ())):
            aboard = [rotation for rotation in chain if trip in rotation.trips]
            if all(rotation.unit != name for rotation in aboard):
                kind = self.scenario.unit_by_name[name].type
                free = next((rotation for rotation in aboard if not rotation.unit and rotation.type == kind), None)
                if free is None:
                    return None
                chain = [replace(rotation, unit=name) if rotation is free else rotation for rotation in chain]
        return chain

    def _job(self, rotation: Rotation) -> Job | None:
        """None if not even a unit fresh from inspection, or the one that stands there, could do it."""
        scenario, first, last = self.scenario, rotation.trips[0], rotation.trips[-1]
        standing = is_standing(first)
        parts = [] if standing else [self.runs.before(first), (Activity.of_trip(first),)]
        for one, other in pairwise(rotation.trips):
            parts += [self.runs.between(one, other), (Activity.of_trip(other),)]
        parts += [] if rotation.sleeps else [self.runs.after(last)]
        moves = tuple(move for part in parts for move in part or ())
        if not moves or None in parts:
            return None
        job = Job.of(scenario, rotation.type, moves, rotation.unit, standing=standing)
        if not standing:
            return job if job.fits(Allowance.fresh(scenario, rotation.type, job.start)) else None
        left = self.starts.by_unit[rotation.unit].allowance(scenario)
        return job if job.fits(left) and job.suits(scenario, rotation.unit) else None

    def _shorten(self, chain: Chain, rotation: Rotation, trips: list[Trip]) -> list[Chain]:
        """Cuts where the first part can be done: best where the rest can too, and with the fewest empty km."""
        choices = []
        for index, (one, other) in enumerate(pairwise(rotation.trips), 1):
            if one.end - rotation.trips[0].start > self.scenario.type_by_name[rotation.type].max_minutes + DAY:
                break
            if self._job(rotation.part(0, index)):
                stays_long = self._job(rotation.part(index)) is None
                choices.append((self._cut_km(one, other) + stays_long * self._spare_cut(rotation), -index, other))
        if choices:
            return self._cut(chain, min(choices, key=lambda choice: choice[:2])[2])
        if rotation.sleeps and self._job(replace(rotation, sleeps=False)):
            return [[replace(other, sleeps=False) for other in chain]]
        if len(rotation.trips) > 1:
            return self._cut(chain, rotation.trips[1])
        if len(trips) > 1:
            return self._cut(chain, rotation.trips[0] if rotation.trips[0] != trips[0] else trips[1])
        if trips[0] not in self.runs.via_nearest:
            self.runs.via_nearest.add(trips[0])
            return [chain]
        return self._drop(chain, trips[0], NO_WAY)

    def _spare_cut(self, rotation: Rotation) -> int:
        """What it is worth, in empty km, to need no second cut."""
        return self.scenario.type_by_name[rotation.type].max_km // 50

    def _cut_km(self, one: Trip, other: Trip) -> int:
        ways = self.runs.after(one), self.runs.before(other)
        return sum(NEVER if runs is None else sum(run.km for run in runs) for runs in ways)

    def _cut(self, chain: Chain, trip: Trip) -> list[Chain]:
        """The formation before the trip goes to a depot, and another comes for it."""
        self.cuts.append(trip)
        places = [sum(other.start < trip.start for other in rotation.trips) for rotation in chain]
        before = [replace(own.part(0, at), sleeps=False) for own, at in zip(chain, places, strict=True) if at]
        return [before, [own.part(at) for own, at in zip(chain, places, strict=True) if at < len(own.trips)]]

    def _drop(self, chain: Chain, trip: Trip, reason: Text) -> list[Chain]:
        """Leaves out the chain's first trip. A formation that stands and cannot leave simply stays."""
        if not is_standing(trip):
            self.dropped[trip.key] = reason
        rest = (rotation.part(int(rotation.trips[0] == trip)) for rotation in chain)
        return [[rotation for rotation in rest if rotation.trips]]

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
                at = first_start(scenario, route, night) if route else None
                if route and at is not None and at < night + DAY // 4:
                    surplus.update({(kind, depot): -1, (kind, route.destination): 1})
                    yield Block((Job.of(scenario, kind, (empty_run(route, at),)),))
