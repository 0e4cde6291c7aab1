"""The month as a table: a row for each unit and each crew's shift, and a column for each day."""

from __future__ import annotations

import datetime as dt
import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, groupby
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from emuweb.fleet.models import Package, Restriction, Unit
from emuweb.maintenance.bookings import standings
from emuweb.maintenance.holds import holds
from emuweb.maintenance.month import Month
from emuweb.planning.wording import said
from scheduler import AWAY_LABELS, dispatch

COLOURS = 6
ROOM = 6  # letters in a cell; a Chinese character takes two


class Mark(NamedTuple):
    text: str
    style: str
    title: str
    package: str = ""
    link: str = ""


class Due(NamedTuple):
    date: dt.date
    unit: str
    what: str
    done: dt.datetime | None = None
    is_late: bool = False
    level: int | None = None  # for a higher inspection


@dataclass
class Cell:
    style: str = ""
    title: str = ""
    text: str = ""
    days: int = 1
    work: list[Mark] = field(default_factory=list)
    due: list[Mark] = field(default_factory=list)

    @property
    def is_blank(self) -> bool:
        return not (self.style or self.work or self.due)


def _cut(name: str, room: int) -> str:
    widths = accumulate(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in name)
    return name[: sum(width <= room for width in widths)].strip()


def _short(name: str) -> str:
    """Its first word, and the number in which it ends."""
    if _cut(name, ROOM) == name:
        return name
    number = "".join(re.findall(r" ?\d{1,2}$", name))
    return _cut(name.split(" ")[0], ROOM - 1 - len(number) if number else ROOM) + number


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Each fits a cell. Those that would look alike end in a number, since a print may have no colours."""
    short = {name: _short(name) for name in names}
    alike = [name for name, own in short.items() if list(short.values()).count(own) > 1]
    return short | {name: f"{_cut(name, ROOM - 2)}{number}" for number, name in enumerate(alike, 1)}


class Grid:
    """`package` leaves out the work and the crews of all other packages."""

    def __init__(self, month: Month, package: str = "") -> None:
        self.month, self.package = month, package
        self.holds, self.bookings = holds(month), list(standings(month))
        self.short = short_names(sorted(set(Package.objects.values_list("package", flat=True))))
        self.colours = {name: f"hue-{number % COLOURS}" for number, name in enumerate(self.short)}

    @property
    def legend(self) -> list[Mark]:
        return [Mark(short, self.colours[name], name) for name, short in self.short.items()]

    @cached_property
    def due(self) -> list[Due]:
        """A level that the works will have done by then is not among them."""
        month = self.month
        due = [Due(row.date, row.unit, row.package, row.done, row.is_late) for row in month.due]
        for row in month.levels_due:
            dates = (date for date in (max(row.date, month.first), *row.again) if month.first <= date <= month.last)
            dates = (date for date in dates if not (row.booked and row.booked.first_date <= date))
            due += (Due(date, row.unit, _("Level %(level)d") % {"level": row.level}, level=row.level) for date in dates)
        return sorted((row for row in due if self.package in ("", row.what)), key=lambda row: row[:3])

    @cached_property
    def cells(self) -> dict[str, dict[dt.date, Cell]]:
        """By unit and day, those that are not blank."""
        month = self.month
        cells: dict[str, dict[dt.date, Cell]] = defaultdict(lambda: defaultdict(Cell))
        for unit, date, mark in (*self._packages(), *self._bookings(), *self._inspections()):
            if self.package in ("", mark.package):
                cells[unit][max(date, month.first)].work.append(mark)
        for due in self.due:
            title = _("%(package)s falls due on %(date)s") % {"package": due.what, "date": due.date}
            if due.level:
                cells[due.unit][due.date].work.append(_level_mark(due.level, "forecast", title))
            elif all(mark.package != due.what for mark in cells[due.unit][due.date].work):
                cells[due.unit][due.date].due.append(Mark("", self.colours.get(due.what, ""), title))
        for hold in (hold for hold in self.holds if hold.kind != "work"):
            for cell in (cells[hold.unit][date] for date in month.dates_of(hold.start, hold.end)):
                cell.style, cell.title = hold.kind, hold.reason
        for unit, days in month.away.items():
            for date, row in days.items():
                text = " · ".join(filter(None, (said(AWAY_LABELS[row.kind]), row.reason)))
                cells[unit][date] = Cell("away", text, text)
        return cells

    def _packages(self) -> Iterator[tuple[str, dt.date, Mark]]:
        booked = {row.work for row in self.bookings}
        pages = {name: reverse("maintenance:unit", args=[pk]) for name, pk in Unit.objects.values_list("name", "pk")}
        for work in (work for work in self.month.work if work not in booked and work.unit in pages):
            asked = urlencode({"date": str(work.date), "package": work.package, "start": f"{work.start:%H:%M}"})
            style = "planned" if work.in_plan else "forecast"
            yield work.unit, work.date, self._mark(work.package, style, _told(work), f"{pages[work.unit]}?{asked}")

    def _bookings(self) -> Iterator[tuple[str, dt.date, Mark]]:
        for row in (row for row in self.bookings if row.booking.date <= self.month.last):
            booking, style = row.booking, f"booked {row.state.value}"
            link = reverse("maintenance:booking", args=[booking.pk])
            yield booking.unit.name, booking.date, self._mark(booking.package, style, str(row), link)

    def _inspections(self) -> Iterator[tuple[str, dt.date, Mark]]:
        for row in self.month.inspections:
            name = _("Level %(level)d") % {"level": row.level}
            title = f"{name} · {row.depot} · {row.start:%m-%d %H:%M} – {row.end:%m-%d %H:%M}"
            for date in self.month.dates_of(row.start, row.end):
                yield row.unit, date, _level_mark(row.level, "planned", title)

    def _mark(self, package: str, style: str, title: str, link: str) -> Mark:
        return Mark(self.short.get(package, package), f"{self.colours.get(package, '')} {style}", title, package, link)

    def unit_rows(self, units: Iterable[Unit]) -> list[dict[str, Any]]:
        month, restricted = self.month, defaultdict(list)
        holding = Restriction.objects.exclude(first_date__gt=month.last)
        for row in holding.exclude(last_date__lt=month.first):
            restricted[row.unit_id].append(" · ".join(filter(None, (row.what, row.reason))))
        return [
            {"unit": unit, "restricted": "; ".join(restricted[unit.pk]), "cells": self._days_of(unit.name)}
            for unit in units
        ]

    def _days_of(self, unit: str) -> list[Cell]:
        """The days of one absence are one cell."""
        own, row, blank = self.cells.get(unit, {}), list[Cell](), Cell()
        for text, group in groupby((own.get(date, blank) for date in self.month.dates), key=lambda cell: cell.text):
            days = list(group)
            row += [Cell("away", text, text, len(days))] if text else days
        return row

    def crew_rows(self, depot: str = "", crews: Iterable[str] | None = None) -> list[dict[str, Any]]:
        shifts: dict[tuple[str, str, str], dict[dt.date, Cell]] = defaultdict(dict)
        wanted = None if crews is None else set(crews)
        for load in self.month.loads:
            if depot in ("", load.depot) and (wanted is None or load.crew in wanted):
                shifts[load.depot, load.crew, f"{load.start:%H:%M}–{load.end:%H:%M}"][load.date] = _load_cell(load)
        several, off = len({depot for depot, *_shift in shifts}) > 1, Cell("off", _("No shift"))
        return [
            {"depot": depot * several, "crew": crew, "shift": shift}
            | {"cells": [days.get(date, off) for date in self.month.dates]}
            for (depot, crew, shift), days in sorted(shifts.items())
        ]

    def due_counts(self, units: set[str]) -> list[str]:
        counts = Counter(row.date for row in self.due if row.unit in units)
        return [str(counts[date] or "") for date in self.month.dates]


def _level_mark(level: int, style: str, title: str) -> Mark:
    return Mark(_("L%(level)d") % {"level": level}, f"level {style}", title)


def _told(work: dispatch.PlannedWork) -> str:
    share = _("%(percent)d%% of its interval") % {"percent": round(100 * work.share)} if work.share else ""
    state = _("In the plan in force") if work.in_plan else _("Forecast")
    span = f"{work.start:%m-%d %H:%M}–{work.end:%H:%M}"
    return " · ".join(filter(None, (f"{work.unit} {work.package}", span, work.depot, work.crew, share, state)))


def _load_cell(load: dispatch.CrewLoad) -> Cell:
    about = {"percent": round(100 * load.share), "most": load.at_once}
    title = _("%(percent)d%% of the shift's hours, with up to %(most)d units at once") % about
    title += "".join(f"\n{work.start:%H:%M}–{work.end:%H:%M} {work.unit} {work.package}" for work in load.work)
    return Cell(f"load-{min(4, math.ceil(4 * load.share))}", title, str(len(load.work) or ""))
