"""Whole rosters around the trains that some units are given, beside the rosters of all the others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from scheduler.model import Activity, TripKey, clock_text
from scheduler.planning.rosters.bookings import Bookings
from scheduler.planning.rosters.connections import Layover
from scheduler.planning.rosters.inspections import first_overrun, inspection_windows, place_inspections
from scheduler.planning.rosters.refusals import Built, Refusal, Rule
from scheduler.planning.rosters.ways import Runs
from scheduler.rules.availability import restricted_from
from scheduler.rules.crews import is_booked
from scheduler.rules.mornings import with_way_home
from scheduler.rules.packages import first_passed, stands_through, with_work, without_work
from scheduler.rules.recomposition import Turnaround
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.turns import in_outage, outages_of
from scheduler.rules.workshops import inspection_minutes, levels_at

Work = Mapping[str, Sequence[Activity]]
"""By unit, all the trains that it is to run after what is frozen."""


class Draft(NamedTuple):
    rosters: Mapping[str, Runs]  # of the units that were given work, after what is frozen
    refusals: Sequence[Refusal] = ()  # none does not prove it valid: only the validator does


class Builder:
    """Keeps every connection and inspection of the rosters that still fits, and makes the rest."""

    def __init__(self, starts: Starts, rosters: Mapping[str, Sequence[Activity]]) -> None:
        """`rosters` are whole ones, which begin with what is frozen."""
        self.starts, self.scenario, self.bookings = starts, starts.scenario, Bookings(starts)
        rest = {name: tuple(rosters.get(name, ()))[len(start.done) :] for name, start in starts.by_unit.items()}
        self.open = {name: without_work(acts) for name, acts in rest.items()}
        self.work = {name: [act for act in acts if act.is_work] for name, acts in rest.items()}
        self.bookings.workshops.book_rosters(self.work)
        self.trains = {name: [act for act in acts if act.key] for name, acts in self.open.items()}
        self.standing = {start.unit.name: standing for standing in starts.standing for start in standing.starts}
        self.crews: dict[TripKey | None, list[str]] = defaultdict(list)
        for name, activities in self.open.items():
            self.bookings.book_roster(starts.by_unit[name], activities)
            for train in self.trains[name]:
                self.crews[train.key].append(name)
        self.bookings.accept()

    def draft(self, work: Work) -> Draft:
        """Units come first in `work` whose new trains should keep their old connections."""
        edit, refusals = _Edit(self, work), list[Refusal]()
        for unit in work:
            self.bookings.book_roster(self.starts.by_unit[unit], self.open[unit], -1)
        for unit, trains in work.items():
            refusals += filter(None, [edit.settle(unit, sorted(trains, key=lambda train: train.start))])
        refusals[:0] = edit.restricted()
        for place in self.bookings.overfull():
            refusals.append(Refusal("room" if self.scenario.is_depot(place) else "night", next(iter(work)), place))
        self.bookings.undo()
        return Draft(edit.rosters, refusals)

    def whole(self, unit: str, activities: Sequence[Activity]) -> Runs:
        """The unit's facts, these activities, and its packages less those that they put off."""
        put_off = self.put_off(unit, activities)
        work = (act for act in self.work[unit] if act not in put_off)
        return (*self.starts.by_unit[unit].done, *with_work(activities, work))

    def put_off(self, unit: str, activities: Sequence[Activity]) -> list[Activity]:
        """The packages that the unit would not be there for, if none is booked and it lasts without them."""
        start, work = self.starts.by_unit[unit], self.work[unit]
        missed = [act for act in work if not stands_through(start.place, activities, act)]
        if not missed or any(is_booked(self.scenario, unit, act) for act in missed):
            return []
        rest = with_work(activities, (act for act in work if act not in missed))
        return [] if first_passed(start.packages, rest) else missed

    def package_refusal(self, unit: str, activities: Sequence[Activity], *, may_put_off: bool = True) -> Refusal | None:
        start = self.starts.by_unit[unit]
        missed = (act for act in self.work[unit] if not stands_through(start.place, activities, act))
        if (work := next(missed, None)) and not (may_put_off and self.put_off(unit, activities)):
            rule: Rule = "booking" if is_booked(self.scenario, unit, work) else "work"
            return Refusal(rule, unit, f"{work.package} {clock_text(work.start)}–{clock_text(work.end)}")
        whole = self.whole(unit, activities)[len(start.done) :] if start.packages else ()
        found = first_passed(start.packages, with_way_home(self.scenario, start.unit, whole))
        return Refusal("package", unit, found[1].package.package) if found else None

    def end_of(self, unit: str, activities: Sequence[Activity]) -> str:
        return activities[-1].destination if activities else self.starts.by_unit[unit].place


class _Edit:
    def __init__(self, base: Builder, work: Work) -> None:
        self.base, self.scenario, self.work = base, base.scenario, work
        self.rosters: dict[str, Runs] = {}  # of the units in `work` that are settled
        keys = {train.key for trains in work.values() for train in trains}
        self.crews = {key: [name for name in base.crews.get(key, ()) if name not in work] for key in keys}
        self.old_links = {ends: acts for name in work for ends, acts in self._links(name)}
        self.homes: dict[str, list[str]] = defaultdict(list)  # by type, where the old rosters left the units
        for name in work:
            self.homes[self.scenario.unit_by_name[name].type].append(base.end_of(name, base.open[name]))

    def _links(self, unit: str) -> Iterator[tuple[tuple[Hashable, Hashable], Runs]]:
        """What lies between each two of the unit's trains; its own name stands for its start."""
        acts = self.base.open[unit]
        marks = [(-1, unit), *((index, act.key) for index, act in enumerate(acts) if act.key), (len(acts), None)]
        for (first, before), (last, after) in pairwise(marks):
            yield (before, after), acts[first + 1 : last]

    def settle(self, unit: str, trains: Sequence[Activity]) -> Refusal | None:
        start, links = self.base.starts.by_unit[unit], self.old_links | dict(self._links(unit))
        homes, wanted = self.homes[start.unit.type], [act for act in self.base.open[unit] if act.is_inspection]
        wanted.sort(key=lambda act: not act.by_hand)
        state, refusal, legs = start, None, []
        for last, train in pairwise((None, *trains, None)):
            layover = self._layover(state, last, train)
            old = links.get((last.key if last else unit, train and train.key))
            routine = (act for act in old or () if act.is_inspection and act.level == 1 and not act.by_hand)
            wanted += [act for act in routine if act not in wanted]
            runs = None if old is None else tuple(act for act in old if act.is_move)
            if runs is None or not layover.still_holds(runs, train):
                runs = layover.connect(train) if train else layover.go_home(homes)
            if runs is None and train:
                refusal = refusal or Refusal("turn", unit, train.train)
            legs.append(self._by_way_of(wanted, state, _Leg(layover, runs or (), train)))
            state = state.after(self.scenario, *legs[-1].moves)
        built = self._inspected(start, legs, wanted, may_divert=not refusal)
        if any(act.is_move and in_outage(self.scenario, unit, act.start) for act in built.activities):
            refusal = refusal or Refusal("outage", unit)
        if state.place in homes:
            homes.remove(state.place)
        self.rosters[unit] = built.activities
        self.base.bookings.book_roster(start, built.activities)
        for train in trains:
            self.crews[train.key].append(unit)
        return refusal or self.base.package_refusal(unit, built.activities) or built.refusal

    def restricted(self) -> Iterator[Refusal]:
        """Of the settled units' trains, and for the units that they are coupled to as well."""
        for train in dict.fromkeys(act for unit in self.work for act in self.rosters[unit] if act.key):
            crew = self.crews[train.key]
            for unit in crew:
                if why := restricted_from(self.scenario, unit, train, coupled=len(crew) > 1):
                    yield Refusal("restriction", unit, why)

    def _by_way_of(self, wanted: list[Activity], state: Start, leg: _Leg) -> _Leg:
        """The leg, or one that calls at the depot for an inspection that was placed by hand within it."""
        layover, _, train = leg
        for act in wanted:
            if act.by_hand and layover.arrived <= act.start and (train is None or act.end <= train.start):
                runs = layover.connect(train, act.origin) if train else layover.go_home([act.origin])
                for choice in (leg, *([] if runs is None else [leg._replace(runs=runs)])):
                    windows = inspection_windows(self.scenario, state, choice.moves)
                    stays = (stay for stay in windows if stay.depot == act.origin)
                    if any(stay.since <= act.start and act.end <= stay.until for stay in stays):
                        return choice
        return leg

    def _inspected(self, start: Start, legs: list[_Leg], wanted: list[Activity], *, may_divert: bool) -> Built:
        """Where no stay in a depot will do, the unit is sent to one in a long wait between two trains."""
        scenario = self.scenario

        def build(legs: list[_Leg]) -> Built:
            moves = [move for leg in legs for move in leg.moves]
            return place_inspections(start, moves, self.base.bookings.workshops, wanted)

        first = built = build(legs)
        while may_divert and (overrun := built.refusal and first_overrun(scenario, start, built.activities)):
            for other in self._diversions(start, legs, overrun.level):
                if overrun.is_before(first_overrun(scenario, start, (built := build(other)).activities)):
                    legs = other
                    break
            else:
                return first
        return built

    def _diversions(self, start: Start, legs: list[_Leg], level: int) -> Iterator[list[_Leg]]:
        """The same with one call at the nearest depot that may make such an inspection, the latest call first."""
        scenario = self.scenario
        for index, (layover, runs, train) in reversed(list(enumerate(legs))):
            if train and train.start - layover.arrived >= inspection_minutes(scenario, layover.kind, level):
                depots = [route.destination for route in scenario.routes.to_depots(layover.place)]
                able = (name for name in depots if max(levels_at(scenario, start.unit, name), default=0) >= level)
                if (detour := layover.connect(train, next(able, ""))) and detour != runs:
                    yield [*legs[:index], _Leg(layover, detour, train), *legs[index + 1 :]]

    def _layover(self, state: Start, last: Activity | None, train: Activity | None) -> Layover:
        scenario, unit = self.scenario, state.unit
        goes_with = self.crews[train.key] if train and not scenario.is_depot(train.origin) else []
        came_with = self.crews[last.key] if last and not scenario.is_depot(state.place) else []
        turn = Turnaround.after(scenario, state.kind, last) if last else None
        if not last and (standing := self.base.standing.get(unit.name)):
            turn = Turnaround.of(scenario, standing)
            came_with = [start.unit.name for start in standing.starts]
            came_with = [name for name in came_with if name in goes_with] if standing.pool else came_with
        came_with = [name for name in came_with if name in self.rosters or name not in self.work]
        after = [self._beside(name, last, 1) for name in came_with]
        before = {name: self._beside(name, train, -1) for name in goes_with}
        strangers = any(name not in came_with and (not moves or moves[-1].key) for name, moves in before.items())
        where, outages = (state.place, state.arrived, state.free), outages_of(scenario, unit.name)
        partners = after, [*before.values()], strangers
        return Layover(self.base.bookings.ways, state.kind, *where, outages, *partners, turn, unit.name)

    def _beside(self, unit: str, train: Activity | None, step: int) -> Runs:
        """The unit's moves after the train, or before it, as far as a depot or another train."""
        moves = [act for act in self.rosters.get(unit, self.base.open[unit]) if act.is_move][::step]
        beside = []
        for move in moves[moves.index(train) + 1 if train in moves else 0 :]:
            beside.append(move)
            if move.key or self.scenario.is_depot(move.destination if step > 0 else move.origin):
                break
        return tuple(beside[::step])


class _Leg(NamedTuple):
    layover: Layover
    runs: Runs
    train: Activity | None  # None: the unit's work is over

    @property
    def moves(self) -> Runs:
        return (*self.runs, self.train) if self.train else self.runs
