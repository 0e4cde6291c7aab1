from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emuweb.planning.fields import DayField, suggested
from emuweb.planning.storing import MOST_DAYS
from emuweb.planning.wording import said
from emuweb.runs.forms import SearchForm
from scheduler import Scenario, clock_text, dispatch


class WhatIfForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    date = DayField(label=_("Copy the input of"), help_text=_("The day's reports are left out."))
    days = forms.IntegerField(label=_("Days"), min_value=1, max_value=MOST_DAYS, initial=1)
    sizing = forms.BooleanField(label=_("Size the fleet, on the repeating horizon"), required=False)


def topics() -> dict[str, str]:
    """What can be changed. Each rule and each cost is a topic of its own: `rule.depot_min`."""
    named = {"rule": dispatch.RULE_NAMES, "cost": dispatch.COST_NAMES}
    kinds = {name: said(kind.label) for name, kind in dispatch.CHANGE_KINDS.items() if name not in named}
    return kinds | {f"{kind}.{name}": said(label) for kind in named for name, label in named[kind].items()}


class ChangeForm(forms.Form):
    def __init__(self, topic: str, scenario: Scenario, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.kind, _dot, self.name = topic.partition(".")
        if self.name:
            present = getattr(scenario.rules if self.kind == "rule" else scenario.costs, self.name)
            self.fields["value"] = self._setting(present)
        elif self.kind == "units":
            self.fields["name"] = _choice(_("Type"), scenario.type_by_name)
            self.fields["value"] = forms.IntegerField(
                label=_("How many more"), initial=-1, help_text=_("Negative: fewer.")
            )
            self.fields["place"] = _choice(_("Depot"), ["", *scenario.depot_by_name], required=False)
        elif self.kind == "set_aside":
            tables = {
                "bookings": _("Its bookings"),
                "restrictions": _("Its restrictions"),
                "absences": _("Its days away"),
            }
            self.fields["name"] = _choice(_("Unit"), scenario.unit_by_name)
            self.fields["value"] = forms.ChoiceField(label=_("Free it of"), choices=tables)
        else:
            self.fields["name"] = self._subject(scenario)
            self.fields["value"] = forms.IntegerField(label=_("New value"), min_value=0)

    def _setting(self, present: Any) -> forms.Field:
        label = _("New value")
        if isinstance(present, bool):
            choices = [("true", _("Allowed")), ("false", _("Barred"))]
            return forms.ChoiceField(label=label, choices=choices, initial="false" if present else "true")
        if self.name == "clock":
            return forms.ChoiceField(
                label=label,
                choices=[("elapsed", _("All time")), ("away", _("Only time outside depots"))],
                initial=present,
            )
        if self.name == "day_break":
            return forms.CharField(label=label, initial=clock_text(present))
        if self.name == "night_window":
            return forms.CharField(label=label, initial=present, help_text=_("From to, such as 00:30-04:00, or none."))
        return forms.IntegerField(label=label, min_value=0, initial=present)

    def _subject(self, scenario: Scenario) -> forms.Field:
        if self.kind.startswith("depot"):
            return _choice(_("Depot"), scenario.depot_by_name)
        if self.kind.startswith(("max", "type")):
            return _choice(_("Type"), scenario.type_by_name)
        return forms.CharField(label=_("Station"), widget=suggested("places"))

    def change(self) -> dispatch.Change:
        return dispatch.Change.from_json({"kind": self.kind, "name": self.name, **self.cleaned_data})


def _choice(label: Any, names: Any, **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[(name, name or _("Any")) for name in names], **options)


class FleetSizeForm(SearchForm):
    field_order = ["date", "with_fleet"]

    date = DayField(label=_("Timetable of"), help_text=_("The day's reports and its daily order are left out."))
    with_fleet = forms.BooleanField(label=_("Use no more than the stored fleet"), required=False)
