"""An order as it was read against a scenario."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from scheduler.formats.orders.notation import OrderDuty, speaks_of_cancelling
from scheduler.model import Pin, Plan, Scenario, Text, TripKey


class OrderChange(NamedTuple):
    train: str
    date: dt.date
    kind: Literal["cancelled", "added", "type", "cars"]
    before: str
    after: str
    item: str
    text: Text


class LeftAlone(NamedTuple):
    item: str
    kind: Literal["prose", "foreign", "unknown", "unnamed", "doubt"]
    source: str  # the item as it was written
    trains: tuple[str, ...]
    text: Text


@dataclass(frozen=True)
class Order:
    file: str
    date: dt.date  # the day of running
    number: str
    issued: dt.date | None
    items: int
    changes: tuple[OrderChange, ...]
    left_alone: tuple[LeftAlone, ...]
    duties: tuple[OrderDuty, ...]
    scenario: Scenario  # with the changes made
    cancelled: tuple[TripKey, ...] = ()  # all that it cancels, even those that would not have run anyway

    @property
    def summary(self) -> Text:
        duties, trains = len(self.duties), len({(train, duty.date) for duty in self.duties for train in duty.trains})
        changed = len({(change.train, change.date) for change in self.changes})
        return Text(
            f"The order for {self.date}. Duties: {duties}; trains: {trains}; changed against the timetable: {changed}",
            f"{self.date} 的客调命令：{duties} 个交路，{trains} 个车次，其中 {changed} 个与时刻表不同",
        )

    @property
    def doubts(self) -> tuple[LeftAlone, ...]:
        """What was left alone, and may mean that other trains run than the timetable now has."""
        cancelled = {train for train, _date in self.cancelled}
        return tuple(
            each
            for each in self.left_alone
            if each.kind == "doubt"
            or (each.kind == "prose" and (each.trains or speaks_of_cancelling(each.source)))
            or (each.kind == "unknown" and not cancelled.issuperset(each.trains))
        )

    @property
    def is_foreign(self) -> bool:
        """Whether all that it would run is other bureaus'."""
        return not (self.duties or self.changes) and any(each.kind == "foreign" for each in self.left_alone)

    @property
    def has_prose(self) -> bool:
        """No list of words can rule out that prose cancels a train."""
        return any(each.kind == "prose" for each in self.left_alone)

    @property
    def pins(self) -> tuple[Pin, ...]:
        """Each train with the units that the order names for it, where the fleet has them."""
        pins = (Pin(train, unit, duty.date) for duty in self.duties for train in duty.trains for unit in duty.units)
        return tuple(dict.fromkeys(pins))

    def plan(self) -> Plan:
        """The chains as a manual plan of `scenario` on the order's day. It is not validated here."""
        from scheduler.formats.orders.chains import plan_of_order  # it loads the roster builder

        return plan_of_order(self.duties, self.file, replace(self.scenario, date=self.date))
