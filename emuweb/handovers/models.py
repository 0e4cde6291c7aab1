from __future__ import annotations

from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from emuweb.handovers.lines import Line

LONGEST_NAME = 150
LONGEST_NOTE = 2000


class Handover(models.Model):
    """It keeps its words in both languages, and nothing changes it: not a rename, and not a withdrawn report."""

    date = models.DateField(_("date"))  # the service day that it describes
    since = models.DateTimeField()
    signed_at = models.DateTimeField(default=timezone.now)
    signed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    handed_by = models.CharField(pgettext_lazy("handover", "handed over by"), max_length=LONGEST_NAME)
    taken_by = models.CharField(pgettext_lazy("handover", "taken over by"), max_length=LONGEST_NAME)
    content = models.JSONField(default=dict)  # by section, its lines

    class Meta:
        ordering = ("-pk",)
        verbose_name = pgettext_lazy("handover", "handover")

    def __str__(self) -> str:
        return f"{self.signed_at:%Y-%m-%d %H:%M}"

    def get_absolute_url(self) -> str:
        return reverse("handovers:signed", args=[self.pk])

    @cached_property
    def sections(self) -> dict[str, list[Line]]:
        content: dict[str, Any] = self.content
        return {name: [Line.from_json(line) for line in lines] for name, lines in content.items()}


class Note(models.Model):
    """It belongs to the running shift until that is signed over."""

    text = models.TextField(pgettext_lazy("handover", "text"), max_length=LONGEST_NOTE)
    typed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    typed_at = models.DateTimeField(default=timezone.now)
    handover = models.ForeignKey(Handover, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ("pk",)
        verbose_name = pgettext_lazy("handover", "note of a shift")

    def __str__(self) -> str:
        return f"{self.typed_at:%Y-%m-%d %H:%M}"
