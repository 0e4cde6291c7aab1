"""A plan's duties as a pattern that repeats every day, chained over the nights away."""

from __future__ import annotations

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import groupby, pairwise
from typing import NamedTuple

from scheduler.model import Plan, Roster, Scenario, Trip, refusal
from scheduler.model.duty import outings
from scheduler.rules.formations import is_formation
from scheduler.rules.nights import overnight_room
from scheduler.rules.standing import Standing
from scheduler.rules.starts import Starts
from scheduler.rules.turns import turn_minutes
from scheduler.rules.wear import first_wear, fresh_wear, level_passed


class Leg(NamedTuple):
    """One unit's share of a duty on one day."""

    type: str
    trains: tuple[str, ...]
    origin: str  # a depot; blank if the unit slept at the first train's station
    destination: str  # a depot; blank if it sleeps at the last train's station


@dataclass(frozen=True, eq=False)
class Rotation:
    """The dated trains of one unit between two depots."""

    type: str
    trips: tuple[Trip, ...]
    unit: str = ""  # only this unit will do: it is pinned, or stands at the station when the plan starts
    sleeps: bool = False  # it stays at its last station

    def part(self, first: int, last: int | None = None) -> Rotation:
        """Only the first part can have a unit standing ready, and only the last can stay out."""
        trips = self.trips[first:last]
        unit = self.unit if trips and is_standing(trips[0]) else ""
        return Rotation(self.type, trips, unit, self.sleeps and trips[-1:] == self.trips[-1:])


def is_standing(trip: Trip) -> bool:
    """A formation that starts the plan at a station is taken to have come on a nameless train of no length."""
    return not trip.train


def legs_of(scenario: Scenario, source: Plan) -> list[Leg]:
    """Each train number counts on the first day on which the source covers it, so a repeating plan serves too."""
    first_day = dict(sorted(source.units_on, key=lambda key: key[1], reverse=True))
    if not first_day:
        raise refusal("", "the chosen plan has no duties", "所选计划没有交路")
    legs = []
    for roster in source.rosters:
        for moves in outings(scenario, roster.activities):
            trains = [act for act in moves if act.key]
            for (_, counts), group in groupby(trains, key=lambda act: (act.date, first_day[act.train] == act.date)):
                run = list(group)
                origin = moves[0].origin if run[0] is trains[0] else ""
                destination = moves[-1].destination if run[-1] is trains[-1] else ""
                depots = (place if scenario.is_depot(place) else "" for place in (origin, destination))
                if counts:
                    legs.append(Leg(_type_of(scenario, roster), tuple(act.train for act in run), *depots))
    return legs


def _type_of(scenario: Scenario, roster: Roster) -> str:
    if roster.type in scenario.type_by_name:
        return roster.type
    if unit := scenario.unit_by_name.get(roster.unit):
        return unit.type
    raise refusal(
        "",
        f"the chosen plan uses {roster.unit}, which is not in the fleet, so the type of its duties is unknown",
        f"所选计划中的 {roster.unit} 不在现有动车组中，无法确定其交路的车型",
    )


def rotations_of(starts: Starts, legs: list[Leg], homeward: Collection[str]) -> list[Rotation]:
    """The legs on every day of the plan. Units in `homeward` go straight to a depot from where they stand."""
    scenario, done = starts.scenario, []
    asleep = [
        Rotation(
            start.unit.type, (_standing_trip(scenario, standing),), start.unit.name, start.unit.name not in homeward
        )
        for standing in starts.standing
        for start in standing.starts
    ]
    stuck = Counter(standing.station for standing in starts.excuses.stranded for _ in standing.starts)
    for day in range(scenario.days):
        today = list(_on_date(scenario, legs, scenario.date + dt.timedelta(day)))
        asleep = _within_room(scenario, asleep, stuck) if day else asleep
        before = _wake(
            scenario, [own for own in asleep if own.sleeps], [rotation for rotation, slept in today if slept]
        )
        woken = set(before.values())
        done += [replace(rotation, sleeps=False) for rotation in asleep if rotation not in woken]
        joined = [
            replace(before[new], trips=before[new].trips + new.trips, sleeps=new.sleeps) if new in before else new
            for new, _ in today
        ]
        asleep = [rotation for rotation in joined if rotation.sleeps]
        done += [rotation for rotation in joined if not rotation.sleeps]
    return done + _within_room(scenario, asleep, stuck)


def _standing_trip(scenario: Scenario, standing: Standing) -> Trip:
    kind, names = standing.kind, [start.unit.name for start in standing.starts]
    arrived = standing.free - turn_minutes(scenario, standing.station, kind)
    return Trip("", scenario.date, standing.station, standing.station, arrived, arrived, 0, 0, 0, tuple(names))


def _on_date(scenario: Scenario, legs: list[Leg], date: dt.date) -> Iterator[tuple[Rotation, bool]]:
    """Each rotation, and whether it expects a unit that slept at its station. A leg parts where a train is missing."""
    crews: dict[str, list[str]] = defaultdict(list)
    for leg in legs:
        for train in leg.trains:
            crews[train].append(leg.type)
    trips = {
        name: trip
        for name in crews
        if (trip := scenario.trips.get((name, date))) and is_formation(scenario, trip, crews[name])
    }
    for leg in legs:
        for runs, group in groupby(leg.trains, key=trips.__contains__):
            if runs and (names := list(group)):
                sleeps = names[-1] == leg.trains[-1] and not leg.destination
                rotation = Rotation(leg.type, tuple(trips[name] for name in names), sleeps=sleeps)
                yield rotation, names[0] == leg.trains[0] and not leg.origin


def _within_room(scenario: Scenario, asleep: list[Rotation], stuck: Counter[str]) -> list[Rotation]:
    there, kept = stuck.copy(), []
    for trip, rotations in _by_trip(asleep, -1).items():
        fits = there[trip.destination] + len(rotations) <= overnight_room(scenario, trip.destination)
        there[trip.destination] += len(rotations) * fits
        kept += [replace(rotation, sleeps=fits) for rotation in rotations]
    return kept


def _wake(scenario: Scenario, asleep: list[Rotation], morning: list[Rotation]) -> dict[Rotation, Rotation]:
    """For a morning's rotation, the evening's before it. The longest evening gets the shortest morning."""
    arrivals = dict(sorted(_by_trip(asleep, -1).items(), key=lambda item: -_km(scenario, item[1])))
    anywhere = scenario.rules.empty_between_stations
    departures: dict[str, list[list[Rotation]]] = defaultdict(list)  # by the station that can serve them
    for go in sorted(_by_trip(morning, 0).values(), key=lambda go: _km(scenario, go)):
        departures["" if anywhere else go[0].trips[0].origin].append(go)
    before: dict[Rotation, Rotation] = {}
    for wanted in _Match:
        for arrival, came in list(arrivals.items()):
            near = departures["" if anywhere else arrival.destination]
            if chosen := next((go for go in near if _match(scenario, came, go) is wanted), None):
                before.update(zip(chosen, came, strict=False))
                near.remove(chosen)
                del arrivals[arrival]
    return before


class _Match(Enum):
    """How well a formation that sleeps at a station suits a morning's train; the best first."""

    WITHIN_LIMITS = auto()
    NEEDS_A_HANDOVER = auto()
    NEEDS_COUPLING = auto()
    NEEDS_AN_EMPTY_RUN = auto()


def _match(scenario: Scenario, came: list[Rotation], go: list[Rotation]) -> _Match | None:
    arrival, departure, kind = came[0].trips[-1], go[0].trips[0], scenario.type_by_name[came[0].type]
    if go[0].type != kind.name or arrival.end + turn_minutes(scenario, arrival.destination, kind) > departure.start:
        return None
    if departure.origin != arrival.destination:
        return _Match.NEEDS_AN_EMPTY_RUN if scenario.rules.empty_between_stations and len(came) == len(go) else None
    if len(came) != len(go):
        return _Match.NEEDS_COUPLING
    km, until = _km(scenario, go), max(rotation.trips[-1].end for rotation in go)
    return _Match.WITHIN_LIMITS if all(_lasts(scenario, own, km, until) for own in came) else _Match.NEEDS_A_HANDOVER


def _lasts(scenario: Scenario, rotation: Rotation, km: int, until: int) -> bool:
    """Whether its unit could run so much further by then. One that came from a depot is taken to have been fresh."""
    wear, since = fresh_wear(scenario.type_by_name[rotation.type]), rotation.trips[0].start
    if rotation.unit:
        wear, since = first_wear(scenario, scenario.unit_by_name[rotation.unit])[:1], scenario.start
    return not level_passed(wear, km + sum(trip.km for trip in rotation.trips), until - since)


def _km(scenario: Scenario, rotations: list[Rotation]) -> int:
    units = scenario.unit_by_name
    return max(sum(trip.km for trip in own.trips) + (units[own.unit].km if own.unit else 0) for own in rotations)


def _by_trip(rotations: list[Rotation], end: int) -> dict[Trip, list[Rotation]]:
    together: dict[Trip, list[Rotation]] = defaultdict(list)
    for rotation in rotations:
        together[rotation.trips[end]].append(rotation)
    return together


def chains_of(rotations: list[Rotation]) -> list[list[Rotation]]:
    """The rotations that share trains. As a formation goes on as one, the trains of each such group form one line."""
    after: dict[Trip, Trip] = {}
    before: dict[Trip, Trip] = {}
    parts = []
    for rotation in rotations:
        cuts = [0]
        for index, (one, other) in enumerate(pairwise(rotation.trips), 1):
            if (
                one.end <= other.start
                and one.start < other.start
                and after.get(one, other) == other
                and before.get(other, one) == one
            ):
                after[one], before[other] = other, one
            else:
                cuts.append(index)
        parts += [rotation.part(first, last) for first, last in pairwise((*cuts, len(rotation.trips)))]
    heads: dict[Trip, Trip] = {}
    for trip in sorted(before, key=lambda trip: trip.start):
        heads[trip] = heads.get(before[trip], before[trip])
    chains: dict[Trip, list[Rotation]] = defaultdict(list)
    for rotation in parts:
        chains[heads.get(rotation.trips[0], rotation.trips[0])].append(rotation)
    return list(chains.values())
