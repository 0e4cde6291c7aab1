"""One page between a disruption and its re-plan: what breaks, and what is frozen."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection
from typing import Any, NamedTuple

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from emuweb.days import services as day_services
from emuweb.days.services.freezing import Situation
from emuweb.disruptions import services
from emuweb.disruptions.forms.freeze import FreezeForm, token
from emuweb.disruptions.services.trains import touched_by_each
from emuweb.planning.fields import MomentField, errors_into
from emuweb.planning.pages import errors_as_messages, form_view, posted
from emuweb.runs.views import follow
from emuweb.tables.errors import Conflict
from scheduler import DAY, InputError, TripKey, clock_text, dispatch


class Tick(NamedTuple):
    value: str
    train: str
    leaves: str
    arrives: str
    units: str
    ticked: bool
    is_next: bool  # the first to leave after the freeze


def _minute(situation: Situation, text: str) -> int:
    try:
        return situation.minute_of(MomentField(situation.scenario, required=False).clean(text))
    except (forms.ValidationError, InputError):
        return situation.default_now()


def _ticks(situation: Situation, now: int, ran: Collection[TripKey] | None) -> dict[str, Any]:
    ran = situation.default_ran(now) if ran is None else ran
    crews = situation.stored.plan.units_on
    horizon = max(situation.scenario.start + DAY, now + DAY // 2)
    trips = [
        trip for key, trip in situation.scenario.trips.items() if key in crews and (trip.start < horizon or key in ran)
    ]
    upcoming = next((trip for trip in trips if trip.start >= now), None)
    ticks = [
        Tick(
            value=token(*trip.key),
            train=trip.train,
            leaves=f"{clock_text(trip.start)} {trip.origin}",
            arrives=f"{clock_text(trip.end)} {trip.destination}",
            units=" + ".join(sorted(crews[trip.key])),
            ticked=trip.key in ran,
            is_next=trip is upcoming,
        )
        for trip in trips
    ]
    return {"now": now, "ran": ran, "ticks": ticks, "in_doubt": situation.in_doubt(ran)}


@form_view
def replan(request: HttpRequest, date: dt.date) -> HttpResponse:
    with errors_as_messages(request):
        return _replan(request, Situation.on(date))
    return redirect("days:day", date)


def _replan(request: HttpRequest, situation: Situation) -> HttpResponse:
    scenario, data = situation.scenario, posted(request)
    now = _minute(situation, (data or request.GET).get("now", ""))
    situation = situation.at(now)
    initial = {"now": clock_text(now), "date": scenario.date}
    form = FreezeForm(situation, data, initial=initial)
    if form.is_valid():
        with errors_into(form):
            asked = {name: form.cleaned_data[name] for name in ("now", "version", "time_limit")}
            start = services.start_recovery if request.POST.get("then") == "recover" else day_services.replan
            return follow(start(date=scenario.date, user=request.user, ran=form.ran(), pins=form.pins(), **asked))
    same_plan = form.is_bound and form.cleaned_data.get("version") == situation.publication.number
    ticks = _ticks(situation, now, form.ran() if same_plan else None)
    pins = [(token(pin.train, pin.date, pin.unit), pin) for pin in situation.standing_pins(now)]
    context = {
        "form": form,
        "date": scenario.date,
        "situation": situation,
        "breaks": dispatch.breaks(situation.past(now).scenario, situation.stored.plan, now, ticks["ran"]),
        "touched": touched_by_each(situation.news, scenario),
        "pins": [(value, pin, not same_plan or value in form.ticked("pins")) for value, pin in pins],
    }
    return render(request, "disruptions/replan.html", context | ticks)


@require_safe
def frozen_trains(request: HttpRequest, date: dt.date) -> HttpResponse:
    """The ticked list alone, for when the time has been changed."""
    try:
        situation = Situation.on(date)
    except (Conflict, InputError):
        return HttpResponse(status=204)
    now = _minute(situation, request.GET.get("now", ""))
    return render(request, "disruptions/parts/frozen_trains.html", _ticks(situation.at(now), now, None))
