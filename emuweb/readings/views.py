from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.core.signing import BadSignature
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import get_language, gettext, gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from emuweb.accounts.once import once
from emuweb.fleet.models import Unit
from emuweb.fleet.urls import TABS
from emuweb.readings import forms, services
from emuweb.readings.comparing import LEAVE, LIFETIME_ONLY, TAKE, compare, usual_time
from emuweb.readings.models import Batch
from emuweb.tables.errors import Conflict
from emuweb.tables.forms import submitted
from emuweb.tables.services import some_of
from emuweb.tables.views import form_methods, posted
from scheduler import Problem, formats

CHOICES = {
    TAKE: gettext_lazy("Take"),
    LIFETIME_ONLY: gettext_lazy("Set only the lifetime km"),
    LEAVE: gettext_lazy("Leave out"),
}


@form_methods
def enter(request: HttpRequest) -> HttpResponse:
    """Sending the form changes nothing: it leads to the comparison."""
    form, shown = forms.ListForm(posted(request), request.FILES or None, initial={"taken_at": usual_time()}), {}

    def read() -> None:
        found = forms.read(*(form.cleaned_data[name] for name in ("files", "paste", "taken_at")))
        for problem in () if found.readings else (*found.problems, *found.notices):
            form.add_error(None, _said(problem))
        shown.update(_comparison(found) if found.readings else {})

    if submitted(form, read):
        return render(request, "readings/compare.html", shown)
    batches = Batch.objects.annotate(count=Count("readings")).order_by("-pk")
    page = Paginator(batches, 15).get_page(request.GET.get("page"))
    return render(request, "readings/enter.html", {"form": form, "tabs": TABS, "page": page})


def _comparison(found: formats.Odometers) -> dict[str, Any]:
    rows, read = compare(found.readings), {reading.unit for reading in found.readings}
    unread = [name for name in Unit.objects.values_list("name", flat=True) if name not in read]
    return {
        "lines": [(row, [(choice, CHOICES[choice]) for choice in row.choices]) for row in rows],
        "unlikely": sum(bool(row.doubt and not row.obstacle) for row in rows),
        "barred": sum(bool(row.obstacle) for row in rows),
        "packed": forms.packed(found.readings),
        "problems": map(_said, found.problems),
        "notices": map(_said, found.notices),
        "unread": some_of(unread, len(unread)),
    }


def _said(problem: Problem) -> str:
    row = gettext("row %(number)d") % {"number": problem.row} if problem.row else ""
    place = ", ".join(filter(None, (problem.file, row, problem.column)))
    return ": ".join(filter(None, (place, problem.cause.in_language(get_language() or "en"))))


@require_POST
@once
def confirm(request: HttpRequest) -> HttpResponse:
    choices = {name.removeprefix("unit:"): value for name, value in request.POST.items() if name.startswith("unit:")}
    try:
        readings = forms.unpacked(request.POST.get("readings", ""))
        batch = services.take_readings(readings=readings, choices=choices, user=request.user)  # type: ignore[arg-type]
    except BadSignature:
        messages.error(request, gettext("The readings did not arrive whole. Enter them again."))
    except Conflict as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, gettext("The readings are taken."))
        return redirect("readings:batch", batch.pk)
    return redirect("readings:enter")


@require_safe
def show_batch(request: HttpRequest, pk: int) -> HttpResponse:
    return render(request, "readings/batch.html", {"batch": get_object_or_404(Batch, pk=pk)})


@require_POST
@once
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        services.undo_readings(batch=get_object_or_404(Batch, pk=pk), user=request.user)
    except Conflict as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, gettext("The readings are undone."))
    return redirect("readings:batch", pk)
