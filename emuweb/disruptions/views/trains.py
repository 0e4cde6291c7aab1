"""Pages about many trains at once: a selection, a pasted list of delays, and actual times."""

from __future__ import annotations

import datetime as dt
from typing import NamedTuple

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, requires
from emuweb.days.services import in_force
from emuweb.days.services.requests import open_day
from emuweb.disruptions import services
from emuweb.disruptions.forms.trains import DelaysForm, SelectionForm, TimesForm
from emuweb.disruptions.services.actuals import actual_times
from emuweb.disruptions.services.trains import present_minute, report_delays, report_for_trains, touched_by
from emuweb.disruptions.views.reports import after_report
from emuweb.planning.fields import errors_into
from emuweb.planning.models import Disruption
from emuweb.planning.pages import errors_as_messages, form_view, posted, says_correction
from scheduler import Scenario, Trip, dispatch


class Choice(NamedTuple):
    trip: Trip
    units: list[str]
    touch: dispatch.Touch | None
    ticked: bool


@requires(Role.DISPATCHER)
@form_view
@once
def select(request: HttpRequest, date: dt.date) -> HttpResponse:
    number = request.GET.get("disruption", "")
    if number and not (number.isdecimal() and len(number) < 18):
        raise Http404
    disruption = get_object_or_404(Disruption, pk=int(number)) if number else None
    with errors_as_messages(request):
        return _select(request, open_day(date, 1).scenario, disruption)
    return redirect("days:day", date)


def _select(request: HttpRequest, scenario: Scenario, disruption: Disruption | None) -> HttpResponse:
    date, now, held = scenario.date, present_minute(scenario.date), in_force(scenario.date)
    touches = {touch.trip.key: touch for touch in touched_by(disruption, date)} if disruption else {}
    closure = disruption if disruption and disruption.kind == "closure" else None
    form = SelectionForm(scenario.trips.values(), posted(request))
    if form.is_valid():
        with errors_into(form):
            report_for_trains(
                date=date, user=request.user, clear_of=closure, correction=says_correction(request), **form.cleaned_data
            )
            return after_report(request, date)
    trips = [trip for key, trip in scenario.trips.items() if (key in touches if disruption else trip.end > now)]
    ticked = set(request.POST.getlist("trains")) if form.is_bound else {trip.train for trip in trips if closure}
    crews = held.plan.plan.units_on if held else {}
    context = {
        "form": form,
        "date": date,
        "now": now,
        "scenario": scenario,
        "disruption": disruption,
        "closure": closure,
        "in_force": held,
        "choices": [
            Choice(trip, sorted(crews.get(trip.key, ())), touches.get(trip.key), trip.train in ticked) for trip in trips
        ],
    }
    return render(request, "disruptions/trains.html", context)


@requires(Role.DISPATCHER)
@form_view
def delays(request: HttpRequest, date: dt.date) -> HttpResponse:
    form = DelaysForm(posted(request))
    if form.is_valid():
        with errors_into(form):
            text, correction = form.cleaned_data["text"], says_correction(request)
            if report_delays(date=date, text=text, user=request.user, correction=correction):
                return after_report(request, date)
            messages.info(request, _("All of these delays were known already."))
            return redirect("days:day", date)
    return render(request, "disruptions/delays.html", {"form": form, "date": date, "in_force": in_force(date)})


@requires(Role.DISPATCHER)
@form_view
def times(request: HttpRequest, date: dt.date) -> HttpResponse:
    with errors_as_messages(request):
        form = TimesForm(open_day(date, 1).scenario, actual_times(date), posted(request))
        if form.is_valid():
            with errors_into(form):
                actuals, correction = form.actuals(), says_correction(request)
                count = len(services.record_times(date=date, actuals=actuals, user=request.user, correction=correction))
                saved = ngettext("%(count)s time has been saved.", "%(count)s times have been saved.", count)
                messages.success(request, saved % {"count": count})
                return redirect("days:day", date)
        context = {"form": form, "date": date, "in_force": in_force(date)}
        return render(request, "disruptions/times.html", context)
    return redirect("days:day", date)
