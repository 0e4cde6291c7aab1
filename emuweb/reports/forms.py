from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from emuweb.planning.fields import DayField
from emuweb.reports.models import TypeDay

BACKWARDS = _("The last day cannot be before the first.")


class PeriodForm(forms.Form):
    first = DayField(label=pgettext_lazy("report", "First day"))
    last = DayField(label=pgettext_lazy("report", "Last day"))
    type = forms.ChoiceField(label=pgettext_lazy("report", "Type"), required=False)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        names = sorted(TypeDay.objects.exclude(type="").values_list("type", flat=True).distinct())
        choices = [("", pgettext_lazy("report", "All types")), *((name, name) for name in names)]
        self.fields["type"].choices = choices  # type: ignore[attr-defined]

    def clean(self) -> None:
        first, last = map(self.cleaned_data.get, ("first", "last"))
        if first and last and last < first:
            self.add_error("last", BACKWARDS)
