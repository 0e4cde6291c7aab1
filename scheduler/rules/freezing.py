"""What a re-plan takes over from the previous plan as fact."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from scheduler.model import Activity, Plan, Roster, Scenario, TripKey, activities_by_unit


def freeze(
    scenario: Scenario, previous: Plan, now: int, ran: Collection[TripKey] | None = None
) -> dict[str, tuple[Activity, ...]]:
    """By unit, the activities that stay. `ran` names the trains to freeze; None means all that began before `now`.

    A frozen train takes its times, stations and km from the scenario, which holds the disruption.
    """
    ticked = None if ran is None else frozenset(ran)
    frozen = {}
    for name, activities in activities_by_unit(previous, scenario.date).items():
        if unit := scenario.unit_by_name.get(name):
            # What began before an earlier plan handed over to this scenario is already in the unit's state.
            ours = [act for act in activities if previous.date >= scenario.date or act.start >= scenario.start]
            # A unit that yesterday kept busy for longer than was planned for cannot have begun its work.
            ours = [act for act in ours if act.frozen or act.start >= (unit.ready or 0)]
            frozen[name] = _chain(scenario, unit.location, ours, now, ticked)
    return {name: done for name, done in frozen.items() if done}


def mark_frozen(scenario: Scenario, plan: Plan, now: int) -> Plan:
    """A re-plan that does not say what is frozen, with all that began before `now` marked so."""
    rosters = (
        Roster(unit, tuple(replace(act, frozen=act.start < now) for act in activities))
        for unit, activities in activities_by_unit(plan, scenario.date).items()
    )
    return replace(plan, date=scenario.date, rosters=tuple(rosters), now=now)


def _chain(
    scenario: Scenario, place: str, planned: Sequence[Activity], now: int, ran: frozenset[TripKey] | None
) -> tuple[Activity, ...]:
    done: list[Activity] = []
    for old in planned:
        act = _as_run(scenario, old, now, ran) if old.kind == "train" else _with_km(scenario, old)
        # A unit that is still on a late train cannot have begun what was to follow it.
        # Nor can a rescue have left before its train really came in.
        busy_until = next((own.end for own in reversed(done) if own.is_move or not (own.is_work or old.is_work)), 0)
        still_busy = act and busy_until > (act.start if act.rescue else max(now, act.start))
        if act and act.origin == place and not still_busy:
            done.append(act)
            place = act.destination
    # Empty runs and inspections still to come stay only where they lead to a frozen train.
    while done and done[-1].kind != "train" and done[-1].start >= now:
        done.pop()
    return tuple(replace(act, frozen=True) for act in done)


def _as_run(scenario: Scenario, planned: Activity, now: int, ran: frozenset[TripKey] | None) -> Activity | None:
    trip = scenario.trips.get(planned.key) if planned.key else None
    if trip is None or planned.start < now < trip.start:
        return None
    has_run = max(planned.start, trip.start) < now if ran is None else trip.key in ran
    return Activity.of_trip(trip) if has_run else None


def _with_km(scenario: Scenario, act: Activity) -> Activity:
    """Plans from sheets may state no km."""
    if path := scenario.path_runs.get((act.path, act.start)):
        return replace(act, km=path.km)
    route = scenario.routes.between(act.origin, act.destination) if act.is_move and not act.path else None
    return replace(act, km=route.km) if route and route.km != act.km else act
