from __future__ import annotations

import datetime as dt

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from emuweb.accounts.roles import Role, requires
from emuweb.days import services as day_services
from emuweb.days.services import is_stale
from emuweb.days.services.drafts import lost_by_publishing
from emuweb.days.services.publishing import obstacle
from emuweb.days.services.review import Review
from emuweb.fleet.models import Unit
from emuweb.planning.errors import Contradiction
from emuweb.planning.fields import PlanFilter, errors_into
from emuweb.planning.figures import Figures
from emuweb.planning.models import StoredPlan
from emuweb.planning.pages import (
    errors_as_messages,
    form_view,
    is_valid,
    offer_correction,
    page_of,
    posted,
    says_correction,
)
from emuweb.planning.storing import listed_plans
from emuweb.plans import services
from emuweb.plans.forms import FixedDutiesForm, ManualPlanForm, PublishForm
from emuweb.plans.services import exports
from emuweb.plans.services.requests import has_alternatives, may_improve
from emuweb.runs.views import follow
from scheduler import formats

FAR = 0.01  # from this gap on, a longer search is offered beside Publish


def _stored(pk: int) -> StoredPlan:
    return get_object_or_404(StoredPlan.objects.select_related("created_by", "previous", "run", "whatif"), pk=pk)


@require_safe
def plans(request: HttpRequest) -> HttpResponse:
    rows = listed_plans().select_related("whatif")
    form = PlanFilter(request.GET)
    if form.is_valid():
        rows = rows.filter(**{name: value for name, value in form.cleaned_data.items() if value})
    return render(request, "plans/plans.html", {"form": form, "page": page_of(request, rows.order_by("-date", "-pk"))})


def _is_far(stored: StoredPlan) -> bool:
    if stored.scenario.packages:  # the bound leaves them out, so no search would close that gap
        return bool(stored.plan.uncovered)
    return stored.gap is None or stored.gap > FAR


@require_safe
def plan(request: HttpRequest, pk: int) -> HttpResponse:
    stored = _stored(pk)
    review = Review(stored)
    is_draft = review.publication is None
    beside = request.GET.get("old", "1" if is_draft and review.follows_old else "0") == "1"
    context = {
        "stored": stored,
        "review": review,
        "dropped": () if review.publication else lost_by_publishing(stored),
        "figures": Figures(stored),
        "stale": is_stale(stored),
        "obstacle": obstacle(stored),
        "old": review.old if beside else None,
        "has_alternatives": has_alternatives(stored),
        "has_fleet": stored.repeating and Unit.objects.exists(),
        "may_improve": may_improve(stored),
        "is_far": is_draft and may_improve(stored) and _is_far(stored),
        "sheets": formats.PLAN_SHEETS,
        "fleet": sorted(stored.report.fleet.items()) if stored.repeating else [],
        "sleeping": [(key.partition(": ")[2], n) for key, n in stored.kpis.items() if key.startswith("sleeping: ")],
    }
    return render(request, "plans/plan.html", context)


@require_POST
def publish(request: HttpRequest, pk: int) -> HttpResponse:
    stored, form = _stored(pk), PublishForm(request.POST)
    if is_valid(request, form):
        with errors_as_messages(request):
            asked, suggested = form.cleaned_data, Review(stored).suggested_reason
            if asked["reason"] in (suggested, suggested.zh):  # left as offered, so it is known in both languages
                asked["reason"] = suggested
            try:
                publication = day_services.publish(
                    plan=stored, user=request.user, correction=says_correction(request), **asked
                )
            except Contradiction as error:
                return offer_correction(request, error, stored.get_absolute_url())
            message = _("%(plan)s is in force for %(date)s, as version %(number)s.")
            messages.success(request, message % {"plan": stored, "date": stored.date, "number": publication.number})
    return redirect(stored)


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    stored = _stored(pk)
    with errors_as_messages(request):
        withdrawn = services.discard_draft(plan=stored, user=request.user)
        messages.success(request, _("%(plan)s has been discarded.") % {"plan": stored})
        for decision in withdrawn:
            messages.info(request, _("Its remedy has been withdrawn: %(decision)s") % {"decision": decision})
        return redirect(stored.whatif) if stored.whatif else redirect("days:day", stored.date)
    return redirect(stored)


@require_POST
def alternatives(request: HttpRequest, pk: int) -> HttpResponse:
    stored = _stored(pk)
    with errors_as_messages(request):
        return follow(services.start_alternatives(plan=stored, user=request.user))
    return redirect(stored)


@require_POST
def search_longer(request: HttpRequest, pk: int) -> HttpResponse:
    stored = _stored(pk)
    with errors_as_messages(request):
        return follow(services.search_longer(plan=stored, user=request.user))
    return redirect(stored)


@requires(Role.DISPATCHER)
@form_view
def fixed_duties(request: HttpRequest, pk: int) -> HttpResponse:
    stored = _stored(pk)
    form = FixedDutiesForm(posted(request), initial={"date": stored.date})
    if form.is_valid():
        with errors_into(form):
            return follow(services.start_fixed_duties(plan=stored, user=request.user, **form.cleaned_data))
    return render(request, "plans/fixed_duties.html", {"form": form, "stored": stored})


@require_safe
def export(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    sheet = request.GET.get("sheet", "rosters")
    if kind not in exports.EXPORTS or sheet not in formats.PLAN_SHEETS:
        raise Http404
    return download(exports.export(_stored(pk), kind, language=get_language() or "en", sheet=sheet))


def download(file: exports.Export) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, file.name)}
    return HttpResponse(file.content, file.content_type, headers=headers)


@requires(Role.DISPATCHER)
@form_view
def import_plan(request: HttpRequest, date: dt.date) -> HttpResponse:
    form = ManualPlanForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_into(form):
            return redirect(services.import_plan(date=date, user=request.user, **form.cleaned_data))
    return render(request, "plans/import_plan.html", {"form": form, "date": date})
