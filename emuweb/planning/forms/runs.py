from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emuweb.planning.forms.fields import DayField
from emuweb.planning.services.freezing import MOST_DAYS
from emuweb.planning.services.requests import MOST_DUTY_DAYS
from emuweb.planning.services.runs import LONGEST_RUN, METHODS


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


class PlanForm(SearchForm):
    field_order = ["days"]

    days = forms.IntegerField(
        label=_("Days"),
        min_value=1,
        max_value=MOST_DAYS,
        required=False,
        help_text=_("1: this day alone. 2: look ahead, so that tomorrow is not left short. Up to 14."),
    )


class FleetSizeForm(SearchForm):
    field_order = ["date", "with_fleet"]

    date = DayField(label=_("Timetable of"))
    with_fleet = forms.BooleanField(label=_("Use no more than the stored fleet"), required=False)


class FixedDutiesForm(forms.Form):
    date = DayField(label=_("First day"))
    days = forms.IntegerField(label=_("Days"), min_value=1, max_value=MOST_DUTY_DAYS, initial=7)
    time_limit = limit_field(proves=False)


class ManualPlanForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        help_text=_("A sheet of duties or rosters (xlsx, xls, CSV), a plan's JSON, or a GTFS feed with blocks."),
    )
    days = forms.IntegerField(
        label=_("Days"),
        min_value=1,
        max_value=MOST_DAYS,
        required=False,
        help_text=_("Blank: as many as the file has."),
    )
    repeats = forms.BooleanField(
        label=_("Judge it on the repeating horizon, with units of its own"),
        required=False,
        help_text=_("This is also done where there is no fleet."),
    )


class PublishForm(forms.Form):
    replaces = forms.IntegerField(min_value=0, max_value=10**6, widget=forms.HiddenInput)
    reason = forms.CharField(label=_("Reason"), max_length=300, required=False)
    as_trial = forms.BooleanField(required=False)


class AcknowledgeForm(forms.Form):
    publication = forms.IntegerField(min_value=1, max_value=2**62)
    recipient = forms.CharField(label=_("Received by"), max_length=100, required=False)
    number = forms.IntegerField(min_value=1, max_value=10**9, required=False)  # blank: all of them


class RemedyForm(forms.Form):
    records = forms.JSONField(required=False)

    def clean_records(self) -> list[Any]:
        records = self.cleaned_data["records"] or []
        if not isinstance(records, list):
            raise forms.ValidationError(_("This is not a list of reports."))
        return records


class CloseForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    as_planned = forms.BooleanField(label=_("The day ran as this plan says, in spite of these."), required=False)


class PlanFilter(forms.Form):
    date = DayField(label=_("Date"), required=False)
    published = forms.BooleanField(label=_("Published only"), required=False)
