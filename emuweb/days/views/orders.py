from __future__ import annotations

import datetime as dt
from typing import Any

from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from emuweb.days import services
from emuweb.days.forms import AcknowledgeForm, AcknowledgeStandingForm
from emuweb.days.services.order_lists import OrderList, order_lists
from emuweb.days.services.orders import acknowledge_each
from emuweb.days.services.overview import Overview
from emuweb.days.services.paths import needed_paths
from emuweb.days.services.review import Review
from emuweb.planning.figures import Figures
from emuweb.planning.models import Publication, StoredPlan
from emuweb.planning.pages import errors_as_messages, is_valid


def _sorted(request: HttpRequest, lists: list[OrderList]) -> dict[str, Any]:
    """`?for=` shows one party's list alone."""
    return {"lists": lists, "alone": next((each for each in lists if each.party == request.GET.get("for")), None)}


def _back_to(page: str, key: object, party: str) -> HttpResponse:
    return redirect(reverse(page, args=[key]) + (f"?for={party}" if party else ""))


@require_safe
def orders(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    review = Review(stored)
    paths = [path for path in needed_paths(stored) if path.is_new]
    context = {"stored": stored, "review": review, "figures": Figures(stored), "paths": paths}
    return render(request, "days/orders.html", context | _sorted(request, review.lists))


@require_POST
def acknowledge(request: HttpRequest, pk: int) -> HttpResponse:
    stored, form = get_object_or_404(StoredPlan, pk=pk), AcknowledgeForm(request.POST)
    if is_valid(request, form):
        data = form.cleaned_data
        publication = get_object_or_404(Publication, pk=data["publication"], plan=stored)
        every = publication.orders.filter(countermanded_by=None)
        numbers = (
            [data["number"]] if data["number"] else [row.number for row in every if data["party"] in ("", row.party)]
        )
        with errors_as_messages(request):
            services.acknowledge(
                publication=publication, numbers=numbers, user=request.user, recipient=data["recipient"]
            )
            request.session["recipient"] = data["recipient"]  # one person often reads back several in a row
    return _back_to("days:orders", pk, form.cleaned_data.get("party", ""))


@require_safe
def standing_orders(request: HttpRequest, date: dt.date) -> HttpResponse:
    overview = Overview(date)
    prefetch_related_objects(overview.standing_orders, "countermands__publication", "amends__publication")
    lists = order_lists(overview.standing_orders, [f"{_('Orders that stand')} · {date}"], across=True)
    return render(request, "days/standing_orders.html", {"overview": overview, "date": date} | _sorted(request, lists))


@require_POST
def acknowledge_standing(request: HttpRequest, date: dt.date) -> HttpResponse:
    form = AcknowledgeStandingForm(request.POST)
    if is_valid(request, form):
        data = form.cleaned_data
        seen = [order for order in Overview(date).waiting_orders if order.pk <= data["newest"]]
        seen = [order for order in seen if data["party"] in ("", order.party)]
        ticked = [order for order in seen if data["order"] in (None, order.pk)]
        acknowledge_each(orders=ticked, user=request.user, recipient=data["recipient"])
        request.session["recipient"] = data["recipient"]
    page = "days:standing_orders" if form.cleaned_data.get("from_list") else "days:day"
    return _back_to(page, date, form.cleaned_data.get("party", ""))
