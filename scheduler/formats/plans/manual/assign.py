"""Units for the duties that name none, so that a plain list of duties can be validated and costed."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import count

from scheduler.formats.cells.words import shown
from scheduler.formats.log import Log
from scheduler.formats.plans.manual.duties import Duty
from scheduler.model import NEVER, Scenario, TripKey, Unit

Formation = tuple[str, int]  # a type and a number of units


@dataclass
class _Spare:
    unit: Unit
    place: str
    free: int
    km: int
    used: bool = False


def assign_units(duties: list[Duty], scenario: Scenario, log: Log) -> None:
    sharing = Counter(act.key for duty in duties for act in duty.activities if act.key)
    named = {unit for duty in duties for unit in duty.units}
    fleet = _Fleet(scenario, named, [duty for duty in duties if not duty.units])
    given, type_on = [], dict[TripKey, str]()
    # Early duties away from a depot come first: only the units that slept there can take them.
    for duty in sorted(duties, key=lambda duty: (not duty.units, not fleet.is_out_of_reach(duty), duty.start)):
        keys = [act.key for act in duty.activities if act.key]
        formations = _formations(duty, keys, sharing, scenario)
        formations = [each for each in formations if any(type_on.get(key) == each[0] for key in keys)] or formations
        if duty.units:
            unit = scenario.unit_by_name.get(duty.units[0])
            fitting = [kind for kind, size in formations if size == len(duty.units)]
            duty.type = unit.type if unit else duty.type or (fitting or [formations[0][0]])[0]
        elif scenario.repeating:
            duty.type, size = formations[0]
            duty.units = tuple(_fresh_name(duty.name, named) for _ in range(size))
        elif fleet.take(duty, formations):
            given.append(duty.row)
        else:
            name = shown(duty.name)
            log.note(duty.row, "", f"left out: no units are left for duty {name}", f"已略过：没有车组可担当交路{name}")
        type_on |= dict.fromkeys(keys, duty.type)
    log.note_all(
        given, "", "no units are named, so the nearest that fit were taken", "未指定车组，已就近选用合适的车组"
    )


def _fresh_name(duty: str, taken: set[str]) -> str:
    name = next(name for number in count(1) if (name := duty + f" ({number})" * (number > 1)) not in taken)
    taken.add(name)
    return name


def _formations(duty: Duty, keys: list[TripKey], sharing: Counter[TripKey], scenario: Scenario) -> list[Formation]:
    """Those that suit most of its trains, smallest first. A train in two duties takes half from each."""
    votes: Counter[Formation] = Counter()
    for key in keys:
        options = scenario.formations(scenario.trips[key])
        votes.update((kind.name, size // sharing[key]) for kind, size in options if size % sharing[key] == 0)
    suited = {each: trains for each, trains in votes.items() if duty.type in ("", each[0])}
    most = max(suited.values(), default=0)
    best = sorted((each for each, trains in suited.items() if trains == most), key=lambda each: each[1])
    return best or [(kind.name, 1) for kind in scenario.types if duty.type in ("", kind.name)] or [(duty.type, 1)]


class _Fleet:
    """The units that the plan does not name, handed out duty by duty."""

    def __init__(self, scenario: Scenario, named: set[str], duties: list[Duty]) -> None:
        self.scenario, self.routes = scenario, scenario.routes
        units = [unit for unit in scenario.units if unit.name not in named]
        self.spares = [_Spare(unit, unit.location, unit.ready or scenario.start, unit.km) for unit in units]
        self.wanted = Counter() if scenario.repeating else Counter(scenario.target_units)
        self._choose_nights(duties)

    def _choose_nights(self, duties: list[Duty]) -> None:
        """Where the targets want units at a station, the last duties to end there stay the night."""
        cars: Counter[str] = Counter()
        for (place, kind), units in self.wanted.items():
            cars[place] += units * self.scenario.type_by_name[kind].cars * (not self.scenario.is_depot(place))
        for duty in sorted(duties, key=lambda duty: (not duty.destination, -duty.activities[-1].end)):
            last = duty.activities[-1]
            length = min((self.scenario.trips[act.key].cars for act in duty.activities if act.key), default=NEVER)
            if duty.destination in ("", last.destination) and length <= cars[last.destination]:
                duty.destination = last.destination
                cars[last.destination] -= length

    def is_out_of_reach(self, duty: Duty) -> bool:
        origin = duty.activities[0].origin
        return self.scenario.start + self.routes.way_home(origin)[1] + self.scenario.turn_minutes(origin) > duty.start

    def take(self, duty: Duty, formations: list[Formation]) -> bool:
        kinds = {kind for kind, _ in formations}
        spares = [(self.harm(spare, duty), spare) for spare in self.spares if spare.unit.type in kinds]
        standing: dict[tuple[str, str, str], list[_Spare]] = {}
        for harm, spare in sorted(spares, key=lambda pair: pair[0]):
            if harm[0] < NEVER:
                label = "" if self.scenario.is_depot(spare.place) else spare.unit.formation or spare.unit.name
                standing.setdefault((spare.unit.type, spare.place, label), []).append(spare)
        choices = []
        for kind, size in formations:
            unwanted = _stays(duty) and self.wanted[duty.destination, kind] < size
            for (own, _, label), group in standing.items():
                if own == kind and len(group) >= size:
                    late, *rest = self.harm(group[size - 1], duty)
                    choices.append(((late, bool(label) and len(group) > size, unwanted, *rest), group[:size]))
        if choices:
            self.hand_over(duty, min(choices, key=lambda choice: choice[0])[1])
        return bool(choices)

    def hand_over(self, duty: Duty, chosen: list[_Spare]) -> None:
        duty.units, duty.type = tuple(spare.unit.name for spare in chosen), chosen[0].unit.type
        last, turn = duty.activities[-1], self.scenario.turn_minutes
        self.wanted[duty.destination, duty.type] -= len(chosen)
        homes = [] if _stays(duty) else self.routes.to_depots(last.destination)
        home = next((route for route in homes if route.destination == duty.destination), next(iter(homes), None))
        for spare in chosen:
            spare.used, spare.free = True, NEVER
            if home:  # it can take another duty once it is back
                spare.km += self.reach(spare, duty)[0] + sum(act.km for act in duty.activities) + home.km
                spare.place = home.destination
                spare.free = last.end + turn(last.destination) + home.minutes + turn(home.destination)

    def reach(self, spare: _Spare, duty: Duty) -> tuple[int, int]:
        """The km and minutes that it needs to be ready for the duty; from another station, by way of a depot."""
        place, km, minutes = spare.place, 0, 0
        origin = duty.activities[0].origin
        if place == origin:
            return 0, 0
        if not self.scenario.is_depot(place) and (homes := self.routes.to_depots(place)):
            place, km, minutes = homes[0].destination, homes[0].km, homes[0].minutes + self.scenario.rules.depot_min
        route = self.routes.between(place, origin) if self.scenario.is_depot(place) else None
        return (
            (km + route.km, minutes + route.minutes + self.scenario.turn_minutes(origin)) if route else (NEVER, NEVER)
        )

    def harm(self, spare: _Spare, duty: Duty) -> tuple[int, ...]:
        """Less is better: in time, within its limits, where the duty begins, near, in use already, and worn."""
        scenario, last = self.scenario, duty.activities[-1]
        km, minutes = self.reach(spare, duty)
        late = spare.free + minutes > duty.start
        if late and (spare.used or km == NEVER):
            return (NEVER,)
        kind, (home_km, home_minutes) = scenario.type_by_name[spare.unit.type], self.routes.way_home(last.destination)
        end = max(last.end, scenario.end) if _stays(duty) else last.end + scenario.turn_minutes(last.destination)
        over = spare.km + km + sum(act.km for act in duty.activities) + home_km > kind.max_km
        over = over or spare.unit.minutes + end + home_minutes - scenario.start > kind.max_minutes
        elsewhere = duty.origin not in ("", spare.place)
        return late, over, elsewhere, km, not spare.used, -spare.unit.minutes, -spare.km


def _stays(duty: Duty) -> bool:
    return duty.destination == duty.activities[-1].destination
