from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emuweb.days.services.depot_work import depot_work
from emuweb.days.services.paths import NOTED
from emuweb.planning.models import StoredPlan
from emuweb.planning.storing import MOST_DAYS
from emuweb.runs.forms import SearchForm
from scheduler import dispatch


class PlanForm(SearchForm):
    field_order = ["days"]

    days = forms.IntegerField(
        label=_("Days"),
        min_value=1,
        max_value=MOST_DAYS,
        required=False,
        help_text=_("1: this day alone. 2: look ahead, so that tomorrow is not left short. Up to 14."),
    )


class RecipientForm(forms.Form):
    recipient = forms.CharField(label=_("Received by"), max_length=100, required=False)
    party = forms.ChoiceField(choices=list(dispatch.PARTIES.items()), required=False)  # blank: the orders of all


class AcknowledgeStandingForm(RecipientForm):
    newest = forms.IntegerField()  # the last order that the page knew, so that none is acknowledged unseen
    order = forms.IntegerField(required=False)  # blank: all of them
    from_list = forms.BooleanField(required=False)


class AcknowledgeForm(RecipientForm):
    publication = forms.IntegerField(min_value=1, max_value=2**62)
    number = forms.IntegerField(min_value=1, max_value=10**9, required=False)  # blank: all of them


class PathForm(forms.Form):
    origin = forms.CharField(strip=False)
    destination = forms.CharField(strip=False)
    start = forms.DateTimeField()
    state = forms.ChoiceField(choices=[(state, state) for state in NOTED])
    controller = forms.CharField(label=_("Controller"), max_length=100, required=False)


class CloseForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    as_planned = forms.BooleanField(label=_("The day ran as this plan says, in spite of these."), required=False)
    not_done = forms.MultipleChoiceField(
        required=False,
        error_messages={"invalid_choice": _("Another plan was published while you were looking. Tick the work again.")},
    )

    def __init__(self, data: Any, stored: StoredPlan | None) -> None:
        super().__init__(data)
        self.work = list(depot_work(stored)) if stored else []
        self.fields["not_done"].choices = [(work.key, work.key) for work in self.work]  # type: ignore[attr-defined]

    def clean_not_done(self) -> list[dict[str, Any]]:
        return [work._asdict() for work in self.work if work.key in self.cleaned_data["not_done"]]
