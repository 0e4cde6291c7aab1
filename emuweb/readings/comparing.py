"""Each reading beside what was expected of it, and what taking it would do."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from emuweb.days.services.working_date import working_date
from emuweb.fleet.counters import Counter, counters_of, with_counters
from emuweb.fleet.models import Unit
from emuweb.fleet.services import fleet_date
from emuweb.network.models import Settings
from emuweb.planning.errors import Refused
from emuweb.readings.mileage import Mileage
from emuweb.readings.models import Reading
from scheduler import most_believable_km, to_datetime
from scheduler.formats import Odometer

TAKE, LIFETIME_ONLY, LEAVE = "take", "lifetime", "leave"
SHUNTING_KM = 50  # no plan knows of so few
DRIFT = 0.03  # of the km since the last reading: wheels wear, and timetables round their distances
UNDER_WAY = 0.2  # of a run's km, as it does not really go at an even speed
CLOCKS_DIFFER = dt.timedelta(minutes=10)
OLDEST = dt.timedelta(14)  # before the fleet's date


@dataclass(frozen=True)
class Comparison:
    reading: Odometer
    unit: Unit
    last: Reading | None  # of those that stand
    mileage: Mileage
    span: tuple[dt.datetime, dt.datetime]  # the times that a reading may have

    @cached_property
    def km_ahead(self) -> int:
        """From the stored state to the reading."""
        return self.mileage.km_until(self.unit.name, self.reading.at)

    @property
    def expected(self) -> int | None:
        return None if self.unit.lifetime_km is None else self.unit.lifetime_km + self.km_ahead

    @property
    def difference(self) -> int | None:
        return None if self.expected is None else self.reading.km - self.expected

    def gain(self, counter: Counter) -> int:
        """What the counter takes of the difference.

        If it was reset since the last reading, nobody knows on which side of that the difference arose. It then takes
        only a surplus, and none if the unit has not run since.
        """
        difference, then = self.difference or 0, counter.row.km + self.km_ahead
        since_last = self.expected - self.last.km if self.last and self.expected is not None else 1
        if then < max(0, since_last):
            return max(0, difference) * (then > 0)
        return max(difference, -int(counter.row.km))

    @property
    def km_since_inspection(self) -> int | None:
        """At the time of the reading, once it is taken. None if the unit has been inspected since."""
        inspected = self.mileage.km_since_inspection(self.unit.name, self.reading.at)
        km = self.unit.km + self.km_ahead + self.gain(counters_of(self.unit)[0]) if inspected is None else inspected
        return km if km >= 0 else None

    @cached_property
    def obstacle(self) -> str:
        """Why it cannot be taken at all."""
        at, last = self.reading.at, self.last
        if last and (last.at, last.km) == (at, self.reading.km):
            return _("This reading has been taken already.")
        if last and at < last.at:
            return _("A later reading, of %(time)s, has been taken.") % {"time": f"{last.at:%Y-%m-%d %H:%M}"}
        if at > self.span[1]:
            return _("Its time is still to come.")
        if at < self.span[0]:
            return _("It is more than two weeks older than the fleet's state.")
        return _("The unit has run more than that since.") if self.reading.km < self.km_ahead else ""

    @cached_property
    def doubt(self) -> str:
        """Why it is unlikely."""
        km, last, difference = self.reading.km, self.last, self.difference
        if difference is None:
            most = max(counter.row.km for counter in counters_of(self.unit)) + self.km_ahead
            if km < most or km <= self.unit.type.max_km:
                return _("This is very little for a lifetime total. Is it the km since an inspection?")
            return ""
        if last and km < last.km and last.at < self.reading.at:
            return _("It is lower than the last reading, %(km)s km.") % {"km": f"{last.km:,}"}
        run = self.mileage.under_way(self.unit.name, self.reading.at)
        since_last = km - difference - last.km if last else abs(self.km_ahead)
        if last and km == last.km and difference < -SHUNTING_KM:
            return _("It is the same as the last reading, but the unit has run since. Is this an old list?")
        if abs(difference) <= SHUNTING_KM + DRIFT * since_last + UNDER_WAY * (run.km if run else 0):
            return ""
        return _("It is far above what was expected.") if difference > 0 else _("It is far below what was expected.")

    @property
    def remark(self) -> str:
        if self.obstacle or self.doubt:
            return self.obstacle or self.doubt
        if self.expected is None:
            return _("The first reading. It sets the lifetime km, and changes no counter.")
        if run := self.mileage.under_way(self.unit.name, self.reading.at):
            return _("Under way on %(train)s, so the expected km are an estimate.") % {
                "train": run.train or _("an empty run")
            }
        inspected = self.mileage.km_since_inspection(self.unit.name, self.reading.at) is not None
        if self.difference and (inspected or not self.gain(counters_of(self.unit)[0])):
            return _("The difference counts as run before its last routine inspection.")
        return ""

    @property
    def choices(self) -> tuple[str, ...]:
        """The first is the usual one."""
        if self.obstacle:
            return (LEAVE,)
        if not self.doubt:
            return TAKE, LEAVE
        if self.difference is None:
            return LEAVE, TAKE
        is_believable = abs(self.difference) <= most_believable_km(self.unit.type.max_km)
        return (LEAVE, TAKE, LIFETIME_ONLY) if is_believable else (LEAVE, LIFETIME_ONLY)


def usual_time() -> dt.datetime:
    """For readings that give none: now, or the day break if the stored fleet is of another time."""
    now, date = timezone.now().replace(second=0, microsecond=0), working_date()
    begins = to_datetime(date, Settings.current().day_break)
    return now if begins <= now < begins + dt.timedelta(1) else begins


def latest_readings() -> dict[str, Reading]:
    """By unit. A reading is taken only if none is later, so the last to be entered is the latest."""
    last = Reading.objects.filter(batch__undone_at=None).order_by().values("unit").annotate(last=Max("pk"))
    return {row.unit: row for row in Reading.objects.filter(pk__in=last.values("last"))}


def compare(readings: Sequence[Odometer]) -> list[Comparison]:
    """The unlikely ones come first. Nothing is changed."""
    units = {unit.name: unit for unit in with_counters()}
    if not (stored_for := fleet_date()):
        raise Refused(_("Set the date of the fleet's state first."))
    if unknown := next((reading.unit for reading in readings if reading.unit not in units), None):
        raise Refused(_("There is no unit %(name)s.") % {"name": unknown})
    if len({reading.unit for reading in readings}) < len(readings):
        raise Refused(_("Give one reading for each unit."))
    begins = to_datetime(stored_for, Settings.current().day_break)
    span = begins - OLDEST, max(begins, timezone.now() + CLOCKS_DIFFER)
    dates = [reading.at.date() for reading in readings if span[0] <= reading.at <= span[1]] or [stored_for]
    mileage = Mileage(stored_for, min(dates), max(dates))
    latest = {
        name: row for name, row in latest_readings().items() if name in units and units[name].lifetime_km is not None
    }
    found = [Comparison(reading, units[reading.unit], latest.get(reading.unit), mileage, span) for reading in readings]
    return sorted(found, key=lambda row: (bool(row.obstacle), not row.doubt, row.unit.name))
