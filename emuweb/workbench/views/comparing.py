"""Any two plans side by side."""

from __future__ import annotations

from dataclasses import replace

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from emuweb.planning.figures import side_by_side
from emuweb.planning.models import StoredPlan
from emuweb.planning.storing import listed_plans
from scheduler import dispatch

OFFERED = 60


def _choices(stored: StoredPlan) -> list[StoredPlan]:
    """The plan that it came from, those of its own date, and then the latest of other dates."""
    others = listed_plans().exclude(pk=stored.pk).select_related("whatif")
    origin = stored.previous or stored.parent
    plans = [*filter(None, [origin]), *others.filter(date=stored.date)[:OFFERED], *others[:OFFERED]]
    return list(dict.fromkeys(plans))


@require_safe
def compare(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    choices, asked = _choices(stored), request.GET.get("with", "")
    other = choices[0] if choices else None
    if asked:
        other = get_object_or_404(StoredPlan, pk=int(asked) if asked.isdecimal() and len(asked) < 10 else 0)
    context: dict[str, object] = {"stored": stored, "other": other}
    if other:
        comparison = dispatch.compare(other.scenario, other.plan, stored.scenario, stored.plan)
        context |= {
            "choices": choices if other in choices else [other, *choices],
            "comparison": comparison,
            **side_by_side(comparison),
            "page": Paginator(comparison.rosters, 100).get_page(request.GET.get("page")),
            "as_chart": request.GET.get("show") == "chart",
            "same_input": replace(other.scenario, days=1) == replace(stored.scenario, days=1),
        }
    return render(request, "workbench/compare.html", context)
