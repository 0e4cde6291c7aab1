"""What would cover an uncovered train, as reports that one click can make."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from emuweb.days.services.freezing import Situation
from emuweb.days.services.inputs import in_force, is_closed
from emuweb.days.services.requests import plan_day, replan
from emuweb.disruptions.services.reporting import KINDS, report_disruptions
from emuweb.planning.errors import Refused
from emuweb.planning.models import Run, StoredPlan
from emuweb.planning.storing import MOST_DAYS
from scheduler import Text, dispatch, to_datetime


class Remedy(NamedTuple):
    text: Text
    extra_cost: int
    records: list[dispatch.Disruption] | None  # None: it takes more than a report, such as a unit that does not exist


def takes_remedies(plan: StoredPlan) -> bool:
    return not (plan.is_study or plan.is_option or is_closed(plan.date))


def remedies_for(*, plan: StoredPlan, train: str, date: dt.date | None = None) -> list[Remedy]:
    """Smallest first."""
    found = dispatch.how_to_cover(plan.scenario, plan.plan, (train, date or plan.date))
    return [Remedy(remedy.text, remedy.extra_cost, _as_reports(remedy)) for remedy in found]


def _as_reports(remedy: dispatch.Remedy) -> list[dispatch.Disruption] | None:
    if any(record.kind not in KINDS or record.kind == "reserve" for record in remedy.disruptions):
        return None
    if any(change.kind != "depot_tracks" for change in remedy.changes):
        return None
    tracks = [{"kind": row.kind, "depot": row.name, "inspection_tracks": row.value} for row in remedy.changes]
    return [*remedy.disruptions, *map(dispatch.Disruption.from_json, tracks)]


@transaction.atomic
def apply_remedy(*, plan: StoredPlan, records: Sequence[dispatch.Disruption], user: Any) -> Run:
    """Reports the records and plans again. The result is a draft."""
    if not takes_remedies(plan):
        raise Refused(_("Remedies can be applied only to a plan for a day that is still open."))
    now = None
    if in_force(plan.date):  # taken before the reports, which are decisions and say nothing of the time
        now = to_datetime(plan.date, max(Situation.on(plan.date).default_now(), plan.plan.now or 0))
    last_date = plan.date + dt.timedelta(plan.days - 1)
    report_disruptions(date=plan.date, records=records, user=user, last_date=last_date)
    if now:
        return replan(date=plan.date, user=user, now=now)
    return plan_day(date=plan.date, days=min(plan.days, MOST_DAYS), user=user)
