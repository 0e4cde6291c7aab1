"""The crews' and the shed's books together, and the search for a time in a shift."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from statistics import fmean

from scheduler.maintenance.traffic import Traffic
from scheduler.model import DAY, Activity, Package, absence_on
from scheduler.rules.crews import Crews, CrewShift
from scheduler.rules.packages import package_of
from scheduler.rules.starts import Starts
from scheduler.rules.workshops import margins_with_shunting

GRID = 10  # minutes between the starts that are tried


class Books:
    """They begin with the facts, and with the inspections of the rosters that follow them."""

    def __init__(self, starts: Starts, rosters: Mapping[str, Iterable[Activity]] | None = None) -> None:
        self.starts, self.scenario = starts, starts.scenario
        self.crews, self.workshops = Crews(starts.scenario), starts.reserving({}).workshops(rosters)
        self._work: dict[str, list[Activity]] = defaultdict(list)
        self._traffic: dict[str, Traffic] = {}
        self._offsets: dict[tuple[Package, int, int], list[int]] = {}
        for unit, done in starts.frozen.items():
            for work in (act for act in done if act.is_work):
                self._work[unit].append(work)
                self.crews.book(unit, work)

    def traffic(self, unit_type: str) -> Traffic:
        if unit_type not in self._traffic:
            self._traffic[unit_type] = Traffic(self.scenario, self.scenario.type_by_name[unit_type], self.starts.now)
        return self._traffic[unit_type]

    def fits(self, unit: str, work: Activity, *, crowding: bool = False) -> bool:
        has_crew = self.crews.fits(unit, work, crowding=crowding)
        has_room = has_crew and self.workshops.has_track(work, self.scenario.type_of(unit))
        return has_room and not self._is_away(unit, work) and not self._is_on_another_track(unit, work)

    def _is_on_another_track(self, unit: str, work: Activity) -> bool:
        """In a yard, a unit cannot be in the shed and in the washer at once."""
        scenario, kind = self.scenario, self.scenario.unit_by_name[unit].type
        if work.origin not in scenario.yards:
            return False
        moves = 2 * scenario.yard.move_min
        near = (own for own in self._work[unit] if own.start - moves < work.end and work.start < own.end + moves)
        needs = [package.needs if (package := package_of(scenario, kind, act)) else "" for act in (work, *near)]
        return bool(needs[0] and set(needs) - {"", needs[0]})

    def _is_away(self, unit: str, work: Activity) -> bool:
        scenario = self.scenario
        own = [row for row in scenario.absences if row.unit == unit]
        days = range((work.start - scenario.start) // DAY, (work.end - 1 - scenario.start) // DAY + 1) if own else ()
        return any(absence_on(own, scenario.date + dt.timedelta(day)) for day in days)

    def book(self, unit: str, work: Activity) -> None:
        self._work[unit].append(work)
        self.crews.book(unit, work)
        self.workshops.book(work, self.scenario.type_of(unit))

    def times(self, package: Package, shift: CrewShift, since: int, until: int) -> Iterator[Activity]:
        """The package at each time of the shift within the span, the best first. Nothing is checked or booked."""
        first, last = max(since, shift.start), min(until, shift.end) - package.minutes
        starts = (shift.start + offset for offset in self._by_quiet(package, shift))
        for start in (*(start for start in starts if first <= start <= last), first) if first <= last else ():
            yield Activity("work", shift.depot, shift.depot, start, start + package.minutes, package=package.package)

    def _by_quiet(self, package: Package, shift: CrewShift) -> list[int]:
        """Times at which few trains run come first. Those that cost a day's work anyway are packed from the start."""
        key = package, shift.start % DAY, shift.end - shift.start
        if key not in self._offsets:
            traffic, latest = self.traffic(package.type), shift.end - shift.start - package.minutes

            def noise(offset: int) -> tuple[float, int]:
                span = shift.start + offset, shift.start + offset + package.minutes
                return 1 if traffic.days_missed(*span) else round(fmean(traffic.out(*span)), 1), offset

            self._offsets[key] = sorted({*range(0, latest, GRID), latest}, key=noise)
        return self._offsets[key]


def margins(starts: Starts, package: Package | None) -> tuple[int, int]:
    """The minutes to leave before and after work that needs a track: as for an inspection, and for the shunting."""
    if not (package and package.needs):
        return 0, 0
    if starts.scenario.yards:
        return margins_with_shunting(starts.scenario)
    return starts.scenario.rules.before_inspection_min, starts.scenario.rules.after_inspection_min
