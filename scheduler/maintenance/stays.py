"""Puts packages into the stays of finished rosters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import tee

from scheduler.maintenance.arrivals import A_DAYS_WORK, on_hand_from
from scheduler.maintenance.books import Books, margins
from scheduler.model import DAY, NEVER, Activity, Package
from scheduler.rules.crews import CrewShift, is_booked, shift_of, shifts_for, sites
from scheduler.rules.mornings import Morning, with_way_home
from scheduler.rules.packages import (
    Count,
    counts_after,
    first_passed,
    package_of,
    resets,
    stands_through,
    with_work,
    without_work,
)
from scheduler.rules.starts import Starts

# The share of its interval from which a package is done in a stay that is free anyway.
FREE_DAY, FREE_NIGHT = 0.87, 0.93

Rosters = Mapping[str, Sequence[Activity]]
"""By unit, what follows the facts."""


def reserved(starts: Starts) -> Iterator[tuple[str, Activity]]:
    """The work that is to be in the plan, each with its unit."""
    return ((unit, work) for unit, own in starts.work.items() for work in own if work.start < starts.scenario.end)


def keeps_to_its_packages(
    starts: Starts, unit: str, activities: Sequence[Activity], morning: Morning | None = None
) -> bool:
    """Whether the unit stands where its work is reserved, and its packages last until it is home, or for `morning`."""
    scenario, state = starts.scenario, starts.by_unit[unit]
    if not state.packages:
        return True
    work = [act for act in starts.work.get(unit, ()) if act.start < scenario.end]
    if not all(stands_through(state.place, activities, act) for act in work):
        return False
    if not scenario.precedents:  # nothing tells of the next day's work, so it is taken to be like the last
        morning = Morning(sum(act.km for act in activities if act.start >= scenario.end - DAY), A_DAYS_WORK, 0)
    return not first_passed(state.packages, with_way_home(scenario, state.unit, with_work(activities, work), morning))


def missed_price(starts: Starts, rosters: Rosters) -> int:
    """What ranks a plan lower for each reserved package that it lacks: less than a train, unless it is booked."""
    scenario, price = starts.scenario, 0
    for unit, work in reserved(starts):
        done = [act for act in rosters.get(unit, ()) if act.package == work.package]
        package = package_of(scenario, scenario.unit_by_name[unit].type, work)
        if is_booked(scenario, unit, work):
            price += 10 * scenario.costs.uncovered * (not any(is_booked(scenario, unit, act) for act in done))
        elif package and not any(abs(act.start - work.start) < DAY for act in done):
            price += package.cost + scenario.costs.standby // 2
    return price


class Stays:
    """The rosters' own work is set aside. They get what is reserved, where their units are there for it."""

    def __init__(self, starts: Starts, rosters: Rosters) -> None:
        self.starts, self.scenario = starts, starts.scenario
        self.bare = {unit: without_work(rosters.get(unit, ())) for unit in starts.by_unit}
        self.books = Books(starts, self.bare)
        self.work: dict[str, list[Activity]] = defaultdict(list)
        displaced = [(unit, work) for unit, work in reserved(starts) if not self._add(unit, [work])]
        for unit, work in displaced:
            package = package_of(self.scenario, self.scenario.unit_by_name[unit].type, work)
            if package:
                any_hour = CrewShift(work.origin, "", work.start - DAY // 2, work.end + DAY // 2, NEVER)
                times = [*self._times(unit, package, [shift_of(self.scenario, package, work) or any_hour])]
                if not self._add(unit, times):
                    self._add(unit, [work, *times], crowding=True)
        for unit in starts.by_unit:
            self._add_needed(unit)

    def roster(self, unit: str) -> tuple[Activity, ...]:
        return with_work(self.bare[unit], self.work[unit])

    def _add(self, unit: str, choices: Iterable[Activity], *, crowding: bool = False) -> bool:
        """Takes the first that can be done."""
        place = self.starts.by_unit[unit].place
        for work in choices:
            if stands_through(place, self.bare[unit], work) and self.books.fits(unit, work, crowding=crowding):
                self.books.book(unit, work)
                self.work[unit].append(work)
                return True
        return False

    def _times(self, unit: str, package: Package, shifts: Iterable[CrewShift]) -> Iterator[Activity]:
        """Those that lie within one of the unit's stays, and start within the plan."""
        state, (before, after) = self.starts.by_unit[unit], margins(self.starts, package)
        moves = [act for act in self.bare[unit] if act.is_move]
        begins = [(state.place, on_hand_from(self.starts, state))]
        begins += [(move.destination, move.end + before) for move in moves]
        ends = [*(move.start - after for move in moves), NEVER]
        for shift in shifts:
            for (place, since), until in zip(begins, ends, strict=True):
                if place == shift.depot:
                    times = self.books.times(package, shift, since, until)
                    yield from (work for work in times if work.start < self.scenario.end)

    def _shifts(self, unit: str, package: Package, until: int) -> list[CrewShift]:
        """Those up to that time, the latest first."""
        depots = sites(self.scenario, self.scenario.unit_by_name[unit], package)
        days = range(self.starts.now // DAY - 1, until // DAY + 1)
        shifts = (shift for day in days for depot in depots for shift in shifts_for(self.scenario, depot, package, day))
        return sorted(shifts, key=lambda shift: -shift.start)

    def _add_needed(self, unit: str) -> None:
        """A package that the roster would overrun goes into the last stay before that."""
        while found := first_passed(self.starts.by_unit[unit].packages, self.roster(unit)):
            move, count = found
            times = self._times(unit, count.package, self._shifts(unit, count.package, move.start))
            in_time = (work for work in times if count.done < work.end <= move.start)
            helping, again = tee(work for work in in_time if self._helps(unit, work, move))
            if not (self._add(unit, helping) or self._add(unit, again, crowding=True)):
                return

    def _helps(self, unit: str, work: Activity, move: Activity) -> bool:
        """Whether the package that the work is for then lasts beyond the move."""
        own = tuple(count for count in self.starts.by_unit[unit].packages if count.package.package == work.package)
        later = [act for act in self.bare[unit] if work.end <= act.start <= move.start]
        return not first_passed(counts_after(own, work), later)

    def fill(self, until: int) -> None:
        """Adds the packages that are nearly due in stays that are free anyway, the most worn first."""
        counts = [(unit, count) for unit, state in self.starts.by_unit.items() for count in state.packages]
        for unit, count in sorted(counts, key=lambda pair: (-len(pair[1].package.covers), -pair[1].share(until))):
            package = count.package
            if self._share(unit, count, until) >= min(FREE_DAY, FREE_NIGHT) and not self._is_seen_to(unit, package):
                times = self._times(unit, package, self._shifts(unit, package, until))
                self._add(unit, (work for work in times if work.start < until and self._is_worth(unit, count, work)))

    def _is_seen_to(self, unit: str, package: Package) -> bool:
        """By the plan, or by a booking."""
        scenario = self.scenario
        booked = (row.date for row in scenario.bookings if (row.unit, row.package) == (unit, package.package))
        planned = (package_of(scenario, package.type, work) for work in self.work[unit])
        return any(date >= scenario.date for date in booked) or any(resets(other, package) for other in planned)

    def _share(self, unit: str, count: Count, minute: int) -> float:
        return count.share(minute, sum(act.km for act in self.bare[unit] if act.start < minute))

    def _is_worth(self, unit: str, count: Count, work: Activity) -> bool:
        """A free day is worth more than a free night, since the unit would else miss one for the package."""
        by_day = self.books.traffic(count.package.type).days_missed(work.start, work.end)
        return self._share(unit, count, work.start) >= (FREE_DAY if by_day else FREE_NIGHT)
