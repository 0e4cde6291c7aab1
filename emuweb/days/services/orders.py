"""The orders that go out with a publication: what they say, their numbers, and who has acknowledged them."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.planning.errors import Refused
from emuweb.planning.models import IssuedOrder, Publication, StoredPlan
from emuweb.planning.models.snapshots import plan_at, scenario_at
from scheduler import DAY, dispatch


def orders_between(old: StoredPlan, new: StoredPlan) -> list[dispatch.Order]:
    """By time, over the days that both plans cover."""
    orders = _orders(new.snapshot_id, old.document_id, new.document_id)
    shared_until = new.scenario.start + DAY * min(new.days, old.days)
    return orders if new.days == old.days else [order for order in orders if order.minute < shared_until]


@lru_cache(maxsize=16)
def _orders(scenario: str, old: str, new: str) -> list[dispatch.Order]:
    return dispatch.orders(scenario_at(scenario), plan_at(old), plan_at(new), retimed=True)


def numbered(orders: Iterable[dispatch.Order], first: int = 1, **fields: Any) -> list[IssuedOrder]:
    """Unsaved rows."""
    return [
        IssuedOrder(
            number=number,
            kind=order.kind,
            minute=order.minute,
            place=order.place,
            wording=[str(order.text), order.text.zh],
            **fields,
        )
        for number, order in enumerate(orders, first)
    ]


def next_number(stored: StoredPlan) -> int:
    issued = IssuedOrder.objects.filter(publication__date=stored.date)
    return (issued.aggregate(last=Max("number"))["last"] or 0) + 1


def issue_orders(*, publication: Publication, replaced: StoredPlan) -> None:
    orders = orders_between(replaced, publication.plan)
    IssuedOrder.objects.bulk_create(numbered(orders, next_number(publication.plan), publication=publication))


@transaction.atomic
def acknowledge(*, publication: Publication, numbers: Collection[int], user: Any, recipient: str = "") -> None:
    """The first acknowledgement of an order stands."""
    orders = publication.orders.filter(number__in=numbers)
    if unknown := set(numbers) - set(orders.values_list("number", flat=True)):
        raise Refused(_("This version has no order %(number)s.") % {"number": min(unknown)})
    waiting = orders.filter(acknowledged_at=None)
    ticked = list(waiting.values_list("number", flat=True))
    if waiting.update(acknowledged_at=timezone.now(), acknowledged_by=user, recipient=recipient):
        after = {"orders": ticked, "recipient": recipient}
        audit.record(user=user, action=gettext_noop("acknowledged"), subject=publication, after=after)
