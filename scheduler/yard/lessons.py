"""What the yard could not place, in terms that the search for rosters knows: a stricter scenario."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from scheduler.model import NEVER, Depot, Outage, Plan, Scenario, Unplaced, to_datetime
from scheduler.model.yard import INSPECTION
from scheduler.rules.workshops import margins_with_shunting
from scheduler.validation import Report
from scheduler.validation.report import Stay


def stricter_scenario(scenario: Scenario, plan: Plan, report: Report) -> Scenario:
    """A task left undone asks for the time of its moves, and a stay without a track for more time or more room."""
    rules = scenario.rules
    if any(row.work for row in plan.unplaced):
        before, after = margins_with_shunting(scenario)
        rules = replace(rules, before_inspection_min=before, after_inspection_min=after)
    held = {row: tuple(_held_back(scenario, plan, report, row)) for row in plan.unplaced if not row.work}
    no_room = Counter(row.depot for row, outages in held.items() if not outages)
    depots = []
    for depot in scenario.depots:
        if any((row.depot, row.work) == (depot.name, INSPECTION) for row in plan.unplaced):
            depot = _with_its_shed(scenario, depot, is_known=rules == scenario.rules)
        if no_room[depot.name] and (stock := [units for _, units in report.stock(depot.name)]):
            at_the_start = sum(unit.location == depot.name for unit in scenario.units)
            depot = replace(depot, capacity_units=max(max(stock) - no_room[depot.name], at_the_start))
        depots.append(depot)
    outages = dict.fromkeys((*scenario.outages, *(outage for own in held.values() for outage in own)))
    return replace(scenario, rules=rules, depots=tuple(depots), outages=tuple(outages))


def _held_back(scenario: Scenario, plan: Plan, report: Report, row: Unplaced) -> Iterator[Outage]:
    """If the unit was to leave before the yard could shunt it, neither it nor one in the same plight may leave so soon.

    A pair that stands ready is in no such plight, and neither is a unit that has its own way out by then.
    """
    yard, rules, now = scenario.yard, scenario.rules, max(plan.now or 0, scenario.start)
    shunting = 4 * yard.move_min + max(yard.departure_min, rules.couple_min)

    def ready(stay: Stay) -> int:
        came = stay.start + max(yard.arrival_min, rules.uncouple_min) if stay.start > scenario.start else now
        return max(came, now) + shunting

    stays, since = report.stays.get(row.depot, ()), -NEVER if row.time is None else row.time
    own = next((stay for stay in stays if stay.unit in row.units and since <= stay.end), None)
    if own is None or not now <= own.end < ready(own):
        return
    on_tracks = report.yard.stays if report.yard else ()
    coupled = {stay.unit for stay in on_tracks if len(stay.came.units) > 1 and stay.start <= now < stay.end}
    for stay in stays:
        is_alike = stay.type == own.type and stay.start <= own.end < ready(stay) <= stay.end
        if stay is own or (is_alike and stay.unit not in coupled):
            yield Outage(stay.unit, *(to_datetime(scenario.date, at) for at in (max(stay.start, now), ready(stay))))


def _with_its_shed(scenario: Scenario, depot: Depot, *, is_known: bool) -> Depot:
    closed = {row.track for row in scenario.track_closures if row.depot == depot.name}
    shed = [track for track in scenario.tracks if track.depot == depot.name and INSPECTION in track.works]
    fitting = (kind.name for kind in scenario.types if any(kind.cars <= track.cars for track in shed))
    inspects = tuple(name for name in fitting if depot.inspects is None or name in depot.inspects)
    tracks = min(len(shed), len(shed) if depot.inspection_tracks is None else depot.inspection_tracks)
    if is_known and depot.track_cars:  # two that share a dead end can seldom come and go as they like
        return replace(depot, inspection_tracks=tracks, track_cars=None)
    if is_known:
        tracks = max(min(tracks - 1, sum(track.name not in closed for track in shed)), min(tracks, 1))
    return replace(depot, inspection_tracks=tracks, inspects=inspects)
