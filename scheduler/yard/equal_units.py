"""Lets two units of one type exchange the rest of their rosters in a depot, where that helps the yard."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from scheduler.model import NEVER, Activity, Plan, Roster, Scenario
from scheduler.validation import Report, TrackStay, validate
from scheduler.validation.report import Stay, as_judged
from scheduler.yard.rostered import with_yard, without_yard

MOST_TRIES = 12  # in a row, of exchanges that keep the rosters' rules but gain nothing
SECONDS = 0.3  # for the shunting after one


def with_exchanges(scenario: Scenario, plan: Plan, previous: Plan | None, is_over: Callable[[], bool]) -> Plan:
    """No exchange raises the cost. One that only saves moves is made only where no previous plan is in force."""
    while plan.unplaced or (previous is None and plan.kpis.get("moves", 0) > (plan.moves_bound or 0)):
        others = zip(range(MOST_TRIES), _exchanged(scenario, plan, previous, is_over), strict=False)
        shunted = (with_yard(scenario, other, previous, source=plan, time_limit=SECONDS) for _, other in others)
        better = next((other for other in shunted if _failings(other) < _failings(plan)), None)
        if better is None:
            break
        plan = better
    return plan


def _failings(plan: Plan) -> tuple[int, float]:
    return len(plan.unplaced), plan.kpis.get("moves", 0)


def _exchanged(scenario: Scenario, plan: Plan, previous: Plan | None, is_over: Callable[[], bool]) -> Iterator[Plan]:
    report = validate(scenario, plan, previous=previous)
    bare = replace(without_yard(plan), cost=None, lower_bound=None)
    notices = len(report.notices) - len(report.yard.notices if report.yard else ())
    for one, other in dict.fromkeys(_pairs(plan, report)):
        for rosters in _with_tails_exchanged(plan, one, other):
            if is_over():
                return
            found = validate(scenario, replace(bare, rosters=rosters), previous=previous)
            is_free = found.valid and found.cost <= report.cost and len(found.notices) <= notices
            if is_free and (plan.unplaced or found.kpis["startup_cost"] <= report.kpis["startup_cost"]):
                bound = plan.lower_bound and min(plan.lower_bound, found.cost + found.change_cost)
                yield replace(as_judged(replace(bare, rosters=rosters), found), lower_bound=bound)


def _pairs(plan: Plan, report: Report) -> Iterator[tuple[Stay, Stay]]:
    """First those that share a track, if one has no place or is moved for no work. Then those with no place and any."""
    on_tracks = report.yard.stays if report.yard else ()
    worked = {(task.unit, task.track) for task in report.yard.work} if report.yard else set()

    def is_in_trouble(own: TrackStay) -> bool:
        if plan.unplaced:
            return any(own.unit in row.units for row in plan.unplaced)
        if own.left is None or own.left.kind != "shunt":
            return False
        return worked.isdisjoint((unit, track) for unit in own.left.units for track in (own.track, own.left.track))

    def with_others(unit: str, depot: str, minute: int) -> Iterator[tuple[Stay, Stay]]:
        stays = report.stays.get(depot, ())
        own = next((stay for stay in stays if stay.unit == unit and minute <= stay.end), None)
        for other in stays if own else ():
            if own and other.unit != unit and other.type == own.type and _overlap(own, other):
                yield own, other

    for own in filter(is_in_trouble, on_tracks):
        beside = {each.unit for each in on_tracks if each.track == own.track and _overlap(each, own)}
        yield from (pair for pair in with_others(own.unit, own.depot, own.start) if pair[1].unit in beside)
    for row in plan.unplaced:
        yield from with_others(row.units[0], row.depot, -NEVER if row.time is None else row.time)


def _overlap(one: Stay | TrackStay, other: Stay | TrackStay) -> bool:
    return max(one.start, other.start) < min(one.end, other.end)


def _with_tails_exchanged(plan: Plan, one: Stay, other: Stay) -> Iterator[tuple[Roster, ...]]:
    """From their departures on, and then with the inspections before those too."""
    own, theirs = (plan.activities.get(stay.unit, ()) for stay in (one, other))
    cuts = ((_cut(own, a), _cut(theirs, b)) for a, b in ((one.end, other.end), (one.start, other.start)))
    for here, there in dict.fromkeys(cuts):
        tails = (*own[here:], *theirs[there:])
        if own[here:] != theirs[there:] and not any(act.frozen or act.by_hand or act.is_work for act in tails):
            new = {one.unit: own[:here] + theirs[there:], other.unit: theirs[:there] + own[here:]}
            yield tuple(Roster(unit, acts) for unit, acts in (plan.activities | new).items() if acts)


def _cut(activities: Sequence[Activity], minute: int) -> int:
    return sum(act.start < minute for act in activities)
