"""What a unit may not do on some days, and the days on which it is away."""

from __future__ import annotations

import datetime as dt
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from emuweb.fleet.models.days import UnitEvent
from emuweb.fleet.models.units import Unit
from emuweb.tables.fields import NAME_LENGTH, whole_number
from emuweb.tables.models import Row
from emuweb.tables.names import NameField
from scheduler import formats


class TrainsInput(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return list(formats.TrainNumbers(()).among([super().clean(value)]))


class TrainsField(models.JSONField):
    """A list of train numbers. The timetables' app checks them against what runs."""

    def formfield(self, *args: Any, **options: Any) -> Any:
        return models.Field.formfield(self, form_class=TrainsInput, **options)


class Dated(Row):
    """For whole service days."""

    last_date = models.DateField(
        _("last day"), null=True, blank=True, help_text=_("It is included. Blank: until further notice.")
    )
    reason = models.CharField(_("reason"), max_length=500, blank=True)
    first_date: Any

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.first_date and self.last_date and self.last_date < self.first_date:
            raise ValidationError({"last_date": _("The last day must not be before the first.")})


class Restriction(Dated):
    KEY = ("unit", "first_date", "last_date", "origin", "destination", "trains", "no_coupling")
    COLUMNS = (*KEY, "reason")

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="restrictions", verbose_name=_("unit"))
    first_date = models.DateField(_("first day"), null=True, blank=True, help_text=_("Blank: at once."))
    origin = NameField(
        _("barred line from"),
        of="network.Station",
        max_length=NAME_LENGTH,
        blank=True,
        help_text=_("The unit uses no section between the two stations, with passengers or without."),
    )
    destination = NameField(_("barred line to"), of="network.Station", max_length=NAME_LENGTH, blank=True)
    trains = TrainsField(_("barred trains"), default=list, blank=True, help_text=_("Such as G101, G102."))
    no_coupling = models.BooleanField(_("may not be coupled"), default=False)

    class Meta:
        ordering = ("-pk",)
        verbose_name = _("restriction")
        verbose_name_plural = _("restrictions")

    def __str__(self) -> str:
        return f"{self.unit} · {self.what}" if self.unit_id else self.what

    @property
    def what(self) -> str:
        parts = [
            (self.origin, _("not on %(origin)s–%(destination)s") % vars(self)),
            (self.trains, _("not on %(trains)s") % {"trains": ", ".join(self.trains)}),
            (self.no_coupling, _("not coupled")),
        ]
        return "; ".join(str(words) for holds, words in parts if holds)

    def clean(self) -> None:
        super().clean()
        if not isinstance(self.trains, list) or not all(map(_is_a_number, self.trains)):
            raise ValidationError({"trains": _("Give a list of train numbers.")})
        if bool(self.origin) != bool(self.destination) or (self.origin and self.origin == self.destination):
            raise ValidationError({"destination": _("A line needs two different stations as its ends.")})
        if not (self.origin or self.trains or self.no_coupling):
            raise ValidationError(_("Give a line, give some trains, or say that the unit may not be coupled."))
        others = Restriction.objects.filter(unit=self.unit_id).exclude(pk=self.pk)
        if any(all(getattr(row, name) == getattr(self, name) for name in self.KEY) for row in others):
            raise ValidationError(_("The unit has this restriction already."))


def _is_a_number(train: Any) -> bool:
    return isinstance(train, str) and 0 < len(train) <= NAME_LENGTH and train.isprintable()


class Absence(Dated):
    class Kind(models.TextChoices):
        WORKS = "works", _("At the works")
        LENT = "lent", _("Lent to another bureau")
        BORROWED = "borrowed", _("Borrowed from another bureau")

    KEY = ("unit", "kind", "first_date")
    COLUMNS = (*KEY, "last_date", "level", "reason")

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="absences", verbose_name=_("unit"))
    kind = models.CharField(
        _("kind of absence"),
        max_length=10,
        choices=Kind,
        help_text=_("A borrowed unit is in the fleet on these days alone. Any other is away on them."),
    )
    first_date = models.DateField(_("first day"))
    level = whole_number(
        _("level"),
        least=1,
        most=5,
        null=True,
        blank=True,
        help_text=_("Of the inspection at the works. It resets this level and those below. Blank: level 3."),
    )

    class Meta:
        ordering = ("-first_date", "pk")
        verbose_name = _("absence or loan")
        verbose_name_plural = _("away and on loan")
        constraints = [models.UniqueConstraint(fields=("unit", "kind", "first_date"), name="one_absence_a_start")]

    def __str__(self) -> str:
        return f"{self.unit} · {self.get_kind_display()} · {self.first_date}" if self.unit_id else self.kind

    def clean(self) -> None:
        super().clean()
        if self.level and self.kind != self.Kind.WORKS:
            raise ValidationError({"level": _("Only a stay at the works has a level.")})
        if not (self.unit_id and self.first_date):
            return
        days, is_loan = (self.first_date, self.last_date or dt.date.max), self.kind == self.Kind.BORROWED
        for row in self.unit.absences.exclude(pk=self.pk):
            overlaps = row.first_date <= days[1] and days[0] <= (row.last_date or dt.date.max)
            if overlaps and is_loan == (row.kind == self.Kind.BORROWED):  # a borrowed unit may go to the works
                raise ValidationError(_("These days overlap those of “%(row)s”.") % {"row": row})
        worked = UnitEvent.objects.filter(unit=self.unit.name, kind=UnitEvent.Kind.CLOSED, km_added__gt=0)
        if not is_loan and (day := worked.filter(date__range=days).first()):
            message = _("%(unit)s ran on %(date)s, so it was not away then.")
            raise ValidationError({"first_date": message % {"unit": self.unit, "date": day.date}})
