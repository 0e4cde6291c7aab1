"""What would cover an uncovered train, as decisions that one click can enter. They are made at the day's clock."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from emuweb.days.services.clock import wall_minute
from emuweb.days.services.decisions import causes_of
from emuweb.days.services.drafts import PlanAtClock
from emuweb.days.services.inputs import day_input, governing, is_closed
from emuweb.days.services.record import retire
from emuweb.days.services.requests import plan_day
from emuweb.disruptions.services.reporting import KINDS, store_records
from emuweb.planning.by_hand import moved_by_hand
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption, Run, StoredPlan
from emuweb.planning.models.snapshots import digest_of
from emuweb.planning.storing import MOST_DAYS, listed_plans
from emuweb.runs.services.starting import start_run
from emuweb.tables.services import writing
from scheduler import Plan, Text, TripKey, dispatch, to_datetime

TIME_TO_CHOOSE = 5  # minutes for which a remedy stays good on the running day
MARK = "remedy:"  # begins the request key of a remedy's decisions


class Remedy(NamedTuple):
    text: Text
    extra_cost: int
    records: list[dispatch.Disruption] | None  # None: it takes more than a report, such as a unit that does not exist


def takes_remedies(plan: StoredPlan) -> bool:
    return not (plan.is_study or plan.is_option or is_closed(plan.date))


def remedies_for(*, plan: StoredPlan, train: str, date: dt.date | None = None) -> list[Remedy]:
    """Smallest first."""
    standing, key = PlanAtClock.of(plan, live=True), (train, date or plan.date)
    needs_none = dispatch.can_cover(standing.scenario, standing.plan, key)
    found = dispatch.how_to_cover(standing.scenario, standing.plan if needs_none else _once_chosen(standing), key)
    return [Remedy(remedy.text, remedy.extra_cost, _as_reports(remedy)) for remedy in found]


def _once_chosen(standing: PlanAtClock) -> Plan:
    """The least delay from this very minute would be too little by the time that it has been read."""
    scenario, plan = standing.scenario, standing.plan
    minute = wall_minute(scenario) if takes_remedies(standing.stored) and governing(scenario.date) else None
    if minute is None or (then := minute + TIME_TO_CHOOSE) <= (plan.now or 0):
        return plan
    ran = {act.key for acts in plan.activities.values() for act in acts if act.key and (act.frozen or act.start < then)}
    return dispatch.up_to_the_clock(scenario, plan, plan, then, ran)


def _as_reports(remedy: dispatch.Remedy) -> list[dispatch.Disruption] | None:
    if any(record.kind not in KINDS or record.kind == "reserve" for record in remedy.disruptions):
        return None
    if any(change.kind != "depot_tracks" for change in remedy.changes):
        return None
    tracks = [{"kind": row.kind, "depot": row.name, "inspection_tracks": row.value} for row in remedy.changes]
    return [*remedy.disruptions, *map(dispatch.Disruption.from_json, tracks)]


def apply_remedy(*, plan: StoredPlan, records: Sequence[dispatch.Disruption], user: Any) -> Run:
    """Enters the records as decisions, and plans again from the plan. Sent again, it gives the same run."""
    if not takes_remedies(plan):
        raise Refused(_("Remedies can be applied only to a plan for a day that is still open."))
    key = (MARK + digest_of({"plan": plan.pk, "records": [record.to_json() for record in records]}))[:64]
    if records and not _entered(key):
        records = _at_the_clock(PlanAtClock.of(plan, live=True), records)  # it takes a while, so it holds no lock
    with writing():
        if entered := _entered(key).first():
            if run := _run_after(entered, plan):
                return run
        elif records:
            _enter(plan, records, key, user)
        elif run := _run_after_any_remedy(plan):
            return run
        if plan.days > MOST_DAYS:
            return plan_day(date=plan.date, days=MOST_DAYS, user=user)
        kind = Run.Kind.REPLAN if governing(plan.date) else Run.Kind.REPAIR
        return start_run(user=user, kind=kind, **PlanAtClock.of(plan, live=True).question(moved_by_hand(plan)))


def _entered(key: str) -> QuerySet[Disruption]:
    return Disruption.objects.filter(request_key=key, withdrawn=False)


def _run_after(decision: Disruption, plan: StoredPlan) -> Run | None:
    has_an_answer = Q(status__in=Run.ACTIVE) | Q(plans__discarded=False)
    runs = Run.objects.filter(has_an_answer, source=plan).order_by("pk")
    return next((run for run in runs if decision.pk in run.disruption_ids), None)


def _run_after_any_remedy(plan: StoredPlan) -> Run | None:
    """Once a remedy is entered, the plan's list says that no change is needed. That leads to the remedy's draft."""
    day = day_input(plan.date, plan.days)
    taken = (row for row in day.disruptions if row.request_key.startswith(MARK) and row.pk not in plan.disruption_ids)
    runs = filter(None, (_run_after(row, plan) for row in taken))
    return next((run for run in runs if all(map(day.is_input_of, run.plans.all()))), None)


def _at_the_clock(standing: PlanAtClock, records: Sequence[dispatch.Disruption]) -> list[dispatch.Disruption]:
    """The records as they are to be entered. Refused unless they cover a train that needs them."""
    scenario, plan = standing.scenario, standing.plan
    now = to_datetime(scenario.date, standing.now or scenario.start)
    records = [replace(record, start=max(record.start, now)) if record.start else record for record in records]
    after = dispatch.apply(scenario, records)
    records = [dispatch.spelled_out(scenario, record) if record.train else record for record in records]
    named = {(record.train, record.date or scenario.date) for record in records}
    uncovered = [key for key in scenario.trips if key not in plan.units_on]
    trains = [key for key in uncovered if key in named] or uncovered
    covered = (key for key in trains if key in after.trips and dispatch.can_cover(after, plan, key))
    if all(dispatch.can_cover(scenario, plan, key) for key in covered):
        raise Refused(_("The day has moved on, and this remedy no longer helps. Nothing was entered. Choose again."))
    return [*_let_go_late(standing, named), *records]


def _let_go_late(standing: PlanAtClock, trains: set[TripKey]) -> list[dispatch.Disruption]:
    """A remedy's delay counts from these, which are not yet in the record."""
    delays = standing.past.catching_up if standing.past else ()
    return [record for record in delays if (record.train, record.date) in trains]


def _enter(plan: StoredPlan, records: Sequence[dispatch.Disruption], key: str, user: Any) -> None:
    standing, held = PlanAtClock.of(plan, live=True), governing(plan.date)
    day = day_input(plan.date, plan.days, now=standing.now)
    causes = causes_of(day, standing.now or day.scenario.start, held.disruption_ids if held else ())
    last_date = plan.date + dt.timedelta(plan.days - 1)
    store_records(date=plan.date, records=records, user=user, last_date=last_date, causes=causes, request_key=key)


def withdraw_remedies(discarded: StoredPlan, user: Any) -> list[Disruption]:
    """Withdraws and returns the remedies' decisions on which only that draft rested. Call it while `writing`."""
    rows = Disruption.objects.filter(pk__in=discarded.disruption_ids, request_key__startswith=MARK, withdrawn=False)
    if not rows:
        return []
    since = {"created_at__gte": min(row.reported_at for row in rows)}
    users = listed_plans().filter(**since), Run.objects.filter(status__in=Run.ACTIVE, **since)
    needed = {pk for found in users for known in found.values_list("disruption_ids", flat=True) for pk in known}
    if unused := [row for row in rows if row.pk not in needed]:
        retire(unused, Disruption.Ending.WITHDRAWN, user)
    return unused
