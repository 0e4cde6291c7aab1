"""Rules 4, 10 and 11: where and when a formation may run empty, on a timetabled path or on none."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from scheduler.model import DAY, NEVER, Activity, PathRun, Route, Scenario, daily_span

Span = tuple[int, int]


def empty_run(route: Route, start: int) -> Activity:
    return Activity("empty", route.origin, route.destination, start, start + route.minutes, route.km)


def to_nearest_depot(scenario: Scenario, place: str) -> Route:
    """A route of no length if the place is a depot, or if no line leads to one."""
    routes = [] if scenario.is_depot(place) else scenario.routes.to_depots(place)
    return routes[0] if routes else Route(place, place, 0, 0, (place,), (), frozenset())


def nearest_depot(scenario: Scenario, place: str) -> str:
    return to_nearest_depot(scenario, place).destination


def needs_path(route: Route) -> bool:
    """Whether a run along the route uses a section, and not link lines alone."""
    return bool(route.windows)


def may_run_unpathed(scenario: Scenario, route: Route) -> bool:
    rules = scenario.rules
    if needs_path(route) and not rules.unpathed_runs:
        return False
    return rules.empty_between_stations or scenario.is_depot(route.origin) or scenario.is_depot(route.destination)


def is_always_open(scenario: Scenario, route: Route) -> bool:
    """Whether a run on no path may start at any minute."""
    is_ever_barred = route.closed or route.refused or _daily_windows(route.windows, scenario.rules.night_window)
    return not is_ever_barred and may_run_unpathed(scenario, route)


def first_start(scenario: Scenario, route: Route, earliest: int, outages: Sequence[Span] = ()) -> int | None:
    """The first time from `earliest` on at which a run on no path may start; None if it never may."""
    if not outages and is_always_open(scenario, route):
        return earliest
    if not may_run_unpathed(scenario, route):
        return None
    at = since = earliest
    # Windows come round daily, so a day without an opening means that there is none.
    while at <= since + DAY and at < NEVER:
        if barred := _holding((*outages, *route.refused), at) + _closures(route, at, at + route.minutes):
            at = since = max(until for _, until in barred)
        elif barred := _windows(scenario, route, at, at + route.minutes):
            at = max(until for _, until in barred)
        else:
            return at
    return None


def last_start(scenario: Scenario, route: Route, latest: int) -> int | None:
    """The last time up to `latest` at which a run on no path may start; None if it never may."""
    if not may_run_unpathed(scenario, route):
        return None
    at = until = latest
    while at >= until - DAY:
        if barred := _holding(route.refused, at):
            at = until = min(since for since, _ in barred) - 1
        elif barred := _closures(route, at, at + route.minutes):
            at = until = min(since for since, _ in barred) - max(route.minutes, 1)
        elif barred := _windows(scenario, route, at, at + route.minutes):
            at = min(since for since, _ in barred) - max(route.minutes, 1)
        else:
            return at
    return None


def open_paths(scenario: Scenario) -> Iterator[PathRun]:
    """The timetabled paths that no closure bars, in order of departure."""
    for path in scenario.path_runs.values():
        route = scenario.routes.between(path.origin, path.destination) if scenario.closures else None
        if not (route and _closures(route, path.start, path.end)):
            yield path


def is_open(scenario: Scenario, run: Activity) -> bool:
    """Whether the line lets this empty run be made, as it is timed."""
    route = scenario.routes.between(run.origin, run.destination)
    if route and _closures(route, run.start, run.end):
        return False
    if run.path:
        path = scenario.path_runs.get((run.path, run.start))
        return path is not None and (path.origin, path.destination, path.end) == (run.origin, run.destination, run.end)
    if route is None or run.end - run.start < route.minutes or _holding(route.refused, run.start):
        return False
    return may_run_unpathed(scenario, route) and not _windows(scenario, route, run.start, run.end)


def _holding(spans: Sequence[Span], minute: int) -> list[Span]:
    return [span for span in spans if span[0] <= minute < span[1]]


def _closures(route: Route, start: int, end: int) -> list[Span]:
    """A closure bars the whole run: the plan does not say when a run passes each section."""
    return [(since, until) for since, until in route.closed if start < until and since < max(end, start + 1)]


def _windows(scenario: Scenario, route: Route, start: int, end: int) -> list[Span]:
    """The night windows that a run from `start` to `end` would overlap."""
    spans = []
    for since, until in _daily_windows(route.windows, scenario.rules.night_window):
        shift = ((start - until) // DAY + 1) * DAY  # to the first one that ends after the start
        if since + shift < max(end, start + 1):
            spans.append((since + shift, until + shift))
    return spans


@cache
def _daily_windows(windows: frozenset[str], default: str) -> list[Span]:
    spans = filter(None, (daily_span(window or default) for window in windows))
    return [(since, until + DAY * (until <= since)) for since, until in spans]
