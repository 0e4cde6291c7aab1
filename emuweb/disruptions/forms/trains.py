"""Forms about many trains at once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emuweb.disruptions.services.actuals import Actual
from emuweb.disruptions.services.trains import ACTIONS
from emuweb.planning.fields import MomentField, suggested
from scheduler import Scenario, Trip, clock_text, to_minute

LONGEST_LIST = 100_000  # characters


class SelectionForm(forms.Form):
    trains = forms.MultipleChoiceField(error_messages={"required": _("Tick at least one train.")})
    action = forms.ChoiceField(choices=ACTIONS.items())
    minutes = forms.IntegerField(label=_("Minutes"), min_value=1, required=False)
    station = forms.CharField(label=_("Station"), max_length=100, required=False, widget=suggested("places"))

    def __init__(self, trips: Iterable[Trip], *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["trains"].choices = [(trip.train, trip.train) for trip in trips]  # type: ignore[attr-defined]


class DelaysForm(forms.Form):
    text = forms.CharField(
        label=_("Delays, one train a line"),
        max_length=LONGEST_LIST,
        widget=forms.Textarea({"rows": 12, "autofocus": True}),
        help_text=_("For example “G806 40 min late”. The minutes count from the timetable."),
    )


class TimesForm(forms.Form):
    """A departure and an arrival for each train, named `departure:TRAIN` and `arrival:TRAIN`."""

    def __init__(self, scenario: Scenario, known: Mapping[str, Actual], *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.trips = [trip for trip in scenario.trips.values() if trip.date == scenario.date and trip.kind != "standby"]
        for trip in self.trips:
            actual = known.get(trip.train, Actual(trip.train))
            for name, label in (("departure", _("Actual departure")), ("arrival", _("Actual arrival"))):
                moment = getattr(actual, name)
                field = self.fields[f"{name}:{trip.train}"] = MomentField(
                    scenario,
                    label=f"{trip.train} {label}",
                    required=False,
                    initial=clock_text(to_minute(scenario.date, moment)) if moment else "",
                    show_hidden_initial=True,
                )
                field.widget.attrs |= {"aria-label": field.label, "size": 8}

    def rows(self) -> list[tuple[Trip, forms.BoundField, forms.BoundField]]:
        return [(trip, self[f"departure:{trip.train}"], self[f"arrival:{trip.train}"]) for trip in self.trips]

    def actuals(self) -> list[Actual]:
        """Only what the user has typed, so that a time that came in meanwhile is not put back."""
        typed = {name: self.cleaned_data[name] for name in self.changed_data}
        return [Actual(trip.train, *(typed.get(field.name) for field in fields)) for trip, *fields in self.rows()]
