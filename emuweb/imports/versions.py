"""The versions of timetables that a load would put in force."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from emuweb.tables import rows
from emuweb.tables.rows import Difference, Values
from emuweb.timetables.amendments import ENTRIES, Amendments, Content
from emuweb.timetables.models import EmptyPath, Entry, Timetable, Train
from emuweb.timetables.versions import content_of, layers_on
from scheduler import Scenario, runs_on


@dataclass(frozen=True)
class Version:
    """A timetable to put in force."""

    date: dt.date
    daily: bool
    content: Content
    # For a daily order: its name, and the amendments of which the content is the result.
    note: str = ""
    amendments: Amendments | None = None

    @cached_property
    def differences(self) -> list[Difference]:
        """That of the trains, and that of the paths if they change."""
        is_order = self.amendments is not None
        before = content_of(layers_on(self.date).top if is_order else replaced_on(self.date, daily=self.daily))
        found = (rows.compare(model, before[model], self.content[model]) for model in ENTRIES)
        return [difference for difference in found if difference or difference.model is Train]


class Versions:
    """Of trains and paths, the one that is not among `tables` is taken over from the timetable that holds now."""

    def __init__(self, scenario: Scenario, tables: Collection[str], *, keep: bool, daily: bool, whole: bool) -> None:
        self.scenario, self.keep, self.daily, self.whole = scenario, keep, daily, whole
        given: dict[type[Entry], Any] = {Train: scenario.trains, EmptyPath: scenario.paths}
        self.given = {model: entries for model, entries in given.items() if ENTRIES[model] in tables}

    def __iter__(self) -> Iterator[Version]:
        if not self.given:
            return
        start = self.scenario.date
        dates = {row.date for entries in self.given.values() for row in entries if row.date}
        leading = self.given.get(Train, self.scenario.paths)
        undated = any(row.date is None for row in leading)
        if Train not in self.given and self.daily and (undated or not leading):
            yield from self._paths_for_all(dates)
        elif undated and self.daily:
            yield self._version(start, daily=True)
            if self.keep and layers_on(start).own:  # it stays in force, so it must get the new rows too
                dates.add(start)
        elif undated or self.whole:
            dates |= {start + dt.timedelta(day) for day in range(self.scenario.days)}
        for date in sorted(dates):
            yield self._version(date, daily=False)

    def _paths_for_all(self, dates: set[dt.date]) -> Iterator[Version]:
        """Paths that come alone join each timetable that holds from the date on."""
        start, in_force = self.scenario.date, Timetable.objects.filter(in_force=True)
        dates.update(in_force.filter(daily=False, ordered=False, date__gte=start).values_list("date", flat=True))
        starts = in_force.filter(daily=True).values_list("date", flat=True)
        for date in sorted({max(date, start) for date in starts}):
            yield self._version(date, daily=True)

    def _version(self, date: dt.date, *, daily: bool) -> Version:
        stored = content_of(replaced_on(date, daily=daily))
        content = dict(stored)
        for model, entries in self.given.items():
            undated = [rows.values_of(row) for row in entries if row.date is None]
            dated = [rows.values_of(row) for row in entries if not daily and row.date == date and runs_on(row, date)]
            if model is EmptyPath or undated or dated or self.whole:
                content[model] = _replacing(_replacing(stored[model] if self.keep else [], undated), dated)
        return Version(date, daily, content)


def replaced_on(date: dt.date, *, daily: bool) -> Timetable | None:
    """The timetable that a new one starts from. The date's order is no part of it, and stays over the new one."""
    layers = layers_on(date)
    return layers.standing if daily and layers.standing else layers.base


def _replacing(old: list[Values], new: list[Values]) -> list[Values]:
    """The new rows of a number take the place of all its old ones, whatever their calendars."""
    by_name: dict[str, list[Values]] = {row["name"]: [] for row in old + new}
    replaced = {row["name"] for row in new}
    for row in [row for row in old if row["name"] not in replaced] + new:
        by_name[row["name"]].append(row)
    return [row for found in by_name.values() for row in found]
