"""Gives the rest of each roster anew to the units that are in its depot on the eve of a day.

The duties stay as they are, so only what depends on a unit's name changes: the inspection that it needs first, whether
it keeps its partner and its trains in the previous plan, and how worn it goes out.
"""

from __future__ import annotations

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from ortools.linear_solver import pywraplp

from scheduler.maintenance.stays import keeps_to_its_packages
from scheduler.model import Activity, Plan, units_by_trip
from scheduler.planning.finishing.mornings import Mornings
from scheduler.planning.incumbent import Incumbent
from scheduler.rules.costs import WEEK, day_of, first_use_cost, spare_cost
from scheduler.rules.formations import last_partners, tied_units
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.workshops import inspect_before, may_inspect

Activities = tuple[Activity, ...]
# For one depot and type. The linear relaxation is nearly whole, so one worker that trusts it beats the defaults.
SETTINGS = (
    "max_deterministic_time: 0.2 num_workers: 1 linearization_level: 2 add_lp_constraints_lazily: false "
    "root_lp_iterations: 100000 cp_model_probing_level: 0 symmetry_level: 0 cut_level: 0 catch_sigint_signal: false"
)


@dataclass(frozen=True)
class Cut:
    """One roster, cut in the depot from which it first leaves for the day."""

    state: Start  # after the head
    head: Activities
    inspection: Activity | None
    tail: Activities
    ends_fit: bool  # for the work after the plan's end, so whoever takes the tail must too

    @property
    def unit(self) -> str:
        return self.state.unit.name

    @cached_property
    def until_reset(self) -> Activities:
        """After an inspection of its highest level, the tail is the same for any unit."""
        top = self.state.wear[-1].level
        return tuple(takewhile(lambda act: not (act.is_inspection and act.level >= top), self.tail))


class Choice(NamedTuple):
    unit: int  # both are indices of cuts
    tail: int
    inspection: Activity | None


def reassign(incumbent: Incumbent) -> None:
    days, has_time = range(incumbent.scenario.days), incumbent.deadline.has_time_to_finish
    at_once = 1 if len(days) <= 2 * WEEK else WEEK  # judging a month takes as long as reassigning a day
    for first in days[::at_once]:
        rosters = incumbent.open_part()
        for day in takewhile(lambda _: has_time(), days[first : first + at_once]):
            reassignment = Reassignment(incumbent.starts, rosters, incumbent.previous, day)
            for group in takewhile(lambda _: has_time(), reassignment.groups()):
                reassignment.improve(group)
            rosters = reassignment.rosters
        incumbent.refine(rosters)


class Reassignment:
    def __init__(self, starts: Starts, rosters: Mapping[str, Activities], previous: Plan | None, day: int) -> None:
        self.starts, self.scenario, self.previous = starts, starts.scenario, previous
        self.mornings = Mornings(starts.scenario)
        self.rosters, self.date = dict(rosters), starts.scenario.date + dt.timedelta(day)
        self.aboard, trips = units_by_trip(rosters), self.scenario.trips
        self.partners = {unit.name: frozenset(unit.partners) for unit in self.scenario.units}
        self.partners |= last_partners(self.aboard, (key for key in trips if key[1] < self.date))
        self.formations = {units for key, units in self.aboard.items() if key[1] == self.date and len(units) > 1}

    def groups(self) -> list[list[Cut]]:
        """Units that may exchange their tails. One with an outage or a pin keeps its own."""
        named = tied_units(self.scenario)
        groups: dict[Hashable, list[Cut]] = defaultdict(list)
        for name, start in self.starts.by_unit.items():
            if name not in named and (cut := self._cut(start, self.rosters.get(name, ()))):
                groups[cut.state.place, start.unit.type, start.unit.home].append(cut)
        return [group for group in groups.values() if any(cut.tail for cut in group) and self._differ(group)]

    def _differ(self, group: list[Cut]) -> bool:
        """Whether it can matter which of the units takes which tail."""
        states = {(cut.state.wear, cut.state.since, self.partners[cut.unit]) for cut in group}
        return len(states) > 1 or (self.previous is not None and len(group) > 1)

    def _cut(self, start: Start, activities: Activities) -> Cut | None:
        def is_earlier(act: Activity) -> bool:
            return bool(act.date and act.date < self.date)

        worked = max((index + 1 for index, act in enumerate(activities) if is_earlier(act)), default=0)
        places = [start.place, *(act.destination for act in activities)]
        at = next((index for index in range(worked, len(places)) if self.scenario.is_depot(places[index])), None)
        if at is None or any(act.key for act in activities[worked:at]):
            return None  # it begins the day at a station
        leaves = next((index for index in range(at, len(activities)) if activities[index].is_move), len(activities))
        inspections = activities[at:leaves]
        if len(inspections) > 1 or any(act.level > 1 for act in inspections):
            return None
        head, tail, ends_fit = activities[:at], activities[leaves:], self.mornings.is_fit(start, activities)
        return Cut(start.after(self.scenario, *head), head, next(iter(inspections), None), tail, ends_fit)

    def improve(self, group: list[Cut]) -> None:
        """Changes `rosters` to the best assignment. It only hands round inspections that have their tracks already."""
        if chosen := self._best(group, list(self._choices(group))):
            self.rosters |= {cut.unit: cut.head for cut in group}
            for unit, tail, inspection in chosen:
                self.rosters[group[unit].unit] += (*filter(None, [inspection]), *group[tail].tail)

    def _choices(self, group: list[Cut]) -> Iterator[Choice]:
        """Each unit for each tail: uninspected if it can be, else on a track that one of the two has."""
        tails = [(index, cut) for index, cut in enumerate(group) if cut.tail]
        for unit, cut in enumerate(group):
            state = cut.state
            for index, other in tails:
                until = inspect_before(self.scenario, other.tail[0])
                if other.tail[0].start < state.free:
                    continue
                moves, morning = (*cut.head, *other.tail), self.mornings.after(state, other.tail)
                if index != unit and not keeps_to_its_packages(self.starts, cut.unit, moves, morning):
                    continue
                if self._lasts(state, other):
                    yield Choice(unit, index, None)
                elif may_inspect(self.scenario, state.unit, state.place):
                    old = [act for act in dict.fromkeys((other.inspection, cut.inspection)) if act]
                    fitting = [act for act in old if state.inspect_from <= act.start and act.end <= until]
                    yield from (Choice(unit, index, act) for act in fitting if self._lasts(state, other, act))

    def _lasts(self, state: Start, cut: Cut, *inspection: Activity) -> bool:
        return self.mornings.lasts(state, (*inspection, *cut.until_reset), fit=cut.ends_fit)

    def _best(self, group: list[Cut], choices: list[Choice]) -> list[Choice] | None:
        """By cost, then by inspections, then by pairs, and then by the km that the units have left."""
        if not choices:
            return None
        model = pywraplp.Solver.CreateSolver("CP_SAT")  # `cp_model` loads pandas, which takes as long as a day's search
        model.SetSolverSpecificParametersAsString(SETTINGS)
        taken = [model.BoolVar("") for _ in choices]
        by_unit, by_tail, by_track = defaultdict(list), defaultdict(list), defaultdict(list)
        takes = defaultdict(list)
        for choice, variable in zip(choices, taken, strict=True):
            by_unit[choice.unit].append(variable)
            by_tail[choice.tail].append(variable)
            by_track[choice.inspection].append(variable)
            takes[group[choice.unit].unit, group[choice.tail].unit].append(variable)
        for variables in by_unit.values():
            _keep_sum(model, variables, 0, 1)
        for index, cut in enumerate(group):
            if cut.tail:
                _keep_sum(model, by_tail[index], 1, 1)
        for inspection in dict.fromkeys(cut.inspection for cut in group if cut.inspection):
            _keep_sum(model, by_track[inspection], 0, sum(cut.inspection == inspection for cut in group))
        kept = self._kept_pairs(model, group, takes)
        worth = self.scenario.costs.pair_change * bool(self.scenario.precedents and kept)
        costs = _above_least(choices, [self._cost(group, choice) for choice in choices])
        km_left = _above_least(choices, [group[choice.unit].state.km_left for choice in choices])
        # Each weight outweighs all that follows it, and is no larger than it must be: CP-SAT is slow on large ones.
        pair = 1 + max(km_left) * len(by_tail)
        inspection_weight = pair * (1 + len(by_tail) * bool(kept))
        money, step = inspection_weight * (1 + len(by_tail)), math.gcd(worth, *costs) or 1
        objective = model.Objective()
        for variable, choice, cost, km in zip(taken, choices, costs, km_left, strict=True):
            objective.SetCoefficient(
                variable, money * (cost // step) + inspection_weight * bool(choice.inspection) + km
            )
        for variable, are_partners in kept:  # two partners spare the depot a coupling and a parting too
            objective.SetCoefficient(variable, -pair * (1 + are_partners) - money * (worth // step))
        if model.Solve() not in (model.OPTIMAL, model.FEASIBLE):
            return None
        return [choice for choice, variable in zip(choices, taken, strict=True) if variable.solution_value() > 0.5]

    def _cost(self, group: list[Cut], choice: Choice) -> int:
        """The part of the plan's cost and change cost that depends on who takes the tail."""
        scenario, costs, cut, tail = self.scenario, self.scenario.costs, group[choice.unit], group[choice.tail].tail
        cost = costs.inspection * bool(choice.inspection) + (0 if cut.state.used else first_use_cost(scenario))
        if scenario.precedents and cut.state.kind.spares and not any(act.is_move for act in cut.state.done):
            cost += spare_cost(scenario)  # one more unit that goes out may be a spare less
        last = next((act for act in reversed(cut.head) if act.is_move), None)
        if last and day_of(scenario, tail[0].start) == day_of(scenario, last.start):
            cost -= costs.unit_day  # it is out on that day anyway
        for key in (act.key for act in tail if act.key):
            if self.previous and (before := self.previous.units_on.get(key)) and cut.unit not in before:
                cost += costs.change // (1 if before == self.aboard[key] else len(self.aboard[key]))
        return cost

    def _kept_pairs(
        self, model: pywraplp.Solver, group: list[Cut], takes: Mapping[tuple[str, str], list[pywraplp.Variable]]
    ) -> list[tuple[pywraplp.Variable, bool]]:
        """A variable for each way in which one of the day's pairs can be made of partners, or of units without any."""
        ours, kept = {cut.unit for cut in group}, list[tuple[pywraplp.Variable, bool]]()
        if not any(self.partners[unit] for unit in ours):
            return kept

        def needs(least: int, units: list[str], formation: frozenset[str]) -> None:
            """The last way needs so many of the units in the formation."""
            fixed = sum(unit in formation and unit not in ours for unit in units)
            taken = (own for unit in units for place in sorted(formation) for own in takes.get((unit, place), ()))
            _keep_sum(model, taken, -fixed, math.inf).SetCoefficient(kept[-1][0], -least)

        for formation in sorted((own for own in self.formations if own & ours), key=sorted):
            candidates = sorted(ours | formation)
            teams = {self.partners[unit] | {unit} for unit in candidates if self.partners[unit]}
            whole = [team for team in teams if all(self.partners.get(unit) == team - {unit} for unit in team)]
            for team in sorted((team for team in whole if len(team) == len(formation)), key=sorted):
                kept.append((model.BoolVar(""), True))
                for unit in sorted(team):
                    needs(1, [unit], formation)
            kept.append((model.BoolVar(""), False))
            needs(len(formation), [unit for unit in candidates if not self.partners[unit]], formation)
        return kept


def _keep_sum(
    model: pywraplp.Solver, variables: Iterable[pywraplp.Variable], least: float, most: float
) -> pywraplp.Constraint:
    total = model.Constraint(least, most)
    for variable in variables:
        total.SetCoefficient(variable, 1)
    return total


def _above_least(choices: list[Choice], values: list[int]) -> list[int]:
    """Each tail is taken once, so only what a choice adds to the least for its tail matters."""
    least: dict[int, int] = {}
    for choice, value in zip(choices, values, strict=True):
        least[choice.tail] = min(value, least.get(choice.tail, value))
    return [value - least[choice.tail] for choice, value in zip(choices, values, strict=True)]
