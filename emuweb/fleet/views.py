from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, requires
from emuweb.fleet import services
from emuweb.fleet.limits import usages
from emuweb.fleet.listings import UNITS, unit_badges
from emuweb.fleet.models import Unit, UnitEvent
from emuweb.tables.fields import SpanInput, date_input
from emuweb.tables.forms import Guarded, submitted
from emuweb.tables.views import form_methods, posted


class OdometerForm(Guarded):
    km = forms.IntegerField(
        label=capfirst(_("km since inspection")),
        min_value=0,
        max_value=10**9,
        help_text=Unit._meta.get_field("km").help_text,
    )
    minutes = SpanInput(label=capfirst(_("hours since inspection")), minutes=60)
    reason = forms.CharField(label=_("Reason"), max_length=500)


class FleetDateForm(Guarded):
    date = date_input(label=_("Date"))


@form_methods
@once
def show_unit(request: HttpRequest, pk: int) -> HttpResponse:
    unit = get_object_or_404(UNITS.rows(), pk=pk)
    form = OdometerForm(posted(request), initial={"km": unit.km, "minutes": unit.minutes, "seen": unit.digest()})
    if submitted(form, lambda: services.correct_odometer(unit=unit, user=request.user, **form.cleaned_data)):
        messages.success(request, _("The odometer is corrected."))
        return redirect(unit)
    context = {
        "unit": unit,
        "badges": unit_badges(unit),
        "fleet_date": services.fleet_date(),
        "limits": _limits(unit),
        "outages": unit.outages.all()[:10],
        "restrictions": unit.restrictions.all()[:10],
        "absences": unit.absences.all()[:10],
        "form": form,
        "page": Paginator(UnitEvent.objects.filter(unit=unit.name), 30).get_page(request.GET.get("page")),
    }
    return render(request, "fleet/unit.html", context)


def _limits(unit: Unit) -> list[dict[str, Any]]:
    """For each level, the km and the time used against their limits."""
    counters, limits = {counter.level: counter for counter in unit.levels.all()}, []
    for used in usages(unit, unit.type, unit.type.levels.all(), counters.values()):
        scale = 1 if used.level == 1 else 24  # higher levels are shown in days
        km, time = (used.km, used.max_km), (used.hours / scale, used.max_hours and used.max_hours // scale)
        limits.append({"level": used.level, "km": km, "time": time, "counter": counters.get(used.level)})
    return limits


@require_safe
def find_unit(request: HttpRequest) -> HttpResponse:
    """For pages that know only a unit's name."""
    name = request.GET.get("name", "").replace("\0", "")
    return redirect(Unit.objects.filter(name=name).first() or f"{UNITS.url()}?{urlencode({'q': name})}")


@require_POST
@once
def release_unit(request: HttpRequest, pk: int) -> HttpResponse:
    unit = get_object_or_404(Unit, pk=pk)
    services.release_reserve(unit=unit.name, user=request.user)
    messages.success(request, _("Plans made from now on may use %(unit)s.") % {"unit": unit})
    return redirect(unit)


@requires(Role.DISPATCHER)
@form_methods
@once
def edit_fleet_date(request: HttpRequest) -> HttpResponse:
    date = services.fleet_date()
    form = FleetDateForm(posted(request), initial={"date": date, "seen": str(date)})
    if submitted(form, lambda: services.redate_fleet(user=request.user, **form.cleaned_data)):
        return redirect("fleet:units")
    about = _("Units' places, km and hours hold at the start of this day. Closing a day moves it on by itself.")
    context = {"title": _("The date of the fleet's state"), "about": about, "form": form}
    return render(request, "tables/form.html", context | {"back": reverse("fleet:units")})
