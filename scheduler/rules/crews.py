"""Rule 18: where and when a package may be done, and whether its crew has a hand free."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from scheduler.model import DAY, NEVER, Activity, Package, PackageBooking, Scenario, Unit, to_datetime
from scheduler.rules.packages import package_of, past_work
from scheduler.rules.profile import Profile
from scheduler.rules.workshops import may_inspect

NOON = 12 * 60


class CrewShift(NamedTuple):
    """A crew's shift on one date, on the plan's clock."""

    depot: str
    crew: str
    start: int
    end: int
    at_once: int

    def holds(self, work: Activity) -> bool:
        return work.origin == self.depot and self.start <= work.start and work.end <= self.end


def sites(scenario: Scenario, unit: Unit, package: Package) -> list[str]:
    """The depots at which the unit can have the package."""
    homes = [depot.name for depot in scenario.depots if not unit.home or depot.name in unit.home]
    if package.crew:
        return [name for name in homes if any((row.depot, row.crew) == (name, package.crew) for row in scenario.crews)]
    equipped = {track.depot for track in scenario.tracks if package.needs in track.works}
    if package.needs == "inspection":
        equipped = {name for name in homes if may_inspect(scenario, unit, name)}
    return [name for name in homes if name in equipped] or homes


def needs_the_yard(scenario: Scenario, package: Package) -> bool:
    """Whether it takes a track outside the shed, whose books the workshop keeps."""
    return bool(scenario.yards) and package.needs not in ("", "inspection")


def crew_shifts(scenario: Scenario, depot: str, crew: str, day: int) -> Iterator[CrewShift]:
    """Those that start on a calendar day, counted from the plan's date."""
    weekday = to_datetime(scenario.date, day * DAY).isoweekday()
    for row in scenario.crews:
        if (row.depot, row.crew) == (depot, crew) and (not row.days or weekday in row.days):
            start = day * DAY + row.start
            yield CrewShift(depot, crew, start, start + ((row.end - row.start) % DAY or DAY), row.at_once)


def shifts_for(scenario: Scenario, depot: str, package: Package, day: int, opens: int = NOON) -> list[CrewShift]:
    """Those of the day that are long enough. A package without a crew may start in the 24 hours from `opens`."""
    if not package.crew:
        start = day * DAY + opens
        return [CrewShift(depot, "", start, start + DAY - 1 + package.minutes, NEVER)]
    return [own for own in crew_shifts(scenario, depot, package.crew, day) if own.end - own.start >= package.minutes]


def shift_of(scenario: Scenario, package: Package, work: Activity) -> CrewShift | None:
    """Of shifts that overlap, the first in the table has the work."""
    day = work.start // DAY
    shifts = (own for at in (day - 1, day) for own in crew_shifts(scenario, work.origin, package.crew, at))
    return next((own for own in shifts if own.holds(work)), None)


def booked_shifts(scenario: Scenario, booking: PackageBooking) -> list[CrewShift]:
    """Those in which the booking would be kept."""
    unit = scenario.unit_by_name.get(booking.unit)
    package = scenario.packages_of(unit.type).get(booking.package) if unit else None
    if unit is None or package is None:
        return []
    day, clock = (booking.date - scenario.date).days, booking.start
    opens = scenario.start if clock is None else clock
    shifts = (
        own for depot in sites(scenario, unit, package) for own in shifts_for(scenario, depot, package, day, opens)
    )
    return [own for own in shifts if clock is None or (clock - own.start) % DAY < own.end - own.start]


def is_booked(scenario: Scenario, unit: str, work: Activity) -> bool:
    bookings = (row for row in scenario.bookings if (row.unit, row.package) == (unit, work.package))
    return any(shift.holds(work) for row in bookings for shift in booked_shifts(scenario, row))


class Crews:
    """The packages that the crews have in hand, beginning with those of earlier days."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._load: dict[Hashable, Profile] = defaultdict(Profile)
        for unit, work in past_work(scenario):
            self.book(unit, work)

    def book(self, unit: str, work: Activity, units: int = 1) -> None:
        """A negative number of units gives the crew's hand back."""
        for key, _, margin in self._limits(unit, work):
            self._load[key].add(work.start - margin, work.end + margin, units)

    def fits(self, unit: str, work: Activity, *, crowding: bool = False) -> bool:
        """Whether it lies in a shift whose crew is free for it. With `crowding`, a track in the yard need not be."""
        limits = self._limits(unit, work, tracks=not crowding)
        return all(self._load[key].peak(work.start - margin, work.end + margin) < room for key, room, margin in limits)

    def _limits(self, unit: str, work: Activity, *, tracks: bool = True) -> Iterator[tuple[Hashable, int, int]]:
        """What the work takes one of, each with how many there are, and the minutes that it adds at either end."""
        scenario = self.scenario
        package = package_of(scenario, scenario.unit_by_name[unit].type, work)
        if package and package.crew:
            shift = shift_of(scenario, package, work)
            yield shift, shift.at_once if shift else 0, 0
            yield (unit, package.crew), 1, 0
        if tracks and package and needs_the_yard(scenario, package):
            count = sum(track.depot == work.origin and package.needs in track.works for track in scenario.tracks)
            # The moves onto the track and off it hold it too, and each may have to reverse.
            yield (work.origin, package.needs, "tracks"), count or NEVER, 2 * scenario.yard.move_min
