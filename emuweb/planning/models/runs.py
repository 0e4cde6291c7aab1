from __future__ import annotations

from django.db import models
from django.urls import reverse
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from emuweb.planning.models.plans import Subject, relative_gap
from scheduler import Text


class Run(Subject):
    """One search for a plan. The row is the truth; a message on the queue only wakes a worker."""

    class Kind(models.TextChoices):
        PLAN = "plan", _("Plan")
        REPLAN = "replan", _("Re-plan")
        REPAIR = "repair", _("Repair")
        ALTERNATIVES = "alternatives", _("Alternatives")
        FIXED_DUTIES = "fixed_duties", _("Fixed duties")
        RECOVERY = "recovery", _("Recovery")
        NIGHT = "night", _("Depot night")  # its snapshot is a night on its own, and no scenario

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        STOPPED = "stopped", _("Stopped")
        FAILED = "failed", _("Failed")

    ACTIVE = (Status.QUEUED, Status.RUNNING)
    URGENT = (Kind.REPLAN, Kind.REPAIR, Kind.RECOVERY)

    kind = models.CharField(max_length=16, choices=Kind, default=Kind.PLAN)
    # The plan to find alternatives to, or whose duties are kept.
    source = models.ForeignKey("planning.StoredPlan", models.SET_NULL, null=True, blank=True, related_name="+")
    # The input before any report, which ways out count against.
    timetable = models.ForeignKey("planning.Snapshot", models.PROTECT, null=True, blank=True, related_name="+")
    now = models.IntegerField(null=True, blank=True)
    ran = models.JSONField(null=True, blank=True)  # [train, date] of each ticked train; None: all before `now`
    time_limit = models.FloatField()
    target_gap = models.FloatField()
    seed = models.PositiveIntegerField(default=0)
    method = models.CharField(max_length=16, default="default")
    fingerprint = models.CharField(max_length=64, db_index=True)

    status = models.CharField(max_length=8, choices=Status, default=Status.QUEUED, db_index=True)
    stop_requested = models.BooleanField(default=False)
    attempt = models.PositiveSmallIntegerField(default=0)  # a worker may write only while this is the one it claimed
    worker = models.CharField(max_length=200, blank=True)
    sent_at = models.DateTimeField(null=True, blank=True)
    started_at = models.DateTimeField(null=True, blank=True)
    heartbeat_at = models.DateTimeField(null=True, blank=True)  # by the database's clock, since hosts may disagree
    finished_at = models.DateTimeField(null=True, blank=True)
    objective = models.BigIntegerField(null=True, blank=True)
    lower_bound = models.BigIntegerField(null=True, blank=True)
    remarks = models.JSONField(default=list)  # [English, Chinese] for each thing that went wrong

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["fingerprint"], condition=models.Q(status__in=["queued", "running"]), name="one_run_a_request"
            )
        ]

    def __str__(self) -> str:
        return gettext("Run %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("runs:run", args=[self.pk])

    @property
    def is_active(self) -> bool:
        return self.status in self.ACTIVE

    @property
    def queue(self) -> str:
        return "urgent" if self.kind in self.URGENT else "plans"

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.lower_bound)

    @property
    def must_go(self) -> int:
        """No plan of its input leaves fewer trains uncovered."""
        return self.points.aggregate(most=models.Max("must_go"))["most"] or 0

    @property
    def messages(self) -> list[str]:
        return [Text(*remark).in_language(get_language() or "en") for remark in self.remarks]


class RunPoint(models.Model):
    """A step of the converging bounds."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="points")
    seconds = models.FloatField()
    objective = models.BigIntegerField(null=True)
    lower_bound = models.BigIntegerField(null=True)
    found_by = models.CharField(max_length=24, blank=True, default="")  # the part of the search, if the plan is new
    # Set where a round of master problem and subproblem ends.
    round = models.PositiveIntegerField(null=True, blank=True)
    master_bound = models.BigIntegerField(null=True, blank=True)
    verdict = models.CharField(max_length=16, blank=True, default="")
    part = models.CharField(max_length=16, blank=True, default="")  # whose round it was
    proved_by = models.CharField(max_length=24, blank=True, default="")  # the part of the search, if the bound is new
    must_go = models.PositiveIntegerField(default=0)  # no plan leaves fewer trains uncovered

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s: {self.lower_bound}..{self.objective}"


class BestSoFar(models.Model):
    """The best plan of a run under way, kept so that it outlives the solver and the worker."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="+")
    packed = models.BinaryField()

    def __str__(self) -> str:
        return str(self.run_id)
