"""Duties as rosters, with the empty runs that a list of trains takes for granted."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from scheduler.formats.log import Log
from scheduler.formats.plans.manual.duties import Duty
from scheduler.model import Activity, Roster, Scenario, Unit
from scheduler.planning.rosters import Layover, Runs, Ways
from scheduler.rules.empty_runs import empty_run, nearest_depot
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.turns import turn_minutes
from scheduler.rules.wear import level_passed


def rosters_of(duties: list[Duty], scenario: Scenario, file: str, log: Log) -> tuple[Roster, ...]:
    by_unit: dict[str, list[Duty]] = {}
    for duty in duties:
        for unit in duty.units:
            by_unit.setdefault(unit, []).append(duty)
    runs = ImpliedRuns(scenario, duties)
    states = {unit: runs.through(runs.start_of(unit, own), own) for unit, own in by_unit.items()}
    last = {unit: max(own, key=lambda duty: max(act.start for act in duty.activities)) for unit, own in by_unit.items()}
    # A sheet that lists its own runs into depots means it when it leaves a unit at a station.
    ends = [duty.activities[-1] for duty in duties if duty.keys]
    if not any(act.kind == "empty" and not act.path and scenario.is_depot(act.destination) for act in ends):
        _go_home(runs, states, last)
    given = sum(len(duty.activities) * len(duty.units) for duty in duties)
    if added := sum(len(state.done) for state in states.values()) - given:
        log.note_file(
            file, f"{added} empty runs were added, by the shortest routes", f"已按最短径路补上 {added} 次空驶"
        )
    return tuple(Roster(unit, s.done, last[unit].type if scenario.repeating else "") for unit, s in states.items())


class ImpliedRuns:
    """A legal run where there is one. Else the direct run is put in, for the validator to say what it breaks."""

    def __init__(self, scenario: Scenario, duties: Iterable[Duty]) -> None:
        self.scenario = scenario
        self.starts = Starts(scenario).in_depots() if scenario.repeating else Starts(scenario)
        self.ways = Ways(self.starts)
        self._paths: dict[Activity, set[Activity]] = defaultdict(set)  # by the activity that they follow or lead to
        for duty in duties:
            for act in duty.activities:
                self.ways.take(act)

    def start_of(self, name: str, duties: Sequence[Duty]) -> Start:
        """A repeating pattern may name units of its own, which start in the depot of their first duty."""
        if name in self.starts.by_unit:
            return self.starts.by_unit[name]
        first, duty = min(((act, duty) for duty in duties for act in duty.activities), key=lambda pair: pair[0].start)
        place = (
            first.origin
            if self.scenario.is_depot(first.origin)
            else duty.origin or nearest_depot(self.scenario, first.origin)
        )
        kind = duty.type if duty.type in self.scenario.type_by_name else self.scenario.types[0].name
        return self.starts.follow(Unit(name, kind, place), ())

    def layover(self, state: Start) -> Layover:
        return Layover(self.ways, state.kind, state.place, state.since, state.free)

    def through(self, state: Start, duties: Sequence[Duty]) -> Start:
        """The unit after its duties. Between two of them it calls at a depot, if there is time."""
        given = sorted(((act, duty) for duty in duties for act in duty.activities), key=lambda pair: pair[0].start)
        duty = given[0][1]
        for activity, own in given:
            via = (
                (duty.destination or own.origin or nearest_depot(self.scenario, state.place)) if own is not duty else ""
            )
            via = via if self.scenario.is_depot(via) and not self.scenario.is_depot(state.place) else ""
            if via or state.place != activity.origin:
                runs = self._together([*state.done[-1:], activity], partial(self.layover(state).connect, activity, via))
                state = state.after(self.scenario, *(self._direct(state, activity) if runs is None else runs))
            state, duty = state.after(self.scenario, activity), own
        return state

    def home(self, state: Start, depot: str) -> Start:
        """The unit in that depot, where it has any way there."""
        runs = self._together(state.done[-1:], partial(self.layover(state).go_home, [depot]))
        if not runs or runs[-1].destination != depot:
            route = self.scenario.routes.between(state.place, depot)
            runs = (empty_run(route, state.free),) if route else ()
        return state.after(self.scenario, *runs)

    def may_end_at(self, state: Start, place: str) -> bool:
        """Not if going there, or staying there, is what would take the unit past a limit."""
        runs = self.layover(state).go_home([place]) if place != state.place else None
        after = state.after(self.scenario, *runs or ())
        return bool(level_passed(state.wear)) or not (level_passed(after.wear) or after.due_at_end(self.scenario))

    def _together(self, beside: Sequence[Activity], find: Callable[[], Runs | None]) -> Runs | None:
        """Units that are coupled on a train may share the path after it, or the one to it."""
        ours = {run for act in beside for run in self._paths[act]}
        for run in ours:
            self.ways.take(run, -1)
        runs = find()
        ours |= {run for run in runs or () if run.path}
        for run in ours:
            self.ways.take(run)
        for act in beside:
            self._paths[act] |= ours.intersection(runs or ())
        return runs

    def _direct(self, state: Start, activity: Activity) -> Runs:
        scenario = self.scenario
        if not (route := scenario.routes.between(state.place, activity.origin)):
            return ()
        due = activity.start - turn_minutes(scenario, activity.origin, state.kind) * activity.is_move
        return (empty_run(route, due - route.minutes if scenario.is_depot(state.place) else state.free),)


def _go_home(runs: ImpliedRuns, states: dict[str, Start], last: dict[str, Duty]) -> None:
    """Units that end together go together: where their duty says, or else to where the targets want them."""
    scenario = runs.scenario
    wanted = Counter() if scenario.repeating else Counter(scenario.target_units)
    wanted.subtract((unit.location, unit.type) for unit in scenario.units if unit.name not in states)
    ending: dict[Activity, list[str]] = {}
    for unit, state in states.items():
        ending.setdefault(state.done[-1], []).append(unit)
    aboard = Counter(act for state in states.values() for act in state.done)
    for activity in sorted(ending, key=lambda act: (not scenario.is_depot(act.destination), -act.end)):
        units, place = ending[activity], activity.destination
        duty = last[units[0]]
        if scenario.is_depot(place):
            end = place
        elif duty.destination or aboard[activity] > len(units):  # or else it is uncoupled, for the linked depot
            end = duty.destination or nearest_depot(scenario, place)
        else:
            places = [place, *(route.destination for route in scenario.routes.to_depots(place))]
            short = (each for each in places if wanted[each, duty.type] >= len(units))
            within = (each for each in short if all(runs.may_end_at(states[unit], each) for unit in units))
            end = next(within, nearest_depot(scenario, place))
        wanted[end, duty.type] -= len(units)
        if end != place:
            states |= {unit: runs.home(states[unit], end) for unit in units}
