"""What a dispatcher has placed by hand, as it passes from one stored plan to the next."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from emuweb.planning.models import Publication, Run, StoredPlan
from emuweb.planning.models.snapshots import scenario_at, scenario_digest
from scheduler import Pin, Plan, Scenario, Text, dispatch


def is_open_edit(plan: StoredPlan) -> bool:
    return plan.origin == StoredPlan.Origin.EDITED and plan.parent_id is not None and not plan.publications.exists()


def before_edits(plan: StoredPlan) -> StoredPlan:
    """The plan with which this chain of hand edits began."""
    while is_open_edit(plan) and plan.parent:
        plan = plan.parent
    return plan


def moved_by_hand(plan: StoredPlan) -> tuple[Pin, ...]:
    """Each unit that this chain of edits has put on a train which is still to run."""
    frozen = {act.key for acts in plan.plan.activities.values() for act in acts if act.frozen}
    moves = dispatch.repair_pins(before_edits(plan).plan, plan.plan)
    return tuple(pin for pin in moves if (pin.train, pin.date) not in frozen)


def own_pins(plan: StoredPlan) -> list[Pin]:
    """Without those that came from the table of pins, which may have been deleted there since."""
    pins = plan.scenario.pins
    listed = _pins_of_the_input(plan.snapshot_id, plan.live_digest) if pins else 0
    return dispatch.pins_of(replace(plan.scenario, pins=pins[listed:]) if listed else plan.scenario)


@lru_cache(maxsize=64)
def _pins_of_the_input(snapshot: str, live_digest: str) -> int:
    """They come first, and with them alone the scenario is the live input. Where that fails, all count as own."""
    scenario = scenario_at(snapshot)
    inputs = (replace(scenario, pins=scenario.pins[:count]) for count in range(len(scenario.pins) + 1))
    return next((len(each.pins) for each in inputs if scenario_digest(each) == live_digest), 0)


def told(scenario: Scenario, plan: Plan, source: StoredPlan) -> Plan:
    """With a notice of each thing placed in the source that the plan lacks. A draft's notices last until publishing."""
    undone = (
        pin
        for pin in moved_by_hand(source)
        if pin.unit not in plan.units_on.get((pin.train, pin.date or plan.date), ())
    )
    notices = (
        *(source.plan.dropped if source.plan.dropped and not source.publications.exists() else ()),
        *dispatch.pins_not_kept(scenario, plan, (*dispatch.pins_of(source.scenario), *undone)),
        *dispatch.inspections_not_kept(scenario, plan, source.plan),
        *dispatch.tracks_not_kept(scenario, plan, source.plan),
    )
    return with_dropped(plan, notices)


def with_dropped(plan: Plan, notices: Iterable[Text]) -> Plan:
    return replace(plan, dropped=tuple(dict.fromkeys(notices)))


def source_of(run: Run) -> StoredPlan | None:
    """The plan whose pins and placed inspections the run takes over. Fixed duties take only duties from theirs."""
    if run.kind != Run.Kind.FIXED_DUTIES:
        return run.source or run.previous
    eves = Publication.objects.filter(date=run.date - dt.timedelta(1), plan__days__gt=1)
    held = Publication.objects.filter(date=run.date).first() or eves.first()
    return held.plan if held else None


def as_answer_to(run: Run, plan: Plan) -> Plan:
    """The solver's plan, with what had been placed by hand or a notice of it."""
    if (source := source_of(run)) is None:
        return plan
    kept = dispatch.keep_placed(run.scenario, plan, source.plan, run.previous.plan if run.previous else None)
    return told(run.scenario, kept, source)
