from __future__ import annotations

import datetime as dt
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, requires
from emuweb.days.services import in_force
from emuweb.days.services.clock import wall_minute
from emuweb.days.services.reported import RESCUING
from emuweb.days.services.requests import open_day
from emuweb.days.services.working_date import working_date
from emuweb.disruptions import services
from emuweb.disruptions.forms.reports import DisruptionForm, EndForm
from emuweb.disruptions.services.reporting import KINDS, units_on
from emuweb.disruptions.services.trains import present_minute
from emuweb.fleet.services import reserve_units
from emuweb.planning.errors import Contradiction
from emuweb.planning.fields import PlanFilter, errors_into
from emuweb.planning.models import Disruption
from emuweb.planning.pages import errors_as_messages, form_view, offer_correction, posted, says_correction
from emuweb.runs.views import follow
from scheduler import Scenario, Trip, clock_text, dispatch

ON_THE_WAY = ("start_short", "train_failed")  # left blank, their time is when the train is due there


def _date_of(request: HttpRequest) -> dt.date:
    chosen = PlanFilter(request.GET)
    if not chosen.is_valid():
        raise Http404
    return chosen.cleaned_data["date"] or working_date()


def _clock(scenario: Scenario) -> str:
    minute = wall_minute(scenario)
    return "" if minute is None else clock_text(minute)


def _likely_kind(scenario: Scenario, trip: Trip | None, unit: str) -> str:
    if trip and trip.kind == "standby":
        return "release_standby"
    if trip or not unit:
        return "delay"
    return "unit_back" if any(row.unit == unit and row.end is None for row in scenario.outages) else "unit_failed"


def _trip_named(scenario: Scenario, typed: str) -> Trip | None:
    trips = {trip.train: trip for trip in scenario.trips.values() if trip.date == scenario.date}
    return trips.get(dispatch.match_name(typed, trips) or "") if typed else None


def _initial(kind: str, scenario: Scenario, trip: Trip | None, unit: str) -> dict[str, Any]:
    if kind == "add_train":
        return {}
    initial: dict[str, Any] = {
        "unit": unit,
        "start": "" if kind in (*ON_THE_WAY, *RESCUING) else _clock(scenario),
        "relief": True,
    }
    if trip:
        initial |= {"train": trip.train, "cars": trip.cars, "running": trip.start < present_minute(scenario.date)}
        if not unit and len(aboard := units_on(trip.train, trip.date)) == 1:
            initial["unit"] = aboard[0]
    return initial


def _units_for(kind: str, scenario: Scenario) -> list[Any]:
    """The units to suggest."""
    out = [unit for unit in scenario.units if unit.name in scenario.outage_spans or unit.ready]
    if kind == "reserve":
        return [unit for unit in reserve_units(date=scenario.date) if unit.name not in scenario.unit_by_name] + out
    return out if kind == "unit_back" else list(scenario.units)


@requires(Role.DISPATCHER)
@form_view
@once
def report(request: HttpRequest) -> HttpResponse:
    date = _date_of(request)
    with errors_as_messages(request):
        return _report_on(request, open_day(date, 1).scenario)
    return redirect("days:day", date)


def _report_on(request: HttpRequest, scenario: Scenario) -> HttpResponse:
    date, kind, unit = scenario.date, request.GET.get("kind", ""), request.GET.get("unit", "")
    trip = _trip_named(scenario, request.POST.get("train") or request.GET.get("train", ""))
    kind = kind if kind in KINDS else _likely_kind(scenario, trip, unit)
    initial = _initial(kind, scenario, trip, unit)
    if kind == "path_refused":  # the list of paths fills it in
        initial |= {
            name: request.GET[name] for name in ("origin", "destination", "start", "end") if name in request.GET
        }
    form = DisruptionForm(kind, scenario, posted(request), initial=initial)
    if form.is_valid():
        with errors_into(form):
            note, last_date = form.cleaned_data["note"], form.cleaned_data.get("last_date")
            about = {"note": note, "last_date": last_date, "correction": says_correction(request)}
            services.report_disruption(date=date, record=form.record(), user=request.user, **about)
            return after_report(request, date)
    trip = None if kind == "add_train" else trip
    context = {
        "form": form,
        "date": date,
        "kind": kind,
        "label": KINDS[kind].label,
        "scenario": scenario,
        "trip": trip,
        "aboard": units_on(trip.train, date) if trip else [],
        "ahead": dispatch.stations_ahead(scenario, trip.key, trip.start) if trip and "location" in form.fields else [],
        "units": _units_for(kind, scenario),
        "in_force": in_force(date),
    }
    return render(request, "disruptions/disruption.html", context)


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    disruption, date = get_object_or_404(Disruption, pk=pk), _date_of(request)
    with errors_as_messages(request):
        try:
            services.withdraw_disruption(disruption=disruption, user=request.user, correction=says_correction(request))
        except Contradiction as error:
            return offer_correction(request, error, reverse("days:day", args=[date]))
        messages.success(request, _("Withdrawn: %(disruption)s") % {"disruption": disruption})
    return redirect("days:day", date)


@requires(Role.DISPATCHER)
@form_view
def end(request: HttpRequest, pk: int) -> HttpResponse:
    disruption, date = get_object_or_404(Disruption, pk=pk), _date_of(request)
    with errors_as_messages(request):
        scenario = open_day(date, 1).scenario
        form = EndForm(scenario, posted(request), initial={"end": _clock(scenario)})
        if form.is_valid():
            with errors_into(form):
                services.end_disruption(
                    disruption=disruption, date=date, at=form.cleaned_data["end"], user=request.user
                )
                return after_report(request, date)
        context = {"form": form, "date": date, "disruption": disruption, "in_force": in_force(date)}
        return render(request, "disruptions/end_disruption.html", context)
    return redirect("days:day", date)


def after_report(request: HttpRequest, date: dt.date) -> HttpResponse:
    """Straight to the ways out if the user asked for them, and else to what breaks."""
    if not in_force(date):
        return redirect("days:day", date)
    if request.POST.get("then") == "recover":
        with errors_as_messages(request):
            return follow(services.start_recovery(date=date, user=request.user))
    return redirect("disruptions:replan", date)
