from __future__ import annotations

from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from emuweb.planning.models.plans import StoredPlan
from emuweb.planning.wording import said
from scheduler import Text, dispatch


class Publication(models.Model):
    """The one with a date's highest number is in force. Two that take the same number cannot both be stored.

    Number 0 is the rest of a plan that was published for an earlier day. The date's own plans count from 1.
    """

    CARRIED_OVER = 0

    date = models.DateField(_("date"))
    number = models.PositiveIntegerField()
    plan = models.ForeignKey(StoredPlan, models.PROTECT, related_name="publications")
    reason = models.CharField(_("reason"), max_length=300, blank=True)
    reason_zh = models.CharField(max_length=300, blank=True, default="")  # blank where a user typed the reason
    published_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    published_at = models.DateTimeField(default=timezone.now)
    # Its orders lead from the plan that governed the date, which may be an earlier day's.
    replaced = models.ForeignKey(StoredPlan, models.PROTECT, null=True, blank=True, related_name="+")
    days = models.PositiveSmallIntegerField(null=True, blank=True)  # up to a day that had its own plan; None: all

    class Meta:
        ordering = ["-date", "-number"]
        constraints = [models.UniqueConstraint(fields=["date", "number"], name="one_publication_a_number")]

    def __str__(self) -> str:
        return f"{self.date} v{self.number}"

    @property
    def is_carried_over(self) -> bool:
        return self.number == self.CARRIED_OVER

    @property
    def days_governed(self) -> int:
        """When it was published."""
        return self.days or self.plan.days

    @property
    def reason_text(self) -> Text:
        return Text(self.reason, self.reason_zh or self.reason)


class Disruption(models.Model):
    """An entry in the record of a day: a fact, a condition that holds, or a decision. None is ever deleted."""

    class Source(models.TextChoices):
        REPORT = "report"
        CORRECTION = "correction"  # a report that overrules what was taken to have happened
        DECISION = "decision"
        PLAN = "plan"  # a time that the plan in force had before the clock, kept against a later change

    class Ending(models.TextChoices):
        WITHDRAWN = "withdrawn"
        ENDED = "ended"  # an entry with the end time has taken its place
        REOPENED = "reopened"  # a decision, one of whose causes has ended or changed
        CORRECTED = "corrected"  # it never happened, even if the plan in force says so

    ACTUAL_TIMES = ("departed", "arrived")

    date = models.DateField(_("date"), db_index=True)  # the first service day that it touches
    last_date = models.DateField(null=True, blank=True)  # the last one; None: until further notice
    kind = models.CharField(max_length=24)
    details = models.JSONField()
    note = models.CharField(_("note"), max_length=300, blank=True)
    reported_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    reported_at = models.DateTimeField(default=timezone.now)
    withdrawn = models.BooleanField(default=False)
    ending = models.CharField(
        max_length=12, choices=Ending, blank=True, default=""
    )  # blank if earlier releases withdrew it
    source = models.CharField(max_length=12, choices=Source, default=Source.REPORT)
    causes = models.JSONField(default=list)  # of a decision: the entries that it answers; none: the timetable
    is_ours = models.BooleanField(default=False)  # it stays like a report, but we chose it, and so must order it
    request_key = models.CharField(max_length=64, blank=True, default="")  # the same request again enters nothing

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return said(self.record.describe())

    @property
    def is_actual_time(self) -> bool:
        return self.kind in self.ACTUAL_TIMES

    @property
    def is_decision(self) -> bool:
        return self.source == self.Source.DECISION

    @cached_property
    def record(self) -> dispatch.Disruption:
        return dispatch.Disruption.from_json(self.details)

    @staticmethod
    def in_words(values: dict[str, Any]) -> dict[str, Any]:
        """For the audit trail."""
        if "kind" not in values:
            return values
        record = dispatch.Disruption.from_json({name: value for name, value in values.items() if name != "note"})
        return {"disruption": said(record.describe()), "note": values.get("note")}


class DayClosing(models.Model):
    """The day's running has been written into the fleet."""

    date = models.DateField(_("date"), unique=True)
    plan = models.ForeignKey(StoredPlan, models.PROTECT, related_name="+")
    closed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    closed_at = models.DateTimeField(default=timezone.now)
    not_done = models.JSONField(default=list, blank=True)  # the keys of the plan's depot work that reset nothing

    class Meta:
        ordering = ["-date"]

    def __str__(self) -> str:
        return str(self.date)
