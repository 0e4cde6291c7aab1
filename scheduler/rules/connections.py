"""The empty runs that take a unit from one train to the next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from scheduler.model import Activity, Scenario
from scheduler.rules.empty_runs import empty_run
from scheduler.rules.formations import may_recompose

Runs = tuple[Activity, ...]


@dataclass(frozen=True)
class Gap:
    """A unit is at `place` from `free` and must run `train`. Coupled partners limit how it may come and go."""

    place: str
    free: int
    train: Activity | None  # None: its work is over
    partners_next: Sequence[Activity | None] = ()  # the next move of each unit that it arrived with
    partners_last: Sequence[Activity | None] = ()  # the last move of each other unit on the train
    strangers_wait: bool = False  # units that it did not arrive with stand at the station for the train

    @property
    def leaving(self) -> Activity | None:
        return next((move for move in self.partners_next if move and move.kind == "empty"), None)

    @property
    def joining(self) -> Activity | None:
        return next((move for move in self.partners_last if move and move.kind == "empty"), None)


def connect(scenario: Scenario, gap: Gap, train: Activity) -> Runs | None:
    """The fewest empty km that get there in time, or None."""
    if _may_wait(scenario, gap, train):
        return ()
    ways = [*_through_depots(scenario, gap, train), *_straight(scenario, gap, train)]
    return min(ways, key=lambda runs: sum(run.km for run in runs), default=None)


def go_home(scenario: Scenario, gap: Gap, wanted: Sequence[str]) -> Runs | None:
    """To a depot, a wanted one if possible; or no run, where the unit's partners stay for the night."""
    if scenario.is_depot(gap.place) or (gap.partners_next and not any(gap.partners_next)):
        return ()
    runs = sorted(_ways_out(scenario, gap), key=lambda run: run.destination not in wanted)
    return (runs[0],) if runs else None


def _may_wait(scenario: Scenario, gap: Gap, train: Activity) -> bool:
    rules, leaving, joining = scenario.rules, gap.leaving, gap.joining
    needed = rules.uncouple_min * bool(leaving) + rules.couple_min * bool(joining)
    if gap.place != train.origin or gap.free + needed > train.start or gap.strangers_wait:
        return False
    if any(move is None or move.key not in (None, train.key) for move in gap.partners_next):
        return False
    depots = [run.destination for run in [leaving] if run] + [run.origin for run in [joining] if run]
    sleeps = any(gap.free <= night < train.start for night in scenario.nights)
    return all(may_recompose(scenario, gap.place, depot) for depot in depots) and (
        not sleeps or scenario.station_by_name[gap.place].overnight_units > 0
    )


def _ways_out(scenario: Scenario, gap: Gap) -> list[Activity]:
    if gap.leaving:
        return [gap.leaving] if gap.leaving.start >= gap.free and scenario.is_depot(gap.leaving.destination) else []
    return [
        empty_run(route, start)
        for route in scenario.routes.to_depots(gap.place)
        if (not gap.partners_next or may_recompose(scenario, gap.place, route.destination))
        and (start := route.first_start(gap.free)) is not None
    ]


def _ways_in(scenario: Scenario, gap: Gap, train: Activity) -> list[Activity]:
    if gap.joining:
        return [gap.joining] if scenario.is_depot(gap.joining.origin) else []
    due = train.start - scenario.turn_minutes(train.origin)
    routes = (scenario.routes.between(depot, train.origin) for depot in scenario.depot_by_name)
    return [
        empty_run(route, route.last_start(due - route.minutes))
        for route in routes
        if route and (not gap.partners_last or may_recompose(scenario, train.origin, route.origin))
    ]


def _through_depots(scenario: Scenario, gap: Gap, train: Activity) -> Iterator[Runs]:
    rest, ways_in = scenario.rules.depot_min, _ways_in(scenario, gap, train)
    stops: list[tuple[Runs, str, int]] = [((), gap.place, gap.free)]
    if not scenario.is_depot(gap.place):
        stops = [((run,), run.destination, run.end + rest) for run in _ways_out(scenario, gap)]
    for runs, depot, free in stops:
        if same := [run for run in ways_in if run.origin == depot]:
            yield from ((*runs, run) for run in same if run.start >= free)
            continue
        for run in ways_in:  # it must come from another depot, as its partner does
            route = scenario.routes.between(depot, run.origin)
            start = route.first_start(free) if route else None
            if route and start is not None and start + route.minutes + rest <= run.start:
                yield (*runs, empty_run(route, start), run)


def _straight(scenario: Scenario, gap: Gap, train: Activity) -> Iterator[Runs]:
    if not scenario.rules.empty_between_stations or scenario.is_depot(gap.place):
        return
    together = gap.leaving and gap.leaving == gap.joining
    route = scenario.routes.between(gap.place, train.origin)
    if gap.leaving and together:
        yield (gap.leaving,)
    elif route and not gap.partners_next and not gap.partners_last:
        start = route.first_start(gap.free)
        if start is not None and start + route.minutes + scenario.turn_minutes(train.origin) <= train.start:
            yield (empty_run(route, start),)
