from __future__ import annotations

from functools import cached_property

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

import scheduler
from emuweb.planning.models.snapshots import Snapshot, plan_at
from scheduler import formats


class Night(models.Model):
    """A depot's night on its own, with its shunting once that is planned. An edit by hand is a new row."""

    date = models.DateField(_("date"), db_index=True)
    title = models.CharField(max_length=200, blank=True)  # the names of its files
    snapshot = models.ForeignKey(Snapshot, models.PROTECT, related_name="+")
    document = models.ForeignKey(Snapshot, models.PROTECT, null=True, blank=True, related_name="+")
    run = models.OneToOneField("planning.Run", models.CASCADE, null=True, blank=True, related_name="night")
    parent = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="children")
    notices = models.JSONField(default=list)  # [English, Chinese] for each thing that reading its files assumed
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    # The validator's findings, so that lists need not open the document.
    valid = models.BooleanField(null=True)
    kpis = models.JSONField(default=dict)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return gettext("Night %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("yard:night", args=[self.pk])

    @cached_property
    def night(self) -> scheduler.DepotNight:
        return formats.night_from_json(Snapshot.document(self.snapshot_id))

    @property
    def plan(self) -> scheduler.Plan | None:
        return plan_at(self.document_id) if self.document_id else None

    @property
    def notice_texts(self) -> list[scheduler.Text]:
        return [scheduler.Text(*notice) for notice in self.notices]

    def take(self, plan: scheduler.Plan) -> None:
        """Makes the plan this night's, with the validator's verdict. The caller saves the row."""
        previous = self.parent.plan if self.parent and self.run else None
        report = scheduler.validate_night(self.night, plan, previous=previous)
        self.document_id, self.valid, self.kpis = Snapshot.keep(plan), report.valid, report.kpis
