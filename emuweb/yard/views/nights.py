"""Nights that are planned on their own."""

from __future__ import annotations

import json

from django.db.models import Exists, OuterRef, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_POST, require_safe

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, has_role, requires
from emuweb.network.models import Track
from emuweb.planning.fields import errors_into
from emuweb.planning.models import Night
from emuweb.planning.pages import errors_as_messages, form_view, is_valid, page_of, posted
from emuweb.plans.services.exports import DOCX, Export
from emuweb.plans.views import download
from emuweb.runs.views import progress_of
from emuweb.workbench.views.printing import cells_of
from emuweb.yard.forms import ClosingForm, LaterListForm, NightForm, StayForm, TrackForm, night_of
from emuweb.yard.services import nights as services
from emuweb.yard.views.picture import picture, places_response, with_the_same_view
from scheduler import Plan, formats, to_datetime


@require_safe
def nights(request: HttpRequest) -> HttpResponse:
    edited_on = Exists(Night.objects.filter(parent=OuterRef("pk"), run=None))
    rows = Night.objects.filter(~edited_on | Q(run__isnull=False))  # of a chain of edits, only the last
    return render(request, "yard/nights.html", {"page": page_of(request, rows.select_related("run", "created_by"))})


@requires(Role.DISPATCHER)
@form_view
def new_night(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    after = None if pk is None else get_object_or_404(Night, pk=pk)
    sent = posted(request), request.FILES or None
    clock = after and after.document_id and services.clock_in(after)
    initial = {"now": f"{clock:%Y-%m-%d %H:%M}"} if clock else {}
    form = LaterListForm(after.date, *sent, initial=initial) if after else NightForm(*sent)
    if form.is_valid():
        with errors_into(form):
            return redirect(services.plan_night(after=after, user=request.user, **form.cleaned_data))
    language = get_language() or "en"
    columns = [
        (table.label, [(column.label.in_language(language), column.required) for column in table.columns])
        for table in formats.NIGHT_TABLES.values()
    ]
    context = {"form": form, "after": after, "track_count": Track.objects.count(), "tables": columns}
    return render(request, "yard/new_night.html", context)


@require_safe
@never_cache
def night(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Night.objects.select_related("run"), pk=pk)
    if stored.run and not stored.document_id:
        return render(request, "yard/night_run.html", progress_of(stored.run) | {"night": stored})
    may_edit = has_role(request.user, Role.DISPATCHER)
    context = picture(request, services.shunting_of(stored), reverse("yard:night_places", args=[pk]) * may_edit)
    context |= {
        "night": stored,
        "later": stored.children.filter(run__isnull=False, document__isnull=False).first(),
        "edit_url": may_edit and reverse("yard:move_night_stay", args=[pk]),
        "closing_url": may_edit and reverse("yard:close_night_track", args=[pk]),
    }
    return render(request, "yard/night.html", context)


@require_GET
def places(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Night, pk=pk)
    return places_response(request, lambda edit: services.legal_places(night=stored, edit=edit))


@require_POST
def move_stay(request: HttpRequest, pk: int) -> HttpResponse:
    stored, form = get_object_or_404(Night, pk=pk), StayForm(request.POST)
    if is_valid(request, form):
        with errors_as_messages(request):
            stored = services.move_stay(night=stored, edit=form.edit(), user=request.user)
    return with_the_same_view(request, stored.get_absolute_url())


@require_POST
def repair(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Night, pk=pk)
    with errors_as_messages(request):
        stored = services.repair(night=stored, user=request.user)
    return redirect(stored)


@require_POST
@once
def close_track(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Night, pk=pk)
    if is_valid(request, form := ClosingForm(night_of(stored.date), request.POST)):
        with errors_as_messages(request):
            closure = form.closure(services.clock_in(stored) or to_datetime(stored.date, 0))
            stored = services.close_track(night=stored, closure=closure, user=request.user)
    return redirect(stored)


@require_POST
@once
def reopen_track(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Night, pk=pk)
    if is_valid(request, form := TrackForm(request.POST)):
        with errors_as_messages(request):
            stored = services.reopen_track(night=stored, user=request.user, **form.cleaned_data)
    return redirect(stored)


def _planned(pk: int) -> tuple[Night, Plan]:
    stored = get_object_or_404(Night, pk=pk)
    if (plan := stored.plan) is None:
        raise Http404
    return stored, plan


@require_safe
def as_json(request: HttpRequest, pk: int) -> HttpResponse:
    stored, plan = _planned(pk)
    document = json.dumps(formats.plan_to_json(plan), ensure_ascii=False, indent=1)
    return download(Export(f"shunting-{stored.date}-{pk}.json", "application/json", document.encode()))


@require_safe
def paper(request: HttpRequest, pk: int) -> HttpResponse:
    stored, plan = _planned(pk)
    state = str(stored) if stored.valid else f"{stored} · {_('Not valid')}"
    papers = formats.night_papers(stored.night, plan, get_language() or "en")
    papers = [own._replace(title=f"{own.title} · {state}") for own in papers]
    if request.GET.get("file") == "docx":
        return download(Export(f"shunting-{stored.date}-{pk}.docx", DOCX, formats.to_word(papers)))
    context = {"night": stored, "papers": [(own, cells_of(own, may_type=False)) for own in papers]}
    return render(request, "yard/night_paper.html", context)
