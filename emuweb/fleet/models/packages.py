"""Level-2 packages, the crews that do them, each unit's counters, and a dispatcher's bookings."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from emuweb.fleet.models.days import FleetDate
from emuweb.fleet.models.units import Unit, UnitType, require_believable
from emuweb.network.models import Depot
from emuweb.tables.fields import (
    DAY_LIMITS,
    LIFE_KM,
    NAME_LENGTH,
    ClockField,
    DaysField,
    WeekdaysField,
    WordsField,
    whole_number,
)
from emuweb.tables.models import Row
from scheduler import DAY, clock_text


class Package(Row):
    KEY = ("type", "package")
    RARE = ("covers",)
    NAMED_AS = NAMED_BY = "package"
    COLUMNS = (*KEY, "minutes", "max_km", "max_days", "crew", "needs", "covers", "cost")

    type = models.ForeignKey(UnitType, models.CASCADE, related_name="packages", verbose_name=_("type"))
    package = models.CharField(_("package"), max_length=NAME_LENGTH)
    minutes = whole_number(_("duration (min)"), least=1, most=366 * DAY)
    max_km = whole_number(_("km limit"), most=LIFE_KM, least=1, null=True, blank=True, help_text=_("Blank: no limit."))
    max_days = whole_number(
        _("days limit"), most=36_600, least=1, null=True, blank=True, help_text=_("Blank: no limit.")
    )
    crew = models.CharField(
        _("crew"), max_length=NAME_LENGTH, blank=True, help_text=_("Blank: it needs none, and may be done at any hour.")
    )
    needs = models.CharField(
        _("kind of track"),
        max_length=NAME_LENGTH,
        blank=True,
        help_text=_("Write inspection for a track in the shed, or a kind of work that a track lists. Blank: any."),
    )
    covers = WordsField(
        _("covers"), default=list, blank=True, help_text=_("The type's other packages that doing this one resets.")
    )
    cost = whole_number(_("cost"), most=10**9, default=0)

    class Meta:
        ordering = ("type__name", "package")
        verbose_name = _("package")
        verbose_name_plural = _("packages")
        constraints = [models.UniqueConstraint(fields=("type", "package"), name="one_package_a_type")]

    def clean(self) -> None:
        if "|" in self.package:
            raise ValidationError({"package": _("A package's name cannot hold |, which parts the names in a file.")})
        others = Package.objects.filter(type=self.type_id).exclude(pk=self.pk).values_list("package", flat=True)
        if unknown := set(self.covers) - {self.package, *others}:
            raise ValidationError({"covers": _("The type has no package %(name)s.") % {"name": min(unknown)}})
        if self.minutes and not self.fits_a_shift(Crew.objects.all()):
            raise ValidationError({"crew": _("No crew of this name has a shift that is long enough. Add one first.")})

    def name_scope(self, before: dict[str, Any]) -> dict[str, Any] | None:
        units = frozenset(Unit.objects.filter(type=self.type).values_list("name", flat=True))
        return {"type": self.type.name, "units": units} if before["type"] == self.type.name else None

    def fits_a_shift(self, crews: Iterable[Crew]) -> bool:
        return not self.crew or any(row.crew == self.crew and row.minutes >= self.minutes for row in crews)

    def belongings(self) -> list[Row]:
        own = {"unit__type": self.type, "package": self.package}
        return [row for model in OF_UNITS for row in model.objects.filter(**own).select_related("unit")]


def rename_in_covers(unit_type: str, old: str, new: str) -> None:
    """A blank takes the name out."""
    for row in (row for row in Package.objects.filter(type__name=unit_type) if old in row.covers):
        row.covers = list(filter(None, (new if name == old else name for name in row.covers)))
        row.save(update_fields=["covers"])


class Crew(Row):
    KEY = ("depot", "crew", "start", "days")
    COLUMNS = ("depot", "crew", "start", "end", "at_once", "days")

    depot = models.ForeignKey(Depot, models.CASCADE, related_name="crews", verbose_name=_("depot"))
    crew = models.CharField(_("crew"), max_length=NAME_LENGTH, help_text=_("A crew with two shifts has two rows."))
    start = whole_number(_("start"), most=DAY, kind=ClockField)
    end = whole_number(
        _("end"), most=DAY, kind=ClockField, help_text=_("An end that is not after the start is on the next day.")
    )
    at_once = whole_number(_("units at once"), least=1, most=1000, default=1)
    days = WeekdaysField(
        _("weekdays"), default=list, blank=True, help_text=_("On which the shift starts. With nothing ticked, all.")
    )

    class Meta:
        ordering = ("depot__name", "crew", "start")
        verbose_name = _("crew's shift")
        verbose_name_plural = _("crews")

    def __str__(self) -> str:
        return f"{self.crew} {clock_text(self.start)}–{clock_text(self.end)}"

    @property
    def minutes(self) -> int:
        return (self.end - self.start) % DAY or DAY

    def clean(self) -> None:
        if None in (self.depot_id, self.start, self.end):
            return
        twins = Crew.objects.filter(depot=self.depot_id, crew=self.crew, start=self.start).exclude(pk=self.pk)
        if any(row.days == self.days for row in twins):
            raise ValidationError({"start": _("The crew has this shift already.")})
        if lost := self.needed_by(self):
            raise ValidationError(_("The package %(package)s would fit no shift of its crew.") % {"package": lost[0]})

    def needed_by(self, *instead: Crew) -> list[Package]:
        """The packages that would have no shift if the stored row gave way to these."""
        before = list(Crew.objects.all())
        after = [*(row for row in before if row.pk != self.pk), *instead]
        return [row for row in Package.objects.all() if row.fits_a_shift(before) and not row.fits_a_shift(after)]


class OfUnit(Row):
    """A row about one package of one unit."""

    unit: Any
    unit_id: int
    package = models.CharField(_("package"), max_length=NAME_LENGTH)

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.unit_id and self.package and not self.unit.type.packages.filter(package=self.package).exists():
            names = ", ".join(self.unit.type.packages.values_list("package", flat=True)) or "–"
            message = _("The unit's type has no such package. It has: %(names)s.")
            raise ValidationError({"package": message % {"names": names}})


class UnitPackage(OfUnit):
    KEY = ("unit", "package")
    COLUMNS = (*KEY, "km", "minutes")

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="packages", verbose_name=_("unit"))
    km = whole_number(_("km since this package"), most=LIFE_KM, default=0)
    minutes = whole_number(_("days since this package"), most=36_600 * DAY, kind=DaysField, default=0)

    class Meta:
        ordering = ("unit__name", "package")
        verbose_name = _("package counter")
        verbose_name_plural = _("package counters")
        constraints = [models.UniqueConstraint(fields=("unit", "package"), name="one_counter_a_package")]

    def clean(self) -> None:
        super().clean()
        if self.unit_id and (package := self.unit.type.packages.filter(package=self.package).first()):
            require_believable(self, package.max_km)


class PackageBooking(OfUnit):
    KEY = ("unit", "package", "date")
    COLUMNS = (*KEY, "start")

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="bookings", verbose_name=_("unit"))
    date = models.DateField(_("date"), validators=DAY_LIMITS, help_text=_("The day on which the shift starts."))
    start = whole_number(
        _("shift"),
        most=DAY,
        kind=ClockField,
        null=True,
        blank=True,
        help_text=_("A time within the crew's shift, such as its start. Blank: any shift of that day."),
    )

    class Meta:
        ordering = ("-date", "unit__name", "package")
        verbose_name = _("booking")
        verbose_name_plural = _("bookings")
        constraints = [models.UniqueConstraint(fields=("unit", "package", "date"), name="one_booking_a_day")]

    def clean(self) -> None:
        super().clean()
        if self.date and (later := FleetDate.objects.filter(date__gt=self.date).first()):
            raise ValidationError({"date": _("That day is over. Book for %(date)s or later.") % {"date": later}})


class PastWork(OfUnit):
    KEY = ("unit", "package", "start")
    COLUMNS = ("unit", "package", "depot", "start", "end")

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="past_work", verbose_name=_("unit"))
    depot = models.ForeignKey(Depot, models.CASCADE, related_name="past_work", verbose_name=_("depot"))
    start = models.DateTimeField(_("start"))
    end = models.DateTimeField(_("end"), help_text=_("The unit's counters must allow for it already."))

    class Meta:
        ordering = ("start", "pk")
        verbose_name = _("package carried over")
        verbose_name_plural = _("packages carried over")
        constraints = [models.UniqueConstraint(fields=("unit", "package", "start"), name="one_past_package_a_start")]

    def clean(self) -> None:
        super().clean()
        if self.start and self.end and self.end < self.start:
            raise ValidationError({"end": _("The end must be after the start.")})


OF_UNITS: tuple[Any, ...] = (UnitPackage, PackageBooking, PastWork)
