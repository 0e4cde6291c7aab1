from __future__ import annotations

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from emuweb.accounts.once import once
from emuweb.accounts.roles import Role, requires
from emuweb.fleet.models import Unit
from emuweb.imports import guesses
from emuweb.imports.setup_forms import SetupForm
from emuweb.imports.starters import first_day, replace_starters
from emuweb.tables.errors import Conflict
from emuweb.tables.forms import submitted
from emuweb.tables.views import form_methods, posted
from scheduler import InputError

LISTS = {"sections": "network:sections", "stations": "network:stations", "units": "fleet:units"}


@requires(Role.DISPATCHER)
@form_methods
@once
def setup(request: HttpRequest) -> HttpResponse:
    form = SetupForm(posted(request))

    def save() -> None:
        try:
            replace_starters(user=request.user, **form.answers())
        except InputError as error:
            raise Conflict(error.problems[0].cause.in_language(get_language() or "en")) from None

    if form.rows and submitted(form, save):
        messages.success(request, _("Your depots and types are saved."))
        return redirect("imports:setup")
    context = {
        "form": form,
        "others": [
            (table, guesses.SENTENCES[table], LISTS[table]) for table in guesses.guessed_tables() if table in LISTS
        ],
        "drops_fleet": "units" in guesses.guessed_tables(),
        "has_fleet": Unit.objects.exists(),
        "date": first_day(),
    }
    return render(request, "imports/setup.html", context)


@require_POST
@once
def confirm(request: HttpRequest) -> HttpResponse:
    if (table := request.POST.get("table", "")) in guesses.SENTENCES:
        guesses.confirm_guess(table=table, user=request.user)
    return redirect("imports:setup")
