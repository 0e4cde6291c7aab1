from __future__ import annotations

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from emuweb.fleet.models import Unit, UnitType
from emuweb.network.models import Station
from emuweb.tables.fields import LONGEST_RUN, NAME_LENGTH, ClockField, NamesField, whole_number
from emuweb.tables.models import Row
from scheduler import DAY


class Timetable(models.Model):
    """One version of a timetable. Its trains never change: an edit makes the next version."""

    date = models.DateField(_("date"))
    daily = models.BooleanField(help_text="It holds every day from its date until a later daily one begins.")
    number = models.PositiveIntegerField(_("version"))
    in_force = models.BooleanField(_("in force"))
    train_count = models.PositiveIntegerField(_("trains"))
    note = models.TextField(_("note"), blank=True)
    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=150, blank=True)

    class Meta:
        ordering = ("-date", "-pk")
        constraints = [
            models.UniqueConstraint(fields=("date", "daily", "number"), name="timetable_versions_count_up"),
            models.UniqueConstraint(
                fields=("date", "daily"), condition=models.Q(in_force=True), name="one_timetable_in_force"
            ),
        ]

    def __str__(self) -> str:
        name = _("Daily from %(date)s, version %(number)d") if self.daily else _("%(date)s, version %(number)d")
        return name % {"date": self.date, "number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("timetables:timetable", args=[self.pk])

    def versions(self) -> models.QuerySet[Timetable]:
        return Timetable.objects.filter(date=self.date, daily=self.daily)


class Train(Row):
    """It holds names, not references, so that an old version stays as it was whatever becomes of the network."""

    KEY = ("name",)
    COLUMNS = ("name", "origin", "destination", "departure", "arrival", "km", "cars", "max_cars", "types")

    timetable = models.ForeignKey(Timetable, models.CASCADE, related_name="trains", editable=False)
    name = models.CharField(_("train"), max_length=NAME_LENGTH)
    origin = models.CharField(_("from"), max_length=NAME_LENGTH)
    destination = models.CharField(_("to"), max_length=NAME_LENGTH)
    departure = whole_number(_("departure"), most=32 * DAY, kind=ClockField)
    arrival = whole_number(
        _("arrival"), most=32 * DAY, kind=ClockField, help_text=_("Earlier than the departure: on the next day.")
    )
    km = whole_number(pgettext_lazy("column", "km"), most=LONGEST_RUN)
    cars = whole_number(_("cars"), most=100, least=1)
    max_cars = whole_number(
        _("most cars"), most=1000, least=1, null=True, blank=True, help_text=_("Blank: the same as cars.")
    )
    types = NamesField(_("types"), of="fleet.UnitType", default=list, blank=True, help_text=_("None: any type."))

    class Meta:
        ordering = ("departure", "name")
        verbose_name = _("train")
        verbose_name_plural = _("trains")
        constraints = [models.UniqueConstraint(fields=("timetable", "name"), name="one_train_a_number")]

    def clean(self) -> None:
        errors: dict[str, Any] = {}
        stations = Station.objects.filter(name__in=[self.origin, self.destination]).values_list("name", flat=True)
        for end in ("origin", "destination"):
            if (name := getattr(self, end)) and name not in stations:
                errors[end] = _("There is no station %(name)s.") % {"name": name}
        if unknown := set(self.types) - set(UnitType.objects.values_list("name", flat=True)):
            errors["types"] = _("There is no type %(name)s.") % {"name": min(unknown)}
        if self.cars and self.max_cars and self.max_cars < self.cars:
            errors["max_cars"] = _("This cannot be less than the cars needed.")
        if None not in (self.departure, self.arrival) and self.arrival + DAY < self.departure:
            errors["arrival"] = _("The arrival must be after the departure.")
        if errors:
            raise ValidationError(errors)


class Pin(Row):
    KEY = ("train", "unit", "date")
    COLUMNS = KEY

    train = models.CharField(_("train"), max_length=NAME_LENGTH)
    unit = models.ForeignKey(Unit, models.CASCADE, related_name="pins", verbose_name=_("unit"))
    date = models.DateField(_("date"), null=True, blank=True, help_text=_("Blank: every day on which the train runs."))

    class Meta:
        ordering = ("train", "pk")
        verbose_name = _("pin")
        verbose_name_plural = _("pins")

    def clean(self) -> None:
        if self.train and not Train.objects.filter(name=self.train, timetable__in_force=True).exists():
            raise ValidationError({"train": _("No timetable in force has a train %(name)s.") % {"name": self.train}})
        if Pin.objects.filter(train=self.train, unit=self.unit_id, date=self.date).exclude(pk=self.pk).exists():
            raise ValidationError({"unit": _("The unit is already pinned to this train.")})
