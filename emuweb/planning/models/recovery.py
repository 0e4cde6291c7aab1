from __future__ import annotations

import datetime as dt

from django.conf import settings
from django.db import models
from django.utils.translation import gettext, gettext_lazy

from emuweb.planning.models.day import Publication
from emuweb.planning.models.plans import StoredPlan
from emuweb.planning.wording import said
from scheduler import Text, dispatch, to_datetime


class RecoveryOption(models.Model):
    """One way out of a disruption: the records to report, and the plan that is valid once they are."""

    plan = models.OneToOneField(StoredPlan, models.CASCADE, primary_key=True, related_name="option")
    way = models.CharField(max_length=16)
    details = models.JSONField(default=list)  # of each record
    figures = models.JSONField(default=dict)
    tomorrow = models.JSONField()  # [English, Chinese]: the effect on tomorrow morning
    publication = models.OneToOneField(Publication, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return said(self.title)

    @property
    def title(self) -> Text:
        return self.plan.note_text

    @property
    def tomorrow_text(self) -> Text:
        return Text(*self.tomorrow)

    @property
    def records(self) -> list[dispatch.Disruption]:
        return [dispatch.Disruption.from_json(record) for record in self.details]

    @property
    def waivers(self) -> list[dispatch.Disruption]:
        """Those that it proposes."""
        return [record for record in self.records if record.kind == "limit_waiver"]


class IssuedOrder(models.Model):
    """An order as it went out with a publication. Numbers run on through a day, and the words never change.

    It stands until it is carried out or countermanded, whichever version or day issued it.
    """

    WITHDRAWAL = "withdrawal"  # the kind that only takes another order back

    publication = models.ForeignKey(Publication, models.CASCADE, related_name="orders")
    number = models.PositiveIntegerField()
    kind = models.CharField(max_length=16)
    party = models.CharField(max_length=16, default="depot")  # who must act on it: a key of `dispatch.PARTIES`
    copies = models.JSONField(default=list)  # the other parties that must know of it
    minute = models.IntegerField()
    place = models.TextField()
    wording = models.JSONField()  # [English, Chinese]
    date = models.DateField(db_index=True)  # the service day that it is about
    until = models.DateTimeField(db_index=True)  # by then it has been carried out
    # What it settles and no later order has. Empty in one that an earlier release issued for another plan's day.
    subjects = models.JSONField(default=list)
    amended_by = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="amends")
    countermanded_by = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="countermands")
    acknowledged_at = models.DateTimeField(null=True, blank=True)
    acknowledged_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    recipient = models.CharField(max_length=100, blank=True)  # who read it back, if not the user who ticked it off

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["publication", "number"], name="one_order_a_number")]

    def __str__(self) -> str:
        return gettext("Order %(number)s") % {"number": self.number}

    @property
    def text(self) -> Text:
        return Text(*self.wording)

    @property
    def party_label(self) -> Text:
        return next(label for party, label in dispatch.PARTIES.items() if party == self.party)

    @property
    def time(self) -> dt.datetime:
        return to_datetime(self.publication.date, self.minute)

    @property
    def reference(self) -> Text:
        """Each day numbers its own orders."""
        day = f"{self.publication.date:%m-%d}"
        return Text(f"order {self.number} of {day}", f"{day} 第 {self.number} 号命令")


class AskedPath(models.Model):
    """A path that control has been asked for, whichever plan needs it. A refusal is a `Disruption`."""

    origin = models.TextField()
    destination = models.TextField()
    departure = models.DateTimeField(db_index=True)
    granted = models.BooleanField(default=False)
    controller = models.CharField(max_length=100, blank=True)  # who was asked, or has granted it
    noted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    noted_at = models.DateTimeField()

    class Meta:
        verbose_name = gettext_lazy("path from control")

    def __str__(self) -> str:
        return f"{self.origin} → {self.destination} {self.departure:%m-%d %H:%M}"
