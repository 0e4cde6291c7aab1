"""A plan beside the one that it would replace, or has replaced."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from functools import cached_property

from emuweb.days.services.inputs import in_force
from emuweb.days.services.only_reported import only_reported
from emuweb.days.services.order_lists import OrderList, in_full, order_lists
from emuweb.days.services.orders import (
    left_without_plan,
    next_number,
    numbered,
    orders_between,
    sheets_out_until,
    with_successors,
    withdrawal,
)
from emuweb.days.services.publishing import against_the_past
from emuweb.days.services.reach import days_governed, descends_from, reaching, taking_over
from emuweb.planning.figures import Figures
from emuweb.planning.models import Disruption, IssuedOrder, Publication, Run, StoredPlan
from emuweb.planning.wording import joined, said
from scheduler import DAY, InputError, Text, dispatch

NEW_TIMETABLE = Text("The timetable has changed", "时刻表已变更")
NAMED_CAUSES = 3


@dataclass(frozen=True)
class Review:
    stored: StoredPlan
    search: Run | None = None  # one that is over and done with: the plan is seen as it was when that began

    @cached_property
    def held(self) -> Publication | None:
        """What is in force on the plan's date."""
        return None if self.stored.is_study else in_force(self.stored.date)

    @cached_property
    def publication(self) -> Publication | None:
        """The plan's own latest."""
        return self.stored.publications.select_related("published_by", "replaced").first()

    @property
    def is_in_force(self) -> bool:
        return self.held is not None and self.held.plan_id == self.stored.pk

    @cached_property
    def old(self) -> StoredPlan | None:
        """The plan that governs its date, or did until this one. It may be an earlier day's."""
        if self.search:
            return self.search.previous
        if self.publication:
            return self.publication.replaced
        if self.held or self.stored.is_study:
            return self.held.plan if self.held else None
        return reaching(self.stored.date)

    @cached_property
    def taken_over_by(self) -> Publication | None:
        """The later day's own plan, from whose date on this one is not in force."""
        return None if self.stored.is_study else taking_over(self.stored)

    @cached_property
    def orders(self) -> list[dispatch.Order]:
        if self.old is None:
            return []
        if self.publication:
            days = self.publication.days_governed
            withdrawals = {"countermanded_by__publication": self.publication, "countermanded_by__kind": "withdrawal"}
            void = list(IssuedOrder.objects.filter(**withdrawals).select_related("publication"))
        elif self.search:
            later = Publication.objects.filter(date__gt=self.stored.date, published_at__lte=self.search.created_at)
            dates = later.values_list("date", flat=True)
            days, void = min([self.stored.days, *((date - self.stored.date).days for date in dates)]), []
        else:
            days, void = days_governed(self.stored), left_without_plan(self.stored)
        return [*orders_between(self.old, self.stored, days), *(withdrawal(row, self.stored.date) for row in void)]

    @property
    def left_to_sheets(self) -> int | None:
        """The minute of its first day from which work in the depots has no orders, if there is one."""
        until = sheets_out_until(self.old, self.stored) if self.old else None
        return until if until is not None and until < self.stored.scenario.start + DAY else None

    @cached_property
    def issued(self) -> list[IssuedOrder]:
        """As they went out. For a draft, as they would, with the numbers that are next."""
        if self.publication is None:
            return numbered(self.orders, next_number(self.stored))
        earlier = "countermands__publication", "amends__publication"
        stored = list(with_successors(self.publication.orders.all()).prefetch_related(*earlier))
        return stored or numbered(self.orders)  # published before orders were kept

    @property
    def unacknowledged(self) -> list[IssuedOrder]:
        return [order for order in self.issued if order.pk and not (order.acknowledged_at or order.countermanded_by)]

    @cached_property
    def lists(self) -> list[OrderList]:
        return order_lists(self.issued, self._heading)

    @property
    def orders_by_party(self) -> list[tuple[Text, list[dispatch.Order]]]:
        """Without numbers, for a way out that is not yet chosen."""
        own = ((label, [row for row in self.orders if row.party == party]) for party, label in dispatch.PARTIES.items())
        return [(label, orders) for label, orders in own if orders]

    @property
    def as_reported(self) -> list[str]:
        """The trains whose new times or ends need no order, since others have reported them."""
        if self.old is None:
            return []
        trips = self.stored.scenario.trips
        return sorted(train for train, date in only_reported(self.old, self.stored) if (train, date) in trips)

    @property
    def _heading(self) -> list[str]:
        date, publication = self.stored.date, self.publication
        if publication is None:
            return [said(Text(f"DRAFT orders for {date}, not in force", f"{date} 调度命令草案（未生效）"))]
        version, at = publication.number, f"{publication.published_at:%m-%d %H:%M}"
        head = Text(f"Orders for {date}, version {version}, {at}", f"{date} 调度命令（第 {version} 版，{at}）")
        return list(filter(None, [said(head), said(publication.reason_text)]))

    @property
    def orders_text(self) -> str:
        """To paste into a message or a telegram."""
        return "\n".join([*self._heading, *(f"{row.number}. {said(in_full(row))}" for row in self.issued)])

    @property
    def suggested_reason(self) -> Text:
        if self.publication or self.old is None:
            return Text("")
        if self.causes:
            return joined((row.record.describe() for row in self.causes), at_most=NAMED_CAUSES)
        alike = self.follows_old and (self.stored.date, self.stored.days) == (self.old.date, self.old.days)
        if alike and self.stored.scenario.trips != self.old.scenario.trips and not self.stored.is_option:
            return NEW_TIMETABLE
        return self.stored.note_text

    @property
    def ignores_plan_in_force(self) -> bool:
        """A fresh plan would replace the day's own, with all that was chosen in it."""
        return not (self.held is None or self.publication or self.follows_old or self.held.is_carried_over)

    @cached_property
    def against_the_past(self) -> list[Text]:
        """Why a draft can go into force only as a correction."""
        with contextlib.suppress(InputError):  # such as a timetable withdrawn since
            return [] if self.publication or self.stored.is_study else against_the_past(self.stored)
        return []

    @property
    def cost_change(self) -> int | None:
        """None where the two plans cover different days, and so their costs say nothing about each other."""
        if self.old is None or (self.old.date, self.old.days) != (self.stored.date, self.stored.days):
            return None
        return self.stored.cost - self.old.cost

    @property
    def money_change(self) -> int | None:
        """The same without the penalties, which nobody pays."""
        if self.old is None or self.cost_change is None:
            return None
        return Figures(self.stored).money - Figures(self.old).money

    @cached_property
    def causes(self) -> list[Disruption]:
        """The disruptions that this plan answers and the old one did not."""
        known = self.old.disruption_ids if self.old else self.stored.disruption_ids
        new = Disruption.objects.filter(pk__in=set(self.stored.disruption_ids) - set(known))
        return list(new.exclude(source__in=(Disruption.Source.DECISION, Disruption.Source.PLAN)))

    @cached_property
    def follows_old(self) -> bool:
        return self.old is not None and descends_from(self.stored, self.old)
