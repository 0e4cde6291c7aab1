"""A plan beside the one that it would replace, or has replaced."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

from django.utils.translation import gettext as _

from emuweb.planning.models import Disruption, Publication, StoredPlan
from emuweb.planning.models.snapshots import plan_at, scenario_at
from emuweb.planning.services.freezing import clock_minute
from emuweb.planning.services.inputs import in_force
from scheduler import DAY, dispatch


@lru_cache(maxsize=16)
def _orders(scenario: str, old: str, new: str) -> list[dispatch.Order]:
    return dispatch.orders(scenario_at(scenario), plan_at(old), plan_at(new))


@dataclass(frozen=True)
class Review:
    stored: StoredPlan

    @cached_property
    def held(self) -> Publication | None:
        """What is in force on the plan's date."""
        return None if self.stored.is_study else in_force(self.stored.date)

    @cached_property
    def publication(self) -> Publication | None:
        """The plan's own latest."""
        return self.stored.publications.select_related("published_by").first()

    @property
    def is_in_force(self) -> bool:
        return self.held is not None and self.held.plan_id == self.stored.pk

    @cached_property
    def old(self) -> StoredPlan | None:
        if self.publication is None:
            return self.held.plan if self.held else None
        before = Publication.objects.filter(date=self.stored.date, number=self.publication.number - 1)
        return publication.plan if (publication := before.select_related("plan").first()) else None

    @property
    def orders(self) -> list[dispatch.Order]:
        stored, old = self.stored, self.old
        if old is None:
            return []
        orders = _orders(stored.snapshot_id, old.document_id, stored.document_id)
        shared_until = stored.scenario.start + DAY * min(stored.days, old.days)
        return orders if stored.days == old.days else [order for order in orders if order.minute < shared_until]

    @property
    def suggested_reason(self) -> str:
        if self.publication or self.old is None:
            return ""
        if self.causes:
            return "; ".join(map(str, self.causes))[:300]
        alike = self.follows_old and self.stored.days == self.old.days
        if alike and self.stored.scenario.trips != self.old.scenario.trips:
            return _("The timetable has changed")
        return self.stored.note

    @property
    def overdue(self) -> int:
        """Orders whose time has passed while the draft waited, on the day that is running."""
        clock = clock_minute(self.stored.scenario)
        since = self.stored.plan.now or 0
        return 0 if clock is None or self.publication else sum(since <= order.minute < clock for order in self.orders)

    @property
    def cost_change(self) -> int | None:
        """None where the two plans cover different days, and so their costs say nothing about each other."""
        return self.stored.cost - self.old.cost if self.old and self.old.days == self.stored.days else None

    @cached_property
    def causes(self) -> list[Disruption]:
        """The disruptions that this plan answers and the old one did not."""
        known = self.old.disruption_ids if self.old else self.stored.disruption_ids
        return list(Disruption.objects.filter(pk__in=set(self.stored.disruption_ids) - set(known)))

    @cached_property
    def follows_old(self) -> bool:
        """Whether it was made from the old plan, by any number of re-plans, edits and repairs."""
        if self.old is None:
            return False
        parents = dict(StoredPlan.objects.filter(date=self.stored.date).values_list("pk", "parent_id"))
        step = self.stored.parent_id
        while step and step != self.old.pk:
            step = parents.get(step)
        return step is not None
