from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from typing import Any

from django import forms
from django.core import signing
from django.utils.translation import gettext_lazy as _

from emuweb.fleet.models import Unit
from emuweb.imports.forms import FilesField
from emuweb.network.models import Settings
from emuweb.readings.comparing import usual_time
from emuweb.tables.fields import DAY_LIMITS
from scheduler import formats


def read(files: Iterable[Any], pasted: str, taken_at: dt.datetime | None) -> formats.Odometers:
    named: list[tuple[str, bytes | str]] = [(file.name, file.read(formats.LIMITS.file_bytes + 1)) for file in files]
    named += [(str(_("pasted text")), pasted)] if pasted.strip() else []
    units = Unit.objects.values_list("name", flat=True)
    return formats.read_odometers(named, units, taken_at or usual_time(), Settings.current().day_break)


class ListForm(forms.Form):
    paste = forms.CharField(
        label=_("Paste the units and their lifetime km"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 6, "spellcheck": "false", "wrap": "off"}),
        help_text=_("The columns are 车组号 and 累计走行公里, and perhaps 读数时间. Other columns may stay."),
    )
    files: Any = FilesField(label=_("Or choose a file"), required=False, allow_empty_file=True, max_length=255)
    taken_at = forms.DateTimeField(
        label=_("Taken at"),
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
        help_text=_("For the rows that give no time of their own."),
    )

    def clean_taken_at(self) -> dt.datetime | None:
        moment: dt.datetime | None = self.cleaned_data["taken_at"]
        for limit in DAY_LIMITS if moment else ():
            limit(moment and moment.date())
        return moment and moment.replace(tzinfo=None)

    def clean(self) -> None:
        if not self.errors and not (self.cleaned_data["files"] or self.cleaned_data["paste"].strip()):
            raise forms.ValidationError(_("Paste the list, or choose a file."))


def packed(readings: Iterable[formats.Odometer]) -> str:
    """For the page that shows them to send back."""
    return signing.dumps([(unit, km, at.isoformat()) for unit, km, at in readings], salt=__name__, compress=True)


def unpacked(text: str) -> list[formats.Odometer]:
    """Raises BadSignature."""
    rows = signing.loads(text, salt=__name__)
    return [formats.Odometer(unit, km, dt.datetime.fromisoformat(at)) for unit, km, at in rows]
