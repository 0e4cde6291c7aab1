"""Taking readings into the fleet, and taking them back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.fleet.counters import counters_of, with_counters
from emuweb.fleet.models import Unit, UnitEvent
from emuweb.fleet.services import add_history
from emuweb.planning.errors import Refused
from emuweb.readings.comparing import LEAVE, TAKE, Comparison, compare, latest_readings
from emuweb.readings.models import Batch, Reading
from emuweb.tables.services import some_of, writing
from scheduler.formats import Odometer


def take_readings(*, readings: Sequence[Odometer], user: Any, choices: Mapping[str, str] = {}) -> Batch:
    """Takes those that are likely, and any other as `choices` says for its unit.

    The differences go into the stored state, which closing a day carries forward.
    """
    with writing():
        chosen = [(row, choices.get(row.unit.name) or row.choices[0]) for row in compare(readings)]
        for row, choice in chosen:
            if choice not in row.choices:
                why = row.obstacle or row.doubt or _("Take it or leave it out.")
                raise Refused(_("The reading of %(unit)s cannot be taken so. %(why)s") % {"unit": row.unit, "why": why})
        if not (taken := [(row, choice) for row, choice in chosen if choice != LEAVE]):
            raise Refused(_("There is no reading to take: each is left out, or has been taken already."))
        batch = Batch.objects.create(by=user.get_username() if user else "")
        before = {row.unit.name: row.expected for row, _choice in taken}
        Reading.objects.bulk_create([_take(batch, row, choice, user) for row, choice in taken])
        after = {row.unit.name: row.reading.km for row, _choice in taken}
        audit.record(user=user, action=gettext_noop("confirmed"), subject=batch, before=before, after=after)
    return batch


def _take(batch: Batch, row: Comparison, choice: str, user: Any) -> Reading:
    unit, (name, km, at) = row.unit, row.reading
    reading = Reading(batch=batch, unit=name, at=at, km=km, expected=row.expected)
    gains = [(counter, row.gain(counter)) for counter in counters_of(unit) if choice == TAKE]
    unit.lifetime_km = km - row.km_ahead
    unit.save(update_fields=["lifetime_km"])
    for counter, gain in gains:
        if gain:
            counter.row.km += gain
            counter.save()
            reading.counters[counter.name] = [gain, unit.lifetime_km - counter.row.km]
    added = reading.difference if choice == TAKE else None
    _note(unit, user, added, f"{km:,} km · {at:%Y-%m-%d %H:%M}")
    return reading


def undo_readings(*, batch: Batch, user: Any) -> None:
    """A counter that has been reset or edited since stays as it is."""
    with writing():
        if not Batch.objects.filter(pk=batch.pk, undone_at=None).exists():
            raise Refused(_("These readings have been undone already."))
        units, latest = {unit.name: unit for unit in with_counters()}, latest_readings()
        readings = [row for row in batch.readings.all() if row.unit in units]
        if later := [row.unit for row in readings if latest[row.unit] != row]:
            raise Refused(_("Undo the later readings of %(units)s first.") % {"units": some_of(later, len(later))})
        imported = UnitEvent.objects.filter(kind=UnitEvent.Kind.IMPORTED, unit__in=batch.readings.values("unit"))
        if imported.filter(at__gt=batch.at).exists():
            raise Refused(_("The fleet has been imported since, so these readings cannot be undone."))
        for row in readings:
            _undo(row, units[row.unit], user)
        Batch.objects.filter(pk=batch.pk).update(undone_at=timezone.now())
        audit.record(user=user, action=gettext_noop("undid"), subject=batch, before={r.unit: r.km for r in readings})


def _undo(reading: Reading, unit: Unit, user: Any) -> None:
    if unit.lifetime_km is None:
        return
    for counter in counters_of(unit):
        gain, reset_at = reading.counters.get(counter.name, (0, None))
        if reset_at == unit.lifetime_km - counter.row.km:
            counter.row.km = max(0, counter.row.km - gain)
            counter.save()
    difference = reading.difference
    unit.lifetime_km = None if difference is None else max(0, unit.lifetime_km - difference)
    unit.save(update_fields=["lifetime_km"])
    _note(
        unit,
        user,
        -difference if difference and reading.counters else None,
        _("Undone: %(km)s km") % {"km": f"{reading.km:,}"},
    )


def _note(unit: Unit, user: Any, added: int | None, note: str) -> None:
    add_history(units=[unit.values()], kind=UnitEvent.Kind.READING, user=user, km_added=added, note=note)
