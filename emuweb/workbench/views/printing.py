"""Pages laid out for paper: the chart on A3, and a sheet for each unit on A4."""

from __future__ import annotations

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from emuweb.planning.models import StoredPlan
from emuweb.planning.services import in_force
from emuweb.workbench.chart import Chart, home_depot
from emuweb.workbench.words import chart_words
from scheduler import DAY, Activity, Scenario, UnitTrace, to_datetime

SHEETS = 120  # to a page, and so to a print job


def _state(stored: StoredPlan) -> str:
    """Paper outlives the screen, so each page says whether it is the plan to work by."""
    current = in_force(stored.date)
    if current and current.plan_id == stored.pk:
        return _("In force")
    return _("Superseded") if stored.publications.exists() else _("Draft, not in force")


def _choices(stored: StoredPlan) -> dict[str, object]:
    scenario = stored.scenario
    depots = sorted({home_depot(scenario, trace) for trace in stored.report.units.values()})
    return {"stored": stored, "state": _state(stored), "depots": depots, "types": sorted(scenario.type_by_name)}


@require_safe
def chart(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    scenario, report = stored.scenario, stored.report
    data = Chart(scenario, stored.plan, report, report.faults, now=stored.plan.now).data()
    days = [to_datetime(scenario.date, night).date() for night in (scenario.start, *scenario.nights[:-1])]
    return render(
        request,
        "workbench/print.html",
        _choices(stored) | {"data": data, "words": chart_words(), "days": days, "fault_count": len(report.faults)},
    )


def _sheet(stored: StoredPlan, scenario: Scenario, trace: UnitTrace) -> dict[str, object]:
    def partners(act: Activity) -> list[str]:
        return sorted(stored.plan.units_on.get(act.key, frozenset()) - {trace.unit.name}) if act.key else []

    nights = [night for night in stored.report.nights if night.unit == trace.unit.name]
    lines: list[dict[str, object]] = [
        {"act": act, "minute": act.start, "km": wear[0].km, "hours": wear[0].minutes / 60, "partners": partners(act)}
        | {"start": to_datetime(scenario.date, act.start), "end": to_datetime(scenario.date, act.end)}
        | {"days": act.end // DAY - act.start // DAY}
        for act, wear in zip(trace.activities, trace.wear_after, strict=True)
    ]
    lines += [{"night": night.station, "minute": night.minute} for night in nights]
    limits = trace.wear_at_start[0]
    return {
        "trace": trace,
        "depot": home_depot(scenario, trace),
        "lines": sorted(lines, key=lambda line: line["minute"]),  # type: ignore[arg-type, return-value]
        "start": limits,
        "hours": limits.minutes / 60,
        "max_hours": limits.max_minutes // 60,
    }


@require_safe
def sheets(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    scenario, query = stored.scenario, request.GET
    traces = [
        trace
        for name, trace in sorted(stored.report.units.items())
        if (name == query["unit"] if query.get("unit") else trace.counts or trace.activities)
        and query.get("type", "") in ("", trace.unit.type)
        and query.get("depot", "") in ("", home_depot(scenario, trace))
    ]
    page = Paginator(traces, SHEETS).get_page(query.get("page"))
    context = {"page": page, "sheets": [_sheet(stored, scenario, trace) for trace in page]}
    return render(request, "workbench/sheets.html", _choices(stored) | context)
