from __future__ import annotations

import datetime as dt
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from emuweb.accounts.once import once
from emuweb.fleet.counters import counters_of, with_counters
from emuweb.fleet.models import Package, PackageBooking, Unit
from emuweb.maintenance.bookings import standing_of
from emuweb.maintenance.forms import BookingForm, FirstChoices, MonthFilter
from emuweb.maintenance.grid import Grid
from emuweb.maintenance.month import Month
from emuweb.tables.forms import submitted
from emuweb.tables.services import save_row
from emuweb.tables.views import back, form_methods, posted
from scheduler import DAY

WEEK = dt.timedelta(7)
UNITS_A_PAGE = 300
LEVELS = {"good": messages.SUCCESS, "warning": messages.WARNING, "error": messages.ERROR, "info": messages.INFO}


@require_safe
def show_month(request: HttpRequest) -> HttpResponse:
    form, month = MonthFilter(request.GET), Month()
    grid = Grid(month, package := form.chosen("package"))
    units = _units(form, grid)
    names, page = {unit.name for unit in units}, Paginator(units, UNITS_A_PAGE).get_page(request.GET.get("page"))
    crews = Package.objects.filter(type__in={unit.type_id for unit in units})
    crews = crews.filter(package=package) if package else crews
    holds = [row for row in grid.holds if row.unit in names]
    bookings = [row for row in grid.bookings if row.booking.unit.name in names]
    context = {
        "form": form,
        "month": month,
        "grid": grid,
        "page": page,
        "in_force": month.legs[0].stored if month.legs else None,
        "printed": timezone.now(),
        "filters": [str(dict(getattr(own.field, "choices", ())).get(own.data, own.data)) for own in form if own.data],
        "rows": grid.unit_rows(page),
        "crews": grid.crew_rows(form.chosen("depot"), crews.values_list("crew", flat=True)),
        "due_counts": grid.due_counts(names),
        "holds": holds,
        "held": len({row.unit for row in holds}),
        "bookings": bookings,
        "troubles": any(row.tone == "error" for row in bookings),
        "due": [row for row in grid.due if row.unit in names and row.date < month.first + WEEK],
        "absences": [row for row in month.absences if row.unit.name in names],
        "high_levels": [row for row in month.levels_due if row.level > 2 and row.unit in names],
    }
    return render(request, "maintenance/month.html", context)


def _units(form: MonthFilter, grid: Grid) -> list[Unit]:
    month, units = grid.month, Unit.objects.select_related("type", "location").order_by("type__name", "name")
    columns = {"q": "name__icontains", "type": "type__name", "package": "type__packages__package"}
    found = list(units.filter(**{path: form.chosen(name) for name, path in columns.items() if form.chosen(name)}))
    if depot := form.chosen("depot"):
        there = {work.unit for work in month.work if work.depot == depot}
        found = [unit for unit in found if unit.name in there or depot in (unit.home or [unit.location.name])]
    soon = month.dates[: WEEK.days]
    named = {
        "week": {unit for unit, days in grid.cells.items() if any(day in days and days[day].work for day in soon)},
        "booked": {row.booking.unit.name for row in grid.bookings},
        "held": {row.unit for row in grid.holds},
        "away": {row.unit.name for row in month.absences},
    }.get(form.chosen("only"))
    return found if named is None else [unit for unit in found if unit.name in named]


@form_methods
@once
def show_unit(request: HttpRequest, pk: int) -> HttpResponse:
    return _book(request, FirstChoices(request.GET).booking(get_object_or_404(Unit, pk=pk)))


@form_methods
@once
def move_booking(request: HttpRequest, pk: int) -> HttpResponse:
    return _book(request, get_object_or_404(PackageBooking, pk=pk))


def _book(request: HttpRequest, booking: PackageBooking) -> HttpResponse:
    form, came_from = BookingForm(posted(request), booking), back(request, reverse("maintenance:month"))
    if submitted(form, lambda: save_row(row=form.filled(), user=request.user, seen=form.cleaned_data["seen"])):
        standing = standing_of(Month(), booking)
        messages.add_message(request, LEVELS[standing.tone], str(standing))
        return redirect(came_from)
    grid, unit = Grid(Month()), with_counters().get(pk=booking.unit_id)
    own = [row for row in grid.bookings if row.booking.unit_id == unit.pk]
    context = {
        "form": form,
        "unit": unit,
        "booking": booking,
        "back": came_from,
        "month": grid.month,
        "grid": grid,
        "rows": grid.unit_rows([unit]),
        "crews": grid.crew_rows(crews=[shift.package.crew for shift in form.shifts.values()]),
        "bookings": own,
        "holds": [row for row in grid.holds if row.unit == unit.name],
        "counters": _counters(unit, grid),
    }
    return render(request, "maintenance/unit.html", context)


def _counters(unit: Unit, grid: Grid) -> list[dict[str, Any]]:
    counted = {counter.name: counter.row for counter in counters_of(unit)}
    work = {row.package: row for row in reversed(grid.month.work) if row.unit == unit.name}
    rows = ((package, counted[f"package {package.package}"]) for package in unit.type.packages.all())
    return [
        {"package": package, "km": row.km, "days": row.minutes / DAY, "next": work.get(package.package)}
        for package, row in rows
    ]
