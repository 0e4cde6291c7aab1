"""The page for editing by hand, and the questions that the chart's scripts ask."""

from __future__ import annotations

from django.contrib import messages
from django.forms import Form
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, requires
from emuweb.days.services.drafts import PlanAtClock
from emuweb.planning.by_hand import before_edits
from emuweb.planning.errors import Refused
from emuweb.planning.figures import Figures
from emuweb.planning.models import StoredPlan
from emuweb.workbench import services
from emuweb.workbench.forms import EditForm, InspectionForm, TrainForm
from emuweb.workbench.words import said
from scheduler import InputError


def _check(form: Form) -> None:
    if not form.is_valid():
        raise Refused(" ".join(f"{name}: {error}" for name, errors in form.errors.items() for error in errors))


def _cause(error: Refused | InputError) -> str:
    return " ".join(said(problem.cause) for problem in error.problems) if isinstance(error, InputError) else str(error)


def _to_editor(request: HttpRequest, stored: StoredPlan) -> HttpResponse:
    view = QueryDict(request.POST.get("view", "").removeprefix("?")).urlencode()
    return redirect(reverse("workbench:edit", args=[stored.pk]) + (f"?{view}" if view else ""))


@requires(Role.DISPATCHER)
@require_http_methods(["GET", "HEAD", "POST"])
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    if request.method != "POST":
        base = before_edits(stored)
        context: dict[str, object] = {"stored": stored, "standing": PlanAtClock.of(stored)}
        if base != stored:
            new, old = Figures(stored), Figures(base)
            context |= {"base": base, "money": new.money - old.money, "penalties": new.penalties - old.penalties}
        return render(request, "workbench/edit.html", context)
    try:
        _check(form := EditForm(request.POST))
        stored = services.edit_plan(plan=stored, edit=form.edit(), user=request.user)
    except (Refused, InputError) as error:
        messages.error(request, _cause(error))
    return _to_editor(request, stored)


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    try:
        stored = services.undo(plan=stored, user=request.user)
    except Refused as error:
        messages.error(request, _cause(error))
    return _to_editor(request, stored)


@require_POST
@once
def repair(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    try:
        return redirect(services.repair(plan=stored, user=request.user))
    except (Refused, InputError) as error:
        messages.error(request, _cause(error))
        return _to_editor(request, stored)


@require_GET
def legal(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    try:
        _check(form := EditForm(request.GET))
        return JsonResponse(services.choices_for(plan=stored, edit=form.edit()))
    except (Refused, InputError) as error:
        return JsonResponse({"error": _cause(error)}, status=400)


@require_GET
def slots(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    try:
        _check(form := InspectionForm(request.GET))
        found = services.inspection_slots(plan=stored, **form.cleaned_data)
    except (Refused, InputError) as error:
        return JsonResponse({"error": _cause(error)}, status=400)
    return JsonResponse({"slots": [slot._asdict() for slot in found]})


@require_GET
def why(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    try:
        _check(form := TrainForm(request.GET))
        sections = services.explain(plan=stored, **form.cleaned_data)
    except (Refused, InputError) as error:
        return JsonResponse({"error": _cause(error)}, status=400)
    return JsonResponse({"sections": [{"title": title, "lines": list(map(said, lines))} for title, lines in sections]})
