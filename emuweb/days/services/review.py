"""A plan beside the one that it would replace, or has replaced."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import get_language

from emuweb.days.services.inputs import in_force
from emuweb.days.services.orders import next_number, numbered, orders_between
from emuweb.days.services.publishing import against_the_past, descends_from
from emuweb.planning.figures import Figures
from emuweb.planning.models import Disruption, IssuedOrder, Publication, StoredPlan
from emuweb.planning.wording import joined, said
from scheduler import InputError, Text, dispatch

NEW_TIMETABLE = Text("The timetable has changed", "时刻表已变更")
NAMED_CAUSES = 3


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
        return orders_between(self.old, self.stored) if self.old else []

    @cached_property
    def issued(self) -> list[IssuedOrder]:
        """As they went out. For a draft, as they would, with the numbers that are next."""
        if self.publication is None:
            return numbered(self.orders, next_number(self.stored))
        stored = list(self.publication.orders.select_related("acknowledged_by"))
        return stored or numbered(self.orders)  # published before orders were kept

    @property
    def unacknowledged(self) -> list[IssuedOrder]:
        return [order for order in self.issued if order.pk and not order.acknowledged_at]

    @property
    def orders_text(self) -> str:
        """To paste into a message or a telegram."""
        date, publication = self.stored.date, self.publication
        if publication is None:
            lines = [said(Text(f"DRAFT orders for {date}, not in force", f"{date} 调度命令草案（未生效）"))]
        else:
            version, at = publication.number, f"{publication.published_at:%m-%d %H:%M}"
            head = Text(f"Orders for {date}, version {version}, {at}", f"{date} 调度命令（第 {version} 版，{at}）")
            lines = [said(head), said(publication.reason_text)]
        orders = [dispatch.Order("train", row.minute, row.place, None, (), (), row.text) for row in self.issued]
        if orders:
            lines.append(dispatch.orders_text(orders, get_language() or "en", first=self.issued[0].number))
        return "\n".join(filter(None, lines))

    @property
    def suggested_reason(self) -> Text:
        if self.publication or self.old is None:
            return Text("")
        if self.causes:
            return joined((row.record.describe() for row in self.causes), at_most=NAMED_CAUSES)
        alike = self.follows_old and self.stored.days == self.old.days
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
        return self.stored.cost - self.old.cost if self.old and self.old.days == self.stored.days else None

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
