from __future__ import annotations

import datetime as dt
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from emuweb.days.forms import PathForm
from emuweb.days.services.paths import NeededPath, needed_paths, note_path, takes_answers
from emuweb.days.services.review import Review
from emuweb.planning.models import StoredPlan
from emuweb.planning.pages import errors_as_messages, is_valid

REFUSED_FOR = dt.timedelta(hours=1)  # suggested on either side, or the next way out would ask for a minute later


@require_safe
def path_requests(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredPlan, pk=pk)
    paths = [(path, _refusal_form(stored, path)) for path in needed_paths(stored)]
    context = {"stored": stored, "review": Review(stored), "paths": paths, "is_open": takes_answers(stored)}
    return render(request, "days/path_requests.html", context)


def _refusal_form(stored: StoredPlan, path: NeededPath) -> str:
    since = min(path.departure, max(path.departure - REFUSED_FOR, timezone.now()))  # no run that has left is refused
    start, end = (f"{moment:%Y-%m-%d %H:%M}" for moment in (since, path.departure + REFUSED_FOR))
    run = {"origin": path.run.origin, "destination": path.run.destination, "start": start, "end": end}
    return f"{reverse('disruptions:disruption')}?{urlencode({'kind': 'path_refused', 'date': stored.date, **run})}"


@require_POST
def note(request: HttpRequest, pk: int) -> HttpResponse:
    stored, form = get_object_or_404(StoredPlan, pk=pk), PathForm(request.POST)
    if is_valid(request, form):
        with errors_as_messages(request):
            note_path(plan=stored, user=request.user, **form.cleaned_data)
            request.session["controller"] = form.cleaned_data["controller"]  # one person answers several in a row
    return redirect("days:path_requests", pk)
