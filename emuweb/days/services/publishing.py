from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import F
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.days.services.inputs import current_input, in_force, is_closed
from emuweb.days.services.orders import issue_orders
from emuweb.planning.errors import Refused
from emuweb.planning.models import Publication, StoredPlan
from emuweb.planning.storing import judged
from emuweb.planning.wording import chinese, said

LONGEST_REASON = 300


def obstacle(stored: StoredPlan) -> str:
    """Why the plan can never be published; blank if it may be."""
    if stored.is_study:
        return _("This plan is a study: it was not made from the day's live data.")
    if stored.is_option:
        return _("This plan is a recovery option. It goes into force when the option is applied.")
    if stored.discarded:
        return _("This plan has been discarded.")
    if not stored.valid:
        return _("This plan breaks rules. Repair it before you publish it.")
    if is_closed(stored.date):
        return _("This day has been closed.")
    return ""


def holds_today(stored: StoredPlan) -> bool:
    """A stale plan may still go into force, provided that what has changed breaks nothing in it."""
    current = current_input(stored)
    if current is None or current.digest == stored.live_digest:
        return True
    scenario = replace(current.scenario, pins=stored.scenario.pins)
    return judged(scenario, stored.plan, None)[1].valid


def publish(*, plan: StoredPlan, user: Any, replaces: int, reason: str = "", as_trial: bool = False) -> Publication:
    """Puts the plan in force. `replaces` is the version in force that the user saw, 0 for none.

    A `reason` that is a `Text` is kept in both languages. `as_trial` says that the user knows of the plan's guesses.
    """
    if why_not := obstacle(plan):
        raise Refused(why_not)
    if plan.is_trial and not as_trial:
        raise Refused(_("This plan is a trial: it rests on guesses. Settle them, or confirm that you publish a trial."))
    if not holds_today(plan):
        raise Refused(_("The input has changed and this plan no longer fits it. Plan again."))
    try:
        return _put_in_force(plan, user, replaces, reason)
    except IntegrityError:
        return _already_there(plan, in_force(plan.date))


def hold_in_force(date: dt.date) -> Publication | None:
    """The publication in force, which stays so until the transaction ends. An update locks on every database."""
    Publication.objects.filter(date=date, number__lte=1).update(number=F("number"))
    return in_force(date)


@transaction.atomic
def _put_in_force(plan: StoredPlan, user: Any, replaces: int, reason: str) -> Publication:
    held = hold_in_force(plan.date)
    if not StoredPlan.objects.filter(pk=plan.pk, discarded=False).update(discarded=False) or is_closed(plan.date):
        raise Refused(_("The plan was discarded, or the day closed, while you were looking at it."))
    if (held.number if held else 0) != replaces or (held and held.plan_id == plan.pk):
        return _already_there(plan, held)
    reasons = {"reason": _cut(reason), "reason_zh": _cut(chinese(reason))}
    publication = Publication.objects.create(
        date=plan.date, number=replaces + 1, plan=plan, published_by=user, **reasons
    )
    if held:
        issue_orders(publication=publication, replaced=held.plan)
    before, after = {"plan": held.plan_id} if held else None, {"plan": plan.pk, "reason": said(publication.reason_text)}
    audit.record(user=user, action=gettext_noop("published"), subject=publication, before=before, after=after)
    return publication


def _cut(reason: str) -> str:
    return Truncator(str(reason)).chars(LONGEST_REASON)


def _already_there(plan: StoredPlan, held: Publication | None) -> Publication:
    if held is None:
        raise Refused(_("No plan is in force for this day, so there is none to replace."))
    if held.plan_id == plan.pk:  # a double click
        return held
    raise Refused(
        _("%(user)s published plan %(plan)s at %(time)s. Look at it before you replace it.")
        % {"user": held.published_by or "?", "plan": held.plan_id, "time": f"{held.published_at:%H:%M}"}
    )
