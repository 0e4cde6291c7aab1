"""Changing one train on one date, and the difference between two timetables."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from scheduler.model import DAY, Scenario, Text, Train, Trip, clock_text


@dataclass(frozen=True)
class TrainChange:
    kind: Literal["added", "removed", "changed"]
    train: str
    date: dt.date
    old: Trip | None
    new: Trip | None
    text: Text


def with_trips(scenario: Scenario, trips: Sequence[Trip]) -> Scenario:
    """Each trip as a dated row, which replaces the daily one on that date only."""
    keys = {trip.key for trip in trips}
    rows = [row for row in scenario.trains if (row.name, row.date) not in keys]
    return replace(scenario, trains=(*rows, *(_row(scenario, trip) for trip in trips)))


def without_trip(scenario: Scenario, trip: Trip) -> Scenario:
    """A daily row becomes dated rows for the plan's other days."""
    rows = [row for row in scenario.trains if row.name != trip.train or row.date not in (None, trip.date)]
    dated = {row.date for row in rows if row.name == trip.train} | {trip.date}
    others = [other for other in scenario.trips.values() if other.train == trip.train and other.date not in dated]
    return replace(scenario, trains=(*rows, *(_row(scenario, other) for other in others)))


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
    )


def timetable_difference(old: Scenario, new: Scenario) -> list[TrainChange]:
    """The trains added, removed and changed, by departure. Both scenarios have the same date."""
    changes = []
    for key, trip in sorted((old.trips | new.trips).items(), key=lambda item: (item[1].start, item[0])):
        before, after = old.trips.get(key), new.trips.get(key)
        run = f"{trip.origin} {clock_text(trip.start)} → {trip.destination} {clock_text(trip.end)}"
        if before is None:
            changes.append(
                TrainChange("added", *key, None, after, Text(f"{trip.train} added: {run}", f"加开 {trip.train}：{run}"))
            )
        elif after is None:
            changes.append(
                TrainChange(
                    "removed", *key, before, None, Text(f"{trip.train} removed: {run}", f"停运 {trip.train}：{run}")
                )
            )
        elif parts := _what_differs(before, after):
            text = Text(f"{trip.train}: {'; '.join(parts)}", f"{trip.train}：{'；'.join(part.zh for part in parts)}")
            changes.append(TrainChange("changed", *key, before, after, text))
    return changes


def _what_differs(before: Trip, after: Trip) -> list[Text]:
    return [
        Text(f"{label} {was} → {now}", f"{label.zh} {was} → {now}")
        for (label, was), now in zip(_facts(before).items(), _facts(after).values(), strict=True)
        if was != now
    ]


def _facts(trip: Trip) -> dict[Text, object]:
    return {
        Text("from", "始发站"): trip.origin,
        Text("to", "终到站"): trip.destination,
        Text("departure", "发车"): clock_text(trip.start),
        Text("arrival", "到达"): clock_text(trip.end),
        Text("km", "里程"): trip.km,
        Text("cars", "辆数"): trip.cars if trip.cars == trip.max_cars else f"{trip.cars}–{trip.max_cars}",
        Text("types", "车型"): "|".join(sorted(trip.types)),
    }
