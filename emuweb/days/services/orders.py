"""The orders that go out with a publication: what they say, their numbers, and which earlier ones they countermand."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.days.services.only_reported import only_reported
from emuweb.days.services.reach import next_published, part_of
from emuweb.planning.errors import Refused
from emuweb.planning.models import IssuedOrder, Publication, StoredPlan
from emuweb.planning.models.snapshots import plan_at, scenario_at
from scheduler import DAY, Text, TripKey, dispatch, to_datetime, to_minute

Documents = tuple[str, str]  # the digests of a scenario and its plan


def orders_between(old: StoredPlan, new: StoredPlan, days: int) -> list[dispatch.Order]:
    """By time, over the days that the old plan covers of the new one's first `days`."""
    shared = min(days, old.days - (new.date - old.date).days)
    documents = (old.snapshot_id, old.document_id), (new.snapshot_id, new.document_id)
    waivers = dispatch.waiver_orders(old.scenario, new.scenario, new.plan.now)
    return [*waivers, *_orders(*documents, shared, only_reported(old, new), sheets_out_until(old, new))]


def sheets_out_until(old: StoredPlan, new: StoredPlan) -> int:
    """When the last shift ends whose sheets are out. A day's plan issues those of the shifts that begin on its day."""
    scenario = new.scenario
    now = max(scenario.start, new.plan.now or 0)
    if old.date < new.date:
        only_looked_ahead = (old.plan.now or 0) < scenario.start + (new.date - old.date).days * DAY
    else:
        only_looked_ahead = old.origin == StoredPlan.Origin.CARRIED_OVER and not _only_revises(new, old)
    return dispatch.issued_until(scenario, now if only_looked_ahead else now + DAY - (now - scenario.start) % DAY)


def _only_revises(new: StoredPlan, old: StoredPlan) -> bool:
    """Whether only re-plans, ways out and edits lie between them, and no fresh plan of the day."""
    revisions = StoredPlan.objects.filter(date=new.date).exclude(origin=StoredPlan.Origin.PLANNED)
    parents = dict(revisions.values_list("pk", "parent_id"))
    step: int | None = new.pk
    while step and step != old.pk:
        step = parents.get(step)
    return step is not None


@lru_cache(maxsize=16)
def _orders(
    old: Documents, new: Documents, days: int, reported: frozenset[TripKey], sheets_until: int
) -> list[dispatch.Order]:
    scenario = scenario_at(new[0])
    was, now = (part_of(scenario_at(made_for), plan_at(plan), scenario.date, days) for made_for, plan in (old, new))
    whole = plan_at(old[1]), plan_at(new[1])
    return dispatch.orders(
        scenario, was, now, retimed=True, reported=reported, sheets_until=sheets_until, cut_from=whole
    )


def _not_countermanded(since: dt.date) -> QuerySet[IssuedOrder]:
    orders = IssuedOrder.objects.filter(date__gte=since, countermanded_by=None).exclude(kind=IssuedOrder.WITHDRAWAL)
    return orders.select_related("publication")


def left_without_plan(new: StoredPlan) -> list[IssuedOrder]:
    """The orders that lead to no plan once this one is in force, since it ends before their day."""
    orders = list(_not_countermanded(new.date))
    beyond = [row for row in orders if not row.subjects or (row.date - new.date).days >= new.days]
    later = next_published(new.date) if beyond else None
    return [row for row in beyond if later is None or row.date < later.date]


def withdrawal(row: IssuedOrder, date: dt.date) -> dispatch.Order:
    """The order that takes another back, on the clock of `date`."""
    text = Text(f"Withdrawn: {row.text}", f"撤销：{row.text.zh}")
    parties: dict[str, Any] = {"party": row.party, "copies": tuple(row.copies)}
    return dispatch.Order("withdrawal", to_minute(date, row.time), row.place, None, (), (), text, **parties)


def numbered(orders: Iterable[dispatch.Order], first: int = 1, **fields: Any) -> list[IssuedOrder]:
    """Unsaved rows."""
    return [
        IssuedOrder(
            number=number,
            kind=order.kind,
            party=order.party,
            copies=list(order.copies),
            minute=order.minute,
            place=order.place,
            wording=[str(order.text), order.text.zh],
            subjects=[list(subject) for subject in order.subjects],
            **fields,
        )
        for number, order in enumerate(orders, first)
    ]


def next_number(stored: StoredPlan) -> int:
    issued = IssuedOrder.objects.filter(publication__date=stored.date)
    return (issued.aggregate(last=Max("number"))["last"] or 0) + 1


def issue_orders(publication: Publication) -> None:
    new, old, days = publication.plan, publication.replaced, publication.days_governed
    if old is None and not _not_countermanded(new.date).exists():
        return
    changes, void = orders_between(old, new, days) if old else [], left_without_plan(new)
    orders = [*changes, *(withdrawal(row, new.date) for row in void)]
    rows = numbered(orders, next_number(new), publication=publication)
    changing, withdrawing = rows[: len(changes)], rows[len(changes) :]
    for row, order in zip(changing, changes, strict=True):
        day = min(max((order.minute - new.scenario.start) // DAY, 0), days - 1)
        row.date = order.key[1] if order.key else new.date + dt.timedelta(day)
        row.until = to_datetime(new.date, order.end)
    for row, taken_back in zip(withdrawing, void, strict=True):
        row.date, row.until = taken_back.date, taken_back.until
    earlier = [row for row in _not_countermanded(new.date) if row.subjects]
    IssuedOrder.objects.bulk_create(rows)
    for row, taken_back in zip(withdrawing, void, strict=True):
        taken_back.countermanded_by = row
    changed = _overrule(earlier, zip(changing, changes, strict=True))
    IssuedOrder.objects.bulk_update(changed, ["subjects", "amended_by", "countermanded_by"], batch_size=200)
    IssuedOrder.objects.bulk_update(void, ["countermanded_by"], batch_size=200)


def _overrule(earlier: Sequence[IssuedOrder], new: Iterable[tuple[IssuedOrder, dispatch.Order]]) -> set[IssuedOrder]:
    """An order is countermanded once later ones have settled all that it settled. Until then it is amended."""
    settled_by, changed = defaultdict(list), set()
    for row in earlier:
        for subject in row.subjects:
            settled_by[tuple(subject)].append(row)
    for later, order in new:
        for subject in (*order.subjects, *order.drops):
            for row in settled_by.pop(subject, ()):
                row.subjects.remove(list(subject))
                if row.subjects:
                    row.amended_by = later
                else:
                    row.countermanded_by = later
                changed.add(row)
    return changed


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


@transaction.atomic
def acknowledge_each(*, orders: Iterable[IssuedOrder], user: Any, recipient: str = "") -> None:
    """Orders of any versions and days."""
    numbers = defaultdict(list)
    for order in orders:
        numbers[order.publication].append(order.number)
    for publication, its_own in numbers.items():
        acknowledge(publication=publication, numbers=its_own, user=user, recipient=recipient)


def with_successors(orders: QuerySet[IssuedOrder]) -> QuerySet[IssuedOrder]:
    """With all that a list of orders shows."""
    successors = "countermanded_by__publication", "amended_by__publication"
    return orders.select_related("publication", "acknowledged_by", *successors)


def standing_at(moment: dt.datetime, date: dt.date) -> list[IssuedOrder]:
    """By time, the orders that are neither carried out nor countermanded, of plans up to the day after `date`."""
    issued = IssuedOrder.objects.filter(publication__date__lte=date + dt.timedelta(1))
    standing = with_successors(issued.filter(until__gt=moment, countermanded_by=None))
    return sorted(standing, key=lambda row: (row.time, row.pk))
