from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from emuweb.planning.errors import Contradiction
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


def says_correction(request: HttpRequest) -> bool:
    return "correction" in request.POST


def offer_correction(request: HttpRequest, error: Contradiction, back: str) -> HttpResponse:
    """For a button: the reason, and the same request again as a correction."""
    sent = [(name, value) for name, value in request.POST.items() if name != "csrfmiddlewaretoken"]
    return render(request, "planning/correction.html", {"reason": str(error), "sent": sent, "back": back})


def is_valid(request: HttpRequest, form: forms.Form) -> bool:
    for field in form:
        for error in field.errors:
            messages.error(request, f"{field.label}: {error}")
    return form.is_valid()


def posted(request: HttpRequest) -> QueryDict | None:
    """Unlike `request.POST or None`, this binds a form to a post without fields."""
    return request.POST if request.method == "POST" else None


def page_of(request: HttpRequest, rows: QuerySet[Any]) -> Page[Any]:
    return Paginator(rows, 50).get_page(request.GET.get("page"))
