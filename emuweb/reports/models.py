"""What each closed day ran, in rows that a year's report can sum without opening a plan."""

from __future__ import annotations

from django.db import models
from django.utils.translation import pgettext_lazy

from emuweb.tables.fields import NAME_LENGTH


class Figures(models.Model):
    """They hold names, like a unit's history, so that they outlive a unit that is deleted."""

    date = models.DateField(db_index=True)
    type = models.CharField(max_length=NAME_LENGTH, blank=True)
    km = models.BigIntegerField(default=0)
    empty_km = models.BigIntegerField(default=0)
    towed_km = models.BigIntegerField(default=0)
    days_worked = models.IntegerField(default=0)
    inspections = models.IntegerField(default=0)
    km_thrown_away = models.BigIntegerField(default=0)
    trains = models.IntegerField(default=0)
    trains_late = models.IntegerField(default=0)
    minutes_late = models.IntegerField(default=0)
    cancelled = models.IntegerField(default=0)
    cut_short = models.IntegerField(default=0)
    uncovered = models.IntegerField(default=0)
    changes = models.IntegerField(default=0)

    class Meta:
        abstract = True


class UnitDay(Figures):
    unit = models.CharField(max_length=NAME_LENGTH, db_index=True)

    class Meta:
        verbose_name = pgettext_lazy("report", "a unit's closed day")

    def __str__(self) -> str:
        return f"{self.unit} {self.date}"


class TypeDay(Figures):
    """A coupled train counts once here. Every day that has been tallied has such rows."""

    class Meta:
        verbose_name = pgettext_lazy("report", "a type's closed day")

    def __str__(self) -> str:
        return f"{self.type} {self.date}"


class Cause(models.TextChoices):
    REPORTED = "reported", pgettext_lazy("cause", "Reported to us")
    KNOCK_ON = "knock_on", pgettext_lazy("cause", "Knock-on from another train")
    FAILURE = "failure", pgettext_lazy("cause", "Failed unit")
    CLOSURE = "closure", pgettext_lazy("cause", "Closed section")
    SPEED_LIMIT = "speed_limit", pgettext_lazy("cause", "Speed limit")
    DEPOT = "depot", pgettext_lazy("cause", "Depot tracks")
    PATH = "path", pgettext_lazy("cause", "Refused path")
    DECISION = "decision", pgettext_lazy("cause", "Our own decision")
    NO_UNIT = "no_unit", pgettext_lazy("cause", "No unit to run it")
    OTHER = "other", pgettext_lazy("cause", "Other")


class IrregularTrain(models.Model):
    """A train that did not run as timetabled."""

    date = models.DateField(db_index=True)
    train = models.CharField(max_length=NAME_LENGTH)
    type = models.CharField(max_length=NAME_LENGTH, blank=True)
    minutes_late = models.IntegerField(default=0)
    cancelled = models.BooleanField(default=False)
    cut_short = models.BooleanField(default=False)
    uncovered = models.BooleanField(default=False)
    cause = models.CharField(max_length=12, choices=Cause)
    note = models.TextField(blank=True, help_text="What was typed with the report behind it.")

    class Meta:
        ordering = ("date", "pk")
        verbose_name = pgettext_lazy("report", "late or cancelled train")

    def __str__(self) -> str:
        return f"{self.train} {self.date}"
