"""The choice of a time for one package of one unit, beside all that the month already holds."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from scheduler.maintenance.arrivals import Arrivals
from scheduler.maintenance.books import Books, margins
from scheduler.model import DAY, NEVER, Activity, Package, absence_on
from scheduler.rules.crews import CrewShift, needs_the_yard, shifts_for, sites
from scheduler.rules.packages import Count
from scheduler.rules.starts import Starts
from scheduler.rules.turns import back_in_service, in_outage

# What a time is charged, in shares of the package's interval thrown away.
DAY_MISSED = 0.1  # so a package joins a day on which its unit is in anyway, or takes a night, for up to so much
LAST_SPARE = 0.1  # more, for a day that leaves the type none of its spares
NO_SPARE = 1.0  # more, for each unit that the type is then short
FAR_DEPOT = 0.2
CROWDING = 0.4  # for a time at which its track is taken: the yard may yet find another, and no train is lost
NIGHT_OUT = 0.5  # for a time at which the unit is expected on a duty of several days, which it would have to leave
LEAST_SHARE = 0.3  # rather than do a package earlier still, the unit waits for it
BETWEEN_DEPOTS = 2 * DAY
ROUND_A_PIN = 3 * 60


class Cycle(NamedTuple):
    """One package of one unit, from one time that it is done to the next."""

    unit: str
    used: Count
    since: int  # the unit's km are forecast from here


class Slots:
    def __init__(self, starts: Starts, planned: Mapping[str, Sequence[Activity]]) -> None:
        """`planned` is what the units are expected to do next."""
        self.starts, self.scenario, self.books = starts, starts.scenario, Books(starts)
        self.arrivals = Arrivals(starts, planned)
        self.work: dict[str, list[Activity]] = defaultdict(list)
        self._held: dict[tuple[str, int], set[str]] = defaultdict(set)  # by type and day
        self._pinned = defaultdict(list)
        for key, units in self.scenario.pinned.items():
            for unit in units:
                self._pinned[unit].append(self.scenario.trips[key])

    def take(self, unit: str, work: Activity, held_from: int = NEVER) -> None:
        """`held_from` is when the unit runs out, if it must wait for the work."""
        kind = self.scenario.unit_by_name[unit].type
        self.books.book(unit, work)
        self.work[unit].append(work)
        for day in self.books.traffic(kind).days_missed(min(held_from, work.start), work.end):
            self._held[kind, day].add(unit)

    def share(self, cycle: Cycle, work: Activity) -> float:
        """What will have gone of the interval. A unit that misses the day for the work runs nothing before it."""
        traffic = self.books.traffic(cycle.used.package.type)
        missed = traffic.days_missed(work.start, work.end)
        runs_until = min(work.start, self.scenario.start + missed[0] * DAY) if missed else work.start
        return cycle.used.share(work.start, traffic.km(cycle.since, runs_until))

    def due(self, cycle: Cycle, horizon: int) -> int:
        """When the unit runs out; NEVER if that is after the horizon. One that is out of service can wait."""
        traffic, left = self.books.traffic(cycle.used.package.type), cycle.used.km_left
        early, late = cycle.since, max(cycle.since, horizon + 1)
        while early < late:
            middle = (early + late) // 2
            early, late = (early, middle) if traffic.km(cycle.since, middle) > left else (middle + 1, late)
        due = back_in_service(self.scenario, cycle.unit, max(self.starts.now, min(early, cycle.used.deadline)))
        return due if due <= horizon else NEVER

    def first_start(self, unit: str, package: Package, depot: str) -> int:
        is_there = self.starts.by_unit[unit].place == depot
        return self.arrivals.at(unit, depot) + (0 if is_there else margins(self.starts, package)[0])

    def is_free(self, unit: str, work: Activity, *, crowding: bool = False) -> bool:
        """Whether the unit has nothing else to do then, and the crew and the shed have room."""
        elsewhere = (own for own in self.work[unit] if own.origin != work.origin)
        busy = [(own.start - BETWEEN_DEPOTS, own.end + BETWEEN_DEPOTS) for own in elsewhere]
        busy += [(trip.start - ROUND_A_PIN, trip.end + ROUND_A_PIN) for trip in self._pinned[unit]]
        if (presence := self.scenario.presence.get(unit)) and work.start < self.scenario.end + DAY:
            busy += [spell[:2] for spell in presence.spells_away]
        is_busy = any(start < work.end and work.start < end for start, end in busy)
        return not is_busy and self.books.fits(unit, work, crowding=crowding)

    def free_times(
        self, unit: str, package: Package, shift: CrewShift, since: int = 0, *, crowding: bool = False
    ) -> Iterator[Activity]:
        since = max(since, self.first_start(unit, package, shift.depot))
        times = self.books.times(package, shift, since, NEVER)
        return (work for work in times if self.is_free(unit, work, crowding=crowding))

    def in_time(self, cycle: Cycle, due: int, since: int) -> Activity | None:
        """The time before `due` that throws least away, counting the days that the unit misses."""
        best, least = None, float(NEVER)
        traffic = self.books.traffic(cycle.used.package.type)
        for day in range(due // DAY, since // DAY - 2, -1):
            latest = (day + 2) * DAY
            if 1 - cycle.used.share(latest, traffic.km(cycle.since, latest)) >= least:
                break
            for work in self._first_of_each_shift(cycle, day, due, since):
                if (charge := self._charge(cycle, work)) < least:
                    best, least = work, charge
        return best

    def _first_of_each_shift(self, cycle: Cycle, day: int, due: int, since: int) -> Iterator[Activity]:
        unit, package = cycle.unit, cycle.used.package
        ways = (False, True) if needs_the_yard(self.scenario, package) else (False,)
        for shift, crowding in product(self._shifts(unit, package, [day]), ways):
            for work in self.free_times(unit, package, shift, since, crowding=crowding):
                share = self.share(cycle, work)
                if share >= LEAST_SHARE and (share <= 1 or work.start <= due):
                    yield work
                    break

    def late(self, cycle: Cycle, due: int, since: int, horizon: int) -> Activity | None:
        """The first free time for a unit that must wait for it."""
        unit, package = cycle.unit, cycle.used.package
        for day in range(max(due, since) // DAY - 1, horizon // DAY + 1):
            shifts = self._shifts(unit, package, [day])
            times = [work for shift in shifts for work in self.free_times(unit, package, shift, max(due, since))]
            if times:
                return min(times, key=lambda work: work.start)
        return None

    def _shifts(self, unit: str, package: Package, days: Iterable[int]) -> list[CrewShift]:
        depots = sites(self.scenario, self.scenario.unit_by_name[unit], package)
        return [shift for day in days for depot in depots for shift in shifts_for(self.scenario, depot, package, day)]

    def _charge(self, cycle: Cycle, work: Activity) -> float:
        state = self.starts.by_unit[cycle.unit]
        traffic, charge = self.books.traffic(state.unit.type), max(0, 1 - self.share(cycle, work))
        for day in traffic.days_missed(work.start, work.end):
            held = self._held[state.unit.type, day] | self._out_of_service(state.unit.type, day)
            if cycle.unit not in held:
                spare = traffic.fleet - traffic.needed - len(held) - 1
                charge += DAY_MISSED + LAST_SPARE * (spare < max(1, state.kind.spares or 0)) + NO_SPARE * max(0, -spare)
        is_out = any(left < work.end and work.start < back for left, back in self.arrivals.nights_out[cycle.unit])
        if needs_the_yard(self.scenario, cycle.used.package) and not self.books.fits(cycle.unit, work):
            charge += CROWDING
        return charge + NIGHT_OUT * is_out + FAR_DEPOT * (work.origin != self._nearest_site(cycle))

    def _out_of_service(self, kind: str, day: int) -> set[str]:
        scenario, noon = self.scenario, day * DAY + DAY // 2
        ours = (name for name in scenario.outage_spans if name in self.starts.by_unit)
        out = {name for name in ours if in_outage(scenario, name, noon)}
        for name in {row.unit for row in scenario.absences} & self.starts.by_unit.keys():
            if absence_on([row for row in scenario.absences if row.unit == name], scenario.date + dt.timedelta(day)):
                out.add(name)
        return {name for name in out if scenario.unit_by_name[name].type == kind}

    def _nearest_site(self, cycle: Cycle) -> str:
        state = self.starts.by_unit[cycle.unit]
        depots = sites(self.scenario, state.unit, cycle.used.package)
        by_distance = [state.place, *(route.destination for route in self.scenario.routes.to_depots(state.place))]
        return next((name for name in by_distance if name in depots), depots[0])
