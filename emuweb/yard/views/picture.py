"""What the pages of a plan's yard and of a night have in common."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Mapping
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import redirect
from django.utils import timezone

from emuweb.planning.errors import Refused
from emuweb.planning.wording import said
from emuweb.yard.chart import YardChart
from emuweb.yard.forms import StayForm
from emuweb.yard.services.plans import StayEdit
from emuweb.yard.shunting import Shunting
from emuweb.yard.words import yard_words
from scheduler import InputError, TrackClosure, dispatch

LISTED = 200  # faults in the list above the chart; all of them are drawn


def picture(
    request: HttpRequest, shunting: Shunting, places: str = "", reopening: Mapping[TrackClosure, str] | None = None
) -> dict[str, Any]:
    """What `yard/parts/picture.html` shows. With `places`, the address of the legal places, stays can be moved."""
    depots, report = shunting.depots, shunting.report
    depot = request.GET.get("depot", "")
    if depot not in depots:
        unit = request.GET.get("unit")
        depot = next((stay.depot for stay in report.stays if stay.unit == unit), depots[0])
    midnight = dt.datetime.combine(shunting.source.date, dt.time())
    chart = YardChart(shunting, depot, (timezone.now() - midnight).total_seconds() / 60, reopening or {})
    return {
        "shunting": shunting,
        "depot": depot,
        "is_schematic": request.GET.get("view") == "schematic",
        "data": chart.data() | {"links": {"places": places}},
        "words": yard_words(),
        "faults": chart.faults[:LISTED],
        "fault_count": len(chart.faults),
        "faulty_depots": {fault.place for fault in report.faults},
        "facts": chart.facts,
    }


def places_response(request: HttpRequest, find: Callable[[StayEdit], list[dispatch.Place]]) -> HttpResponse:
    form = StayForm(request.GET)
    if not form.is_valid():
        return JsonResponse({"error": form.errors.as_text()}, status=400)
    try:
        return JsonResponse({"places": [place._asdict() for place in find(form.edit())]})
    except InputError as error:
        return JsonResponse({"places": [], "why": said(error.problems[0].cause)})
    except Refused as error:
        return JsonResponse({"places": [], "why": str(error)})


def with_the_same_view(request: HttpRequest, address: str) -> HttpResponse:
    view = QueryDict(request.POST.get("view", "").removeprefix("?")).urlencode()
    return redirect(f"{address}?{view}" if view else address)
