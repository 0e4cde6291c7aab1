from __future__ import annotations

import datetime as dt
from functools import cached_property, lru_cache
from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

import scheduler
from emuweb.planning.models.snapshots import Snapshot, plan_at, scenario_at
from emuweb.planning.wording import said
from scheduler import dispatch


class WhatIf(models.Model):
    """A copy of a day's input to try changes on. Its plans are never published."""

    name = models.CharField(_("name"), max_length=100)
    date = models.DateField(_("date"))
    original = models.ForeignKey(Snapshot, models.PROTECT, related_name="+")
    changes = models.JSONField(default=list)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("studies:whatif", args=[self.pk])

    @property
    def change_list(self) -> list[dispatch.Change]:
        return [dispatch.Change.from_json(change) for change in self.changes]

    @staticmethod
    def in_words(values: dict[str, Any]) -> dict[str, Any]:
        """For the audit trail."""
        changes = (dispatch.Change.from_json(change) for change in values.get("changes", ()))
        return values | {"changes": "; ".join(said(change.describe()) for change in changes)}


class Subject(models.Model):
    """What a run is asked and a plan answers."""

    date = models.DateField(_("date"), db_index=True)
    days = models.PositiveSmallIntegerField(_("days"), default=1)
    repeating = models.BooleanField(default=False)
    snapshot = models.ForeignKey(Snapshot, models.PROTECT, related_name="+")
    live_digest = models.CharField(max_length=64, blank=True)  # of the live input before pins; blank: not from it
    disruption_ids = models.JSONField(default=list)  # those that the input holds
    guesses = models.JSONField(default=list)  # [English, Chinese] for each part of the input that was a guess
    whatif = models.ForeignKey(WhatIf, models.CASCADE, null=True, blank=True, related_name="%(class)ss")
    previous = models.ForeignKey("planning.StoredPlan", models.RESTRICT, null=True, blank=True, related_name="+")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True

    @property
    def scenario(self) -> scheduler.Scenario:
        return scenario_at(self.snapshot_id)

    @property
    def guess_texts(self) -> list[scheduler.Text]:
        return [scheduler.Text(*guess) for guess in self.guesses]

    @property
    def is_trial(self) -> bool:
        return bool(self.guesses)


class StoredPlan(Subject):
    """A plan with the exact input that it was made from. Only a rename changes either: an edit is a new row."""

    class Origin(models.TextChoices):
        PLANNED = "plan", _("Plan")
        REPLANNED = "replan", _("Re-plan")
        REPAIRED = "repair", _("Repair")
        ALTERNATIVE = "alternatives", _("Alternative")
        FIXED_DUTIES = "fixed_duties", _("Fixed duties")
        EDITED = "edit", _("Edited by hand")
        IMPORTED = "import", _("Manual plan")
        CARRIED_OVER = "carried_over", _("Carried over")
        RECOVERY = "recovery", _("Recovery")
        OPTION = "option", _("Recovery option")

    origin = models.CharField(max_length=16, choices=Origin)
    document = models.ForeignKey(Snapshot, models.PROTECT, related_name="+")
    run = models.ForeignKey("planning.Run", models.SET_NULL, null=True, blank=True, related_name="plans")
    rank = models.PositiveSmallIntegerField(default=0)  # only a search for alternatives has more than one result
    parent = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="children")
    note = models.CharField(_("note"), max_length=200, blank=True)
    note_zh = models.CharField(max_length=200, blank=True, default="")  # blank where a user typed the note
    discarded = models.BooleanField(default=False)

    # The validator's findings, so that lists need not open the document.
    valid = models.BooleanField()
    fault_count = models.PositiveIntegerField()
    uncovered_count = models.PositiveIntegerField()
    cost = models.BigIntegerField()
    change_cost = models.BigIntegerField()
    lower_bound = models.BigIntegerField(null=True)
    kpis = models.JSONField(default=dict)

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["run", "rank"], name="one_result_a_run")]

    def __str__(self) -> str:
        return gettext("Plan %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("plans:plan", args=[self.pk])

    @property
    def plan(self) -> scheduler.Plan:
        return plan_at(self.document_id)

    @property
    def note_text(self) -> scheduler.Text:
        return scheduler.Text(self.note, self.note_zh or self.note)

    @cached_property
    def report(self) -> scheduler.Report:
        return report_at(self.snapshot_id, self.document_id, self.previous.document_id if self.previous else None)

    @property
    def notices(self) -> list[scheduler.Text]:
        """Its maker's and the validator's."""
        found = (notice.message for notice in self.report.notices)
        return list(dict.fromkeys((*self.plan.dropped, *self.plan.notices, *found)))

    @cached_property
    def stranded(self) -> list[dispatch.StrandedUnit]:
        return dispatch.stranded_units(self.scenario, self.plan, self.report)

    @property
    def idle_days(self) -> list[dt.date]:
        """Those of its days for which there was no timetable."""
        running = {date for _train, date in self.scenario.trips}
        return [date for day in range(self.days) if (date := self.date + dt.timedelta(day)) not in running]

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost + self.change_cost, self.lower_bound)

    @property
    def is_option(self) -> bool:
        """Its input holds delays and cancellations that nobody has agreed to yet."""
        return self.origin == self.Origin.OPTION

    @property
    def is_study(self) -> bool:
        """It answers a question, and is not for running trains by."""
        return self.repeating or self.whatif_id is not None


def relative_gap(objective: int | None, lower_bound: int | None) -> float | None:
    if objective is None or lower_bound is None:
        return None
    return (objective - lower_bound) / max(objective, 1)


@lru_cache(maxsize=16)
def report_at(scenario: str, plan: str, previous: str | None) -> scheduler.Report:
    return scheduler.validate(scenario_at(scenario), plan_at(plan), previous=plan_at(previous) if previous else None)
