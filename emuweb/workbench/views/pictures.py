"""The other pictures of a plan: along a line, by depot and by unit."""

from __future__ import annotations

from functools import lru_cache

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from emuweb.planning.models import StoredPlan
from emuweb.workbench import plots
from emuweb.workbench.chart import time_frame
from emuweb.workbench.line import LineMap, runs_on
from emuweb.workbench.words import chart_words
from scheduler import Depot, Scenario


@lru_cache(maxsize=4)
def _network(scenario: Scenario) -> tuple[LineMap, list[tuple[str, str]]]:
    network = LineMap(scenario)
    return network, network.busiest()


@require_safe
def diagram(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    scenario = stored.scenario
    network, busiest = _network(scenario)
    default = busiest[0] if busiest else ("", "")
    first, last = request.GET.get("first", default[0]), request.GET.get("last", default[1])
    via = request.GET.get("via", "")
    line = network.line([first, via, last] if via and via not in (first, last) else [first, last])
    data = time_frame(scenario, stored.plan, stored.plan.now) | {
        "stations": list(line.items()),
        "depots": list(scenario.depot_by_name),
        "runs": runs_on(scenario, stored.report, line),
        "links": {"chart": stored.get_absolute_url()},
    }
    context = {"stored": stored, "data": data, "words": chart_words(), "stations": network.stations}
    return render(
        request, "workbench/diagram.html", context | {"busiest": busiest, "first": first, "via": via, "last": last}
    )


def _stock_plots(stored: StoredPlan, depot: Depot) -> dict[str, object]:
    scenario, report = stored.scenario, stored.report
    limits = {row.type: row.capacity_units for row in scenario.depot_limits if row.depot == depot.name}
    types = sorted({stay.type for stay in report.stays.get(depot.name, ())} | limits.keys())
    workshop = report.workshops[depot.name]
    tracks = plots.Plot(scenario, plots.corners(scenario, workshop.load()), workshop.room, 640, 130)
    return {
        "depot": depot,
        "shifts": [shift for shift in scenario.shifts if shift.depot == depot.name],
        "tracks": tracks if workshop.bookings else None,
        "plot": plots.Plot(scenario, plots.stock(scenario, report, depot.name), depot.capacity_units, 640, 250),
        "types": [
            (name, plots.Plot(scenario, plots.stock(scenario, report, depot.name, name), limits.get(name), 210, 104))
            for name in (types if len(types) > 1 or limits else [])
        ],
    }


@require_safe
def depots(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    page = Paginator(stored.scenario.depots, 12).get_page(request.GET.get("page"))
    context = {"stored": stored, "page": page, "depots": [_stock_plots(stored, depot) for depot in page]}
    return render(request, "workbench/depots.html", context)


@require_safe
def inspections(request: HttpRequest, pk: int) -> HttpResponse:
    """Links to a plan's inspection calendar lead to the month."""
    get_object_or_404(StoredPlan, pk=pk)
    return redirect("maintenance:month")


@require_safe
def wear(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    scenario, query = stored.scenario, request.GET
    levels = sorted({1, *(row.level for row in scenario.levels)})
    level = next((level for level in levels if str(level) == query.get("level")), 1)
    units = [
        (trace, plots.Plot(scenario, *plots.saw_tooth(scenario, trace, level), width=320, height=120))
        for name, trace in sorted(stored.report.units.items())
        if query.get("q", "").strip().casefold() in name.casefold()
        and query.get("type", "") in ("", trace.unit.type)
        and any(wear.level == level for wear in trace.wear_at_start)
    ]
    if query.get("order") != "name":
        units.sort(key=lambda unit: -unit[1].peak / (unit[1].limit or float("inf")))
    page = Paginator(units, 48).get_page(query.get("page"))
    context = {"stored": stored, "page": page, "levels": levels, "level": level, "types": sorted(scenario.type_by_name)}
    return render(request, "workbench/wear.html", context)
