"""The trains and units that a cell lists."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from scheduler.formats.cells.words import fold, plain
from scheduler.formats.tables.names import Register
from scheduler.model import Scenario, Trip


class Timetable:
    """The scenario's trips by train, found also by either number of one such as G1812/09."""

    def __init__(self, scenario: Scenario) -> None:
        self.trips: dict[str, list[Trip]] = {}
        for trip in scenario.trips.values():
            self.trips.setdefault(trip.train, []).append(trip)
        self.register = Register(self.trips, fold)
        self.by_number: dict[str, str | None] = {}
        for name in self.trips:
            for number in _numbers(name):
                self.by_number[number] = None if number in self.by_number else name

    def find(self, text: str) -> str | None:
        if text in self.trips:
            return text
        found = {self.by_number.get(number) for number in _numbers(text)}
        return found.pop() if len(found) == 1 else None


def _numbers(name: str) -> set[str]:
    first, *changes = plain(name).replace(" ", "").split("/")
    return {first, *(first[: -len(end)] + end if end.isdigit() else end for end in changes)}


def split_list(text: str, between: str, find: Callable[[str], str | None]) -> Iterator[tuple[str, str | None]]:
    """A list's items, each with the name that it is. The longest match wins, since names hold separators too."""
    parts = re.split(between, text)
    at = 0
    while at < len(parts):
        ends = range(min(at + 13, len(parts)), at, -2) if parts[at] else ()
        end, name = next(((end, name) for end in ends if (name := find("".join(parts[at:end])))), (at + 1, None))
        if parts[at]:
            yield "".join(parts[at:end]), name
        at = end + 1
