from __future__ import annotations

from django.db import models
from django.utils.translation import gettext_lazy as _

from emuweb.tables.fields import NAME_LENGTH
from scheduler import formats

LONGEST_ENTRY = 20


class SheetEntry(models.Model):
    """What a dispatcher has typed into a cell of the depot's sheets. It belongs to no one plan, and so outlasts all."""

    class Column(models.TextChoices):
        TRACK = "track", _("track")
        LINE = "line", _("line in or out")
        STATION_TRACK = "station_track", _("station track")
        TEAM = "team", _("team")

    depot = models.CharField(max_length=NAME_LENGTH)
    date = models.DateField()
    subject = models.TextField()
    column = models.CharField(max_length=20, choices=Column)
    text = models.CharField(_("entry"), max_length=LONGEST_ENTRY)

    class Meta:
        verbose_name = _("sheet entry")
        constraints = [models.UniqueConstraint(fields=("date", "depot", "subject", "column"), name="one_entry_a_cell")]

    def __str__(self) -> str:
        return f"{self.depot} · {self.date} · {self.subject} · {self.column}"

    @property
    def cell(self) -> formats.SheetCell:
        return formats.SheetCell(self.depot, self.date, self.subject, self.column)
