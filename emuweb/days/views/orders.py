from __future__ import annotations

import datetime as dt

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from emuweb.days import services
from emuweb.days.forms import AcknowledgeForm, AcknowledgeStandingForm
from emuweb.days.services.orders import acknowledge_each
from emuweb.days.services.overview import Overview
from emuweb.days.services.review import Review
from emuweb.planning.figures import Figures
from emuweb.planning.models import Publication, StoredPlan
from emuweb.planning.pages import errors_as_messages, is_valid


@require_safe
def orders(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    context = {"stored": stored, "review": Review(stored), "figures": Figures(stored)}
    return render(request, "days/orders.html", context)


@require_POST
def acknowledge(request: HttpRequest, pk: int) -> HttpResponse:
    stored, form = get_object_or_404(StoredPlan, pk=pk), AcknowledgeForm(request.POST)
    if is_valid(request, form):
        data = form.cleaned_data
        publication = get_object_or_404(Publication, pk=data["publication"], plan=stored)
        every = publication.orders.filter(countermanded_by=None)
        numbers = [data["number"]] if data["number"] else [order.number for order in every]
        with errors_as_messages(request):
            services.acknowledge(
                publication=publication, numbers=numbers, user=request.user, recipient=data["recipient"]
            )
            request.session["recipient"] = data["recipient"]  # one person often reads back several in a row
    return redirect("days:orders", pk)


@require_safe
def standing_orders(request: HttpRequest, date: dt.date) -> HttpResponse:
    return render(request, "days/standing_orders.html", {"overview": Overview(date), "date": date})


@require_POST
def acknowledge_standing(request: HttpRequest, date: dt.date) -> HttpResponse:
    form = AcknowledgeStandingForm(request.POST)
    if is_valid(request, form):
        data = form.cleaned_data
        seen = [order for order in Overview(date).waiting_orders if order.pk <= data["newest"]]
        ticked = [order for order in seen if data["order"] in (None, order.pk)]
        acknowledge_each(orders=ticked, user=request.user, recipient=data["recipient"])
        request.session["recipient"] = data["recipient"]
    return redirect("days:standing_orders" if form.cleaned_data.get("from_list") else "days:day", date)


@require_safe
def path_requests(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    context = {"stored": stored, "review": Review(stored), "figures": Figures(stored)}
    return render(request, "days/path_requests.html", context)
