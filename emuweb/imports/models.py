from __future__ import annotations

from django.db import models
from django.urls import reverse
from django.utils import timezone

from emuweb.tables.fields import NAME_LENGTH


class Upload(models.Model):
    """Files that wait for their preview to be confirmed, and afterwards the note that they were loaded."""

    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=150, blank=True)
    title = models.TextField(help_text="The files' names.")
    choices = models.JSONField(default=dict)
    loaded_at = models.DateTimeField(null=True)
    date = models.DateField(null=True, help_text="The date that it was loaded for.")
    manual_plan = models.BigIntegerField(null=True, help_text="The id of the plan made of a daily order's chains.")

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("imports:preview", args=[self.pk])


class UploadedFile(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    pasted = models.BooleanField(default=False)
    content = models.BinaryField()

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.name

    @property
    def source(self) -> bytes | str:
        return bytes(self.content).decode() if self.pasted else bytes(self.content)


class ColumnMapping(models.Model):
    """What a depot's own heading means. It is learnt when an import that maps it is loaded."""

    table = models.CharField(max_length=30)
    heading = models.CharField(max_length=NAME_LENGTH)
    column = models.CharField(max_length=30, blank=True, help_text="Blank: the column is left out.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=("table", "heading"), name="one_meaning_a_heading")]

    def __str__(self) -> str:
        return f"{self.table}: {self.heading} → {self.column}"


class Guess(models.Model):
    """A table whose rows the application made up, and that nobody has confirmed or replaced yet."""

    class Table(models.TextChoices):
        DEPOTS = "depots"
        TYPES = "types"
        SECTIONS = "sections"
        STATIONS = "stations"
        UNITS = "units"

    table = models.CharField(max_length=30, choices=Table, unique=True)
    rows = models.JSONField(default=list, help_text="The ids of the depots or types that are still as guessed.")

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.table
