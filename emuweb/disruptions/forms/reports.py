from __future__ import annotations

import datetime as dt
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emuweb.disruptions.services.reporting import KINDS, record_from
from emuweb.planning.fields import DayField, MomentField, suggested
from emuweb.planning.wording import said
from scheduler import Scenario, dispatch

NAMES = {  # label and datalist
    "train": (_("Train"), "trains"),
    "unit": (_("Unit"), "units"),
    "origin": (_("From"), "places"),
    "destination": (_("To"), "places"),
    "location": (_("Where it stops"), "ahead"),
}
NUMBERS = {  # label and least value
    "minutes": (_("Minutes late"), 1),
    "km": (_("Km"), 0),
    "speed": (_("Speed (km/h)"), 1),
    "cars": (_("Cars"), 1),
    "max_cars": (_("Most cars"), 1),
    "inspection_tracks": (_("Inspection tracks left"), 0),
    "capacity_units": (_("Room left (units)"), 0),
}
FLAGS = {
    "running": _("It left on time, and is late on its way"),
    "relief": _("A relief formation takes the rest of the run"),
}
MOMENTS = {
    "start": _("Since"),
    "end": _("Until"),
    "relief_at": _("The relief leaves at"),
    "rescue_at": _("The failed unit moves at"),
}
LABELS = {
    ("delay", "location"): _("Where it waits"),
    ("start_short", "origin"): _("Station where it starts"),
    ("start_short", "start"): _("Departure"),
    ("train_failed", "unit"): _("Failed unit"),
    ("train_failed", "start"): _("Stopped at"),
    ("train_failed", "end"): _("Back in service at"),
    ("tow", "start"): _("Not before"),
    ("waiver", "start"): _("Not before"),
    ("limit_waiver", "km"): _("Km over the limit"),
    ("limit_waiver", "minutes"): _("Minutes over the limit"),
    ("path_refused", "start"): _("No departure from"),
    ("release_standby", "train"): _("Standby"),
    ("release_standby", "start"): _("Released at"),
    ("departed", "start"): _("Departure"),
    ("arrived", "end"): _("Arrival"),
    ("cut_short", "destination"): _("Cut short at"),
    ("cut_short", "end"): _("Arrival"),
    ("add_train", "start"): _("Departure"),
    ("add_train", "end"): _("Arrival"),
}
IF_BLANK = {
    ("delay", "location"): _("Only for a train that is late on its way."),
    ("start_short", "start"): _("Blank: in proportion to the km."),
    ("train_failed", "unit"): _("Blank: the unit that the plan has on it."),
    ("train_failed", "start"): _("Blank: when it is due there."),
    ("release_standby", "train"): _("Blank: the one that is on duty."),
    ("tow", "start"): _("Blank: as soon as it can."),
    ("waiver", "start"): _("Blank: as soon as it can."),
    ("limit_waiver", "km"): _("Give the km, the minutes or both."),
    ("tow", "speed"): _("Blank: 120 km/h."),
    "relief_at": _("Blank: as soon as one can be there."),
    "rescue_at": _("Needed if it is towed."),
    ("cut_short", "end"): _("Blank: in proportion to the km."),
    "end": _("Blank: until further notice."),
    "km": _("Blank: from the sections."),
    "max_cars": _("Blank: the same as cars."),
    "types": _("None ticked: as before."),
    ("add_train", "types"): _("None ticked: any type."),
    "inspection_tracks": _("Blank: as before."),
    "capacity_units": _("Blank: as before."),
}


class DisruptionForm(forms.Form):
    """Has the fields of one kind of disruption."""

    def __init__(self, kind: str, scenario: Scenario, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.kind, self.scenario = kind, scenario
        wanted = KINDS[kind]
        for name in (*wanted.required, *wanted.optional):
            if name != "date":
                field = self.fields[name] = self._field(name)
                field.required = name in wanted.required and (kind, name) != ("train_failed", "unit")
                field.label = LABELS.get((kind, name), field.label)
                if not field.required:
                    field.help_text = IF_BLANK.get((kind, name)) or IF_BLANK.get(name, "")
        next(iter(self.fields.values())).widget.attrs["autofocus"] = not self.initial.get(wanted.required[0])
        if kind == "depot_tracks":
            self.fields["last_date"] = DayField(
                label=_("Last day"), required=False, initial=scenario.date, help_text=IF_BLANK["end"]
            )
        self.fields["note"] = forms.CharField(label=_("Note"), max_length=300, required=False)

    def _field(self, name: str) -> forms.Field:
        if name in NAMES:
            label, names = NAMES[name]
            names = "aboard" if (self.kind, name) == ("train_failed", "unit") else names
            is_new = (self.kind, name) == ("add_train", "train")
            return forms.CharField(label=label, max_length=100, widget=None if is_new else suggested(names))
        if name in NUMBERS:
            return forms.IntegerField(label=NUMBERS[name][0], min_value=NUMBERS[name][1])
        if name == "depot":
            depots = self.scenario.yards if self.kind == "track_closure" else self.scenario.depot_by_name
            return forms.ChoiceField(label=_("Depot"), choices=[(name, name) for name in depots])
        if name == "tracks":
            return forms.CharField(
                label=_("Tracks"), max_length=300, help_text=_("One, or several such as “3, 44 to 57”.")
            )
        if name == "types":
            choices = [(name, name) for name in self.scenario.type_by_name]
            return forms.MultipleChoiceField(label=_("Types"), choices=choices, widget=forms.CheckboxSelectMultiple)
        if name == "booked":
            choices = [("", "–"), *((name, name) for name in self.scenario.type_by_name)]
            return forms.ChoiceField(label=_("Booked type"), choices=choices)
        if name == "rescue":
            choices = [(way, said(label)) for way, label in dispatch.RESCUES.items()]
            if self.kind == "unit_failed":  # it is often in a depot already
                choices = [("", said(dispatch.RESCUES["stays"])), *(pair for pair in choices if pair[0] != "stays")]
            return forms.ChoiceField(label=_("How the failed unit gets to a depot"), choices=choices)
        if name == "waived_by":
            return forms.CharField(label=_("Waiver given by"), max_length=100)
        if name in FLAGS:
            return forms.BooleanField(label=FLAGS[name])
        return MomentField(self.scenario, label=MOMENTS[name])

    def record(self) -> dispatch.Disruption:
        data = {name: value for name, value in self.cleaned_data.items() if name not in ("note", "last_date")}
        start, end = data.get("start"), data.get("end")
        if start and end and end < start and len(self.data["end"].strip()) <= len("06:00"):
            data["end"] = end + dt.timedelta(1)  # from 22:00 until 06:00
        return record_from({"kind": self.kind, **data}, self.scenario.date)


class EndForm(forms.Form):
    def __init__(self, scenario: Scenario, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["end"] = MomentField(scenario, label=_("Until"))


class RemedyForm(forms.Form):
    records = forms.JSONField(required=False)

    def clean_records(self) -> list[Any]:
        records = self.cleaned_data["records"] or []
        if not isinstance(records, list):
            raise forms.ValidationError(_("This is not a list of reports."))
        return records
