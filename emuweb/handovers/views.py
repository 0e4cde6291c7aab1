from __future__ import annotations

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy
from django.views.decorators.http import require_POST, require_safe

from emuweb.accounts.once import once
from emuweb.handovers import services
from emuweb.handovers.lines import SECTIONS, Line, name_of
from emuweb.handovers.models import LONGEST_NAME, LONGEST_NOTE, Handover, Note
from emuweb.planning.pages import errors_as_messages, page_of
from emuweb.tables.forms import Guarded, submitted


class NoteForm(forms.Form):
    text = forms.CharField(
        label=pgettext_lazy("handover", "A note for the next shift"),
        max_length=LONGEST_NOTE,
        widget=forms.Textarea({"rows": 3}),
    )


class SignForm(Guarded):
    handed_by = forms.CharField(label=pgettext_lazy("handover", "Handed over by"), max_length=LONGEST_NAME)
    taken_by = forms.CharField(label=pgettext_lazy("handover", "Taken over by"), max_length=LONGEST_NAME)


@require_safe
def shift(request: HttpRequest) -> HttpResponse:
    return _shift_page(request)


@require_POST
@once
def add_note(request: HttpRequest) -> HttpResponse:
    form = NoteForm(request.POST)
    if submitted(form, lambda: services.add_note(user=request.user, **form.cleaned_data)):
        return redirect("handovers:shift")
    return _shift_page(request, note_form=form)


@require_POST
def delete_note(request: HttpRequest, pk: int) -> HttpResponse:
    with errors_as_messages(request):
        if note := Note.objects.filter(pk=pk).first():
            services.delete_note(note=note, user=request.user)
    return redirect("handovers:shift")


@require_POST
@once
def sign(request: HttpRequest) -> HttpResponse:
    form, signed = SignForm(request.POST), list[Handover]()
    if submitted(form, lambda: signed.append(services.sign_over(user=request.user, **form.cleaned_data))):
        messages.success(request, _("The shift is signed over. This page stays as it is now."))
        return redirect(signed[0])
    return _shift_page(request, sign_form=form)


def _shift_page(
    request: HttpRequest, note_form: NoteForm | None = None, sign_form: SignForm | None = None
) -> HttpResponse:
    running = services.Shift()
    sign_form = sign_form or SignForm(initial={"handed_by": name_of(request.user)})
    sign_form.initial["seen"] = running.digest
    sign_form.show_again()
    context = {"shift": running, "note_form": note_form or NoteForm(), "sign_form": sign_form}
    return render(request, "handovers/shift.html", context | _sheet(running.sections))


def _sheet(sections: dict[str, list[Line]]) -> dict[str, Any]:
    return {"sections": [(name, title, sections.get(name, [])) for name, title in SECTIONS.items()]}


@require_safe
def signed(request: HttpRequest, pk: int) -> HttpResponse:
    handover = get_object_or_404(Handover, pk=pk)
    return render(request, "handovers/signed.html", {"handover": handover} | _sheet(handover.sections))


@require_safe
def earlier(request: HttpRequest) -> HttpResponse:
    return render(request, "handovers/earlier.html", {"page": page_of(request, Handover.objects.defer("content"))})
