"""The chart and the tabs of a stored plan, for any page to show."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

import scheduler
from emuweb.accounts.roles import Role, has_role
from emuweb.days.services.drafts import PlanAtClock
from emuweb.planning.models import StoredPlan
from emuweb.workbench.chart import Chart
from emuweb.workbench.words import chart_words, inspection_name, rescue_name
from scheduler import DAY, Fault, Scenario, dispatch

register = template.Library()
register.filter(inspection_name)
register.filter(rescue_name)
LISTED = 200  # findings in the lists above the chart; all of them are drawn
# What chart.js imports, so that the browser asks for all of it at once instead of level by level.
MODULES = (
    "address axis captions describe dom draw frame gantt keys labels model names panel rows scale tooltip workshop"
)


@register.inclusion_tag("workbench/gantt.html", takes_context=True)
def gantt(
    context: template.Context,
    stored: StoredPlan,
    old: StoredPlan | None = None,
    now: int | None = None,
    scenario: Scenario | None = None,
    faults: Iterable[Fault] | None = None,
    short: bool = False,
    editing: PlanAtClock | None = None,
) -> dict[str, Any]:
    """With `scenario` it shows what a disruption does to the plan; with `old`, what has changed since that plan."""
    plan, report = stored.plan, stored.report
    if scenario:
        plan = replace(dispatch.carried_over(scenario, plan), uncovered=plan.uncovered)
        report, old = scheduler.validate(scenario, plan), old or stored
    elif editing and editing.past:
        scenario, plan = editing.scenario, editing.plan
        report = scheduler.validate(scenario, plan)
    faults = report.faults if faults is None or faults == "" else tuple(faults)
    now = now if isinstance(now, int) else plan.now
    chart = Chart(
        scenario or stored.scenario, plan, report, faults, old.plan if old else None, now, old.days if old else None
    )
    links = _links(stored, context["request"].user, bool(editing))
    return {
        "data": chart.data() | {"links": links, "clock": _clock(stored)},
        "words": chart_words(),
        "faults": chart.findings[: min(len(faults), LISTED)],
        "fault_count": len(faults),
        "uncovered": chart.uncovered[:LISTED],
        "uncovered_count": len(chart.uncovered),
        "depots": sorted({unit["depot"] for unit in chart.units}),
        "types": sorted({unit["type"] for unit in chart.units}),
        "has_old": any("old" in unit for unit in chart.units),
        "has_pins": bool(chart.scenario.pinned),
        "has_outages": bool(chart.scenario.outages),
        "modules": MODULES.split() + ["chooser", "drag", "edit", "inspect"] * bool(editing),
        "short": short,
        "editing": bool(editing),
    }


def _clock(stored: StoredPlan) -> float | None:
    """The railway's time on the plan's clock, with its seconds. The page counts on from it."""
    midnight = dt.datetime.combine(stored.date, dt.time())
    return None if stored.repeating else (timezone.now() - midnight).total_seconds() / 60


def _links(stored: StoredPlan, user: object, editing: bool) -> dict[str, str]:
    links = {name: reverse(f"workbench:{name}", args=[stored.pk]) for name in ("why", "sheets")}
    if editing:
        links |= {name: reverse(f"workbench:{name}", args=[stored.pk]) for name in ("legal", "slots")}
    elif has_role(user, Role.DISPATCHER) and not stored.is_option:
        if not stored.repeating:
            links["edit"] = reverse("workbench:edit", args=[stored.pk])
        if not stored.is_study:
            links["disruption"] = reverse("disruptions:disruption")
            links["remedies"] = reverse("disruptions:remedies", args=[stored.pk])
    return links


@register.inclusion_tag("workbench/zoom.html")
def zoom_buttons(frame: dict[str, Any]) -> dict[str, Any]:
    whole = frame["last"] - frame["first"]
    spans = [(60, _("1 h")), (360, _("6 h")), (DAY, _("Day")), (7 * DAY, _("Week"))]
    return {"spans": [*((span, label) for span, label in spans if span < whole * 0.9), (whole, _("All"))]}


@register.inclusion_tag("workbench/tabs.html", takes_context=True)
def plan_tabs(context: template.Context, stored: StoredPlan) -> dict[str, Any]:
    return {"stored": stored, "request": context["request"], "can_dispatch": context.get("can_dispatch")}
