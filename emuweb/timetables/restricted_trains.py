"""The trains that restrictions name, kept in step with the timetables."""

from __future__ import annotations

from typing import Any

from django.core.exceptions import ValidationError
from django.dispatch import receiver
from django.utils.translation import gettext as _

from emuweb.fleet.models import Restriction
from emuweb.tables.rows import Values
from emuweb.tables.signals import row_saved
from emuweb.timetables.models import Train
from scheduler import formats


@receiver(row_saved, sender=Restriction)
def spell_out_trains(row: Restriction, before: Values | None, **_signal: Any) -> None:
    """A slip in a number would leave the train unrestricted without a word."""
    known = formats.TrainNumbers(Train.objects.filter(timetable__in_force=True).values_list("name", flat=True))
    row.trains = list(known.among(row.trains))
    for name in row.trains:
        if name not in known.names and name not in (before["trains"] if before else ()):
            raise ValidationError({"trains": _("No timetable in force has a train %(name)s.") % {"name": name}})
    row.save(update_fields=["trains"])


def renumber(old: str, new: str, *, keep_old: bool) -> None:
    for row in Restriction.objects.all():
        if old in row.trains:
            row.trains = list(dict.fromkeys([*(name for name in row.trains if keep_old or name != old), new]))
            row.save(update_fields=["trains"])
