"""The pages that every table has: list, add, edit and delete."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, requires
from emuweb.tables.display import cells, columns_in_use
from emuweb.tables.errors import Conflict
from emuweb.tables.forms import form_for, submitted
from emuweb.tables.listing import Listing, search, sort
from emuweb.tables.services import delete_row, save_typed, uses_of

PAGE_SIZE = 100
Tabs = Sequence[tuple[Any, str]]  # a label and the name of a route

form_methods = require_http_methods(["GET", "HEAD", "POST"])


def routes(listings: Sequence[Listing], tabs: Tabs) -> list[URLPattern]:
    found = []
    for listing in listings:
        name, slug, one = listing.name, listing.slug, {"listing": listing}
        found += [
            path(f"{slug}/", list_rows, one | {"tabs": tabs}, name),
            path(f"{slug}/add/", edit_row, one, f"{name}_add"),
            path(f"{slug}/<int:pk>/edit/", edit_row, one, f"{name}_edit"),
            path(f"{slug}/<int:pk>/delete/", confirm_deletion, one, f"{name}_delete"),
        ]
    return found


def tabs_of(listings: Sequence[Listing]) -> list[tuple[Any, str]]:
    return [(row.model._meta.verbose_name_plural, f"{row.model._meta.app_label}:{row.name}") for row in listings]


def back(request: HttpRequest, default: str) -> str:
    """Where the user came from, if that is a page of ours."""
    address = request.GET.get("next", "")
    safe = address.startswith("/") and address.isprintable() and url_has_allowed_host_and_scheme(address, None)
    return address if safe else default


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def grid(request: HttpRequest, listing: Listing, rows: QuerySet[Any], link: Callable[[Any], str]) -> dict[str, Any]:
    """What `tables/grid.html` shows. `link` gives the address of a row's form."""
    words, by = request.GET.get("q", ""), request.GET.get("sort", "")
    page = Paginator(sort(search(rows, words), by), PAGE_SIZE).get_page(request.GET.get("page"))
    columns = columns_in_use(listing.model, [row.values() for row in page], without=listing.hidden)
    heads = [
        {
            "column": column,
            "sort": f"-{column.name}" if by == column.name else column.name,
            "order": {column.name: "ascending", f"-{column.name}": "descending"}.get(by),
        }
        for column in columns
    ]
    lines = [
        {"row": row, "cells": cells(columns, row.values()), "badges": listing.badges(row), "edit": link(row)}
        for row in page
    ]
    return {"listing": listing, "words": words, "page": page, "heads": heads, "lines": lines}


@require_safe
def list_rows(request: HttpRequest, listing: Listing, tabs: Tabs) -> HttpResponse:
    context = grid(request, listing, listing.rows(), lambda row: listing.url("edit", row.pk))
    return render(request, listing.template, context | listing.context() | {"tabs": tabs, "add": listing.url("add")})


@requires(Role.DISPATCHER)
@form_methods
@once
def edit_row(request: HttpRequest, listing: Listing, pk: int | None = None) -> HttpResponse:
    row = None if pk is None else get_object_or_404(listing.rows(), pk=pk)
    names = {"kind": listing.model._meta.verbose_name, "row": str(row)}
    form = form_for(listing.model)(posted(request), instance=row, initial=None if row else request.GET.dict())
    came_from = back(request, listing.url())
    if submitted(form, lambda: save_typed(row=form.instance, user=request.user, seen=form.cleaned_data["seen"])):
        messages.success(request, _("Saved: %(row)s.") % {"row": form.instance})
        return redirect(listing.after_adding(form.instance) if listing.after_adding and not row else came_from)
    context = {
        "title": (_("Edit %(kind)s %(row)s") if row else _("New %(kind)s")) % names,
        "about": listing.about,
        "form": form,
        "back": came_from,
        "delete": row and listing.url("delete", pk),
    }
    return render(request, "tables/form.html", context)


@requires(Role.DISPATCHER)
@form_methods
@once
def confirm_deletion(request: HttpRequest, listing: Listing, pk: int) -> HttpResponse:
    row = get_object_or_404(listing.rows(), pk=pk)
    came_from = back(request, listing.url())
    if request.method == "POST":
        own_page = getattr(row, "get_absolute_url", str)()
        try:
            delete_row(row=row, user=request.user, seen=request.POST.get("seen", ""))
        except Conflict as conflict:
            messages.error(request, str(conflict))
        else:
            messages.success(request, _("Deleted: %(row)s.") % {"row": row})
            return redirect(listing.url() if came_from.partition("?")[0] == own_page else came_from)
    belongings = [(found._meta.verbose_name, found) for found in row.belongings()]
    context = {"kind": row._meta.verbose_name, "row": row, "uses": uses_of(row), "belongings": belongings}
    return render(request, "tables/delete.html", context | {"back": came_from})


@require_safe
def first_tab(request: HttpRequest, tabs: Tabs) -> HttpResponse:
    return redirect(tabs[0][1])
