"""Changing one train on one date, and the difference between two timetables."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from scheduler.model import DAY, Scenario, Text, Train, Trip, TripKey, clock_text, runs_on


@dataclass(frozen=True)
class TrainChange:
    kind: Literal["added", "removed", "changed"]
    train: str
    date: dt.date
    old: Trip | None
    new: Trip | None
    text: Text


class TrainEdits:
    """Changes and cancellations, gathered because each new scenario must work out its trips and routes again."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario  # before them
        self.cancelled: set[TripKey] = set()
        self._rows = list(scenario.trains)
        self._changed: dict[TripKey, Trip] = {}
        self._unwritten: dict[TripKey, Trip] = {}

    def latest(self, trip: Trip) -> Trip:
        return self._changed.get(trip.key, trip)

    def change(self, trip: Trip) -> None:
        """The trip becomes a dated row, which replaces the daily one on that date only."""
        self._changed[trip.key] = self._unwritten[trip.key] = trip

    def cancel(self, trip: Trip) -> None:
        """A row for many days becomes dated rows for the plan's other days, and keeps its calendar for later ones."""
        self._write()
        scenario = self.scenario
        gone = [row for row in self._rows if row.name == trip.train and runs_on(row, trip.date)]
        rows = [row for row in self._rows if row.name != trip.train or row not in gone]
        dates = [scenario.date + dt.timedelta(day) for day in range(len(scenario.nights) + 1)]
        for row in (row for row in gone if row.date is None):
            dated = {other.date for other in rows if other.name == trip.train} | {trip.date}
            keys = ((row.name, date) for date in dates if date not in dated and runs_on(row, date))
            rows += [_row(scenario, scenario.trips[key]) for key in keys if key in scenario.trips]
            if (row.last_date or dates[-1]) >= dates[-1]:
                rows.append(replace(row, first_date=dates[-1]))
        self._rows = rows
        self.cancelled.add(trip.key)

    def result(self) -> Scenario:
        """A cancelled train's pins for that day go too."""
        if not self._changed and not self.cancelled:
            return self.scenario
        self._write()
        edited = replace(self.scenario, trains=tuple(self._rows))
        return without_idle_pins(edited) if self.cancelled else edited

    def _write(self) -> None:
        if self._unwritten:
            self._rows = [row for row in self._rows if (row.name, row.date) not in self._unwritten]
            self._rows += [_row(self.scenario, trip) for trip in self._unwritten.values()]
            self._unwritten = {}


def with_trips(scenario: Scenario, trips: Sequence[Trip]) -> Scenario:
    edits = TrainEdits(scenario)
    for trip in trips:
        edits.change(trip)
    return edits.result()


def without_trip(scenario: Scenario, trip: Trip) -> Scenario:
    edits = TrainEdits(scenario)
    edits.cancel(trip)
    return edits.result()


def without_idle_pins(scenario: Scenario) -> Scenario:
    if not scenario.pins:
        return scenario
    running = {train for train, _ in scenario.trips}
    pins = [
        pin for pin in scenario.pins if ((pin.train, pin.date) in scenario.trips if pin.date else pin.train in running)
    ]
    return replace(scenario, pins=tuple(pins))


def _row(scenario: Scenario, trip: Trip) -> Train:
    midnight = DAY * (trip.date - scenario.date).days
    return Train(
        name=trip.train,
        origin=trip.origin,
        destination=trip.destination,
        departure=trip.start - midnight,
        arrival=trip.end - midnight,
        km=trip.km,
        cars=trip.cars,
        max_cars=None if trip.max_cars == trip.cars else trip.max_cars,
        types=() if trip.types == tuple(scenario.type_by_name) else trip.types,
        date=trip.date,
        booked=trip.booked,
        kind=trip.kind,
        km_in_hand=trip.km_in_hand,
        stops=trip.stops,
    )


def timetable_difference(old: Scenario, new: Scenario) -> list[TrainChange]:
    """The trains added, removed and changed, by departure. Both scenarios have the same date."""
    changes = []
    for key, trip in sorted((old.trips | new.trips).items(), key=lambda item: (item[1].start, item[0])):
        before, after = old.trips.get(key), new.trips.get(key)
        run = f"{trip.origin} {clock_text(trip.start)} → {trip.destination} {clock_text(trip.end)}"
        if before is None:
            text = Text(f"{trip.train} added: {run}", f"加开 {trip.train}：{run}")
            changes.append(TrainChange("added", *key, None, after, text))
        elif after is None:
            text = Text(f"{trip.train} removed: {run}", f"停运 {trip.train}：{run}")
            changes.append(TrainChange("removed", *key, before, None, text))
        elif parts := _what_differs(before, after):
            text = Text(f"{trip.train}: {'; '.join(parts)}", f"{trip.train}：{'；'.join(part.zh for part in parts)}")
            changes.append(TrainChange("changed", *key, before, after, text))
    return changes


def _what_differs(before: Trip, after: Trip) -> list[Text]:
    """Stops are named only where nothing else differs, as they follow from most other changes."""
    parts = [
        Text(f"{label} {was} → {now}", f"{label.zh} {was.zh} → {now.zh}")
        for (label, was), now in zip(_facts(before).items(), _facts(after).values(), strict=True)
        if was != now
    ]
    return parts or [Text("other stops", "停站变更")] * (before.stops != after.stops)


def _facts(trip: Trip) -> dict[Text, Text]:
    return {
        Text("from", "始发站"): Text(trip.origin),
        Text("to", "终到站"): Text(trip.destination),
        Text("departure", "发车"): Text(clock_text(trip.start)),
        Text("arrival", "到达"): Text(clock_text(trip.end)),
        Text("km", "里程"): Text(str(trip.km)),
        Text("cars", "辆数"): Text(str(trip.cars) if trip.cars == trip.max_cars else f"{trip.cars}–{trip.max_cars}"),
        Text("types", "车型"): Text("|".join(sorted(trip.types))),
        Text("booked type", "图定车型"): Text(trip.booked) if trip.booked else Text("none", "无"),
        Text("kind", "类别"): _KINDS[trip.kind],
        Text("km in hand", "剩余里程"): Text(str(trip.km_in_hand)),
    }


_KINDS = {
    "passenger": Text("passenger", "载客"),
    "proving": Text("proving run", "确认车"),
    "standby": Text("standby", "热备"),
}
