from __future__ import annotations

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emuweb.tables.fields import NAME_LENGTH


class Batch(models.Model):
    """The readings that were confirmed together, and are undone together."""

    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=150, blank=True)
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ("-pk",)
        verbose_name = _("readings")
        verbose_name_plural = _("readings")

    def __str__(self) -> str:
        return f"{self.at:%Y-%m-%d %H:%M}"


class Reading(models.Model):
    """It holds the unit's name, like a line of its history."""

    batch = models.ForeignKey(Batch, models.CASCADE, related_name="readings")
    unit = models.CharField(max_length=NAME_LENGTH, db_index=True)
    at = models.DateTimeField()
    km = models.BigIntegerField(help_text="The lifetime km that the odometer showed.")
    expected = models.BigIntegerField(null=True, help_text="Null: the unit's lifetime km were not known.")
    counters = models.JSONField(
        default=dict, help_text="By counter: the km that it gained, and the lifetime km at which it was last reset."
    )

    class Meta:
        ordering = ("unit", "pk")

    def __str__(self) -> str:
        return f"{self.unit} {self.km}"

    @property
    def difference(self) -> int | None:
        return None if self.expected is None else self.km - self.expected
