"""A published plan of several days stays in force when its first day is closed."""

from __future__ import annotations

import contextlib
import logging
from dataclasses import replace
from typing import Any

from emuweb.days.services.inputs import ONE_DAY, day_input, rolled_over
from emuweb.days.services.orders import issue_orders
from emuweb.days.services.publishing import hold_in_force
from emuweb.days.services.reach import days_governed
from emuweb.planning.models import Publication, StoredPlan
from emuweb.planning.models.snapshots import scenario_digest
from emuweb.planning.storing import inherited, prepare_plan
from scheduler import InputError, dispatch

log = logging.getLogger(__name__)


def carry_over(closed: Publication) -> Publication | None:
    """Puts the rest of the closed day's plan in force for the next day, unless that has a plan of its own."""
    date = closed.date + ONE_DAY
    held = hold_in_force(date)
    if closed.plan.days == 1 or (held and not held.is_carried_over):
        return None
    rest = _rest_of(closed.plan)
    if not rest.valid:
        log.error("The rest of plan %s is not carried over: %s", closed.plan_id, rest.report.faults[0].message)
        return None
    rest.save()
    published = {"plan": rest, "published_by": closed.published_by, "published_at": closed.published_at}
    reach = {"replaced": held.plan if held else None, "days": days_governed(rest)}
    carried = Publication.objects.update_or_create(published | reach, date=date, number=Publication.CARRIED_OVER)[0]
    if held:  # the day was opened and is closed again, perhaps on another plan
        issue_orders(carried)
    return carried


def _rest_of(stored: StoredPlan) -> StoredPlan:
    """Tied to the live input if it fits that. Otherwise it keeps the input that it was made for, and shows as stale."""
    plan = dispatch.rest_of_plan(stored.scenario, stored.plan)
    expected = replace(rolled_over(stored).into(stored.scenario), days=stored.days - 1)
    pins = tuple(pin for pin in expected.pins if pin.date != stored.date)
    about: dict[str, Any] = {
        "plan": plan,
        "origin": StoredPlan.Origin.CARRIED_OVER,
        "parent": stored,
        "created_by_id": stored.created_by_id,
    }
    with contextlib.suppress(InputError):  # such as a timetable withdrawn since
        day = day_input(expected.date, expected.days)
        if day.scenario.trips == expected.trips:
            scenario = replace(day.scenario, pins=tuple(dict.fromkeys((*day.scenario.pins, *pins))))
            if (rest := prepare_plan(scenario=scenario, **about, **day.ties)).valid:
                return rest
    about |= inherited(stored) | {"live_digest": scenario_digest(expected)}
    return prepare_plan(scenario=replace(expected, pins=pins), **about)
