"""The packages' tables: their lists, and what follows in them when a package or a unit is edited."""

from __future__ import annotations

from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from emuweb.fleet.carried import is_moved
from emuweb.fleet.limits import NEAR
from emuweb.fleet.models import Crew, Package, PackageBooking, PastWork, Unit, UnitPackage
from emuweb.fleet.models.packages import OF_UNITS, rename_in_covers
from emuweb.tables.listing import Badge, Listing
from emuweb.tables.rows import Values
from emuweb.tables.signals import row_deleting, row_saved
from scheduler import DAY


def counter_badges(counter: UnitPackage) -> list[Badge]:
    package = next((row for row in counter.unit.type.packages.all() if row.package == counter.package), None)
    limits = ((counter.km, package.max_km), (counter.minutes / DAY, package.max_days)) if package else ()
    share = max((used / limit for used, limit in limits if limit), default=0)
    if share > 1:
        return [("error", str(_("over a limit")))]
    return [("warning", str(_("near a limit")))] * (share >= NEAR)


BOOKINGS = Listing("bookings", PackageBooking, _("Every plan keeps a booking, or says why it cannot."))
PACKAGE_LISTINGS = [
    Listing("packages", Package, _("Level-2 work, each piece with km and days of its own. Washing is one too.")),
    Listing("crews", Crew, _("Each package lies within one shift of its crew, at the unit's home depot.")),
    Listing(
        "unit_packages",
        UnitPackage,
        _("What units have run since each package was last done. Without a row: nothing."),
        badges=counter_badges,
        prefetch=("unit__type__packages",),
    ),
    BOOKINGS,
    Listing("past_work", PastWork, _("Packages of earlier days that are still under way. Closing a day writes them.")),
]


@receiver(row_saved, sender=Package)
def follow_its_name(row: Package, before: Values | None, **_signal: Any) -> None:
    """Counters and bookings follow a package that gets another name, and end with one that moves to another type."""
    if not before or (before["type"], before["package"]) == (row.type.name, row.package):
        return
    new = row.package if before["type"] == row.type.name else ""
    rename_in_covers(before["type"], before["package"], new)
    for model in OF_UNITS:
        own = model.objects.filter(unit__type__name=before["type"], package=before["package"])
        if new:
            own.update(package=new)
        else:
            own.delete()


@receiver(row_deleting, sender=Crew)
def packages_that_need_it(row: Crew, **_signal: Any) -> list[str]:
    return [f"{Package._meta.verbose_name} {package}" for package in row.needed_by()]


@receiver(row_deleting, sender=Package)
def packages_that_cover_it(row: Package, **_signal: Any) -> list[str]:
    others = row.type.packages.exclude(pk=row.pk)
    return [f"{Package._meta.verbose_name} {other}" for other in others if row.package in other.covers]


@receiver(row_saved, sender=Unit)
def drop_work_left_behind(row: Unit, before: Values | None, **_signal: Any) -> None:
    if before and is_moved(before, row.values()):
        PastWork.objects.filter(unit=row).exclude(depot__name=row.location.name).delete()
