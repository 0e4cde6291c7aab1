"""The legal empty runs between two places, on timetabled paths or on none."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from heapq import merge
from itertools import takewhile

from scheduler.model import Activity, Route, UnitType
from scheduler.rules.costs import activity_cost
from scheduler.rules.empty_runs import Span, empty_run, first_start, last_start
from scheduler.rules.nights import nights_of
from scheduler.rules.starts import Starts
from scheduler.rules.turns import turn_minutes

Runs = tuple[Activity, ...]


class Ways:
    """A way is one empty run, or two where a path joins two stations. Off the paths, runs leave a station as soon as
    they may and reach one just in time. Ways come cheapest first, and leave out the paths that are taken.
    """

    def __init__(self, starts: Starts) -> None:
        self.starts, self.scenario, self.routes = starts, starts.scenario, starts.scenario.routes
        self._taken: Counter[Hashable] = Counter()
        self.paths_to: dict[str, list[Activity]] = defaultdict(list)
        for runs in starts.paths_from.values():
            for run in runs:
                self.paths_to[run.destination].append(run)

    def take(self, run: Activity, units: int = 1) -> None:
        """A path carries one formation. A negative number of units gives it back."""
        if run.path:
            self._taken[self._key(run)] += units

    def is_taken(self, run: Activity) -> bool:
        return bool(run.path) and self._taken[self._key(run)] > 0

    def _key(self, run: Activity) -> Hashable:
        return run.path if self.scenario.repeating else (run.path, run.start)

    def cost(self, kind: UnitType, runs: Runs) -> int:
        return sum(activity_cost(self.scenario, kind, run) for run in runs)

    def may_stand(self, place: str, since: int, until: int) -> bool:
        """Whether the place takes any unit at all on the nights of such a stay."""
        nights = () if self.scenario.is_depot(place) else nights_of(self.scenario, since, until)
        return all(self.starts.excuses.night_room(place, night) for night in nights)

    def between(self, origin: str, destination: str, free: int, outages: Sequence[Span] = ()) -> Iterator[Activity]:
        """Single runs from `free` on: those on paths, and then the first on none."""
        yield from (run for run in self._paths_from(origin, free) if run.destination == destination)
        yield from self._first(filter(None, [self.routes.between(origin, destination)]), free, outages)

    def home(self, place: str, kind: UnitType, free: int, outages: Sequence[Span] = ()) -> Iterator[Runs]:
        """From the place to each depot, for a formation that may leave from `free` on."""
        scenario, on_paths = self.scenario, list[Runs]()
        latest = free + kind.max_minutes  # no unit could wait longer within its limits
        for path in takewhile(lambda path: path.start <= latest, self._paths_from(place, free)):
            if scenario.is_depot(there := path.destination):
                on_paths.append((path,))
                continue
            onward = self._first(self.routes.to_depots(there), path.end + turn_minutes(scenario, there, kind), outages)
            on_paths += ((path, run) for run in onward if not nights_of(scenario, path.end, run.start))
        plain = self._first(self.routes.to_depots(place), free, outages)
        return self._cheapest_first(kind, plain, on_paths, free)

    def out(self, place: str, kind: UnitType, leaves: int, depot: str = "") -> Iterator[Runs]:
        """From each depot, or from the one named, in time for a move that leaves the place then.

        Where the place is itself such a depot, the first way is no run at all.
        """
        scenario, on_paths = self.scenario, list[Runs]()
        if scenario.is_depot(place) and depot in ("", place):
            yield ()
        due = leaves - turn_minutes(scenario, place, kind)
        for path in self.paths_to.get(place, ()):
            if not due - kind.max_minutes <= path.end <= due or self.is_taken(path):
                continue
            if scenario.is_depot(there := path.origin):
                on_paths += [(path,)] if depot in ("", there) else []
                continue
            before = self._last(there, path.start - turn_minutes(scenario, there, kind), depot)
            on_paths += ((run, path) for run in before if not nights_of(scenario, run.end, path.start))
        yield from self._cheapest_first(kind, self._last(place, due, depot), on_paths, leaves)

    def _paths_from(self, place: str, free: int) -> Iterator[Activity]:
        return (run for run in self.starts.paths_from.get(place, ()) if run.start >= free and not self.is_taken(run))

    def _first(self, routes: Iterable[Route], free: int, outages: Sequence[Span]) -> Iterator[Activity]:
        for route in routes:
            at = first_start(self.scenario, route, free, outages)
            if at is not None and not self.starts.is_too_late(at):
                yield empty_run(route, at)

    def _last(self, place: str, due: int, depot: str) -> Iterator[Activity]:
        for origin in [depot] if depot else (route.destination for route in self.routes.to_depots(place)):
            route = self.routes.between(origin, place)
            at = last_start(self.scenario, route, due - route.minutes) if route else None
            if route and at is not None and at >= self.starts.now:
                yield empty_run(route, at)

    def _cheapest_first(self, kind: UnitType, plain: Iterator[Activity], paths: list[Runs], at: int) -> Iterator[Runs]:
        """A path on another day costs the nights of waiting for it. Of equal ways, the least wait is first."""

        def price(runs: Runs) -> tuple[int, int]:
            since, until = (at, runs[0].start) if at <= runs[0].start else (runs[-1].end, at)
            nights = nights_of(self.scenario, since, until)
            return self.cost(kind, runs) + self.scenario.costs.overnight * len(nights), until - since

        single = ((run,) for run in plain)
        return merge(sorted(paths, key=price), single, key=price) if paths else single
