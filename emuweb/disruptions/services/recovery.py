"""Ways out of a disruption. Nothing is retimed or cancelled until a dispatcher applies one of them."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from emuweb.days.services.inputs import day_input
from emuweb.days.services.publishing import hold_in_force, publish
from emuweb.days.services.requests import replan
from emuweb.days.services.review import Review
from emuweb.days.services.searches import why_outdated
from emuweb.disruptions.services.reporting import store_records
from emuweb.planning.errors import Refused
from emuweb.planning.models import Publication, RecoveryOption, Run, StoredPlan
from emuweb.planning.storing import store_plan
from emuweb.planning.wording import joined
from emuweb.tables.services import writing

GAP = 0.001
TIME_TO_CHOOSE = dt.timedelta(minutes=10)  # after this, an option lapses once the time of one of its orders has passed


def start_recovery(*, date: dt.date, user: Any, gap: float | None = None, **asked: Any) -> Run:
    """Takes what `replan` takes. Once the run has ended, `options_of` has its results."""
    return replan(date=date, user=user, kind=Run.Kind.RECOVERY, gap=GAP if gap is None else gap, **asked)


def options_of(run: Run) -> list[RecoveryOption]:
    """Best first."""
    options = RecoveryOption.objects.filter(plan__run=run).select_related("plan", "publication")
    return list(options.order_by("plan__rank"))


def apply_option(*, option: RecoveryOption, user: Any, as_trial: bool = False) -> Publication:
    """Reports the option's records and publishes its plan: both, or neither. `as_trial` is that of `publish`."""
    offered, run = option.plan, option.plan.run
    assert run
    with writing():
        held = hold_in_force(run.date)
        option.refresh_from_db(fields=["publication"])
        if option.publication:  # a double click
            return option.publication
        if why_not := why_outdated(run):
            raise Refused(why_not)
        review = Review(offered)
        if review.overdue and timezone.now() - offered.created_at > TIME_TO_CHOOSE:
            raise Refused(_("The time for some of this option’s orders has passed. Seek the options again."))
        reason = joined(dict.fromkeys(filter(None, [review.suggested_reason, option.title])))
        store_records(date=run.date, records=option.records, user=user)
        assert held
        plan = _as_applied(offered, user)
        as_trial = as_trial or held.plan.is_trial
        option.publication = publish(plan=plan, user=user, replaces=held.number, reason=reason, as_trial=as_trial)
        option.save(update_fields=["publication"])
    return option.publication


def _as_applied(offered: StoredPlan, user: Any) -> StoredPlan:
    """The option's plan, judged once more: against the live input, which now holds its records."""
    day = day_input(offered.date, offered.days)
    return store_plan(
        scenario=replace(day.scenario, pins=offered.scenario.pins),
        plan=offered.plan,
        user=user,
        origin=StoredPlan.Origin.RECOVERY,
        previous=offered.previous,
        parent=offered.previous,
        note=offered.note,
        note_zh=offered.note_zh,
        **day.ties,
    )
