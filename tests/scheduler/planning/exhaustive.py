"""The cheapest plan of a tiny scenario, by trying them all. It shares nothing with the solver.

It tries the plans for which a lower bound must hold: each empty run is on a path, just in time for a train or a path,
straight after one, or between depots at a day break, and gives way to night windows.
Like the solver, it also lets a unit leave a depot
just in time to end the plan at a station with a target, or run on to sleep at another station where that is allowed.
It lists every roster that each unit could work alone, and has the validator judge their combinations, leaving out
only those that cannot be cheaper.
"""

import math
from collections import defaultdict
from itertools import pairwise, product
from typing import NamedTuple

from scheduler import DAY, NEVER, Activity, Plan, Roster, freeze, validate
from scheduler.model import daily_span


class Choice(NamedTuple):
    """A roster that one unit could work."""

    price: int  # of the unit and its km
    end: tuple[str, str]  # place and type
    at_stations: str  # its moves to and from stations, which alone decide whether formations are legal
    roster: Roster


def cheapest(scenario, previous=None, now=None, admits=lambda plan, report: True):
    """(cost + change cost, plan), among the valid plans that `admits` passes."""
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
            if report.valid and report.cost + report.change_cost < best[0] and admits(plan, report):
                best = report.cost + report.change_cost, plan
    return best


def _floor(scenario, cover, previous, now):
    """What uncovered, changed and substituted trains cost; infinite if a formation does not suit."""
    total = 0
    for key, trip in scenario.trips.items():
        units = [unit for unit, trains in zip(scenario.units, cover, strict=True) if key in trains]
        to_run = now is None or trip.start >= now
        shapes = {(kind.name, size) for kind, size in scenario.formations(trip)}
        if to_run and any((unit.type, len(units)) not in shapes for unit in units):
            return math.inf
        if previous and to_run and {unit.name for unit in units} != previous.units_on.get(key, set()):
            total += scenario.costs.change
        if units and trip.booked and all(unit.type != trip.booked for unit in units):
            total += scenario.costs.substitute
        days = [other for other in scenario.trips if other[0] == trip.train] if scenario.repeating else [key]
        if key == days[0] and not any(day in trains for day in days for trains in cover):
            total += scenario.costs.standby if trip.kind == "standby" else scenario.costs.uncovered
    return total


def _price(scenario, picked):
    ends = [choice.end for choice in picked]
    missing = sum(max(0, units - ends.count(where)) for where, units in scenario.target_units.items())
    return sum(choice.price for choice in picked) + scenario.costs.imbalance * missing * (not scenario.repeating)


class _Unit:
    def __init__(self, scenario, unit, frozen, now):
        self.scenario, self.unit, self.frozen = scenario, unit, frozen
        self.kind = scenario.type_by_name[unit.type]
        self.ready = max(scenario.start, now or 0, 0 if scenario.repeating else unit.ready or 0)
        self.joins, self.leaves, self.away, _ = scenario.presence.get(unit.name, (scenario.start, NEVER, None, None))
        self.ready = max(self.ready, self.joins)
        trips = [trip for trip in scenario.trips.values() if self.kind in dict(scenario.formations(trip))]
        self.timetabled = [*map(Activity.of_trip, trips), *map(Activity.of_path, scenario.path_runs.values())]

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
        """All that the roster pays on its own."""
        scenario, costs = self.scenario, self.scenario.costs
        used = any(act.is_move for act in acts) or not scenario.is_depot(self.unit.location)
        per_km = {"train": self.kind.cost_per_km, "empty": self.kind.cost_per_km + costs.empty_km, "inspection": 0}
        days = {min(scenario.days - 1, (act.start - scenario.start) // DAY) for act in acts if act.is_move}
        unpathed = sum(act.kind == "empty" and not act.path and bool(self._sections(act)) for act in acts)
        cost = costs.unit * used + costs.unit_day * len(days) + costs.unpathed * unpathed
        return cost + sum(act.km * per_km[act.kind] if act.is_move else costs.inspection for act in acts)

    def _turn(self, place):
        own = 0 if self.scenario.is_depot(place) else self.kind.turnaround_min or 0
        return max(self.scenario.turn_minutes(place), own)

    def _state(self, acts):
        """Where the unit is, and when it is free."""
        if not acts:
            return self.unit.location, self.ready
        place, last = acts[-1].destination, acts[-1]
        moved = [act.end + self._turn(place) for act in acts if act.is_move][-1:]
        inspected = [act.end + self.scenario.rules.after_inspection_min for act in acts if act.is_inspection]
        return place, max(self.ready, last.end, *moved, *inspected)

    def _rosters(self, acts):
        yield acts
        last, scenario = acts[-1] if acts else None, self.scenario
        if last and _is_free_run(last) and last.end == scenario.end and not scenario.is_depot(last.destination):
            return
        for step in dict.fromkeys(self._steps(acts)):
            yield from self._rosters(acts + step)

    def _steps(self, acts):
        scenario, (place, free) = self.scenario, self._state(acts)
        for move in (move for move in self.timetabled if move.start >= free):
            if move.origin == place:
                yield (move,)
            elif run := self._run(place, move.origin, range(move.start - self._turn(move.origin), free - 1, -1), True):
                yield run, move
        after_a_run = bool(acts) and _is_free_run(acts[-1]) and not acts[-1].frozen
        beds = [station.name for station in scenario.stations if station.overnight_units and not scenario.repeating]
        if not scenario.is_depot(place):
            # At the start a formation leaves when its last unit is ready.
            partners = [unit for unit in scenario.units if unit.formation and unit.formation == self.unit.formation]
            times = {free} | (set() if acts else {max(free, unit.ready or 0) for unit in partners})
            wanted = product(times, [*scenario.depot_by_name, *([] if after_a_run else beds)])
        elif scenario.repeating:
            return
        else:
            breaks = [at for at in (scenario.start, *scenario.nights) if at >= free]
            wanted = list(product((at for at in breaks if not acts or acts[-1].start != at), scenario.depot_by_name))
            if acts and acts[-1].is_move and not _is_free_run(acts[-1]) and free == acts[-1].end + self._turn(place):
                wanted += product([free], [*scenario.depot_by_name, *scenario.station_by_name])
            for station, kind in scenario.target_units:
                ends = range(scenario.end, free - 1, -1)
                if kind == self.unit.type and station in beds and (run := self._run(place, station, ends, True)):
                    yield (run,)
        for time, other in wanted:
            if run := self._run(place, other, range(time, scenario.end + 2 * DAY)):
                yield (run,)

    def _run(self, origin, destination, times, arriving=False):
        """The run on no path at the first of these times at which the line is open."""
        scenario, route = self.scenario, self.scenario.routes.between(origin, destination)
        if not route or not (
            scenario.rules.empty_between_stations or {origin, destination} & {*scenario.depot_by_name}
        ):
            return None
        barred = list(route.closed)
        for section in self._sections(route):
            if not scenario.rules.unpathed_runs:
                return None
            if window := daily_span(section.night_window or scenario.rules.night_window):
                barred += scenario.daily(*window)
        for start in (time - route.minutes * arriving for time in times):
            if arriving and start < times[-1]:
                return None
            if not any(start < until and since < start + max(route.minutes, 1) for since, until in barred):
                return Activity("empty", origin, destination, start, start + route.minutes, route.km)
        return None

    def _sections(self, run):
        route = self.scenario.routes.between(run.origin, run.destination)
        steps = [{*step} for step in pairwise(route.places)] if route else []
        return [row for row in self.scenario.sections if {row.origin, row.destination} in steps]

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

    def _may_inspect(self, name):
        types = self.scenario.depot_by_name[name].inspects
        return (types is None or self.unit.type in types) and name in (self.unit.home or [name])

    def _inspections(self, moves, index):
        scenario, rules, move = self.scenario, self.scenario.rules, moves[index]
        if move.frozen or not scenario.is_depot(move.origin) or not self._may_inspect(move.origin):
            return []
        depot = scenario.depot_by_name[move.origin]
        lengths = {kind.name: kind.inspection_min or scenario.rules.inspection_min for kind in scenario.types}
        minutes, shifts = lengths[self.unit.type], [row for row in scenario.shifts if row.depot == depot.name]
        waits = {0}
        if shifts or depot.inspection_tracks is not None:
            waits |= {times * length for length in lengths.values() for times in (1, 2)}
        starts = set()
        for opens, closes in [span for row in shifts for span in scenario.daily(row.start, row.end)] or [(0, NEVER)]:
            came_in = [act.end + rules.before_inspection_min * act.is_move for act in moves[:index]]
            first = max(self.ready, opens, *came_in)
            last = min(move.start - rules.after_inspection_min, closes) - minutes
            starts |= {at for wait in waits for at in (first + wait, last - wait) if first <= at <= last}
        inspections = [Activity("inspection", depot.name, depot.name, at, at + minutes) for at in sorted(starts)]
        return inspections if depot.inspection_tracks != 0 else []

    def _fits(self, acts):
        scenario, km, age, clock = self.scenario, self.unit.km, self.unit.minutes, self.joins
        if self.away and self.away.kind == "works":
            km = age = 0
        if self.leaves < NEVER and not scenario.is_depot(self._state(acts)[0]):
            return False
        for act in acts:
            paused = scenario.rules.clock == "away" and scenario.is_depot(act.origin)
            km, age = (km + act.km, age + act.end - (act.start if paused else clock)) if act.is_move else (0, 0)
            clock, in_hand = act.end, scenario.trips[act.key].km_in_hand if act.key else 0
            if not act.frozen and (km + in_hand > self.kind.max_km or age > self.kind.max_minutes):
                return False
        place = self._state(acts)[0]
        routes = [] if scenario.is_depot(place) else scenario.routes.to_depots(place)
        homes = [(route.km, route.minutes) for route in routes if self._may_inspect(route.destination)]
        home_km, home_minutes = min(homes or [(route.km, route.minutes) for route in routes] or [(0, 0)])
        age += max(0, scenario.end - clock) + home_minutes
        return scenario.is_depot(place) or (km + home_km <= self.kind.max_km and age <= self.kind.max_minutes)


def _is_free_run(act):
    return act.kind == "empty" and not act.path
