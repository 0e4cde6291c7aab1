"""Ways out of a disruption. Nothing is retimed or cancelled until a dispatcher applies one of them."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any

from emuweb.days.services.clock import wall_minute
from emuweb.days.services.decisions import causes_of
from emuweb.days.services.inputs import day_input, in_force
from emuweb.days.services.publishing import hold_in_force, publish, require_the_past
from emuweb.days.services.reach import taking_over
from emuweb.days.services.record import catch_up, enter, entry, past_of
from emuweb.days.services.requests import replan
from emuweb.days.services.review import Review
from emuweb.days.services.searches import why_outdated
from emuweb.disruptions.services.waivers import given_by
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption, Publication, RecoveryOption, Run, StoredPlan
from emuweb.planning.storing import store_plan
from emuweb.planning.wording import joined
from emuweb.tables.services import writing
from scheduler import dispatch

GAP = 0.001


def start_recovery(*, date: dt.date, user: Any, gap: float | None = None, **asked: Any) -> Run:
    """Takes what `replan` takes. Once the run has ended, `options_of` has its results.

    A day that the next one's own plan has taken over from has nothing left to decide, and so gets a plain re-plan.
    """
    held = in_force(date)
    later = held and taking_over(held.plan)
    if later and wall_minute(later.plan.scenario) is not None:
        return replan(date=date, user=user, gap=gap, **asked)
    return replan(date=date, user=user, kind=Run.Kind.RECOVERY, gap=GAP if gap is None else gap, **asked)


def options_of(run: Run) -> list[RecoveryOption]:
    """Best first."""
    options = RecoveryOption.objects.filter(plan__run=run).select_related("plan", "publication")
    return list(options.order_by("plan__rank"))


def apply_option(
    *, option: RecoveryOption, user: Any, as_trial: bool = False, correction: bool = False, waived_by: str = ""
) -> Publication:
    """Enters the option's decisions and publishes its plan: both, or neither. The flags are those of `publish`.

    An option that proposes waivers needs the name of who gives them.
    """
    offered, run = option.plan, option.plan.run
    assert run
    with writing():
        held = hold_in_force(run.date)
        option.refresh_from_db(fields=["publication"])
        if option.publication:  # a double click
            return option.publication
        if why_not := why_outdated(run):
            raise Refused(why_not)
        if not correction:
            require_the_past(offered)
        reason = joined(dict.fromkeys(filter(None, [Review(offered).suggested_reason, option.title])))
        assert held
        waivers = [given_by(record, waived_by) for record in option.waivers]
        _enter_decisions(option, run, held.plan, user)
        enter([entry(record, run.date, last_date=None) for record in waivers], user)
        plan = _as_applied(option, waivers, user)
        as_trial = as_trial or held.plan.is_trial
        asked: dict[str, Any] = {"reason": reason, "as_trial": as_trial, "correction": correction}
        option.publication = publish(plan=plan, user=user, replaces=held.number, **asked)
        option.save(update_fields=["publication"])
    return option.publication


def _enter_decisions(option: RecoveryOption, run: Run, replaced: StoredPlan, user: Any) -> None:
    """They were made for the time of the search, so they are entered as they are."""
    day = day_input(run.date, run.days, now=run.now)
    causes = causes_of(day, run.now or 0, replaced.disruption_ids)
    if past := past_of(day, run.now):
        catch_up(past, user)
    decided, records = Disruption.Source.DECISION, [row for row in option.records if row.kind != "limit_waiver"]
    enter([entry(record, run.date, source=decided, causes=causes(record)) for record in records], user)


def _as_applied(option: RecoveryOption, waivers: list[dispatch.Disruption], user: Any) -> StoredPlan:
    """The option's plan, judged once more: against the live input, which now holds its records."""
    offered = option.plan
    day = day_input(offered.date, offered.days, now=offered.plan.now)
    given = {old.describe(): new.describe() for old, new in zip(option.waivers, waivers, strict=True)}
    return store_plan(
        scenario=replace(day.scenario, pins=offered.scenario.pins),
        plan=replace(offered.plan, notices=tuple(given.get(notice, notice) for notice in offered.plan.notices)),
        user=user,
        origin=StoredPlan.Origin.RECOVERY,
        previous=offered.previous,
        parent=offered.previous,
        note=offered.note,
        note_zh=offered.note_zh,
        **day.ties,
    )
