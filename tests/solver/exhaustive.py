"""The cheapest plan of a tiny scenario, by trying them all. It shares nothing with the solver.

It tries the plans for which a lower bound must hold: a formation leaves its depot just in time for a train, goes to a
depot straight after one, and moves between depots at a day break. Like the solver, it also lets a unit leave a depot
just in time to end the plan at a station with a target, or run on to sleep at another station where that is allowed.
It lists every roster that each unit could work alone, and has the validator judge their combinations, leaving out
only those that cannot be cheaper.
"""

import math
from collections import defaultdict
from itertools import product
from typing import NamedTuple

from scheduler import Activity, Plan, Roster, freeze, validate


class Choice(NamedTuple):
    """A roster that one unit could work."""

    price: int  # of the unit and its km
    end: tuple[str, str]  # place and type
    at_stations: str  # its moves to and from stations, which alone decide whether formations are legal
    roster: Roster


def cheapest(scenario, previous=None, now=None):
    """(cost + change cost, plan)"""
    frozen = freeze(scenario, previous, now) if now is not None else {}
    choices = [_Unit(scenario, unit, frozen.get(unit.name, ()), now).rosters_by_trains() for unit in scenario.units]
    covers = [(_floor(scenario, cover, previous, now), cover) for cover in product(*choices)]
    best, ill_formed = (math.inf, None), set()
    for floor, cover in sorted(covers, key=lambda pair: pair[0]):
        options = [rosters[trains] for rosters, trains in zip(choices, cover, strict=True)]
        if floor + sum(rosters[0].price for rosters in options) >= best[0]:
            continue
        priced = [(floor + _price(scenario, picked), picked) for picked in product(*options)]
        for price, picked in sorted(priced, key=lambda pair: pair[0]):
            if price >= best[0]:
                break
            if (at_stations := tuple(choice.at_stations for choice in picked)) in ill_formed:
                continue
            plan = Plan(scenario.date, tuple(choice.roster for choice in picked), now=now)
            report = validate(scenario, plan, previous=previous)
            if any(fault.rule == "formation" for fault in report.faults):
                ill_formed.add(at_stations)
            if report.valid and report.cost + report.change_cost < best[0]:
                best = report.cost + report.change_cost, plan
    return best


def _floor(scenario, cover, previous, now):
    """What uncovered and changed trains cost, given each unit's trains; infinite if a formation does not suit."""
    total = 0
    for key, trip in scenario.trips.items():
        units = [unit for unit, trains in zip(scenario.units, cover, strict=True) if key in trains]
        to_run = now is None or trip.start >= now
        shapes = {(kind.name, size) for kind, size in scenario.formations(trip)}
        if to_run and any((unit.type, len(units)) not in shapes for unit in units):
            return math.inf
        if previous and to_run and {unit.name for unit in units} != previous.units_on.get(key, set()):
            total += scenario.costs.change
    covered = {key for trains in cover for key in trains}
    wanted = len(scenario.trips) // (2 if scenario.repeating else 1)
    return total + scenario.costs.uncovered * (wanted - len(covered)) if wanted >= len(covered) else math.inf


def _price(scenario, picked):
    ends = [choice.end for choice in picked]
    missing = sum(max(0, units - ends.count(where)) for where, units in scenario.target_units.items())
    return sum(choice.price for choice in picked) + scenario.costs.imbalance * missing * (not scenario.repeating)


class _Unit:
    def __init__(self, scenario, unit, frozen, now):
        self.scenario, self.unit, self.frozen = scenario, unit, frozen
        self.kind = scenario.type_by_name[unit.type]
        self.ready = max(scenario.start, now or 0, 0 if scenario.repeating else unit.ready or 0)

    def rosters_by_trains(self):
        """{trains: [Choice]}, cheapest first."""
        found, depots = defaultdict(list), self.scenario.depot_by_name.keys()
        for moves in filter(self._has_beds, self._rosters(self.frozen)):
            trains = frozenset(act.key for act in moves if act.key)
            end = self._state(moves)[0], self.unit.type
            at_stations = repr([act for act in moves if not {act.origin, act.destination} <= depots])
            for acts in self._inspected(moves):
                found[trains].append(Choice(self._cost(acts), end, at_stations, Roster(self.unit.name, acts)))
        return {trains: sorted(rosters, key=lambda row: row.price) for trains, rosters in found.items() if rosters}

    def _has_beds(self, moves):
        """Not if a new move leads to a night at a station that has no room at all."""
        scenario = self.scenario
        for move, leaves in zip(moves, [*(act.start for act in moves[1:]), math.inf], strict=False):
            station = scenario.station_by_name.get(move.destination)
            sleeps = any(move.end <= at < leaves for at in scenario.nights) or scenario.end < move.end < leaves
            if station and sleeps and not station.overnight_units and not move.frozen:
                return False
        return True

    def _cost(self, acts):
        costs = self.scenario.costs
        used = any(act.is_move for act in acts) or not self.scenario.is_depot(self.unit.location)
        per_km = {"train": self.kind.cost_per_km, "empty": self.kind.cost_per_km + costs.empty_km, "inspection": 0}
        return costs.unit * used + sum(act.km * per_km[act.kind] for act in acts)

    def _state(self, acts):
        """Where the unit is, and when it is free."""
        if not acts:
            return self.unit.location, self.ready
        place = acts[-1].destination
        return place, max(self.ready, acts[-1].end + self.scenario.turn_minutes(place) * acts[-1].is_move)

    def _rosters(self, acts):
        yield acts
        last = acts[-1] if acts else None
        if (
            last
            and last.kind == "empty"
            and last.end == self.scenario.end
            and not self.scenario.is_depot(last.destination)
        ):
            return
        for step in self._steps(acts):
            yield from self._rosters(acts + step)

    def _steps(self, acts):
        scenario, (place, free) = self.scenario, self._state(acts)
        in_depot = scenario.is_depot(place)
        for trip in scenario.trips.values():
            if trip.start < free or self.kind not in (kind for kind, _ in scenario.formations(trip)):
                continue
            if trip.origin == place:
                yield (Activity.of_trip(trip),)
            elif (in_depot or scenario.rules.empty_between_stations) and (
                route := scenario.routes.between(place, trip.origin)
            ):
                latest = trip.start - scenario.turn_minutes(trip.origin) - route.minutes
                if latest >= free:
                    yield _empty(route, latest), Activity.of_trip(trip)
        if in_depot:
            times = [] if scenario.repeating else [at for at in (scenario.start, *scenario.nights) if at >= free]
        else:
            # At the start a formation leaves when its last unit is ready.
            partners = [unit for unit in scenario.units if unit.formation and unit.formation == self.unit.formation]
            times = {free} | (set() if acts else {max(free, unit.ready or 0) for unit in partners})
        ways = list(scenario.routes.to_depots(place))
        if scenario.rules.empty_between_stations and not in_depot and (not acts or acts[-1].key or acts[-1].frozen):
            beds = [station.name for station in scenario.stations if station.overnight_units and not scenario.repeating]
            ways += filter(None, (scenario.routes.between(place, station) for station in beds))
        for time, route in product(times, ways):
            if (at := route.first_start(time)) is not None and not (in_depot and acts and acts[-1].start == at):
                yield (_empty(route, at),)
        for station, kind in scenario.target_units if in_depot and not scenario.repeating else ():
            route = None if scenario.is_depot(station) else scenario.routes.between(place, station)
            if route and kind == self.unit.type and scenario.end - route.minutes >= free:
                yield (_empty(route, scenario.end - route.minutes),)

    def _inspected(self, moves):
        """The roster with each least set of inspections that keeps it within its limits, early, late or in between."""
        if self._fits(moves) or self.scenario.repeating:
            return [moves]
        slots = [[None, *self._inspections(moves, index)] for index in range(len(moves))]
        rosters = []
        for chosen in product(*slots):
            acts = tuple(act for pair in zip(chosen, moves, strict=True) for act in pair if act)
            spare = (tuple(act for act in acts if act is not one) for one in chosen if one)
            if self._fits(acts) and not any(map(self._fits, spare)):
                rosters.append(acts)
        # Whether a unit at a station is stranded, and may stay, is for the validator to say.
        return rosters or ([moves] if moves == self.frozen else [])

    def _inspections(self, moves, index):
        move, minutes = moves[index], self.scenario.rules.inspection_min
        if move.frozen or not self.scenario.is_depot(move.origin):
            return []
        first, last = max(self.ready, moves[index - 1].end if index else 0), move.start - minutes
        starts = {at + step * minutes for at in (first, last) for step in (-2, -1, 0, 1, 2)}
        depot = self.scenario.depot_by_name[move.origin]
        starts = {first, last} if depot.inspection_tracks is None else starts if depot.inspection_tracks else set()
        return [
            Activity("inspection", depot.name, depot.name, at, at + minutes) for at in starts if first <= at <= last
        ]

    def _fits(self, acts):
        scenario, km, age, clock = self.scenario, self.unit.km, self.unit.minutes, self.scenario.start
        for act in acts:
            paused = scenario.rules.clock == "away" and scenario.is_depot(act.origin)
            km, age = (km + act.km, age + act.end - (act.start if paused else clock)) if act.is_move else (0, 0)
            clock = act.end
            if not act.frozen and (km > self.kind.max_km or age > self.kind.max_minutes):
                return False
        place = self._state(acts)[0]
        if scenario.is_depot(place):
            return True
        home_km, home_minutes = scenario.routes.way_home(place)
        age += max(0, scenario.end - clock) + home_minutes
        return km + home_km <= self.kind.max_km and age <= self.kind.max_minutes


def _empty(route, start):
    return Activity("empty", route.origin, route.destination, start, start + route.minutes, route.km)
