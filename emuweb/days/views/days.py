from __future__ import annotations

import datetime as dt
from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from emuweb.accounts.roles import Role, requires
from emuweb.days import services
from emuweb.days.forms import CloseForm, PlanForm
from emuweb.days.services.closing import not_planned_for
from emuweb.days.services.inputs import ONE_DAY, rolled_over
from emuweb.days.services.overview import Overview
from emuweb.days.services.requests import default_days
from emuweb.days.services.starts import misplaced, real_fleet, starts_of
from emuweb.days.services.working_date import working_date
from emuweb.fleet.services import fleet_date
from emuweb.imports.guesses import guesses
from emuweb.planning.fields import PlanFilter, errors_into
from emuweb.planning.models import Publication
from emuweb.planning.pages import form_view, posted
from emuweb.runs.views import follow
from scheduler import DAY, to_datetime


@require_safe
def today(request: HttpRequest) -> HttpResponse:
    chosen = PlanFilter(request.GET)
    if chosen.is_valid() and chosen.cleaned_data["date"]:
        return redirect("days:day", chosen.cleaned_data["date"])
    return day(request, working_date(), is_today=True)


@require_safe
def day(request: HttpRequest, date: dt.date, *, is_today: bool = False) -> HttpResponse:
    context = {
        "overview": Overview(date),
        "date": date,
        "eve": date - ONE_DAY,
        "morrow": date + ONE_DAY,
        "is_today": is_today or date == working_date(),
        "is_first": not Publication.objects.exists(),
        "guesses": guesses(),
        "fleet_date": fleet_date(),
        "default_days": partial(default_days, date),
    }
    return render(request, "days/day.html", context)


@requires(Role.DISPATCHER)
@form_view
def plan_day(request: HttpRequest, date: dt.date) -> HttpResponse:
    form = PlanForm(posted(request), initial={"days": default_days(date)})
    if form.is_valid():
        with errors_into(form):
            return follow(
                services.plan_day(date=date, user=request.user, days=form.cleaned_data["days"], **form.options)
            )
    return render(request, "days/plan_day.html", {"form": form, "date": date})


@require_safe
def inspections(request: HttpRequest, date: dt.date) -> HttpResponse:
    return render(request, "days/inspections.html", {"overview": Overview(date), "date": date})


@requires(Role.DISPATCHER)
@form_view
def close_day(request: HttpRequest, date: dt.date) -> HttpResponse:
    form = CloseForm(posted(request), Overview(date).stored)
    if form.is_valid():
        with errors_into(form):
            services.close_day(date=date, user=request.user, **form.cleaned_data)
            messages.success(request, _("%(date)s is closed. This day starts from what ran.") % {"date": date})
            return redirect("days:day", date + ONE_DAY)
    overview = Overview(date)
    if overview.closing or overview.stored is None:
        messages.info(
            request, _("This day has been closed.") if overview.closing else _("No plan is in force for this day.")
        )
        return redirect("days:day", date)
    scenario, rolled = overview.stored.scenario, rolled_over(overview.stored)
    fleet = real_fleet(overview.stored)
    context = {
        "form": form,
        "date": date,
        "overview": overview,
        "news": not_planned_for(overview.stored),
        "misplaced": misplaced(overview.stored, fleet),
        "other_wear": [start for start in starts_of(overview.stored, fleet) if start.has_other_wear],
        "is_early": timezone.now() < to_datetime(date, scenario.start + DAY),
        "units": [
            (scenario.unit_by_name[unit.name], rolled.runs[unit.name], unit, unit.minutes / 60) for unit in rolled.units
        ],
    }
    return render(request, "days/close_day.html", context)
