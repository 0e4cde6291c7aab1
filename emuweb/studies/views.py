from __future__ import annotations

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, requires
from emuweb.days.services.working_date import working_date
from emuweb.planning.errors import Refused
from emuweb.planning.fields import errors_into
from emuweb.planning.figures import side_by_side
from emuweb.planning.models import Run, StoredPlan, WhatIf
from emuweb.planning.pages import errors_as_messages, form_view, is_valid, page_of, posted
from emuweb.planning.storing import listed_plans
from emuweb.runs.forms import SearchForm
from emuweb.runs.views import follow
from emuweb.studies import services as studies
from emuweb.studies.forms import ChangeForm, FleetSizeForm, WhatIfForm, topics
from emuweb.tables.models import digest
from scheduler import dispatch


@form_view
@once
def index(request: HttpRequest) -> HttpResponse:
    form = WhatIfForm(posted(request), initial={"date": working_date()})
    if form.is_valid():
        with errors_into(form):
            return redirect(studies.create_whatif(user=request.user, **form.cleaned_data))
    context = {
        "form": form,
        "page": page_of(request, WhatIf.objects.select_related("created_by")),
        "sizings": listed_plans().filter(repeating=True, whatif=None)[:5],
    }
    return render(request, "studies/studies.html", context)


@requires(Role.DISPATCHER)
@form_view
@once
def size_fleet(request: HttpRequest) -> HttpResponse:
    form = FleetSizeForm(posted(request), initial={"date": working_date()})
    if form.is_valid():
        with errors_into(form):
            asked = {name: form.cleaned_data[name] for name in ("date", "with_fleet")}
            return follow(studies.size_fleet(user=request.user, **asked, **form.options))
    return render(request, "studies/size_fleet.html", {"form": form})


@require_POST
@once
def adopt_fleet(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    with errors_as_messages(request):
        count = studies.adopt_fleet(plan=stored, user=request.user)
        messages.success(request, _("The fleet has been replaced. Units: %(count)s.") % {"count": count})
        return redirect("days:day", stored.date)
    return redirect(stored)


@require_POST
@once
def copy_plan(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    with errors_as_messages(request):
        name = _("From plan %(number)s") % {"number": stored.pk}
        made = studies.create_whatif(name=name, plan=stored, user=request.user)
        if studies.has_reports(stored):
            messages.info(request, _("This is a copy of the day's timetable. The day's reports are left out."))
        return redirect(made)
    return redirect(stored)


@form_view
@once
def whatif(request: HttpRequest, pk: int) -> HttpResponse:
    whatif = get_object_or_404(WhatIf, pk=pk)
    scenario, choices = studies.changed_scenario(whatif), topics()
    topic = (
        request.GET["topic"]
        if request.GET.get("topic") in choices
        else "units"
        if scenario.units
        else "rule.turnaround_min"
    )
    form = ChangeForm(topic, scenario, posted(request))
    if form.is_valid():
        with errors_into(form):
            studies.set_changes(whatif=whatif, changes=[*whatif.change_list, form.change()], user=request.user)
            return redirect(whatif)
    before, after = studies.sides(whatif)
    context: dict[str, object] = {
        "whatif": whatif,
        "scenario": scenario,
        "form": form,
        "topic": topic,
        "topics": choices,
        "seen": digest(whatif.changes),
        "before": before,
        "after": after,
        "runs": Run.objects.filter(whatif=whatif, status__in=Run.ACTIVE),
        "plans": listed_plans().filter(whatif=whatif).select_related("whatif")[:20],
    }
    if before and after:
        comparison = dispatch.compare(before.scenario, before.plan, after.scenario, after.plan)
        context |= {"comparison": comparison, **side_by_side(comparison)}
    return render(request, "studies/whatif.html", context)


@require_POST
@once
def remove_change(request: HttpRequest, pk: int) -> HttpResponse:
    whatif = get_object_or_404(WhatIf, pk=pk)
    kept = [change for place, change in enumerate(whatif.change_list) if str(place) != request.POST.get("place")]
    with errors_as_messages(request):
        if request.POST.get("seen") not in (None, digest(whatif.changes)):
            raise Refused(_("The changes of this study are no longer those that were shown, so nothing was removed."))
        studies.set_changes(whatif=whatif, changes=kept, user=request.user)
    return redirect(whatif)


@require_POST
@once
def plan_whatif(request: HttpRequest, pk: int) -> HttpResponse:
    whatif, form = get_object_or_404(WhatIf, pk=pk), SearchForm(request.POST)
    if is_valid(request, form):
        with errors_as_messages(request):
            return follow(studies.plan_whatif(whatif=whatif, user=request.user, **form.options)[-1])
    return redirect(whatif)


@require_POST
@once
def delete_whatif(request: HttpRequest, pk: int) -> HttpResponse:
    whatif = get_object_or_404(WhatIf, pk=pk)
    with errors_as_messages(request):
        studies.delete_whatif(whatif=whatif, user=request.user)
        return redirect("studies:studies")
    return redirect(whatif)
