"""The ways in which a run ends or starts again. Each is one conditional update, so only one party ever succeeds."""

from __future__ import annotations

import datetime as dt
import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now
from django.utils import timezone
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.planning.by_hand import as_answer_to, told
from emuweb.planning.models import BestSoFar, RecoveryOption, Run, StoredPlan
from emuweb.planning.models.snapshots import scenario_digest, unpack
from emuweb.planning.storing import inherited, prepare_plan
from emuweb.runs.services.queue import send
from scheduler import Plan, Text, dispatch, formats

log = logging.getLogger(__name__)

SILENT_FOR = dt.timedelta(seconds=15)  # a worker that has not been heard for so long is taken for dead
RESEND_SOONEST, RESEND_LATEST = dt.timedelta(seconds=10), dt.timedelta(seconds=60)
MOST_ATTEMPTS = 5  # a run that kills its worker must not do so for ever

WORKER_LOST = Text("The worker was lost.", "计算进程已失去联系。")
STARTED_AGAIN = Text("The run was started again.", "已重新开始计算。")
BEST_KEPT = Text("The best plan found until then has been kept.", "已保留此前找到的最优计划。")
REJECTED = Text("The validator rejected a plan from the solver.", "求解器给出的一个计划未通过校验。")


def held(run: Run) -> QuerySet[Run]:
    """The run's row, for as long as nobody else has moved it on."""
    return Run.objects.filter(pk=run.pk, status=run.status, attempt=run.attempt)


def _with(run: Run, remarks: Sequence[Text]) -> list[list[str]]:
    pairs = [*map(tuple, run.remarks), *((str(remark), remark.zh) for remark in remarks)]
    return [list(pair) for pair in dict.fromkeys(pairs)]


def _prepare(run: Run, plan: Plan, rank: int = 0) -> StoredPlan:
    plan = as_answer_to(run, plan)
    if run.lower_bound:  # fixed duties prove none
        plan = replace(plan, lower_bound=max(plan.lower_bound or 0, run.lower_bound))
    ties = {"run": run, "rank": rank, "origin": run.kind, "created_by_id": run.created_by_id, **inherited(run)}
    return prepare_plan(
        scenario=run.scenario, plan=plan, previous=run.previous, parent=run.source or run.previous, **ties
    )


def best_so_far(run: Run) -> Plan | None:
    best = BestSoFar.objects.filter(run=run).first()
    return formats.plan_from_json(unpack(best.packed)) if best else None


def _results(run: Run, plans: Sequence[Plan], to_beat: Plan | None) -> tuple[list[StoredPlan], list[Text]]:
    """The answer stands even if a plan on the way to it was cheaper: only the answer has the spares' inspections."""
    rows = [_prepare(run, plan, rank) for rank, plan in enumerate(plans)]
    remarks = [] if all(row.valid for row in rows) else [REJECTED]
    rows = [row for row in rows if row.valid]
    if rival := (to_beat if rows else best_so_far(run)):
        kept = _prepare(run, rival)
        if kept.valid and (not rows or kept.cost + kept.change_cost < rows[0].cost + rows[0].change_cost):
            rows = [kept]
    return rows, remarks


def finish(
    run: Run, plans: Sequence[Plan] | None = None, remarks: Sequence[Text] = (), to_beat: Plan | None = None
) -> bool:
    """Ends the run with the solver's answer or, without one, with the best plan so far. False if it was too late.

    `to_beat` is the plan that the run had before this attempt. It is kept if the answer is worse.
    """
    rows, rejections = _results(run, plans or (), to_beat)
    return _end(run, rows, [*remarks, *rejections])


def finish_recovery(run: Run, found: Sequence[dict[str, Any]], remarks: Sequence[Text] = ()) -> bool:
    """Ends the run with those of the solver's options that the validator passes."""
    prepared = [_prepare_option(run, rank, **option) for rank, option in enumerate(found)]
    options = [option for option in prepared if option.plan.valid]
    rejections = [REJECTED] if len(options) < len(prepared) else []
    return _end(run, [option.plan for option in options], [*remarks, *rejections], options)


def finish_night(run: Run, plan: Plan, remarks: Sequence[Text] = ()) -> bool:
    """Ends the run with its night's shunting, if the validator passes that."""
    night = run.night
    night.take(plan)
    with transaction.atomic():
        ended = _end(run, [], [] if night.valid else [*remarks, REJECTED])
        if ended and night.valid:
            night.save()
    return ended


def _prepare_option(run: Run, rank: int, *, plan: dict[str, Any], title: list[str], **fields: Any) -> RecoveryOption:
    option = RecoveryOption(**fields)
    scenario = dispatch.apply(run.scenario, option.records)
    ties = inherited(run) | {"run": run, "rank": rank, "created_by_id": run.created_by_id}
    if option.details:  # so that a hand edit of it is not taken for a plan of the live input
        ties["live_digest"] = scenario_digest(scenario)
    assert run.previous
    option.plan = prepare_plan(
        scenario=scenario,
        plan=told(scenario, formats.plan_from_json(plan), run.previous),
        previous=run.previous,
        parent=run.previous,
        origin=StoredPlan.Origin.OPTION,
        note=title[0][:200],
        note_zh=title[1][:200],
        **ties,
    )
    return option


def _end(run: Run, rows: list[StoredPlan], remarks: Sequence[Text], options: Sequence[RecoveryOption] = ()) -> bool:
    if run.stop_requested:
        status = Run.Status.STOPPED
    elif remarks:
        status = Run.Status.STOPPED if rows else Run.Status.FAILED
    else:
        status = Run.Status.DONE
    fields: dict[str, Any] = {
        "status": status,
        "remarks": _with(run, [*remarks, BEST_KEPT] if rows and remarks else remarks),
    }
    if rows:
        fields |= {"objective": rows[0].cost + rows[0].change_cost, "lower_bound": rows[0].lower_bound}
    with transaction.atomic():
        if not held(run).update(finished_at=timezone.now(), **fields):
            return False
        StoredPlan.objects.bulk_create(rows)
        RecoveryOption.objects.bulk_create(options)
        BestSoFar.objects.filter(run=run).delete()
    log.info("Run %s ended: %s", run.pk, status)
    return True


def start_again(run: Run, cause: Text) -> bool:
    again = held(run).update(status=Run.Status.QUEUED, sent_at=None, remarks=_with(run, [cause, STARTED_AGAIN]))
    if again:
        send(run)
    return bool(again)


def after_crash(run: Run, cause: Text) -> None:
    """The same input would likely crash the solver again, so that is tried once, and only with nothing to keep."""
    if run.objective is None and run.attempt == 1 and not run.stop_requested:
        start_again(run, cause)
    else:
        finish(run, remarks=[cause])


def stop_run(*, run: Run, user: Any) -> Run:
    """Stop and keep the best. A waiting run ends here; a worker sees the request within a second."""
    with transaction.atomic():
        if Run.objects.filter(pk=run.pk, status__in=Run.ACTIVE, stop_requested=False).update(stop_requested=True):
            audit.record(user=user, action=gettext_noop("stopped"), subject=run)
    run.refresh_from_db()
    if run.status == Run.Status.QUEUED and finish(run):
        run.refresh_from_db()
    return run


def recover_runs() -> int:
    """Takes over the runs of dead workers and re-sends messages that may be lost. Safe to call from many places."""
    mended = 0
    for run in Run.objects.filter(status=Run.Status.RUNNING, heartbeat_at__lt=Now() - SILENT_FOR):
        last = run.stop_requested or run.attempt >= MOST_ATTEMPTS
        mended += finish(run, remarks=[WORKER_LOST]) if last else start_again(run, WORKER_LOST)
    for run in Run.objects.filter(status=Run.Status.QUEUED).order_by("pk"):
        if run.stop_requested:
            mended += finish(run)
        elif _is_due(run, timezone.now()):
            if not send(run):
                break  # the broker is away, and each further try would wait for it
            mended += 1
    return mended


def _is_due(run: Run, now: dt.datetime) -> bool:
    """A long queue looks like a lost message, so repeats grow rarer. A spare one costs a worker one query."""
    if run.sent_at is None:
        return True
    return now - run.sent_at > min(max(RESEND_SOONEST, (run.sent_at - run.created_at) / 2), RESEND_LATEST)
