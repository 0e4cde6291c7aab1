"""Storing plans. Every way in goes through the validator."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

import scheduler
from emuweb.accounts import audit
from emuweb.planning.errors import Refused
from emuweb.planning.models import Publication, Snapshot, StoredPlan
from emuweb.planning.models.plans import Subject
from emuweb.planning.wording import chinese
from scheduler import (
    Pin,
    Plan,
    Scenario,
    Text,
    Uncovered,
    dispatch,
)

NO_UNIT = Text("No unit is on this train.", "该车次未安排动车组。")


def judged(scenario: Scenario, plan: Plan, previous: Plan | None) -> tuple[Plan, scheduler.Report]:
    """The plan with the validator's figures in place of those that its maker stated."""
    reasons = {(row.train, row.date): row.reason for row in plan.uncovered}
    if previous and plan.now is not None:  # for a train that has gone, the reason that it had says more than "too late"
        gone = {key for key, trip in scenario.trips.items() if trip.start < plan.now}
        reasons |= {key: row.reason for row in previous.uncovered if (key := (row.train, row.date)) in gone}
    report = scheduler.validate(scenario, replace(plan, cost=None, lower_bound=None), previous=previous)
    proved = plan.lower_bound is not None and plan.lower_bound <= report.cost + report.change_cost
    plan = replace(
        plan,
        cost=report.cost,
        change_cost=report.change_cost,
        lower_bound=plan.lower_bound if proved else None,
        kpis={**plan.kpis, **report.kpis},
        uncovered=tuple(Uncovered(*key, reasons.get(key, NO_UNIT)) for key in report.uncovered),
    )
    return plan, scheduler.validate(scenario, plan, previous=previous)


def inherited(subject: Subject) -> dict[str, Any]:
    """The fields that tie a new run or plan to the same live input or what-if."""
    return {
        "live_digest": subject.live_digest,
        "disruption_ids": subject.disruption_ids,
        "guesses": subject.guesses,
        "whatif_id": subject.whatif_id,
    }


def prepare_plan(*, scenario: Scenario, plan: Plan, previous: StoredPlan | None = None, **fields: Any) -> StoredPlan:
    """An unsaved row. Validating a large plan takes a while, and so stays out of the transaction that saves it."""
    if not plan.has_yard:  # such as a file with rosters alone, which is judged with the times that it gives
        plan = dispatch.with_yard(scenario, plan, previous.plan if previous else None, retime=False)
    plan, report = judged(scenario, plan, previous.plan if previous else None)
    return StoredPlan(
        date=scenario.date,
        days=scenario.days,
        repeating=scenario.repeating,
        snapshot_id=Snapshot.keep(scenario),
        document_id=Snapshot.keep(plan),
        previous=previous,
        valid=report.valid,
        fault_count=len(report.faults),
        uncovered_count=len(report.uncovered),
        cost=report.cost,
        change_cost=report.change_cost,
        lower_bound=plan.lower_bound if report.valid else None,
        kpis=dict(plan.kpis),
        **fields,
    )


def store_plan(*, scenario: Scenario, plan: Plan, user: Any = None, origin: str = "plan", **fields: Any) -> StoredPlan:
    stored = prepare_plan(scenario=scenario, plan=plan, created_by=user, origin=origin, **fields)
    with transaction.atomic():
        stored.save()
        audit.record(user=user, action=gettext_noop("drafted"), subject=stored, after=summary(stored))
    return stored


def summary(stored: StoredPlan) -> dict[str, Any]:
    return {
        "plan": stored.pk,
        "date": str(stored.date),
        "cost": stored.cost,
        "valid": stored.valid,
        "note": stored.note,
    }


def save_draft(
    *, base: StoredPlan, plan: Plan, user: Any, note: str = "", pins: Iterable[Pin] | None = None, **instead: Any
) -> StoredPlan:
    """A hand edit of `base`, valid or not. To undo it, go back to its `parent`. `pins` replaces all the pins.

    It has the base's scenario, previous plan and ties, unless others are given `instead`.
    """
    previous = base if base.publications.exists() else base.previous
    fields = {"scenario": base.scenario, "previous": previous, **inherited(base), **instead}
    if pins is not None:
        fields["scenario"] = replace(fields["scenario"], pins=tuple(pins))
    return store_plan(
        plan=replace(plan, lower_bound=None, seconds=0.0),
        user=user,
        origin=StoredPlan.Origin.EDITED,
        parent=base,
        note=note[:200],
        note_zh=chinese(note)[:200],
        **fields,
    )


@transaction.atomic
def discard(*, plan: StoredPlan, user: Any) -> None:
    """Takes a draft off the lists. It stays readable, since later plans may have been made from it."""
    StoredPlan.objects.filter(pk=plan.pk).update(discarded=True)  # first, so that publishing it waits for this row
    if plan.publications.exists():
        raise Refused(_("A plan that has been published cannot be discarded."))
    plan.discarded = True
    audit.record(user=user, action=gettext_noop("discarded"), subject=plan, before=summary(plan))


def plans_with_state() -> QuerySet[Any]:
    """Each with `published` and `in_force`."""
    published = Publication.objects.filter(plan=OuterRef("pk"))
    later = Publication.objects.filter(date=OuterRef("date"), number__gt=OuterRef("number"))
    states = {"published": Exists(published), "in_force": Exists(published.filter(~Exists(later)))}
    return StoredPlan.objects.annotate(**states).select_related("created_by")


def listed_plans() -> QuerySet[Any]:
    """Plans worth a line in a list: of a chain of hand edits only the last, and no recovery option."""
    edited = StoredPlan.Origin.EDITED
    edited_on = Exists(StoredPlan.objects.filter(parent=OuterRef("pk"), origin=edited, discarded=False))
    plans = plans_with_state().exclude(origin=StoredPlan.Origin.OPTION)
    return plans.filter(~(Q(origin=edited, published=False) & edited_on), discarded=False)


MOST_DAYS = 14


def may_be_repaired(plan: StoredPlan) -> bool:
    """Fixed duties reach further than the search does."""
    return plan.days <= MOST_DAYS
