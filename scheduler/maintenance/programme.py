"""The month's packages: a time for each, as late as the crews and the type's spare units allow.

It is a list schedule. Bookings come first, and then what the previous plan had. The rest are placed in the order in
which they fall due, the packages with the shortest interval first, since each day early costs those the most.
Units that are out for the night choose before the others, as they could not take the first days.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, replace

from scheduler.maintenance.slots import Cycle, Slots
from scheduler.model import DAY, NEVER, Activity, Package, PackageBooking, Plan, activities_by_unit
from scheduler.rules.availability import joins_fleet
from scheduler.rules.crews import booked_shifts, is_booked, sites
from scheduler.rules.packages import (
    Count,
    counts_after,
    first_passed,
    package_of,
    passed,
    past_work,
    resets,
)
from scheduler.rules.starts import Starts
from scheduler.rules.turns import back_in_service

MONTH = 31
PACKAGE_LEVEL = 2
WORTH_KEEPING = 0.8  # the share of its interval from which yesterday's choice of a time stands
WORTH_WAITING = 1.1  # up to this share, a unit is spared for its booking and gets no package before it


@dataclass(frozen=True)
class Job:
    """One package of one unit, as it falls due in the month."""

    unit: str
    package: Package
    due: int  # when the unit is expected to run out; NEVER: not in the month
    work: Activity | None  # None: no shift of the month has room, or the unit cannot get to one
    share: float  # of the interval, expected to have gone when it is done


class Programme:
    def __init__(self, starts: Starts, previous: Plan | None = None, days: int = MONTH) -> None:
        self.starts, self.scenario = starts, starts.scenario
        self.horizon = max(starts.now + days * DAY, self.scenario.end)
        self._is_replan = previous is not None and previous.date >= self.scenario.date
        rosters = activities_by_unit(previous, self.scenario.date) if previous else {}
        self._to_come = {
            unit: [replace(act, frozen=False) for act in rosters.get(unit, ()) if self._is_to_come(unit, act)]
            for unit in starts.by_unit
        }
        self.slots = Slots(starts, self._to_come)
        self.jobs: list[Job] = []
        self._kept: set[tuple[str, Activity]] = set()
        self._settled: set[str] = set()  # a re-plan gives these units no new work, as their rosters still hold
        self._keep_previous(booked=True)
        self.not_kept = [row for row in self.scenario.bookings if not self._book(row)]
        self._keep_previous(booked=False)
        self._place_the_rest()

    @property
    def work(self) -> dict[str, list[Activity]]:
        """By unit, in order."""
        return {unit: sorted(own, key=lambda act: act.start) for unit, own in self.slots.work.items() if own}

    def _is_to_come(self, unit: str, act: Activity) -> bool:
        state = self.starts.by_unit[unit]
        if act.is_work:
            return act.start >= self.starts.now and {act, replace(act, frozen=True)}.isdisjoint(state.done)
        return act.start >= max(self.starts.now, state.since)

    def _book(self, booking: PackageBooking) -> bool:
        """Whether the booking is kept, or is none of this programme's business."""
        scenario, unit = self.scenario, booking.unit
        shifts, state = booked_shifts(scenario, booking), self.starts.by_unit.get(unit)
        if state is None or (booking.date < scenario.date and all(shift.end <= scenario.start for shift in shifts)):
            return True
        have = [*(act for name, act in past_work(scenario) if name == unit), *state.done, *self.slots.work[unit]]
        if any(act.package == booking.package and shift.holds(act) for act in have for shift in shifts):
            return True
        for shift in shifts:
            package = scenario.packages_of(state.unit.type)[booking.package]
            if work := next(self.slots.free_times(unit, package, shift), None):
                self.slots.take(unit, work)
                return True
        return False

    def _keep_previous(self, *, booked: bool) -> None:
        """The crews have been told, and the rosters are known to fit, so only a reason moves such work."""
        for unit, planned in self._to_come.items():
            state = self.starts.by_unit[unit]
            counts = state.packages
            for index, act in enumerate(planned if counts else ()):
                is_its_turn = act.is_work and is_booked(self.scenario, unit, act) == booked
                if is_its_turn and (booked or self._still_suits(unit, counts, act, planned[:index])):
                    self._keep(unit, act)
                if not act.is_work or (unit, act) in self._kept:
                    counts = counts_after(counts, act)
            if self._is_replan and not booked and self._still_holds(unit, counts):
                self._settled.add(unit)

    def _still_holds(self, unit: str, at_the_end: tuple[Count, ...]) -> bool:
        """Whether the unit's roster has kept all its work, and lasts to the plan's end."""
        planned = self._to_come[unit]
        has_its_work = all((unit, act) in self._kept for act in planned if act.is_work)
        overruns = first_passed(self.starts.by_unit[unit].packages, planned) or passed(at_the_end, 0, self.scenario.end)
        return has_its_work and not overruns

    def _still_suits(self, unit: str, counts: tuple[Count, ...], work: Activity, before: list[Activity]) -> bool:
        count = next((own for own in counts if own.package.package == work.package), None)
        if count is None or first_passed(self.starts.by_unit[unit].packages, before):
            return False
        is_booked_anew = any(own.package == work.package and (unit, own) not in self._kept for own in self._soon(unit))
        least = 0 if self._is_replan and not self._was_booked(work, count) else WORTH_KEEPING
        return not is_booked_anew and count.share(work.start) >= least

    def _soon(self, unit: str) -> Iterator[Activity]:
        return (work for work in self.slots.work[unit] if work.start < self.scenario.end + 2 * DAY)

    @staticmethod
    def _was_booked(work: Activity, count: Count) -> bool:
        """Only a booking, since moved or cancelled, puts a package in the first half of its interval."""
        return count.share(work.start) < 0.5

    def _keep(self, unit: str, work: Activity) -> None:
        scenario, slots = self.scenario, self.slots
        package = package_of(scenario, scenario.unit_by_name[unit].type, work)
        if package is None or work.origin not in sites(scenario, scenario.unit_by_name[unit], package):
            return
        is_long_enough = work.end - work.start >= package.minutes
        is_there = work.start >= slots.first_start(unit, package, work.origin)
        if is_long_enough and is_there and slots.is_free(unit, work, crowding=True):
            slots.take(unit, work)
            self._kept.add((unit, work))

    def _place_the_rest(self) -> None:
        waiting: list[tuple[int, int, int, str, str, Cycle]] = []

        def enter(rank: int, cycle: Cycle) -> None:
            cycle, due = self._after_fixed_work(cycle)
            if due < NEVER:
                nights_out = self.slots.arrivals.nights_out[cycle.unit]
                back = max((back // DAY + 1 for _, back in nights_out if back > cycle.used.done), default=0)
                heapq.heappush(waiting, (rank, -back, due, cycle.unit, cycle.used.package.package, cycle))

        for unit, state in self.starts.by_unit.items():
            since = max(self.starts.now, state.since, joins_fleet(self.scenario, unit))
            since = back_in_service(self.scenario, unit, since)
            for rank, count in enumerate(sorted(state.packages, key=self._urgency) if since < NEVER else ()):
                enter(rank, Cycle(unit, count, since))
        while waiting:
            rank, _, due, _, _, cycle = heapq.heappop(waiting)
            later = self._after_fixed_work(cycle)[0]
            if later != cycle:  # a package that covers it has been placed since
                enter(rank, later)
            elif work := self._place(cycle, due):
                enter(rank, self._next_cycle(cycle, due, work))

    def _urgency(self, count: Count) -> tuple[int, float]:
        """A package comes before those that it covers."""
        package = count.package
        km_a_day = self.slots.books.traffic(package.type).mean_km
        return -len(package.covers), min(package.km_limit / max(km_a_day, 1), package.minutes_limit / DAY)

    def _resetting(self, cycle: Cycle) -> Activity | None:
        """The first work in the books that would end the cycle."""
        package = cycle.used.package
        later = (work for work in self.slots.work[cycle.unit] if work.end > cycle.used.done)
        own = (work for work in later if resets(package_of(self.scenario, package.type, work), package))
        return min(own, key=lambda work: work.start, default=None)

    def _after_fixed_work(self, cycle: Cycle) -> tuple[Cycle, int]:
        """The first cycle that nothing in the books ends in time, and when it falls due."""
        while True:
            due, work = self.slots.due(cycle, self.horizon), self._resetting(cycle)
            if (back := self._back_from_the_works(cycle, min(due, work.start if work else NEVER))) is not None:
                if back > self.horizon:
                    return cycle, NEVER
                cycle = Cycle(cycle.unit, Count(cycle.used.package, 0, back), back)
                continue
            if work is None:
                return cycle, due
            if (cycle.unit, work) not in self._kept and self.slots.share(cycle, work) > WORTH_WAITING:
                return cycle, min(due, work.start)
            cycle = self._next_cycle(cycle, due, work)

    def _back_from_the_works(self, cycle: Cycle, by: int) -> int | None:
        """The end of a stay at the works that begins by then, and so ends the cycle. None if there is none."""
        scenario, ends = self.scenario, []
        for row in scenario.absences:
            if row.unit == cycle.unit and row.resets >= PACKAGE_LEVEL and row.first_date > scenario.date:
                leaves = scenario.start + (row.first_date - scenario.date).days * DAY
                back = leaves + ((row.last_date - row.first_date).days + 1) * DAY if row.last_date else NEVER
                ends += [back] * (leaves <= by and back > cycle.used.done)
        return min(ends, default=None)

    def _next_cycle(self, cycle: Cycle, due: int, work: Activity) -> Cycle:
        package = cycle.used.package
        if work.package == package.package:
            self.jobs.append(Job(cycle.unit, package, due, work, min(1, self.slots.share(cycle, work))))
        return Cycle(cycle.unit, Count(package, 0, work.end), work.end)

    def _place(self, cycle: Cycle, due: int) -> Activity | None:
        slots, fixed = self.slots, self._resetting(cycle)
        since = max(self.scenario.end if cycle.unit in self._settled else self.starts.now, cycle.used.done)
        work = slots.in_time(cycle, due, since) or slots.late(cycle, due, since, self.horizon)
        if fixed and (work is None or work.end > fixed.start):
            return fixed
        if work is None:
            self.jobs.append(Job(cycle.unit, cycle.used.package, due, None, 1))
        else:
            slots.take(cycle.unit, work, held_from=due)
        return work


def with_packages(starts: Starts, previous: Plan | None = None) -> Starts:
    """The starts with the work reserved that lies in the plan, or soon after it."""
    scenario = starts.scenario
    if scenario.repeating or not scenario.packages:
        return starts
    # Without precedents the search knows nothing of the next day's duties, so it keeps more units at home.
    until, work = scenario.end + (DAY // 2 if scenario.precedents else DAY), Programme(starts, previous).work
    return starts.reserving({unit: [act for act in own if act.start < until] for unit, own in work.items()})
