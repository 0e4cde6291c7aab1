"""Units for the duties that name none, so that a plain list of duties can be validated and costed."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import count, pairwise
from typing import NamedTuple

from scheduler.formats.cells.words import shown
from scheduler.formats.log import Log
from scheduler.formats.plans.manual.duties import Duty
from scheduler.formats.plans.manual.rosters import ImpliedRuns
from scheduler.model import NEVER, Activity, Scenario, TripKey
from scheduler.planning.rosters import place_inspections
from scheduler.rules.empty_runs import nearest_depot
from scheduler.rules.state import Start
from scheduler.rules.turns import in_outage

Formation = tuple[str, int]  # a type and a number of units


class _Trial(NamedTuple):
    """How a unit would fare on a duty. In the first three fields, false is better."""

    late: bool
    unfit: bool  # it is out of service, or past a limit that no inspection in time can reset
    inspected: bool
    inspections: list[Activity]
    after: Start


def assign_units(duties: list[Duty], scenario: Scenario, log: Log) -> None:
    """Where a unit that is given a duty needs an inspection first, that is added to `duties`."""
    sharing = Counter(act.key for duty in duties for act in duty.activities if act.key)
    named = {unit for duty in duties for unit in duty.units}
    fleet = _Fleet(scenario, named, duties)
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
    duties += fleet.inspections
    rows = [duty.row for duty in fleet.inspections]
    log.note_all(rows, "", "an inspection was added, which the unit needs first", "所选车组须先检修，已补上检修")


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
        self.scenario, self.runs = scenario, ImpliedRuns(scenario, duties)
        self.spares = {name: start for name, start in self.runs.starts.by_unit.items() if name not in named}
        self.wanted = Counter() if scenario.repeating else Counter(scenario.target_units)
        self.workshops, self.inspections = self.runs.starts.workshops(), list[Duty]()
        for duty in duties:
            self.workshops.book_rosters(dict.fromkeys(scenario.unit_by_name.keys() & duty.units, duty.activities))
        self._choose_nights([duty for duty in duties if not duty.units])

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
        ways = (self.runs.ways.out(duty.activities[0].origin, kind, duty.start) for kind in self.scenario.types)
        return all(next(some, None) is None for some in ways)

    def take(self, duty: Duty, formations: list[Formation]) -> bool:
        """Best are units that are in time, stay whole, suit the targets, are fit as they are, and are near."""
        best: tuple[tuple[object, ...], list[_Trial]] | None = None
        for (parted, unwanted, *nearness), group, size in sorted(self._groups(duty, formations), key=lambda g: g[0]):
            if best and best[0] <= (False, parted, unwanted, False, False, *nearness):
                break
            if len(trials := self._best_of(group, size, duty)) == size:
                late, unfit, inspected = trials[-1][:3]
                rank = (late, parted, unwanted, unfit, inspected, *nearness)
                best = (rank, trials) if best is None or rank < best[0] else best
        if best:
            self._hand_over(duty, best[1])
        return best is not None

    def _groups(self, duty: Duty, formations: list[Formation]) -> list[tuple[tuple[int, ...], list[Start], int]]:
        """Units that could go together, those in use and then the most worn first, with a rank and the size wanted."""
        standing: dict[tuple[str, str, str], list[Start]] = defaultdict(list)
        kinds = {kind for kind, _ in formations}
        for state in self.spares.values():
            if state.unit.type in kinds and not (state.done and state.free > duty.start):
                label = "" if self.scenario.is_depot(state.place) else state.unit.formation or state.unit.name
                standing[state.unit.type, state.place, label].append(state)
        groups = []
        for (kind, place, label), group in standing.items():
            group.sort(key=_wear_rank)
            km, elsewhere = self._km(place, duty.activities[0].origin), duty.origin not in ("", place)
            for size in (size for name, size in formations if name == kind and size <= len(group) and km < NEVER):
                parted, unwanted = bool(label) and size < len(group), self.wanted[duty.destination, kind] < size
                rank = parted, _stays(duty) and unwanted, elsewhere, km, *_wear_rank(group[size - 1])
                groups.append((rank, group, size))
        return groups

    def _km(self, place: str, origin: str) -> int:
        """From another station, by way of its nearest depot."""
        stops = [] if place == origin else pairwise(dict.fromkeys([place, nearest_depot(self.scenario, place), origin]))
        return sum(route.km if (route := self.scenario.routes.between(*ends)) else NEVER for ends in stops)

    def _best_of(self, group: list[Start], size: int, duty: Duty) -> list[_Trial]:
        """Each trial is made beside the inspections of those before it, so that a pair is not given one track."""
        trials: list[_Trial] = []
        for state in group:
            trial = self._try(state, duty)
            if not (trial.late and state.done):
                trials.append(trial)
                self._book(trial, 1)
            if sum(not any(trial[:3]) for trial in trials) == size:
                break
        for trial in trials:
            self._book(trial, -1)
        return sorted(trials, key=lambda trial: trial[:3])[:size]

    def _book(self, trial: _Trial, units: int) -> None:
        self.workshops.book_rosters({trial.after.unit.name: trial.inspections}, units)

    def _try(self, state: Start, duty: Duty) -> _Trial:
        scenario, runs = self.scenario, self.runs
        gap, first = runs.gap(state), duty.activities[0]
        late = not gap.chains((), first) and gap.connect(first) is None
        after = runs.through(state, [duty])
        if not _stays(duty):
            after = runs.home(after, duty.destination or nearest_depot(scenario, after.place))
        moves = after.done[len(state.done) :]
        activities, refusal = place_inspections(state, moves, self.workshops)
        unfit = bool(refusal) or any(act.is_move and in_outage(scenario, state.unit.name, act.start) for act in moves)
        inspections = [] if unfit else [act for act in activities if act not in moves]
        return _Trial(
            late, unfit, bool(inspections), inspections, after if unfit else state.after(scenario, *activities)
        )

    def _hand_over(self, duty: Duty, trials: list[_Trial]) -> None:
        duty.units, duty.type = tuple(trial.after.unit.name for trial in trials), trials[0].after.unit.type
        self.wanted[duty.destination, duty.type] -= len(trials)
        for name, trial in zip(duty.units, trials, strict=True):
            self._book(trial, 1)
            self.inspections += [Duty(duty.name, duty.row, (name,), duty.type, [act]) for act in trial.inspections]
            if self.scenario.is_depot(trial.after.place):  # it can take another duty once it is back
                self.spares[name] = trial.after
            else:
                del self.spares[name]


def _wear_rank(state: Start) -> tuple[int, ...]:
    return not state.done, -state.unit.minutes, state.km_left


def _stays(duty: Duty) -> bool:
    return duty.destination == duty.activities[-1].destination
