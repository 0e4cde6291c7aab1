"""Units for the duties that name none, so that a plain list of duties can be validated and costed."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise
from typing import NamedTuple, TypeVar

from scheduler.model import NEVER, Activity, Scenario, TripKey
from scheduler.planning.manual.runs import GivenDuty, ImpliedRuns
from scheduler.planning.rosters import place_inspections
from scheduler.rules.availability import restricted_from, restricted_from_train
from scheduler.rules.empty_runs import nearest_depot
from scheduler.rules.packages import first_passed
from scheduler.rules.state import Start
from scheduler.rules.turns import in_outage
from scheduler.rules.wear import level_passed

Formation = tuple[str, int]  # a type and a number of units
AnyDuty = TypeVar("AnyDuty", bound=GivenDuty)


class _Rank(NamedTuple):
    """How well some units suit a duty: rules first, and then costs. Less is better."""

    late: bool = False
    worn: bool = False  # past a limit that no inspection in time can reset
    pins: int = 0
    parted: bool = False  # from the formation in which they stand at a station
    substitutes: int = 0  # trains that are booked for another type
    unwanted: bool = False  # by the targets, at the station where the duty ends
    inspected: bool = False
    elsewhere: bool = False  # than where the duty is said to begin
    km: int = 0
    wear: tuple[int, ...] = ()


class _Trial(NamedTuple):
    """How one unit would fare on a duty."""

    rank: _Rank
    inspections: list[Activity]  # that it needs for it
    after: Start


def assign_units(duties: list[AnyDuty], scenario: Scenario) -> list[AnyDuty]:
    """Sets each duty's type, and its units where any are left. Returns the inspections that they need, as duties."""
    sharing = Counter(key for duty in duties for key in duty.keys)
    named = {unit for duty in duties for unit in duty.units}
    fleet = _Fleet(scenario, named, duties)
    inspections, type_on = list[AnyDuty](), dict[TripKey, str]()
    # Early duties away from a depot come first: only the units that slept there can take them.
    for duty in sorted(duties, key=lambda duty: (not duty.units, not fleet.is_out_of_reach(duty), duty.start)):
        keys, formations = duty.keys, _formations(duty, sharing, scenario)
        formations = [each for each in formations if any(type_on.get(key) == each[0] for key in keys)] or formations
        if duty.units:
            unit = scenario.unit_by_name.get(duty.units[0])
            fitting = [kind for kind, size in formations if size == len(duty.units)]
            duty.type = unit.type if unit else duty.type or (fitting or [formations[0][0]])[0]
        elif scenario.repeating and not scenario.units:
            duty.type, size = formations[0]
            duty.units = tuple(_fresh_name(duty.name, named) for _ in range(size))
        else:
            for unit_name, act in fleet.take(duty, formations):
                inspections.append(replace(duty, units=(unit_name,), activities=[act], origin="", destination=""))
        type_on |= dict.fromkeys(keys, duty.type)
    return inspections


def _fresh_name(duty: str, taken: set[str]) -> str:
    name = next(name for number in count(1) if (name := duty + f" ({number})" * (number > 1)) not in taken)
    taken.add(name)
    return name


def _formations(duty: GivenDuty, sharing: Counter[TripKey], scenario: Scenario) -> list[Formation]:
    """Those that suit most of its trains, booked and small ones first. A train in two duties takes half from each."""
    votes: Counter[Formation] = Counter()
    for key in duty.keys:
        options = scenario.formations(scenario.trips[key])
        votes.update((kind.name, size // sharing[key]) for kind, size in options if size % sharing[key] == 0)
    suited = {each: trains for each, trains in votes.items() if duty.type in ("", each[0])}
    most = max(suited.values(), default=0)
    best = [each for each, trains in suited.items() if trains == most]
    best.sort(key=lambda each: (_substitutes(duty, each[0], scenario), each[1]))
    return best or [(kind.name, 1) for kind in scenario.types if duty.type in ("", kind.name)] or [(duty.type, 1)]


def _substitutes(duty: GivenDuty, kind: str, scenario: Scenario) -> int:
    return sum(scenario.trips[key].booked not in ("", kind) for key in duty.keys)


class _Fleet:
    """The units that the plan does not name, handed out duty by duty."""

    def __init__(self, scenario: Scenario, named: set[str], duties: Sequence[GivenDuty]) -> None:
        self.scenario, self.runs = scenario, ImpliedRuns(scenario, duties)
        self.available = {name: start for name, start in self.runs.starts.by_unit.items() if name not in named}
        self.wanted = Counter() if scenario.repeating else Counter(scenario.target_units)
        self.bookings, self.workshops = self.runs.bookings, self.runs.bookings.workshops
        for duty in duties:
            self.workshops.book_rosters(dict.fromkeys(scenario.unit_by_name.keys() & duty.units, duty.activities))
        self._choose_nights([duty for duty in duties if not duty.units])

    def _choose_nights(self, duties: list[GivenDuty]) -> None:
        """Where the targets want units at a station, the last duties to end there stay the night."""
        cars: Counter[str] = Counter()
        for (place, kind), units in self.wanted.items():
            cars[place] += units * self.scenario.type_by_name[kind].cars * (not self.scenario.is_depot(place))
        for duty in sorted(duties, key=lambda duty: (not duty.destination, -duty.end)):
            last = duty.activities[-1]
            length = min((self.scenario.trips[key].cars for key in duty.keys), default=NEVER)
            if duty.destination in ("", last.destination) and length <= cars[last.destination]:
                duty.destination = last.destination
                cars[last.destination] -= length

    def is_out_of_reach(self, duty: GivenDuty) -> bool:
        ways = (self.runs.ways.out(duty.activities[0].origin, kind, duty.start) for kind in self.scenario.types)
        return all(next(some, None) is None for some in ways)

    def take(self, duty: GivenDuty, formations: list[Formation]) -> list[tuple[str, Activity]]:
        """Gives the duty the best units, if there are any that may have it. Returns each one's inspections."""
        best: tuple[_Rank, list[_Trial]] | None = None
        for at_best, group, size in sorted(self._groups(duty, formations), key=lambda each: each[0]):
            if best and best[0] <= at_best:
                break
            if len(trials := self._best_of(group, size, duty)) == size:
                worst, pins = trials[-1].rank, sum(trial.rank.pins for trial in trials)
                rank = at_best._replace(late=worst.late, worn=worst.worn, pins=pins, inspected=worst.inspected)
                best = (rank, trials) if best is None or rank < best[0] else best
        if best:
            self._hand_over(duty, best[1])
        return [(trial.after.unit.name, act) for trial in best[1] for act in trial.inspections] if best else []

    def _groups(self, duty: GivenDuty, formations: list[Formation]) -> Iterator[tuple[_Rank, list[Start], int]]:
        """Units that could go together, the best first, with their rank if all goes well and the size wanted."""
        standing: dict[tuple[str, str, str], list[Start]] = defaultdict(list)
        kinds = {kind for kind, _ in formations}
        for state in self.available.values():
            if state.unit.type in kinds and not (state.done and state.free > duty.start):
                label = "" if self.scenario.is_depot(state.place) else state.unit.formation or state.unit.name
                standing[state.unit.type, state.place, label].append(state)
        for (kind, place, label), group in standing.items():
            group.sort(key=lambda state: (self._pin_rank(state, duty), _wear_rank(state)))
            km = self._km(place, duty.activities[0].origin)
            for size in (size for name, size in formations if name == kind and size <= len(group) and km < NEVER):
                rank = _Rank(
                    pins=sum(self._pin_rank(state, duty) for state in group[:size]),
                    parted=bool(label) and size < len(group),
                    substitutes=_substitutes(duty, kind, self.scenario),
                    unwanted=_stays(duty) and self.wanted[duty.destination, kind] < size,
                    elsewhere=duty.origin not in ("", place),
                    km=km,
                    wear=_wear_rank(group[size - 1]),
                )
                yield rank, group, size

    def _pin_rank(self, state: Start, duty: GivenDuty) -> int:
        """A unit that is pinned to the duty comes first, and one that other duties still need for its pins last."""
        pins = {key for key, units in self.scenario.pinned.items() if state.unit.name in units}
        pins.difference_update(act.key for act in state.done)
        return -1 if pins.intersection(duty.keys) else int(bool(pins))

    def _km(self, place: str, origin: str) -> int:
        """From another station, by way of its nearest depot."""
        stops = [] if place == origin else pairwise(dict.fromkeys([place, nearest_depot(self.scenario, place), origin]))
        return sum(route.km if (route := self.scenario.routes.between(*ends)) else NEVER for ends in stops)

    def _best_of(self, group: list[Start], size: int, duty: GivenDuty) -> list[_Trial]:
        """Each trial is made beside the inspections of those before it, so that a pair is not given one track."""
        trials, mark = list[_Trial](), len(self.bookings.journal)
        for state in group:
            trips = (self.scenario.trips[key] for key in duty.keys)
            if any(
                restricted_from_train(self.scenario, state.unit.name, trip, size if size > 1 else None)
                for trip in trips
            ):
                continue
            if trial := self._try(state, duty):
                trials.append(trial)
                self._book(trial)
            if sum(trial.rank <= _Rank() for trial in trials) == size:
                break
        self.bookings.undo(mark)
        return sorted(trials, key=lambda trial: trial.rank)[:size]

    def _try(self, state: Start, duty: GivenDuty) -> _Trial | None:
        """None if the unit would break a rule. But a duty that no unit could run gets one: the validator says why."""
        scenario, runs, name = self.scenario, self.runs, state.unit.name
        layover, first = runs.layover(state), duty.activities[0]
        late = not layover.chains((), first) and layover.connect(first) is None
        if late and (state.done or not self.is_out_of_reach(duty)):
            return None
        after = runs.through(state, [duty])
        if not _stays(duty):
            after = runs.home(after, duty.destination or nearest_depot(scenario, after.place))
        if any(act.is_move and in_outage(scenario, name, act.start) for act in after.done):
            return None
        if any(act.is_move and restricted_from(scenario, name, act) for act in after.done):
            return None
        start = runs.starts.by_unit[name]  # an inspection may have to come before the unit's earlier duties
        activities, refusal = place_inspections(start, after.done, self.workshops)
        if first_passed(start.packages, after.done):
            return None
        if refusal and not _is_too_long(duty, state, scenario):
            return None
        inspections = [] if refusal else [act for act in activities if act.is_inspection and act not in after.done]
        rank = _Rank(late, bool(refusal), self._pin_rank(state, duty), inspected=bool(inspections))
        return _Trial(rank, inspections, after if refusal else start.after(scenario, *activities))

    def _hand_over(self, duty: GivenDuty, trials: list[_Trial]) -> None:
        duty.units, duty.type = tuple(trial.after.unit.name for trial in trials), trials[0].after.unit.type
        self.wanted[duty.destination, duty.type] -= len(trials)
        for name, trial in zip(duty.units, trials, strict=True):
            self._book(trial)
            if self.scenario.is_depot(trial.after.place):  # it can take another duty once it is back
                self.available[name] = trial.after
            else:
                del self.available[name]

    def _book(self, trial: _Trial) -> None:
        for inspection in trial.inspections:
            self.bookings.inspect(inspection, trial.after.kind)


def _is_too_long(duty: GivenDuty, state: Start, scenario: Scenario) -> bool:
    """Whether the unit would pass a limit even if it had just had every inspection."""
    place = duty.activities[0].origin
    overhaul = Activity("inspection", place, place, duty.start, duty.start, level=state.wear[-1].level)
    return bool(level_passed(state.after(scenario, overhaul, *duty.activities).wear))


def _wear_rank(state: Start) -> tuple[int, ...]:
    """Those in use come first, and then the most worn."""
    return not state.done, -state.unit.minutes, state.km_left


def _stays(duty: GivenDuty) -> bool:
    return duty.destination == duty.activities[-1].destination
