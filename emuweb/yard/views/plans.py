"""The yard of a stored plan."""

from __future__ import annotations

import datetime as dt

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST, require_safe

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, has_role
from emuweb.days.services.inputs import is_closed
from emuweb.days.services.record import clock_of
from emuweb.days.services.reported import service_date
from emuweb.days.services.requests import open_day
from emuweb.disruptions.services import report_disruption
from emuweb.disruptions.views.reports import after_report
from emuweb.planning.by_hand import is_open_edit
from emuweb.planning.models import StoredPlan
from emuweb.planning.pages import errors_as_messages, is_valid
from emuweb.workbench.services import undo
from emuweb.yard.forms import ClosingForm, StayForm
from emuweb.yard.services import plans as services
from emuweb.yard.views.picture import picture, places_response, with_the_same_view
from scheduler import TrackClosure, dispatch, to_datetime


def _day_of_reports(stored: StoredPlan) -> dt.date:
    """The running day, if the plan reaches into it."""
    today = service_date(stored.scenario, timezone.now())
    return today if 0 <= (today - stored.date).days < stored.days else stored.date


def _reopening(date: dt.date) -> dict[TrackClosure, str]:
    addresses: dict[TrackClosure, str] = {}
    for row in services.reported_closures(date):
        record, address = row.record, reverse("disruptions:end_disruption", args=[row.pk])
        if start := record.start:
            closures = (TrackClosure(record.depot, track, start, record.end) for track in record.tracks)
            addresses |= dict.fromkeys(closures, f"{address}?date={date}")
    return addresses


def _to_yard(request: HttpRequest, stored: StoredPlan) -> HttpResponse:
    return with_the_same_view(request, reverse("yard:plan", args=[stored.pk]))


@require_safe
def plan(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    standing, date = services.at_the_clock(stored), _day_of_reports(stored)
    may_edit = has_role(request.user, Role.DISPATCHER) and services.is_editable(stored)
    may_close = may_edit and not stored.is_study and not is_closed(date)
    context = {
        "stored": stored,
        "standing": standing,
        "is_edit": may_edit and is_open_edit(stored),
        "edit_url": may_edit and reverse("yard:move_stay", args=[pk]),
        "closing_url": may_close and reverse("yard:close_track", args=[pk]),
    }
    if shunting := services.shunting_of(standing):
        places = reverse("yard:places", args=[pk]) if may_edit else ""
        context |= picture(request, shunting, places, _reopening(date) if may_close else None)
    return render(request, "yard/plan.html", context)


@require_GET
def places(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    return places_response(request, lambda edit: services.legal_places(plan=stored, edit=edit))


@require_POST
def move_stay(request: HttpRequest, pk: int) -> HttpResponse:
    stored, form = get_object_or_404(StoredPlan, pk=pk), StayForm(request.POST)
    if is_valid(request, form):
        with errors_as_messages(request):
            stored = services.move_stay(plan=stored, edit=form.edit(), user=request.user)
    return _to_yard(request, stored)


@require_POST
def undo_edit(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    with errors_as_messages(request):
        stored = undo(plan=stored, user=request.user)
    return _to_yard(request, stored)


@require_POST
@once
def close_track(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    date = _day_of_reports(stored)
    with errors_as_messages(request):
        day = open_day(date, 1)
        if is_valid(request, form := ClosingForm(day.scenario, request.POST)):
            closure = form.closure(to_datetime(date, clock_of(day)))
            record = dispatch.Disruption(
                "track_closure", depot=closure.depot, tracks=(closure.track,), start=closure.start, end=closure.end
            )
            report_disruption(date=date, record=record, user=request.user)
            return after_report(request, date)
    return _to_yard(request, stored)
