from __future__ import annotations

import datetime as dt
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emuweb.days.services.freezing import Situation
from emuweb.planning.fields import DayField, MomentField, suggested
from emuweb.runs.forms import limit_field
from scheduler import Pin, TripKey, to_minute


def token(train: str, date: dt.date | None, unit: str = "") -> str:
    """A checkbox's value. Names may hold any character, so the train's length is given."""
    return f"{date}/{len(train)}/{train}{unit}"


class FreezeForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    listed_for = forms.IntegerField(required=False)  # the minute for which the ticks were shown
    train = forms.CharField(label=_("Train"), required=False, widget=suggested("trains"))
    unit = forms.CharField(label=_("Unit"), required=False, widget=suggested("units"))
    date = DayField(label=_("Date"), required=False)
    time_limit = limit_field()

    def __init__(self, situation: Situation, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.situation = situation
        self.fields["now"] = MomentField(
            situation.scenario,
            label=_("Freeze at"),
            help_text=_("What began before this time stays. Nothing new starts before it."),
        )

    def clean(self) -> None:
        train, unit = (self.cleaned_data.get(name) for name in ("train", "unit"))
        if bool(train) != bool(unit):
            self.add_error("unit" if train else "train", _("A pin needs both a train and a unit."))

    def ticked(self, name: str) -> set[str]:
        return set(self.data.getlist(name))  # type: ignore[attr-defined]

    def ran(self) -> set[TripKey] | None:
        """None if the time was changed and the list had not yet followed: ticks for another time say nothing."""
        now = self.cleaned_data.get("now")
        if now is None or self.cleaned_data.get("listed_for") != to_minute(self.situation.scenario.date, now):
            return None
        ticks = self.ticked("ran")
        return {key for key in self.situation.stored.plan.units_on if token(*key) in ticks}

    def pins(self) -> list[Pin]:
        data, ticks = self.cleaned_data, self.ticked("pins")
        standing = self.situation.standing_pins(self.situation.minute_of(data["now"]))
        kept = [pin for pin in standing if token(pin.train, pin.date, pin.unit) in ticks]
        return kept + [Pin(data["train"], data["unit"], data["date"] or self.situation.scenario.date)] * bool(
            data["train"]
        )
