"""Any files as a scenario's tables, with all that is wrong with them and all that was assumed."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from scheduler.formats.cells.times import Calendar, date_in
from scheduler.formats.cells.words import listed, shown
from scheduler.formats.files.documents import parse_json
from scheduler.formats.files.grids import Grid
from scheduler.formats.files.opening import Document, Opened
from scheduler.formats.log import Log, Origin, Question, Row, in_order
from scheduler.formats.options import DEFAULTS, ReadOptions
from scheduler.formats.scenarios.as_json import scenario_from_json
from scheduler.formats.scenarios.settling import settle
from scheduler.formats.sheets import reading as sheets
from scheduler.formats.sheets.choosing import NEEDED, choose_tables, is_empty
from scheduler.formats.sheets.layout import Header
from scheduler.formats.sheets.other_kinds import tell_once
from scheduler.formats.sheets.reading import Sheet
from scheduler.formats.sheets.settings import read_settings_sheet
from scheduler.formats.tables import checks, settings, updates
from scheduler.formats.tables.schema import TABLES, to_records, to_rows
from scheduler.formats.timetables import stops
from scheduler.formats.timetables import trains as timetables
from scheduler.formats.timetables.calendars import with_calendars
from scheduler.formats.timetables.diagrams import Diagram, is_diagram, read_diagram
from scheduler.formats.timetables.layouts import rearranged
from scheduler.model import InputError, Problem, Rules, Scenario, Text, YardRules

if TYPE_CHECKING:
    from scheduler.formats.gtfs import Feed


@dataclass(frozen=True)
class Reading:
    """What some files hold. While there are `problems`, `tables` has only the rows that could be read."""

    sheets: tuple[Sheet, ...]
    tables: Mapping[str, tuple[Any, ...]]
    settings: Mapping[str, Any]
    problems: tuple[Problem, ...]
    notices: tuple[Problem, ...]
    title_date: dt.date | None = None
    feed: Feed | None = None
    orders: tuple[Document, ...] = ()  # daily orders, for `read_order`; none has been applied
    questions: tuple[Question, ...] = ()

    def scenario(self, base: Scenario | None = None) -> Scenario:
        """`base` with the tables and settings that were read in place of its own."""
        if self.problems:
            raise InputError(self.problems)
        given: dict[str, Any] = {TABLES[name].attribute: records for name, records in self.tables.items()}
        given |= self.settings
        if base is None:
            dates = [train.date for train in self.tables.get("timetable", ()) if train.date]
            date = given.get("date") or min(dates, default=self.title_date)
            if not date:
                cause = Text(
                    "no date is given: write date = 2019-07-11 in the settings, or give the date as an option",
                    "未给出日期：请在设置中写明 date = 2019-07-11，或另行指定日期",
                )
                raise InputError(Problem(cause, "settings.toml", column="date"))
            base = Scenario(date, (), (), ())
        return replace(base, **given)


def read_tables(
    files: Iterable[tuple[str, bytes | str]], known: Scenario | None = None, options: ReadOptions = DEFAULTS
) -> Reading:
    """Read named files or pasted text against each other and against the `known` data. Nothing is raised."""
    reader = Reader(known, options)
    for name, content in files:
        reader.attempt(reader.opened.add, name, content)
    return reader.read()


class Reader:
    def __init__(self, known: Scenario | None, options: ReadOptions) -> None:
        self.known, self.options, self.log = known, options, Log(options.answers)
        self.opened = Opened(options, self.log)
        self.stored = checks.rows_of(known) if known else {}
        self.tables: dict[str, list[Row]] = {}
        self.settings: dict[str, Any] = {}
        self.sheets: list[Sheet] = []
        self.title_date: dt.date | None = None
        self.feed: Feed | None = None

    def attempt(self, step: Callable[..., object], *arguments: Any) -> None:
        try:
            step(*arguments)
        except InputError as error:
            self.log.problems += error.problems

    def read(self) -> Reading:
        self._check_options()
        self._rearrange()
        chosen = choose_tables(self.opened)
        self.attempt(self._read_whole_scenarios)
        self._read_settings([grid for grid, table in chosen if table == "settings"])
        for grid, table in chosen:
            if table in TABLES:
                self._read_sheet(grid, table)
            elif not table and not is_empty(grid):
                self.sheets.append(sheets.describe_unread(grid))
        settle(self.tables, self.stored, self.calendar.near, self.log)
        tell_once(self.opened.grids, self.sheets, self.options, self.log)
        tables = {name: to_records(TABLES[name], (r for r in rows if not r.bad)) for name, rows in self.tables.items()}
        problems, notices = in_order(self.log.problems), in_order(self.log.notices)
        return Reading(
            *(tuple(self.sheets), tables, self.settings, problems, notices, self.title_date, self.feed),
            orders=tuple(self.opened.orders),
            questions=tuple(self.log.questions.values()),
        )

    @property
    def calendar(self) -> Calendar:
        rules = self.settings.get("rules") or (self.known.rules if self.known else Rules())
        date = self.settings.get("date") or (self.known.date if self.known else self.title_date)
        return Calendar(self.options.date_order, date, rules.day_break)

    def _rearrange(self) -> None:
        grids, self.opened.grids = self.opened.grids, []
        for grid in grids:
            parts = rearranged(grid, self.options)
            self.opened.grids += parts
            self.opened.strays |= {part.name for part in parts if grid.name in self.opened.strays}

    def _check_options(self) -> None:
        options = self.options
        for given, allowed in (
            ([options.table, *options.sheets.values(), *options.mapping], [*TABLES, "settings", "plan"]),
            ([options.decimal], [".", ","]),
            ([options.horizon], ["dated", "repeating"]),
            ([options.date_order], ["dmy", "mdy"]),
            *(
                (list(options.mapping[name].values()), [each.name for each in table.columns + table.extra])
                for name, table in TABLES.items()
                if name in options.mapping
            ),
        ):
            for value in set(given) - {"", *allowed}:
                choices = listed(map(shown, allowed), 20)
                self.log.fault_file(
                    "", f"{shown(value)} is not one of {choices}", f"{shown(value)}不在可选范围内：{choices.zh}"
                )

        if options.days is not None and not 1 <= options.days <= settings.MAX_DAYS:
            most = settings.MAX_DAYS
            self.log.fault_file("", f"days must be from 1 to {most}", f"天数应在 1 至 {most} 之间")

    def _read_whole_scenarios(self) -> None:
        for name, text in self.opened.jsons:
            data = parse_json(text, name)
            if is_diagram(data):
                self._take_diagram(read_diagram(data, name, self.log), name)
            else:
                self._take(scenario_from_json(data, file=name), TABLES)
        if self.opened.feeds:
            from scheduler.formats import gtfs

            source = gtfs.choose_feed(self.opened, self.log)
            self.feed = source.feed
            scenario = gtfs.feed_scenario(source, self.options.date)
            self._take(scenario, ("timetable", "stations", "sections", "types", "depots"))

    def _take_diagram(self, diagram: Diagram, file: str) -> None:
        for name, records in (("timetable", diagram.trains), ("sections", diagram.sections)):
            rows = to_rows(TABLES[name], records)
            self.tables.setdefault(name, []).extend(Row(Origin(file, {}), None, row) for row in rows)

    def _take(self, scenario: Scenario, tables: Iterable[str]) -> None:
        checks.check_settings(scenario, self.log)
        rows = checks.rows_of(scenario)
        for name in tables:
            self.tables.setdefault(name, []).extend(rows[name])
        self.settings |= {key: getattr(scenario, key) for key in ("date", "days", "horizon", "rules", "costs")}
        self.settings |= {"yard": scenario.yard} if scenario.yard != YardRules() else {}

    def _read_settings(self, grids: list[Grid]) -> None:
        calendar = Calendar(self.options.date_order)
        kept = self.known if self.options.update else None
        found = [(name, settings.read_toml(text, name, calendar, self.log, kept)) for name, text in self.opened.tomls]
        for grid in grids:
            found.append((grid.name, read_settings_sheet(grid, calendar, self.log, kept)))
            self.sheets.append(Sheet(grid.name, "settings", rows=sum(map(any, grid.rows))))
        for name, values in found:
            if values != found[0][1]:
                self.log.fault_file(
                    name, f"{found[0][0]} gives other settings: keep one", f"与 {found[0][0]} 的设置不同：请只保留一份"
                )
            self.settings |= values
        self.settings |= {key: value for key in ("date", "days", "horizon") if (value := getattr(self.options, key))}

    def _read_sheet(self, grid: Grid, name: str) -> None:
        header = sheets.header_of(grid, name, self.options)
        titles = [cell for row in grid.rows[: max(header.row - 1, 0)] for cell in row if cell]
        if name == "timetable":
            self.title_date = self.title_date or next(filter(None, map(date_in, [*titles, *grid.titles])), None)
        sheet, rows = sheets.read_sheet(grid, TABLES[name], header, self.calendar, self.options, self.log)
        self.sheets.append(sheet)
        self.log.notices += [Problem(remark, grid.name) for remark in grid.remarks]
        if not rows and name in NEEDED:
            self.log.note_file(grid.name, "there are no rows under the header", "表头下没有数据行")
        if name == "timetable":
            rows = self._trains(rows, header)
        if name in ("timetable", "paths"):
            rows = with_calendars(rows, self.calendar, self.log)
            timetables.settle_dated_times(rows, self.calendar.day_break, self.log)
        if self.options.update:
            lacking = sheets.missing_columns(TABLES[name], header)
            rows = updates.completed(TABLES[name], rows, self.stored.get(name, ()), lacking, self.log)
        self.tables.setdefault(name, []).extend(rows)

    def _trains(self, rows: list[Row], header: Header) -> list[Row]:
        repeated = "station" in header.columns and len({row.get("train") for row in rows}) < len(rows)
        one_place = len({row.get("station") for row in rows}) == 1
        has_both = {"departure", "arrival"} <= header.columns or not self.options.update
        if one_place and has_both and timetables.is_one_stations(rows, self.log):
            return []
        if sheets.by_stop(header) or (repeated and not one_place and not rows[0].origin.contract):
            rows = stops.trains_from_stops(rows, self.log)
        timetables.add_later_days(rows)
        timetables.take_sets_from_types(rows)
        timetables.complete_standbys(rows)
        return rows
