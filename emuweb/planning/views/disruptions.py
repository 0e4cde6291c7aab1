from __future__ import annotations

import datetime as dt
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from emuweb.accounts.roles import Role, requires
from emuweb.fleet.services import reserve_units
from emuweb.planning import services
from emuweb.planning.forms.disruptions import DisruptionForm, EndForm
from emuweb.planning.forms.fields import errors_into
from emuweb.planning.forms.runs import PlanFilter
from emuweb.planning.models import Disruption
from emuweb.planning.services.disruptions import KINDS
from emuweb.planning.services.freezing import clock_minute
from emuweb.planning.services.overview import working_date
from emuweb.planning.services.requests import open_day
from emuweb.planning.views.common import errors_as_messages, form_view, posted
from scheduler import Scenario, clock_text


def _date_of(request: HttpRequest) -> dt.date:
    chosen = PlanFilter(request.GET)
    if not chosen.is_valid():
        raise Http404
    return chosen.cleaned_data["date"] or working_date()


def _onward(date: dt.date) -> HttpResponse:
    return redirect("planning:replan" if services.in_force(date) else "planning:day", date)


def _clock(scenario: Scenario) -> str:
    minute = clock_minute(scenario)
    return "" if minute is None else clock_text(minute)


def _likely_kind(scenario: Scenario, train: str, unit: str) -> str:
    if train:
        return "delay"
    return "unit_back" if any(row.unit == unit and row.end is None for row in scenario.outages) else "unit_failed"


def _initial(kind: str, scenario: Scenario, train: str, unit: str) -> dict[str, Any]:
    if kind == "add_train":
        return {}
    initial: dict[str, Any] = {"train": train, "unit": unit, "start": _clock(scenario)}
    if trip := scenario.trips.get((train, scenario.date)):
        initial |= {"cars": trip.cars, "running": trip.start < (clock_minute(scenario) or 0)}
    return initial


def _units_for(kind: str, scenario: Scenario) -> list[Any]:
    """The units to suggest."""
    out = [unit for unit in scenario.units if unit.name in scenario.outage_spans or unit.ready]
    if kind == "reserve":
        return [unit for unit in reserve_units(date=scenario.date) if unit.name not in scenario.unit_by_name] + out
    return out if kind == "unit_back" else list(scenario.units)


@requires(Role.DISPATCHER)
@form_view
def report(request: HttpRequest) -> HttpResponse:
    date = _date_of(request)
    with errors_as_messages(request):
        return _report_on(request, open_day(date, 1).scenario)
    return redirect("planning:day", date)


def _report_on(request: HttpRequest, scenario: Scenario) -> HttpResponse:
    date, train, unit = scenario.date, request.GET.get("train", ""), request.GET.get("unit", "")
    kind = request.GET.get("kind", "")
    kind = kind if kind in KINDS else _likely_kind(scenario, train, unit)
    form = DisruptionForm(kind, scenario, posted(request), initial=_initial(kind, scenario, train, unit))
    if form.is_valid():
        with errors_into(form):
            note, last_date = form.cleaned_data["note"], form.cleaned_data.get("last_date")
            services.report_disruption(
                date=date, record=form.record(), user=request.user, note=note, last_date=last_date
            )
            return _onward(date)
    context = {
        "form": form,
        "date": date,
        "kind": kind,
        "kinds": KINDS,
        "label": KINDS[kind].label,
        "scenario": scenario,
        "trip": scenario.trips.get((train, date)) if kind != "add_train" and "train" in form.fields else None,
        "units": _units_for(kind, scenario),
        "in_force": services.in_force(date),
    }
    return render(request, "planning/disruption.html", context)


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    disruption, date = get_object_or_404(Disruption, pk=pk), _date_of(request)
    with errors_as_messages(request):
        services.withdraw_disruption(disruption=disruption, user=request.user)
        messages.success(request, _("Withdrawn: %(disruption)s") % {"disruption": disruption})
    return redirect("planning:day", date)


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
                return _onward(date)
        return render(request, "planning/end_disruption.html", {"form": form, "date": date, "disruption": disruption})
    return redirect("planning:day", date)
