from __future__ import annotations

import contextlib
import datetime as dt
from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from emuweb.planning import services
from emuweb.planning.models import Run
from emuweb.planning.wording import said
from emuweb.tables.errors import Conflict
from scheduler import InputError

MOST_MESSAGES = 10

form_view = require_http_methods(["GET", "HEAD", "POST"])


@contextlib.contextmanager
def errors_as_messages(request: HttpRequest) -> Iterator[None]:
    """For buttons, which have no form to come back to."""
    try:
        yield
    except InputError as error:
        for problem in error.problems[:MOST_MESSAGES]:
            messages.error(request, said(problem))
    except Conflict as error:
        messages.error(request, str(error))


def is_valid(request: HttpRequest, form: forms.Form) -> bool:
    for field in form:
        for error in field.errors:
            messages.error(request, f"{field.label}: {error}")
    return form.is_valid()


def posted(request: HttpRequest) -> QueryDict | None:
    """Unlike `request.POST or None`, this binds a form to a post without fields."""
    return request.POST if request.method == "POST" else None


def follow(run: Run) -> HttpResponse:
    """To the run's page, which leads on to the plan when there is one."""
    return redirect(f"{run.get_absolute_url()}?follow")


def after_report(request: HttpRequest, date: dt.date) -> HttpResponse:
    """Straight to the ways out if the user asked for them, and else to what breaks."""
    if not services.in_force(date):
        return redirect("planning:day", date)
    if request.POST.get("then") == "recover":
        with errors_as_messages(request):
            return follow(services.start_recovery(date=date, user=request.user))
    return redirect("planning:replan", date)


def page_of(request: HttpRequest, rows: QuerySet[Any]) -> Page[Any]:
    return Paginator(rows, 50).get_page(request.GET.get("page"))
