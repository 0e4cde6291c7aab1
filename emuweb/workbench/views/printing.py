"""Pages laid out for paper: a sheet for each unit on A4, and the chart and the depot's own sheets on A4 or A3."""

from __future__ import annotations

import datetime as dt
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from emuweb.accounts.roles import Role, has_role
from emuweb.days.services import in_force
from emuweb.days.services.reach import days_governed, reaching, taking_over
from emuweb.days.services.tomorrow import Tomorrow
from emuweb.planning.models import StoredPlan
from emuweb.plans.models import LONGEST_ENTRY
from emuweb.plans.services.exports import DOCX, Export
from emuweb.plans.views import download
from emuweb.workbench.chart import Chart, home_depot
from emuweb.workbench.papers import BY_THE_SHIFT, is_in_force, papers_of
from emuweb.workbench.words import chart_words
from scheduler import DAY, Activity, UnitTrace, dispatch, formats, to_datetime

SHEETS = 120  # to a page, and so to a print job


def _states(stored: StoredPlan) -> dict[dt.date, str]:
    """Paper outlives the screen, so each page says whether it is the plan to work by on its day."""
    days = [stored.date + dt.timedelta(day) for day in range(len(stored.scenario.nights))]
    current = in_force(stored.date)
    if current and current.plan_id == stored.pk:
        later = taking_over(stored)
        return {day: _("Superseded") if later and day >= later.date else _("In force") for day in days}
    if stored.publications.exists():
        return dict.fromkeys(days, _("Superseded"))
    return dict.fromkeys(
        days, _("Trial on guessed data, not in force") if stored.is_trial else _("Draft, not in force")
    )


def _heading(stored: StoredPlan) -> dict[str, Any]:
    """`state` is for a sheet that has all the days."""
    states = _states(stored)
    state = states[stored.date]
    if other := next((day for day in states if states[day] != state), None):
        day_break = to_datetime(other, stored.scenario.start)
        state = _("In force only until %(time)s") % {"time": f"{day_break:%m-%d %H:%M}"}
    return {"stored": stored, "state": state, "states": states, "depot_papers": formats.DEPOT_PAPERS}


def _night_states(stored: StoredPlan) -> dict[dt.date, str]:
    """Of the nights that one plan in force begins and another ends, where the second no longer follows."""
    states = {}
    for day in range(days_governed(stored) + 1):
        date = stored.date + dt.timedelta(day)
        eve, later = date - dt.timedelta(1), in_force(date)
        if later and reaching(eve) and Tomorrow.of(later).must_be_replanned:
            about = {"time": f"{to_datetime(date, stored.scenario.start):%m-%d %H:%M}", "date": date}
            states[eve] = _("Holds only until %(time)s: %(date)s must be re-planned") % about
    return states


def _choices(stored: StoredPlan) -> dict[str, object]:
    scenario = stored.scenario
    depots = sorted({home_depot(scenario, trace) for trace in stored.report.units.values()})
    return _heading(stored) | {"depots": depots, "types": sorted(scenario.type_by_name)}


@require_safe
def chart(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    scenario, report = stored.scenario, stored.report
    data = Chart(scenario, stored.plan, report, report.faults, now=stored.plan.now).data()
    days = [to_datetime(scenario.date, night).date() for night in (scenario.start, *scenario.nights[:-1])]
    context = {"data": data, "words": chart_words(), "days": days, "fault_count": len(report.faults)}
    size = "a4" if request.GET.get("size") == "a4" else "a3"
    return render(request, "workbench/print.html", _choices(stored) | context | {"size": size})


def _sheet(stored: StoredPlan, trace: UnitTrace, duties: dict[tuple[str, int], str]) -> dict[str, object]:
    def partners(act: Activity) -> list[str]:
        return sorted(stored.plan.units_on.get(act.key, frozenset()) - {trace.unit.name}) if act.key else []

    scenario, stand_ins = stored.scenario, set(stored.report.substitutes)
    unpathed = {run.start for unit, run in stored.report.unpathed_runs if unit == trace.unit.name}
    nights = [night for night in stored.report.nights if night.unit == trace.unit.name]
    lines: list[dict[str, object]] = [
        {"act": act, "minute": act.start, "km": wear[0].km, "hours": wear[0].minutes / 60, "partners": partners(act)}
        | {"start": to_datetime(scenario.date, act.start), "end": to_datetime(scenario.date, act.end)}
        | {"days": act.end // DAY - act.start // DAY, "duty": duties.get((trace.unit.name, act.start))}
        | {"trip": act.key and scenario.trips.get(act.key), "stand_in": act.key in stand_ins}
        | {"unpathed": act.start in unpathed}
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
    duties = {(unit, duty.start): duty.name for duty in dispatch.duties(scenario, stored.plan) for unit in duty.units}
    context = {"page": page, "sheets": [_sheet(stored, trace, duties) for trace in page]}
    return render(request, "workbench/sheets.html", _choices(stored) | context)


def cells_of(paper: formats.Paper, may_type: bool) -> list[list[tuple[str, str, formats.SheetCell | None]]]:
    """Each cell's text and header, and what it is about if the user may type into it."""
    blanks = {(blank.row, blank.column): blank.cell for blank in paper.blanks if may_type}
    return [
        [(text, paper.headers[column], blanks.get((row, column))) for column, text in enumerate(texts)]
        for row, texts in enumerate(paper.rows)
    ]


@require_safe
def papers(request: HttpRequest, pk: int, sheet: str) -> HttpResponse:
    if sheet not in formats.DEPOT_PAPERS:
        raise Http404
    stored, query = get_object_or_404(StoredPlan, pk=pk), request.GET
    heading = _heading(stored)
    states, every = heading["states"], papers_of(stored, sheet, get_language() or "en")
    last_date = stored.date + dt.timedelta(stored.days - 1)
    ends_blind = sheet in BY_THE_SHIFT
    if ends_blind and is_in_force(stored):
        states = {stored.date - dt.timedelta(1): _("In force")} | states | _night_states(stored)
        ends_blind = not in_force(last_date + dt.timedelta(1))
    days = sorted({str(paper.date) for paper in every})
    day = next((day for day in (query.get("day"), str(stored.date)) if day in (*days, "all")), "all")
    chosen = [
        paper
        for paper in every
        if day in ("all", str(paper.date)) and (not paper.depot or query.get("depot", "") in ("", paper.depot))
    ]
    if query.get("file") == "docx":
        titled = [
            paper._replace(title=f"{paper.title} · {states.get(paper.date, heading['state'])}") for paper in chosen
        ]
        return download(Export(f"{sheet}-{day}-{stored.pk}.docx", DOCX, formats.to_word(titled)))
    may_type = has_role(request.user, Role.DISPATCHER) and any(paper.blanks for paper in chosen)
    context = {
        "sheet": sheet,
        "title": formats.DEPOT_PAPERS[sheet],
        "papers": [(own, cells_of(own, may_type), states.get(own.date, heading["state"])) for own in chosen],
        "may_type": may_type,
        "longest_entry": LONGEST_ENTRY,
        "depots": sorted({paper.depot for paper in every} - {""}),
        "days": days,
        "day": day,
        "last_night": ends_blind and day in ("all", str(last_date)),
        "size": "a3" if query.get("size") == "a3" else "a4",
    }
    return render(request, "workbench/papers.html", heading | context)
