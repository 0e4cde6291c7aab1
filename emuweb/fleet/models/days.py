"""What one day hands on to the next, and each unit's history."""

from __future__ import annotations

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emuweb.fleet.models.units import Unit, UnitType
from emuweb.network.models import Depot
from emuweb.tables.fields import NAME_LENGTH, whole_number
from emuweb.tables.models import Row
from emuweb.tables.names import NamesField


class PastInspection(Row):
    KEY = ("unit", "start")
    COLUMNS = ("unit", "depot", "start", "end", "level")

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="past_inspections", verbose_name=_("unit"))
    depot = models.ForeignKey(Depot, models.CASCADE, related_name="past_inspections", verbose_name=_("depot"))
    start = models.DateTimeField(_("start"))
    end = models.DateTimeField(_("end"), help_text=_("The unit's km, hours and ready time must allow for it already."))
    level = whole_number(_("level"), least=1, most=5, default=1, help_text=_("The routine inspection is level 1."))

    class Meta:
        ordering = ("start", "pk")
        verbose_name = _("inspection carried over")
        verbose_name_plural = _("inspections carried over")
        constraints = [models.UniqueConstraint(fields=("unit", "start"), name="one_past_inspection_a_start")]

    def clean(self) -> None:
        if self.start and self.end and self.end < self.start:
            raise ValidationError({"end": _("The end must be after the start.")})


class PastStep(Row):
    """A step of an earlier day's shunting that still tells. Only closing a day and imports write these."""

    KEY = ("kind", "units", "time")
    COLUMNS = ("kind", "depot", "units", "track", "time", "position", "throat", "line")

    kind = models.CharField(_("kind of step"), max_length=10)
    depot = models.ForeignKey(Depot, models.CASCADE, related_name="past_shunting", verbose_name=_("depot"))
    units = NamesField(_("units"), of="fleet.Unit", default=list, editable=False)
    track = models.CharField(_("track"), max_length=NAME_LENGTH)
    time = models.DateTimeField(_("time"), null=True, blank=True)
    position = models.CharField(_("position"), max_length=1, blank=True)
    throat = models.CharField(_("throat"), max_length=NAME_LENGTH, blank=True)
    line = models.CharField(_("yard link line"), max_length=NAME_LENGTH, blank=True)

    class Meta:
        ordering = ("pk",)
        verbose_name = _("shunting carried over")
        verbose_name_plural = _("shunting carried over")


class Precedent(Row):
    KEY = ("train",)
    COLUMNS = (*KEY, "type", "next_train", "duty")

    train = models.CharField(_("train"), max_length=NAME_LENGTH, unique=True)
    type = models.ForeignKey(UnitType, models.CASCADE, related_name="precedents", verbose_name=_("type"))
    next_train = models.CharField(
        _("next train"), max_length=NAME_LENGTH, blank=True, help_text=_("What the same units ran next on that day.")
    )
    duty = whole_number(_("duty number"), default=0, help_text=_("0: not known."))

    class Meta:
        ordering = ("duty", "train")
        verbose_name = _("precedent")
        verbose_name_plural = _("precedents")


class FleetDate(models.Model):
    """The day at whose start the units' places, km and hours hold. There is one row."""

    date = models.DateField()

    def __str__(self) -> str:
        return self.date.isoformat()


class UnitEvent(models.Model):
    """A line of a unit's history. It holds names, so that it outlives an import that leaves the unit out."""

    class Kind(models.TextChoices):
        IMPORTED = "imported", _("Imported")
        EDITED = "edited", _("Edited")
        CORRECTED = "corrected", _("Odometer corrected")
        RELEASED = "released", _("Released from reserve")
        CLOSED = "closed", _("Day closed")
        AWAY = "away", _("Away all day")
        READING = "reading", _("Odometer read")

    unit = models.CharField(max_length=NAME_LENGTH, db_index=True)
    former_name = models.CharField(max_length=NAME_LENGTH, blank=True, help_text="If the event renamed the unit.")
    kind = models.CharField(max_length=10, choices=Kind)
    date = models.DateField(null=True, help_text="The day that was closed, or else the fleet's date at the time.")
    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=150, blank=True)
    location = models.CharField(max_length=NAME_LENGTH)
    formation = models.CharField(max_length=NAME_LENGTH, blank=True)
    km = models.BigIntegerField(help_text="Since the last routine inspection, after the event.")
    minutes = models.BigIntegerField(help_text="Since the last routine inspection, after the event.")
    km_added = models.BigIntegerField(null=True, help_text="What the unit ran that day, or what a correction added.")
    trains = models.JSONField(default=list)
    inspections = models.JSONField(default=list, help_text="The levels of the day's inspections.")
    note = models.TextField(blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"{self.unit} {self.kind} {self.date}"

    @property
    def hours(self) -> float:
        return round(self.minutes / 60, 4)
