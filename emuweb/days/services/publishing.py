from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any

from django.db import IntegrityError
from django.db.models import F
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.days.services.inputs import current_input, day_input, governing, in_force, is_closed
from emuweb.days.services.orders import issue_orders
from emuweb.days.services.reach import days_governed, descends_from, reaching
from emuweb.days.services.record import catch_up, past_of
from emuweb.days.services.starts import cannot_have_run
from emuweb.planning.errors import Contradiction, Refused
from emuweb.planning.models import Publication, StoredPlan
from emuweb.planning.storing import judged
from emuweb.planning.wording import chinese, joined, said
from emuweb.tables.services import writing
from scheduler import Text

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
    if current is None or current.is_input_of(stored):
        return True
    scenario = replace(current.scenario, pins=stored.scenario.pins)
    return judged(scenario, stored.plan, None)[1].valid


def against_the_past(stored: StoredPlan) -> list[Text]:
    """Where a draft differs from what has happened. Up to its own freeze, a re-plan has the dispatcher's word."""
    dropped, different = _against_the_past(stored)
    return dropped + different


def _against_the_past(stored: StoredPlan) -> tuple[list[Text], list[Text]]:
    """The runs that it drops because their units stood elsewhere, and the other differences."""
    old = governing(stored.date)
    if old is None or old == stored or not (past := past_of(day_input(stored.date, stored.days))):
        return [], []
    since = stored.plan.now if stored.plan.now and descends_from(stored, old) else stored.scenario.start
    dropped = cannot_have_run(old, replace(past, now=max(past.now, stored.plan.now or 0)))
    return dropped, list(past.differences(stored.plan, since))


def require_the_past(stored: StoredPlan) -> None:
    dropped, different = _against_the_past(stored)
    if dropped and not different:  # planning again would drop the same
        message = _("This plan takes runs out of the day's record: %(runs)s. Publish it as a correction.")
        raise Contradiction(message % {"runs": said(joined(dropped, at_most=6))})
    if found := dropped + different:
        message = _("This plan differs from what has happened: %(differences)s. Plan again from the clock.")
        raise Contradiction(message % {"differences": said(joined(found, at_most=3))})


def publish(
    *, plan: StoredPlan, user: Any, replaces: int, reason: str = "", as_trial: bool = False, correction: bool = False
) -> Publication:
    """Puts the plan in force. `replaces` is the version in force that the user saw, 0 for none.

    A `reason` that is a `Text` is kept in both languages. `as_trial` says that the user knows of the plan's guesses,
    and `correction` that the day really went as this plan says.
    """
    if why_not := obstacle(plan):
        raise Refused(why_not)
    if plan.is_trial and not as_trial:
        raise Refused(_("This plan is a trial: it rests on guesses. Settle them, or confirm that you publish a trial."))
    if not holds_today(plan):
        raise Refused(_("The input has changed and this plan no longer fits it. Plan again."))
    try:
        return _put_in_force(plan, user, replaces, reason, correction)
    except IntegrityError:
        return _already_there(plan, in_force(plan.date))


def hold_in_force(date: dt.date) -> Publication | None:
    """The publication in force, which stays so until the transaction ends. An update locks on every database."""
    Publication.objects.filter(date=date, number__lte=1).update(number=F("number"))
    return in_force(date)


@writing()
def _put_in_force(plan: StoredPlan, user: Any, replaces: int, reason: str, correction: bool) -> Publication:
    held = hold_in_force(plan.date)
    if not StoredPlan.objects.filter(pk=plan.pk, discarded=False).update(discarded=False) or is_closed(plan.date):
        raise Refused(_("The plan was discarded, or the day closed, while you were looking at it."))
    if (held.number if held else 0) != replaces or (held and held.plan_id == plan.pk):
        return _already_there(plan, held)
    if not correction:
        require_the_past(plan)
    elif found := against_the_past(plan):
        audit.record(user=user, action=gettext_noop("corrected"), subject=plan, before={"plan": said(joined(found))})
    _enter_its_delays(plan, user)
    reasons = {"reason": _cut(reason), "reason_zh": _cut(chinese(reason))}
    reach = {"replaced": reaching(plan.date), "days": days_governed(plan)}
    publication = Publication.objects.create(
        date=plan.date, number=replaces + 1, plan=plan, published_by=user, **reasons, **reach
    )
    issue_orders(publication)
    before, after = {"plan": held.plan_id} if held else None, {"plan": plan.pk, "reason": said(publication.reason_text)}
    audit.record(user=user, action=gettext_noop("published"), subject=publication, before=before, after=after)
    return publication


def _enter_its_delays(plan: StoredPlan, user: Any) -> None:
    """A re-plan lets held trains go at its own time. That enters the record with the plan, which so stays current."""
    day = current_input(plan)
    past = past_of(day, plan.plan.now) if day and plan.plan.now and day.is_input_of(plan) else None
    if past and past.catching_up and past.scenario.trips == plan.scenario.trips:
        catch_up(past, user)
        ties = day_input(plan.date, plan.days, now=plan.plan.now).ties
        plan.live_digest, plan.disruption_ids = ties["live_digest"], ties["disruption_ids"]
        plan.save(update_fields=["live_digest", "disruption_ids"])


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
