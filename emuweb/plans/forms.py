from __future__ import annotations

from django import forms
from django.utils.translation import gettext_lazy as _

from emuweb.planning.fields import DayField
from emuweb.planning.storing import MOST_DAYS
from emuweb.plans.services.requests import MOST_DUTY_DAYS
from emuweb.runs.forms import limit_field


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
