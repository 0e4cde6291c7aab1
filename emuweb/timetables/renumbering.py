"""The stored rows that follow a train when it gets another number."""

from __future__ import annotations

from emuweb.fleet.models import Precedent
from emuweb.fleet.services import fleet_date
from emuweb.tables.signals import Rename
from emuweb.timetables.models import Pin, Train


def renumber(rename: Rename) -> None:
    still_runs = Train.objects.filter(name=rename.old, timetable__in_force=True).exists()
    for pin in Pin.objects.filter(train=rename.old):
        if pin.date is None or rename.on(pin.date):
            Pin.objects.get_or_create(train=rename.new, unit=pin.unit, date=pin.date)
            if pin.date or not still_runs:
                pin.delete()
    if (date := fleet_date()) and rename.on(date):
        Precedent.objects.filter(train=rename.new).delete()
        Precedent.objects.filter(train=rename.old).update(train=rename.new)
        Precedent.objects.filter(next_train=rename.old).update(next_train=rename.new)
