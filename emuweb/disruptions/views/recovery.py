"""From a disruption to published orders: the options side by side, and remedies for an uncovered train."""

from __future__ import annotations

import datetime as dt
import json
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from emuweb.days.services.freezing import Situation
from emuweb.days.services.review import Review
from emuweb.days.services.searches import why_outdated
from emuweb.disruptions import services
from emuweb.disruptions.forms.reports import RemedyForm
from emuweb.disruptions.services.recovery import options_of
from emuweb.disruptions.services.remedies import apply_remedy, remedies_for, takes_remedies
from emuweb.disruptions.services.trains import touched_by_each
from emuweb.planning.errors import Contradiction
from emuweb.planning.fields import PlanFilter
from emuweb.planning.models import Disruption, RecoveryOption, Run, StoredPlan
from emuweb.planning.pages import errors_as_messages, form_view, is_valid, offer_correction, says_correction
from emuweb.runs.views import follow, progress_of
from scheduler import Text, dispatch

ALWAYS_SHOWN = ("cancelled", "minutes_late", "changes", "empty_km")  # the other figures only where one is not 0


class FigureRow(NamedTuple):
    name: str
    label: Text
    cells: list[tuple[RecoveryOption, int]]


@require_POST
def recover(request: HttpRequest, date: dt.date) -> HttpResponse:
    with errors_as_messages(request):
        return follow(services.start_recovery(date=date, user=request.user))
    return redirect("days:day", date)


@require_safe
@never_cache
def options(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("previous"), pk=pk, kind=Run.Kind.RECOVERY)
    found, outdated = options_of(run), why_outdated(run)
    assert run.previous
    unanswered = Disruption.objects.filter(pk__in=set(run.disruption_ids) - set(run.previous.disruption_ids))
    news = list(unanswered.exclude(source=Disruption.Source.PLAN))
    applied = next((option for option in found if option.publication), None)
    context = {
        "date": run.date,
        "news": news,
        "columns": [(option, Review(option.plan, run if outdated or applied else None)) for option in found],
        "figures": _figures(found),
        "any_uncovered": any(option.plan.uncovered_count for option in found),
        "any_waivers": any(option.waivers for option in found),
        "all_need_paths": all(option.figures.get("new_paths") for option in found),
        "applied": applied,
        "outdated": outdated,
    }
    return render(
        request, "disruptions/options.html", progress_of(run) | context | ({} if outdated else _live(run, news))
    )


def _figures(found: list[RecoveryOption]) -> list[FigureRow]:
    rows = [
        FigureRow(name, label, [(option, option.figures.get(name, 0)) for option in found])
        for name, label in dispatch.RECOVERY_LABELS.items()
        if name != "waivers"  # they are listed in full
    ]
    return [row for row in rows if row.name in ALWAYS_SHOWN or any(value for _option, value in row.cells)]


def _live(run: Run, news: list[Disruption]) -> dict[str, Any]:
    """What can be said only while the run's input is the live one."""
    situation = Situation.on(run.date)
    touched = touched_by_each(news, situation.scenario)
    ran = {(train, dt.date.fromisoformat(date)) for train, date in run.ran or ()}
    return {"situation": situation, "touched": touched, "in_doubt": situation.in_doubt(ran)}


@require_POST
def apply(request: HttpRequest, pk: int) -> HttpResponse:
    option = get_object_or_404(RecoveryOption.objects.select_related("plan__run"), plan__id=pk)
    with errors_as_messages(request):
        asked = {"as_trial": "as_trial" in request.POST, "correction": says_correction(request)}
        waived_by = request.POST.get("waived_by", "").replace("\0", "")[:100]
        try:
            publication = services.apply_option(option=option, user=request.user, waived_by=waived_by, **asked)
        except Contradiction as error:
            return offer_correction(request, error, reverse("disruptions:replan", args=[option.plan.date]))
        message = _("%(plan)s is in force for %(date)s, as version %(number)s.")
        about = {"plan": publication.plan, "date": publication.date, "number": publication.number}
        messages.success(request, message % about)
        return redirect("days:orders", publication.plan_id)
    return redirect("disruptions:options", option.plan.run_id)


@form_view
def remedies(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    with errors_as_messages(request):
        if request.method != "POST":
            return _list_remedies(request, stored)
        if is_valid(request, form := RemedyForm(request.POST)):
            records = [dispatch.Disruption.from_json(record) for record in form.cleaned_data["records"]]
            return follow(apply_remedy(plan=stored, records=records, user=request.user))
    chooses_again = request.method == "POST" and "train" in request.GET
    return redirect(request.get_full_path() if chooses_again else stored)


def _list_remedies(request: HttpRequest, stored: StoredPlan) -> HttpResponse:
    chosen, train = PlanFilter(request.GET), request.GET.get("train", "")
    date = (chosen.cleaned_data["date"] if chosen.is_valid() else None) or stored.date
    found = remedies_for(plan=stored, train=train, date=date)
    context = {
        "stored": stored,
        "train": train,
        "date": date,
        "reason": next((row.reason for row in stored.plan.uncovered if (row.train, row.date) == (train, date)), ""),
        "remedies": [
            (remedy, remedy.records is not None and json.dumps([record.to_json() for record in remedy.records]))
            for remedy in found
        ],
        "is_open": takes_remedies(stored),
    }
    return render(request, "disruptions/remedies.html", context)
