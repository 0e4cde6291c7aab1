"""Rules 6, 14, 15 and 17: who inspects a unit, for how long, how near to its moves, and when a track is free."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from scheduler.model import NEVER, Activity, Depot, Scenario, Unit, UnitType
from scheduler.rules.packages import package_of, past_work
from scheduler.rules.profile import Profile


class ShiftRun(NamedTuple):
    """A shift on one date, on the plan's clock."""

    depot: str
    start: int
    end: int
    room: int | None  # in the measure of `track_load`; None: no limit
    units: int | None


def may_inspect(scenario: Scenario, unit: Unit, depot: str, level: int = 1) -> bool:
    """Only the unit's type and home matter. A higher level that names its depots overrides both."""
    if level > 1:
        row = next((row for row in scenario.levels if (row.type, row.level) == (unit.type, level)), None)
        if row is None or row.depots:
            return row is not None and depot in row.depots
    types = scenario.depot_by_name[depot].inspects
    return (types is None or unit.type in types) and (not unit.home or depot in unit.home)


def inspection_minutes(scenario: Scenario, kind: UnitType, level: int = 1) -> int:
    routine = scenario.rules.inspection_min if kind.inspection_min is None else kind.inspection_min
    return max([routine, *(row.duration_min for row in scenario.levels if (row.type, row.level) == (kind.name, level))])


def inspect_after(scenario: Scenario, act: Activity) -> int:
    """The first start of an inspection that follows the activity."""
    return act.end + scenario.rules.before_inspection_min * act.is_move


def inspect_before(scenario: Scenario, act: Activity) -> int:
    """The last end of an inspection that the activity follows."""
    return act.start - scenario.rules.after_inspection_min * act.is_move


def move_after(scenario: Scenario, inspection_end: int) -> int:
    """The first start of a move that follows an inspection."""
    return inspection_end + scenario.rules.after_inspection_min


def first_inspection(scenario: Scenario, unit: Unit) -> int:
    """The first start of an inspection for a unit that came into its depot about the plan's start; else 0."""
    came_in = unit.arrived if scenario.is_depot(unit.location) and scenario.rules.before_inspection_min else None
    return 0 if came_in is None else came_in + scenario.rules.before_inspection_min


def levels_at(scenario: Scenario, unit: Unit, depot: str) -> list[int]:
    """The levels of inspection that the depot may make on the unit, lowest first."""
    levels = sorted([1, *(row.level for row in scenario.levels if row.type == unit.type)])
    return [level for level in levels if may_inspect(scenario, unit, depot, level)]


def track_load(depot: Depot, kind: UnitType) -> int:
    """What a unit takes of the tracks: its cars where short units share a track, and else one track."""
    return kind.cars if depot.track_cars else 1


def track_room(depot: Depot, tracks: int | None = None) -> int | None:
    """What so many tracks hold, by default all the depot's, in the measure of `track_load`. None: no limit."""
    tracks = depot.inspection_tracks if tracks is None else tracks
    return None if tracks is None else tracks * (depot.track_cars or 1)


def shift_runs(scenario: Scenario, depot: Depot) -> list[ShiftRun]:
    """In order of time. None at all means that the workshop is always open."""
    runs = (
        ShiftRun(depot.name, start, end, track_room(depot, row.tracks), row.units)
        for row in scenario.shifts
        if row.depot == depot.name
        for start, end in scenario.daily(row.start, row.end)
    )
    return sorted(runs, key=lambda run: run.start)


def past_inspections(scenario: Scenario) -> Iterator[tuple[Activity, UnitType]]:
    """Those of earlier days. A unit that has left the fleet is of no known length, and so keeps a whole track."""
    for row in scenario.past_inspections:
        if depot := scenario.depot_by_name.get(row.depot):
            known = row.unit in scenario.unit_by_name
            kind = scenario.type_of(row.unit) if known else UnitType("", depot.track_cars or 1)
            yield Activity("inspection", row.depot, row.depot, *scenario.span(row), level=row.level), kind


def is_in_the_shed(scenario: Scenario, kind: UnitType, work: Activity) -> bool:
    """Planners give such a package a track of its own, even while its unit is inspected. That is safe, and simple."""
    package = package_of(scenario, kind.name, work) if work.is_work else None
    return package is not None and package.needs == "inspection"


class Workshops:
    """The inspections that are booked, beginning with those of earlier days, and the search for a free track."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.shifts = {depot.name: shift_runs(scenario, depot) for depot in scenario.depots}
        self.load: dict[str | ShiftRun, Profile] = defaultdict(Profile)  # by depot, and by shift
        self.made: Counter[ShiftRun] = Counter()
        for inspection, kind in past_inspections(scenario):
            self.book(inspection, kind)
        for unit, work in past_work(scenario):
            self.book(work, scenario.type_of(unit))

    def book(self, inspection: Activity, kind: UnitType, units: int = 1) -> None:
        """Books it whether it fits or not. A negative number of units gives the track back."""
        if inspection.is_work and not is_in_the_shed(self.scenario, kind, inspection):
            return
        if depot := self.scenario.depot_by_name.get(inspection.origin):
            span, load = (inspection.start, inspection.end), units * track_load(depot, kind)
            self.load[depot.name].add(*span, load)
            if not inspection.is_work and (shift := self.shift_of(depot.name, *span)):
                self.load[shift].add(*span, load)
                self.made[shift] += units

    def book_rosters(self, rosters: Mapping[str, Iterable[Activity]], units: int = 1) -> None:
        """The inspections and packages among each unit's activities."""
        for unit, activities in rosters.items():
            for act in activities:
                if not act.is_move:
                    self.book(act, self.scenario.type_of(unit), units)

    def has_track(self, work: Activity, kind: UnitType) -> bool:
        """For a package, which counts against the depot's tracks and not against a shift's."""
        depot = self.scenario.depot_by_name[work.origin]
        if (room := track_room(depot)) is None or not is_in_the_shed(self.scenario, kind, work):
            return True
        return self.load[depot.name].peak(work.start, work.end) + track_load(depot, kind) <= room

    def shift_of(self, depot: str, start: int, end: int) -> ShiftRun | None:
        """The shift in which an inspection lies wholly."""
        return next((shift for shift in self.shifts[depot] if shift.start <= start and end <= shift.end), None)

    def lies_across_shifts(self, depot: str, minutes: int, level: int) -> bool:
        """Whether shifts do not bind it: the depot has none, or it is of a higher level and longer than any."""
        shifts = self.shifts[depot]
        return not shifts or (level > 1 and all(minutes > shift.end - shift.start for shift in shifts))

    def free_starts(
        self, depot: str, kind: UnitType, level: int, since: int, until: int, minutes: int | None = None, units: int = 1
    ) -> Iterator[tuple[int, int]]:
        """In order, the first and last start of each spell in which so many units fit between the two times."""
        minutes = inspection_minutes(self.scenario, kind, level) if minutes is None else minutes
        record = self.scenario.depot_by_name[depot]
        whole, load = (depot, track_room(record)), units * track_load(record, kind)
        if self.lies_across_shifts(depot, minutes, level):
            yield from self._spells([whole], load, since, until, minutes)
            return
        for shift in self.shifts[depot]:
            if shift.units is None or self.made[shift] + units <= shift.units:
                span = max(since, shift.start), min(until, shift.end)
                yield from self._spells([whole, (shift, shift.room)], load, *span, minutes)

    def _spells(
        self, limits: list[tuple[str | ShiftRun, int | None]], load: int, since: int, until: int, minutes: int
    ) -> Iterator[tuple[int, int]]:
        if since + minutes > until:
            return
        rooms = [(self.load[key], room) for key, room in limits if room is not None and minutes]
        full = sorted(span for profile, room in rooms for span in profile.above(room - load, since, until))
        for start, end in (*full, (until, NEVER)):
            if since + minutes <= start:
                yield since, start - minutes
            since = max(since, end)

    def find(
        self, depot: str, kind: UnitType, level: int, since: int, until: int, wanted: int = NEVER
    ) -> Activity | None:
        """An inspection between the two times, at the first free start from `wanted` on, or else the last before it.

        By default it is as late as may be, which leaves the unit the most hours. Nothing is booked.
        """
        start = None
        for first, last in self.free_starts(depot, kind, level, since, until):
            start = max(first, min(wanted, last))
            if wanted <= last:
                break
        if start is None:
            return None
        end = start + inspection_minutes(self.scenario, kind, level)
        return Activity("inspection", depot, depot, start, end, level=level)

    def fits(self, inspection: Activity, kind: UnitType) -> bool:
        """Whether it is long enough, and could be booked as it is timed."""
        depot, level, start, end = inspection.origin, inspection.level, inspection.start, inspection.end
        long_enough = end - start >= inspection_minutes(self.scenario, kind, level)
        return long_enough and any(self.free_starts(depot, kind, level, start, end, end - start))


def margins_with_shunting(scenario: Scenario) -> tuple[int, int]:
    """The minutes to leave before and after work on a track: as for an inspection, and for the moves in a yard."""
    rules, yard = scenario.rules, scenario.yard
    before = max(rules.before_inspection_min, yard.arrival_min + yard.move_min)
    return before, max(rules.after_inspection_min, yard.departure_min + yard.move_min)
