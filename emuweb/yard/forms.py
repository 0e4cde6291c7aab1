from __future__ import annotations

import datetime as dt
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emuweb.imports.forms import FilesForm
from emuweb.planning.fields import DayField, MomentField
from emuweb.yard.services.plans import StayEdit
from scheduler import Rules, Scenario, TrackClosure

NOON = 12 * 60


class StayForm(forms.Form):
    unit = forms.CharField(label=_("Unit"), max_length=300)
    at = forms.DateTimeField(label=_("Time"), input_formats=["%Y-%m-%dT%H:%M"])
    track = forms.CharField(label=_("Track"), max_length=100, required=False)
    position = forms.ChoiceField(choices=[("W", "W"), ("E", "E")], required=False)

    def edit(self) -> StayEdit:
        return StayEdit(**self.cleaned_data)


def night_of(date: dt.date) -> Scenario:
    """What reads a night's times: those before noon are of the next day."""
    return Scenario(date, (), (), (), rules=Rules(day_break=NOON))


class TrackForm(forms.Form):
    depot = forms.CharField(label=_("Depot"), max_length=100)
    track = forms.CharField(label=_("Track"), max_length=100)


class ClosingForm(TrackForm):
    def __init__(self, scenario: Scenario, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["start"] = MomentField(scenario, label=_("Since"), required=False)
        self.fields["end"] = MomentField(scenario, label=_("Until"), required=False)

    def closure(self, clock: dt.datetime) -> TrackClosure:
        """With no start, it holds from the clock."""
        start, end = self.cleaned_data["start"] or clock, self.cleaned_data["end"]
        if end and end < start and len(self.data["end"].strip()) <= len("06:00"):
            end += dt.timedelta(1)  # from 22:00 until 06:00
        return TrackClosure(self.cleaned_data["depot"], self.cleaned_data["track"], start, end)


class NightForm(FilesForm):
    date = DayField(
        label=_("The night begins on"),
        required=False,
        help_text=_("Needed only if the list has times without dates. Those before noon are then of the next day."),
    )


class LaterListForm(FilesForm):
    def __init__(self, date: dt.date, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["now"] = MomentField(
            night_of(date),
            label=_("What was planned has been done until"),
            required=False,
            help_text=_("Steps before this time stay as they are. Blank: the night has not begun."),
        )
