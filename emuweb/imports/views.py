from __future__ import annotations

import datetime as dt
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, requires
from emuweb.imports import downloads, uploads
from emuweb.imports.forms import ChoicesForm, FilesForm, OrderForm
from emuweb.imports.models import Upload
from emuweb.imports.preview import Mode, Preview
from emuweb.imports.report import report
from emuweb.tables.errors import Conflict
from emuweb.tables.fields import date_input
from emuweb.tables.forms import submitted
from emuweb.tables.views import back, form_methods, posted
from emuweb.timetables.models import Timetable
from emuweb.timetables.services import has_timetable
from scheduler import InputError, formats


class QueryForm(forms.Form):
    date = date_input(required=False)
    days = forms.IntegerField(required=False, min_value=1, max_value=31)
    version = forms.ModelChoiceField(Timetable.objects.all(), required=False)


@requires(Role.DISPATCHER)
@form_methods
def new(request: HttpRequest, order: bool = False) -> HttpResponse:
    form = (OrderForm if order else FilesForm)(posted(request), request.FILES or None)
    query = QueryForm(request.GET)
    date = query.is_valid() and query.cleaned_data["date"]
    choices = {"usual_date": date and date.isoformat(), "next": back(request, ""), "order": order}
    made = []
    if submitted(
        form, lambda: made.append(uploads.start_upload(user=request.user, choices=choices, **form.cleaned_data))
    ):
        return redirect(made[0])
    context = {"form": form, "tables": formats.TABLES.values(), "uploads": Upload.objects.all()[:8]}
    context |= {"date": date or downloads.usual_date()} | _limits()
    return render(request, "imports/order.html" if order else "imports/new.html", context)


@requires(Role.DISPATCHER)
@form_methods
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(Upload, pk=pk)
    if upload.loaded_at:
        return _go_on(request, upload)
    shown = Preview(upload)
    form = ChoicesForm(shown, posted(request))
    if form.is_valid():
        return _act(request, upload, form)
    files = list(upload.files.defer("content"))
    pasted = next((file.source for file in files if file.pasted), "")
    context = {"upload": upload, "preview": shown, "form": form, "files": files}
    more = {"files_form": (OrderForm if shown.is_order else FilesForm)(initial={"paste": pasted})}
    return render(request, "imports/preview.html", context | more | report(shown) | _limits())


def _act(request: HttpRequest, upload: Upload, form: ChoicesForm) -> HttpResponse:
    afresh = {"mode": Mode.ALL} if "afresh" in request.POST else {}
    try:
        uploads.choose(upload=upload, choices=form.changes() | afresh)
        if "load" in request.POST:
            return _go_on(request, uploads.confirm_upload(upload=upload, user=request.user, seen=request.POST["load"]))
    except InputError:
        messages.error(request, _("Nothing is loaded, because of the problems below."))
    except Conflict as conflict:
        if not Upload.objects.filter(pk=upload.pk).exclude(loaded_at=None).exists():  # else a double click
            messages.warning(request, str(conflict))
    return redirect(upload)


def _go_on(request: HttpRequest, upload: Upload) -> HttpResponse:
    messages.success(request, _("Loaded: %(files)s.") % {"files": upload.title})
    if upload.manual_plan:
        messages.success(request, _("The order's chains are kept as plan %(number)s.") % {"number": upload.manual_plan})
    if cause := upload.choices.get("no_plan"):
        messages.warning(request, _("The order's chains could not be kept as a plan: %(cause)s") % {"cause": cause})
    if upload.choices.get("run"):
        messages.success(request, _("The day is being planned with the order's units."))
    if trains := upload.choices.get("not_pinned"):
        words = _("These trains have left, or cannot have the order's units, so they are not pinned: %(trains)s.")
        messages.warning(request, words % {"trains": ", ".join(trains)})
    if cause := upload.choices.get("no_run"):
        messages.warning(
            request, _("The day could not be planned with the order's units: %(cause)s") % {"cause": cause}
        )
    if upload.choices.get("needs_setup"):
        return redirect("imports:setup")
    if address := upload.choices.get("next"):
        return redirect(address)
    date: dt.date = upload.date  # type: ignore[assignment]
    return redirect(reverse("days:day", args=[date]) if has_timetable(date) else reverse("imports:new"))


def _limits() -> dict[str, Any]:
    limits = formats.LIMITS
    sizes = {"most_mb": limits.file_bytes // 2**20, "unpacked_mb": limits.unpacked_bytes // 2**20}
    return sizes | {"limits": limits, "too_large": uploads.too_large()}


@require_POST
def change_files(request: HttpRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(Upload, pk=pk)
    form = FilesForm(request.POST, request.FILES)

    def change() -> None:
        if "remove" in request.POST:
            uploads.remove_file(upload=upload, name=request.POST["remove"].replace("\0", ""))
        elif mended := uploads.add_files(upload=upload, **form.cleaned_data):
            words = _("What you sent is a new version of %(files)s, and has taken its place.")
            messages.info(request, words % {"files": ", ".join(mended)})

    if not submitted(form, change):
        messages.error(request, " ".join(str(error) for errors in form.errors.values() for error in errors))
    return redirect(upload)


@require_POST
@once
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        uploads.discard_upload(upload=get_object_or_404(Upload, pk=pk))
    except Conflict as conflict:
        messages.warning(request, str(conflict))
    return redirect("imports:new")


@require_safe
def download_table(request: HttpRequest, table: str, kind: str) -> HttpResponse:
    if not (query := QueryForm(request.GET)).is_valid():
        raise Http404
    return downloads.table_file(table, kind, **{name: value for name, value in query.cleaned_data.items() if value})


@require_safe
def download_template(request: HttpRequest, table: str, kind: str) -> HttpResponse:
    return downloads.template_file(table, kind)
