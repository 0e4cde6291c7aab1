from __future__ import annotations

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from emuweb.fleet.models import Unit
from emuweb.tables.fields import NAME_LENGTH
from emuweb.whereabouts.search import search
from emuweb.whereabouts.situation import Situation
from emuweb.whereabouts.trains import runnings
from emuweb.whereabouts.units import UnitWhereabouts

MOST_LISTED = 50


@require_safe
def find(request: HttpRequest) -> HttpResponse:
    typed, situation = request.GET.get("find", "").strip()[:NAME_LENGTH], Situation()
    keys, trains = dict(Unit.objects.values_list("name", "pk")), runnings(situation)
    names, is_meant = search(typed, {**keys, **trains})
    units, runs = [name for name in names if name in keys], [trains[name][0] for name in names if name in trains]
    if is_meant and len(units) + len(runs) == 1:
        if units:
            return redirect("fleet:unit", keys[units[0]])
        return redirect(f"{reverse('whereabouts:train')}?{urlencode({'name': runs[0].name})}")
    context = {
        "sought": typed,
        "situation": situation,
        "is_meant": is_meant,
        "units": [UnitWhereabouts(situation, name) for name in units[:MOST_LISTED]],
        "runs": runs[:MOST_LISTED],
        "has_more": max(len(units), len(runs)) > MOST_LISTED,
    }
    return render(request, "whereabouts/found.html", context)


@require_safe
def train(request: HttpRequest) -> HttpResponse:
    name, situation = request.GET.get("name", ""), Situation()
    if not (runs := runnings(situation).get(name)):
        return redirect(f"{reverse('whereabouts:find')}?{urlencode({'find': name})}")
    asked = [run for run in runs if run.date.isoformat() == request.GET.get("date")]
    same_day = asked or [run for run in runs if run.date == runs[0].date]
    # The runs out of and into a depot may share a number.
    shown = next((run for run in same_day if run.end > situation.now), same_day[-1])
    context = {
        "situation": situation,
        "run": shown,
        "dates": sorted({run.date for run in runs}),
        "units": [UnitWhereabouts(situation, unit) for unit in shown.units],
    }
    return render(request, "whereabouts/train.html", context)
