from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emuweb.runs.services.starting import LONGEST_RUN, METHODS


def limit_field(*, proves: bool = True) -> forms.FloatField:
    return forms.FloatField(
        label=_("Time limit (s)"),
        min_value=1,
        max_value=LONGEST_RUN,
        required=False,
        help_text=_("The search ends sooner once the plan is proved near enough to the best.") if proves else "",
    )


class SearchForm(forms.Form):
    """How to search. Every field may be blank, so that a lone button can post the form."""

    time_limit = limit_field()
    gap = forms.FloatField(
        label=_("Near enough (%)"),
        min_value=0,
        max_value=100,
        initial=0.01,
        required=False,
        help_text=_("How far above the proven bound the cost may be."),
    )
    method = forms.ChoiceField(label=_("Method"), choices=METHODS.items(), required=False)
    seed = forms.IntegerField(label=_("Seed"), min_value=0, max_value=2**31 - 1, initial=0, required=False)

    def clean_gap(self) -> float | None:
        percent = self.cleaned_data["gap"]
        return None if percent is None else percent / 100

    @property
    def options(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in SearchForm.base_fields}
