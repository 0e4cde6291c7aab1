"""Duties as people give them, and the empty runs that they take for granted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

from scheduler.model import Activity, Scenario, TripKey, Unit
from scheduler.planning.rosters import Bookings, Layover, Runs
from scheduler.rules.empty_runs import empty_run, nearest_depot
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.turns import turn_minutes
from scheduler.rules.wear import level_passed


@dataclass
class GivenDuty:
    name: str
    units: tuple[str, ...]  # none, until some are assigned
    type: str
    activities: list[Activity] = field(default_factory=list)
    origin: str = ""  # where it is said to begin and end, if it is
    destination: str = ""

    @property
    def keys(self) -> list[TripKey]:
        return [act.key for act in self.activities if act.key]

    @property
    def start(self) -> int:
        return self.activities[0].start

    @property
    def end(self) -> int:
        return self.activities[-1].end if self.activities else 0


class ImpliedRuns:
    """A legal run where there is one. Else the direct run is put in, for the validator to say what it breaks."""

    def __init__(self, scenario: Scenario, duties: Iterable[GivenDuty]) -> None:
        self.scenario = scenario
        self.starts = Starts(scenario).in_depots() if scenario.repeating else Starts(scenario)
        self.bookings = Bookings(self.starts)
        self.ways = self.bookings.ways
        self._paths: dict[Activity, set[Activity]] = defaultdict(set)  # by the activity that they follow or lead to
        for duty in duties:
            self.bookings.take_paths(duty.activities)

    def start_of(self, name: str, duties: Sequence[GivenDuty]) -> Start:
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

    def through(self, state: Start, duties: Sequence[GivenDuty]) -> Start:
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
