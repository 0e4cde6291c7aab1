"""What a disruption does to the plan in force, before any solving."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from scheduler.model import Activity, Plan, Roster, Scenario, Text, TripKey, activities_by_unit, clock_text
from scheduler.rules.freezing import freeze
from scheduler.rules.rescues import with_rescues
from scheduler.rules.starts import Starts
from scheduler.validation import Fault, validate


def trains_of(rosters: Mapping[str, Iterable[Activity]]) -> dict[TripKey, Activity]:
    """Each train with the times and ends that the rosters give it."""
    return {act.key: act for activities in rosters.values() for act in activities if act.key}


def carried_over(scenario: Scenario, plan: Plan) -> Plan:
    """The plan with its trains as the scenario now has them, and without those cancelled. It may be invalid."""
    types = {roster.unit: roster.type for roster in plan.rosters}
    rosters = (
        Roster(unit, tuple(_as_timetabled(scenario, activities)), types[unit])
        for unit, activities in activities_by_unit(plan, scenario.date).items()
    )
    if plan.date != scenario.date:
        return Plan(scenario.date, tuple(rosters))
    return Plan(scenario.date, tuple(rosters), now=plan.now, shunting=plan.shunting, unplaced=plan.unplaced)


def _as_timetabled(scenario: Scenario, activities: Iterable[Activity]) -> Iterator[Activity]:
    for act in activities:
        if act.key is None:
            yield act
        elif trip := scenario.trips.get(act.key):
            yield replace(Activity.of_trip(trip), frozen=act.frozen)


def breaks(
    scenario: Scenario, plan: Plan, now: int | None = None, ran: Collection[TripKey] | None = None
) -> list[Fault]:
    """The connections and limits of the plan that the scenario breaks, and its new trains without units, by time.

    What has run by `now` is fact, and breaks nothing.
    """
    report = validate(scenario, carried_over(scenario, plan) if now is None else after_facts(scenario, plan, now, ran))
    faults, known = list(report.faults), {(row.train, row.date) for row in plan.uncovered}
    for trip in (scenario.trips[key] for key in report.uncovered if key not in known):
        at = clock_text(trip.start)
        message = Text(f"{trip.train} at {at} has no units", f"{at} 的 {trip.train} 次没有动车组担当")
        faults.append(Fault("cover", message, None, trip.key, trip.origin, trip.start))
    return sorted(faults, key=lambda fault: (fault.minute is None, fault.minute or 0))


def after_facts(scenario: Scenario, plan: Plan, now: int, ran: Collection[TripKey] | None) -> Plan:
    """What is frozen at `now`, and then the rest of the plan carried over. It may be invalid."""
    frozen, carried = freeze(scenario, plan, now, ran), carried_over(scenario, plan)
    rosters = (_after_facts(roster, frozen.get(roster.unit, ()), now) for roster in carried.rosters)
    return Plan(scenario.date, tuple(rosters), now=now)


def fixed_at(scenario: Scenario, plan: Plan, now: int, ran: Collection[TripKey] | None) -> Starts:
    """What a re-plan at `now` cannot choose: the facts, and the rescues that follow them."""
    return with_rescues(Starts(scenario, freeze(scenario, plan, now, ran), now))


def after_fixed(starts: Starts, plan: Plan) -> Plan:
    """The same as `after_facts`, with the rescues of the starts in place of the plan's own."""
    carried = carried_over(starts.scenario, plan).activities
    rosters = []
    for unit, start in starts.by_unit.items():
        since = max([starts.now, *(act.end for act in start.done if act.rescue)])
        rest = Roster(unit, tuple(act for act in carried.get(unit, ()) if not act.rescue))
        rosters.append(_after_facts(rest, start.done, since))
    return Plan(starts.scenario.date, tuple(rosters), now=starts.now)


def _after_facts(roster: Roster, facts: tuple[Activity, ...], now: int) -> Roster:
    done = {(act.key, act.start) for act in facts}
    to_come = (act for act in roster.activities if act.start >= now and (act.key, act.start) not in done)
    return replace(roster, activities=(*facts, *(replace(act, frozen=False) for act in to_come)))
