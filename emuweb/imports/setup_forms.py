"""The few questions that turn a bare timetable into a railway."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

import scheduler
from emuweb.fleet.models import UnitType
from emuweb.imports.guesses import guessed_rows
from emuweb.network.models import Depot, Link, Settings
from emuweb.tables.errors import Conflict
from emuweb.tables.forms import Guarded, form_field
from emuweb.tables.models import digest
from emuweb.tables.rows import field_of
from emuweb.timetables.models import Train

DEPOT_ROWS = 4
USUAL_LINK = {"km": 5, "minutes": 15}
USUAL_TYPE = scheduler.UnitType("", cars=8)


def _like(model: Any, name: str, **changes: Any) -> Any:
    field = form_field(field_of(model, name))
    vars(field).update(changes)
    return field


class DepotForm(forms.Form):
    """A row of the table. One without a station is not filled in."""

    station = forms.ChoiceField(label=_("Next to the station"), required=False)
    name = _like(Depot, "name", required=False)
    km = _like(Link, "km", label=_("Link line (km)"), initial=USUAL_LINK["km"], required=False)
    minutes = _like(Link, "minutes", label=_("Link line (min)"), initial=USUAL_LINK["minutes"], required=False)
    inspection_tracks = _like(Depot, "inspection_tracks")

    def __init__(self, data: Any, prefix: str, ends: Counter[str]) -> None:
        super().__init__(data, prefix=prefix, use_required_attribute=False)
        self.ends = ends
        stations = [(name, f"{name} ({count})") for name, count in ends.most_common()]
        self.fields["station"].choices = [("", "–"), *stations]  # type: ignore[attr-defined]

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("name") and given.get("station") == "":
            self.add_error("station", _("Choose the station that this depot is linked to."))
        if given.get("station"):
            for name in (name for name in USUAL_LINK if name not in self.errors and given[name] is None):
                self.add_error(name, forms.Field.default_error_messages["required"])
            if given.get("name") in self.ends:
                self.add_error("name", _("A station has this name. Give the depot another."))

    def depot(self) -> scheduler.Depot | None:
        given = self.cleaned_data
        if not given["station"]:
            return None
        link = scheduler.Link(given["station"], given["km"], given["minutes"])
        name = given["name"] or _("%(station)s depot") % given
        return scheduler.Depot(name, (link,), inspection_tracks=given["inspection_tracks"])


TypeForm = forms.modelform_factory(
    UnitType, fields=("name", "cars", "max_coupled", "max_km", "max_hours"), formfield_callback=form_field
)


class SetupForm(Guarded):
    """It asks for depots and types only while they are guesses."""

    inspection_min = _like(Settings, "inspection_min", help_text="")
    turnaround_min = _like(Settings, "turnaround_min", help_text="")

    def __init__(self, data: Any = None) -> None:
        self.settings = Settings.current()
        super().__init__(data, initial=self.settings.values())
        # A standby may stand in a depot, whose name is then free to be given here.
        trains = Train.objects.filter(timetable__in_force=True).exclude(kind=Train.Kind.STANDBY)
        ends = Counter(end for both in trains.values_list("origin", "destination") for end in both)
        rows = range(DEPOT_ROWS * bool(guessed_rows("depots")))
        self.depot_forms = [DepotForm(data, f"depot{number}", ends) for number in rows]
        usual = {"max_km": USUAL_TYPE.max_km, "max_hours": USUAL_TYPE.max_hours}
        self.type_forms = [
            TypeForm(data, prefix=f"type{kind.pk}", instance=kind, initial=usual) for kind in guessed_rows("types")
        ]
        self.initial["seen"] = digest([self.settings.values(), *(form.instance.values() for form in self.type_forms)])
        for field in (field for form in self.rows for field in form.fields.values()):
            field.widget.attrs["aria-label"], field.help_text = field.label, ""

    @property
    def rows(self) -> list[Any]:
        return [*self.depot_forms, *self.type_forms]

    def clean(self) -> None:
        if any(form.errors for form in self.rows):
            raise forms.ValidationError(_("Nothing is saved yet. Correct the fields that are marked."))
        if self.depot_forms and not self._depots():
            raise forms.ValidationError(_("Choose the station of at least one depot."))

    def answers(self) -> dict[str, Any]:
        """For `replace_starters`."""
        if self.cleaned_data["seen"] not in ("", self.initial["seen"]):
            raise Conflict(_("Someone has changed the types or the rules meanwhile. Save again to overwrite them."))
        vars(self.settings).update({name: value for name, value in self.cleaned_data.items() if name != "seen"})
        types = [form.instance for form in self.type_forms]
        return {"depots": self._depots(), "types": types, "settings": self.settings}

    def _depots(self) -> list[scheduler.Depot]:
        """Two rows of one name are a depot with two link lines."""
        depots: dict[str, scheduler.Depot] = {}
        for depot in filter(None, (form.depot() for form in self.depot_forms)):
            first = depots.get(depot.name)
            depots[depot.name] = replace(first, links=first.links + depot.links) if first else depot
        return list(depots.values())
