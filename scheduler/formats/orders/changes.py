"""Changing a timetable for single days, so that the standing timetable holds on all others."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from scheduler.formats.orders.order import OrderChange
from scheduler.model import Scenario, Text, Train, TripKey, runs_on

_ONE_DAY = dt.timedelta(1)


class Booking(NamedTuple):
    """A train runs, and with what."""

    item: str
    type: str  # "": its type and cars stay
    units: frozenset[tuple[str, str]]


class Changes:
    def __init__(self, scenario: Scenario) -> None:
        self.before = scenario
        self.rows: dict[str, list[Train]] = {}
        for train in scenario.trains:
            self.rows.setdefault(train.name, []).append(train)
        self.made: list[OrderChange] = []

    def make(self, bookings: Mapping[TripKey, Booking], cancelled: Mapping[TripKey, str]) -> None:
        for key, booking in bookings.items():
            self._book(key, booking)
        for key, item in cancelled.items():
            if key not in bookings:  # or else it has only moved to another duty
                self._cancel(key, item)
        self.made.sort(key=lambda change: int(change.item))

    def scenario(self) -> Scenario:
        if not self.made:
            return self.before
        gone = {(change.train, change.date) for change in self.made if change.kind == "cancelled"}
        pins = (pin for pin in self.before.pins if (pin.train, pin.date) not in gone and self.rows.get(pin.train, True))
        return replace(self.before, trains=tuple(row for rows in self.rows.values() for row in rows), pins=tuple(pins))

    def _book(self, key: TripKey, booking: Booking) -> None:
        name, date = key
        rows = self.rows[name]
        usual = max(rows, key=lambda row: (runs_on(row, date), row.date == date, row.date is None, -_far(row, date)))
        row, told = usual, len(self.made)
        if not runs_on(usual, date):
            self._tell(key, "added", booking.item, "runs, though not by its calendar", "加开")
        if booking.type and booking.type != usual.booked:
            types = usual.types and tuple(dict.fromkeys([*usual.types, booking.type]))
            row = replace(row, booked=booking.type, types=types)
            en, zh = (f" in place of {usual.booked}", f"，原为 {usual.booked}") if usual.booked else ("", "")
            en, zh = f"is booked for {booking.type}{en}", f"车型为 {booking.type}{zh}"
            self._tell(key, "type", booking.item, en, zh, usual.booked, booking.type)
        cars = len(booking.units) * self.before.type_by_name[booking.type].cars if booking.type else usual.cars
        if cars != usual.cars:
            row = replace(row, cars=cars, max_cars=None)
            en, zh = f"has {cars} cars in place of {usual.cars}", f"编组为 {cars} 辆，原为 {usual.cars} 辆"
            self._tell(key, "cars", booking.item, en, zh, str(usual.cars), str(cars))
        if len(self.made) > told:
            dated = replace(row, date=date, days=(), first_date=None, last_date=None)
            self.rows[name] = [*(each for each in rows if each.date != date), dated]

    def _cancel(self, key: TripKey, item: str) -> None:
        name, date = key
        if any(runs_on(row, date) for row in self.rows[name]):
            self.rows[name] = [part for row in self.rows[name] for part in _without(row, date)]
            self._tell(key, "cancelled", item, "is cancelled", "停运")

    def _tell(self, key: TripKey, kind: Any, item: str, en: str, zh: str, before: str = "", after: str = "") -> None:
        name, date = key
        text = Text(f"On {date} {name} {en}", f"{date} {name} {zh}")
        self.made.append(OrderChange(name, date, kind, before, after, item, text))


def _far(row: Train, date: dt.date) -> int:
    """The days from the date to the row's span."""
    first, last = row.date or row.first_date or date, row.date or row.last_date or date
    return max((first - date).days, (date - last).days, 0)


def _without(row: Train, date: dt.date) -> list[Train]:
    """A calendar has no exceptions, so the row becomes one that ends before the date and one that begins after it."""
    if not runs_on(row, date):
        return [row]
    before = [replace(row, last_date=date - _ONE_DAY)] if row.first_date != date else []
    after = [replace(row, first_date=date + _ONE_DAY)] if row.last_date != date else []
    return [] if row.date else before + after
