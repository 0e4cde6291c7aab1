"""Asking for a run."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy, gettext_noop

from emuweb.accounts import audit
from emuweb.planning.models import BestSoFar, Run, Snapshot, StoredPlan
from emuweb.planning.models.snapshots import digest_of
from emuweb.runs.services.queue import send
from scheduler import Scenario, TripKey

DOUBLE_CLICK = dt.timedelta(seconds=3)
GAP = 0.0001
LONGEST_RUN = 3600  # seconds
MOST_TIMES = 15  # a bureau's time limit; that leaves two days of a national timetable a margin
METHODS = {
    "default": gettext_lazy("Best plan, with proof"),
    "greedy": gettext_lazy("First in, first out (at once, no proof)"),
    "pool": gettext_lazy("The paper's solution pool (slow)"),
}


def default_time_limit(scenario: Scenario, kind: str) -> float:
    """30 s for a bureau's day, 10 s for its re-plan and 15 s for its recovery; more for more trains."""
    if kind == Run.Kind.FIXED_DUTIES:
        return float(max(30, 3 * scenario.days))
    seconds = 15 if kind == Run.Kind.RECOVERY else 10 if kind in Run.URGENT else 30
    return float(seconds * min(MOST_TIMES, max(1, round(len(scenario.trips) / 400))))


def start_run(
    *,
    scenario: Scenario,
    user: Any,
    kind: str = Run.Kind.PLAN,
    previous: StoredPlan | None = None,
    source: StoredPlan | None = None,
    now: int | None = None,
    ran: Iterable[TripKey] | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int | None = None,
    method: str | None = None,
    to_beat: StoredPlan | None = None,
    **ties: Any,
) -> Run:
    """Queues a run, or returns the one that the same request has just made."""
    asked = {
        "kind": kind,
        "snapshot_id": Snapshot.keep(scenario),
        "previous_id": previous.pk if previous else None,
        "source_id": source.pk if source else None,
        "now": now,
        "ran": None if ran is None else sorted([train, date.isoformat()] for train, date in ran),
        "time_limit": time_limit or default_time_limit(scenario, kind),
        "target_gap": GAP if gap is None else gap,
        "seed": seed or 0,
        "method": method or "default",
        **ties,
    }
    run = Run(date=scenario.date, days=scenario.days, repeating=scenario.repeating, created_by=user, **asked)
    return queue_once(run, asked, to_beat)


def queue_once(run: Run, asked: dict[str, Any], to_beat: StoredPlan | None = None) -> Run:
    """`asked` is all that tells this request from another."""
    run.fingerprint = digest_of(asked)
    if to_beat:
        run.objective, run.lower_bound = to_beat.cost + to_beat.change_cost, to_beat.lower_bound
    return _twin_of(run) or _queue(run, to_beat)


def _twin_of(run: Run) -> Run | None:
    just_done = Q(status=Run.Status.DONE, created_at__gte=timezone.now() - DOUBLE_CLICK)
    return Run.objects.filter(Q(status__in=Run.ACTIVE) | just_done, fingerprint=run.fingerprint).first()


def _queue(run: Run, to_beat: StoredPlan | None) -> Run:
    try:
        with transaction.atomic():
            run.save()
            if to_beat:
                BestSoFar.objects.create(run=run, packed=to_beat.document.packed)
            after = {"kind": run.kind, "date": str(run.date), "days": run.days, "time_limit": run.time_limit}
            audit.record(user=run.created_by, action=gettext_noop("started"), subject=run, after=after)
            transaction.on_commit(lambda: send(run), robust=True)
    except IntegrityError:
        if twin := Run.objects.filter(fingerprint=run.fingerprint).first():
            return twin
        raise
    return run
