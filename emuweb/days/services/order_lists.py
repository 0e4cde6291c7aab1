"""Orders sorted by who must act, and as text to paste into a message."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from emuweb.planning.models import IssuedOrder
from emuweb.planning.wording import joined, said
from scheduler import Text, dispatch

COPY = Text("[copy] ", "［抄送］")


@dataclass(frozen=True)
class OrderList:
    """What one party gets: the orders that it must act on, and copies of those that it must know of."""

    party: str
    label: Text
    orders: list[IssuedOrder]
    heading: Sequence[str]
    across: bool  # they are of several days, each of which numbers its own

    @property
    def own(self) -> list[IssuedOrder]:
        return [order for order in self.orders if order.party == self.party]

    @property
    def copies(self) -> int:
        return len(self.orders) - len(self.own)

    @property
    def text(self) -> str:
        to = said(Text(f"To: {self.label}", f"受令单位：{self.label.zh}"))
        return "\n".join([*self.heading, to, *map(self._line, self.orders)])

    def _line(self, order: IssuedOrder) -> str:
        day = f"{order.publication.date:%m-%d} · " if self.across else ""
        return f"{day}{order.number}. {said(COPY) * (order.party != self.party)}{said(in_full(order))}"


def order_lists(orders: Iterable[IssuedOrder], heading: Sequence[str], *, across: bool = False) -> list[OrderList]:
    """One for each party, even if it is empty."""
    orders = list(orders)
    return [
        OrderList(party, label, [row for row in orders if party in (row.party, *row.copies)], heading, across)
        for party, label in dispatch.PARTIES.items()
    ]


def in_full(row: IssuedOrder) -> Text:
    """With the earlier orders that it changes, and the later one that has countermanded it."""
    notes = [
        Text(f"{english} {other.reference}", f"{chinese} {other.reference.zh}")
        for english, chinese, others in (
            ("countermands", "取代", row.countermands.all() if row.pk else ()),
            ("amends", "部分变更", row.amends.all() if row.pk else ()),
            ("COUNTERMANDED by", "已失效，见", [row.countermanded_by] if row.countermanded_by else ()),
        )
        for other in others
    ]
    return Text(f"{row.text} ({joined(notes)})", f"{row.text.zh}（{joined(notes).zh}）") if notes else row.text
