"""A feed's files, its calendar, and the trips that a date and a choice of routes leave."""

from __future__ import annotations

import csv
import datetime as dt
import io
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from operator import itemgetter
from typing import NamedTuple

from scheduler.formats.cells.times import Calendar, read_date
from scheduler.formats.cells.weekdays import ENGLISH
from scheduler.formats.cells.words import as_name, did_you_mean, fold, listed, nearest, shown, tidy
from scheduler.formats.files.encodings import decode
from scheduler.formats.files.folders import Member, base_name, unpacking
from scheduler.formats.files.opening import Opened
from scheduler.formats.log import CellError, Log
from scheduler.formats.options import LIMITS, ReadOptions, limit_count, limit_unpacked, refusal
from scheduler.model import InputError, Problem, Text

_FILES = ("routes", "trips", "stops", "stop_times", "calendar", "calendar_dates", "frequencies", "transfers")
_CALENDAR_COLUMNS = "service_id start_date end_date " + " ".join(ENGLISH)
# Trams, metros, trains and monorails, by their basic and their extended route types.
ON_RAILS = frozenset([0, 1, 2, 12, *range(100, 200), *range(300, 700), *range(900, 1000)])
_SEARCHED_DAYS = 400
_LONGEST_LINE = 100_000


class FeedRoute(NamedTuple):
    id: str
    name: str
    type: int
    rail: bool
    trips: int  # in the whole feed


class Feed(NamedTuple):
    first_date: dt.date
    last_date: dt.date
    busiest_date: dt.date
    routes: tuple[FeedRoute, ...]


class FeedTrip(NamedTuple):
    id: str
    route: str
    service: str
    number: str
    block: str
    row: int
    headsign: str
    type: int | None  # its own, where that is not its route's


class Source:
    def __init__(self, name: str, members: dict[str, Member], options: ReadOptions, log: Log) -> None:
        self.name, self.options, self.log = name, options, log
        self.members = {table: members[f"{table}.txt"] for table in _FILES if f"{table}.txt" in members}
        limit_unpacked(name, sum(member.size for member in self.members.values()), LIMITS.feed_bytes)
        missing = [f"{table}.txt" for table in _FILES[:4] if table not in self.members]
        missing += ["calendar.txt"] * self.members.keys().isdisjoint(("calendar", "calendar_dates"))
        if missing:
            raise refusal(name, f"the GTFS feed lacks {listed(missing)}", f"GTFS 数据缺少 {listed(missing).zh}")
        self._route_names: dict[str, list[str]] = {}

    def file(self, table: str) -> str:
        return self.members[table].name

    def fault(self, table: str, en: str, zh: str, row: int | None = None, column: str = "") -> None:
        self.log.fault_file(self.file(table), en, zh, row, column)

    def ask(self, table: str, key: str, doubt: Text, choices: Mapping[str, Text], assumed: str) -> str:
        return self.log.ask(key, Problem(doubt, self.file(table)), choices, assumed)

    def rows(self, table: str, required: str, optional: str = "") -> Iterator[tuple[int, tuple[str, ...]]]:
        """Each row's number and the named cells, unstripped. The file is streamed."""
        if table not in self.members:
            return
        with unpacking(self.file(table)):
            reader = csv.reader(self._lines(table), skipinitialspace=True)
            header = [tidy(cell).strip('"').lower() for cell in next(filter(None, reader), [])]
            cause = Text("this required column is missing", "缺少这一必需的列")
            if header and (missing := [column for column in required.split() if column not in header]):
                raise InputError(Problem(cause, self.file(table), 1, column) for column in missing)
            pick = itemgetter(*(header.index(c) if c in header else -1 for c in f"{required} {optional}".split()))
            padding = [""] * (len(header) + 1)
            for row in reader:
                if len(row) > 1:
                    yield reader.line_num, pick(row + padding)

    def _lines(self, table: str) -> Iterator[str]:
        member = self.members[table]
        with member.open() as file:
            if table != "stop_times" and member.size <= LIMITS.file_bytes:
                yield from io.StringIO(decode(file.read(member.size), member.name, self.options.encoding)[0], None)
                return
            text = io.TextIOWrapper(file, "utf-8-sig", "replace")
            while line := text.readline(_LONGEST_LINE):
                if len(line) == _LONGEST_LINE:
                    raise refusal(member.name, "a line is far too long for a GTFS file", "有一行过长，不是 GTFS 文件")
                yield line

    @cached_property
    def trips(self) -> list[FeedTrip]:
        trips = []
        optional = "trip_short_name block_id trip_headsign trip_route_type"
        for row, cells in self.rows("trips", "trip_id route_id service_id", optional):
            name, route, service, number, block, headsign, kind = map(str.strip, cells)
            own_type = int(kind) if kind.isdecimal() and len(kind) <= 6 else None
            trips.append(FeedTrip(name, route, service, as_name(tidy(number)), block, row, headsign, own_type))
            if len(trips) > LIMITS.cells // 5:
                limit_count(self.file("trips"), "cells", 5 * len(trips))
        return trips

    @cached_property
    def routes(self) -> dict[str, FeedRoute]:
        trips, routes = Counter(trip.route for trip in self.trips), {}
        for row, cells in self.rows("routes", "route_id route_type", "route_short_name route_long_name"):
            route, kind, short, long = cells[0].strip(), *map(tidy, cells[1:])
            if not kind.isdecimal() or len(kind) > 6:
                self.fault(
                    "routes", f"{shown(kind)} is not a route type", f"{shown(kind)}不是线路类型", row, "route_type"
                )
                continue
            name = as_name(long if short in long else f"{short} {long}".strip()) or route
            routes[route] = FeedRoute(route, name, int(kind), int(kind) in ON_RAILS, trips[route])
            self._route_names[route] = [each for each in (route, short, long, name) if each]
        return routes

    @cached_property
    def chosen_routes(self) -> set[str]:
        """Routes named by the user are taken whatever their type."""
        types, routes = self.options.route_types, self.routes
        if not self.options.routes:
            return {route.id for route in routes.values() if (route.type in types if types else route.rail)}
        chosen = set()
        for wanted in self.options.routes:
            named = {route for route, names in self._route_names.items() if fold(wanted) in map(fold, names)}
            chosen |= {wanted} if wanted in routes else named
            if not named:
                hint = did_you_mean(nearest(wanted, [name for names in self._route_names.values() for name in names]))
                self.fault("routes", f"unknown route {shown(wanted)}{hint}", f"未知的线路{shown(wanted)}{hint.zh}")
        return {route for route in chosen if not types or routes[route].type in types}

    @cached_property
    def ties(self) -> set[tuple[str, str]]:
        """Trips of which one vehicle makes the second after the first, whether or not passengers may stay aboard."""
        rows = self.rows("transfers", "", "from_trip_id to_trip_id transfer_type")
        return {(one.strip(), other.strip()) for _, (one, other, kind) in rows if kind.strip() in ("4", "5")}

    @cached_property
    def _weeks(self) -> list[tuple[str, dt.date, dt.date, list[bool]]]:
        weeks = []
        for row, (service, start, end, *days) in self.rows("calendar", _CALENDAR_COLUMNS):
            first, last = self._date(start, "calendar", row, "start_date"), self._date(end, "calendar", row, "end_date")
            if first and last:
                weeks.append((service.strip(), first, last, [day.strip() == "1" for day in days]))
        return weeks

    @cached_property
    def _exceptions(self) -> dict[dt.date, dict[str, bool]]:
        """By date, the services added (True) and taken away (False)."""
        exceptions: dict[dt.date, dict[str, bool]] = {}
        for row, (service, day, kind) in self.rows("calendar_dates", "service_id date exception_type"):
            if kind.strip() not in ("1", "2"):
                self.fault("calendar_dates", "must be 1 or 2", "应为 1 或 2", row, "exception_type")
            elif date := self._date(day, "calendar_dates", row, "date"):
                exceptions.setdefault(date, {})[service.strip()] = kind.strip() == "1"
        return exceptions

    def _date(self, text: str, table: str, row: int, column: str) -> dt.date | None:
        try:
            return _feed_date(text)
        except CellError as error:
            self.fault(table, error.cause, error.cause.zh, row, column)
            return None

    def services_on(self, date: dt.date) -> set[str]:
        weekday = date.weekday()
        usual = {service: True for service, first, last, days in self._weeks if first <= date <= last and days[weekday]}
        return {service for service, runs in (usual | self._exceptions.get(date, {})).items() if runs}

    @cached_property
    def feed(self) -> Feed:
        dates = [date for _, *span, _ in self._weeks for date in span]
        dates += [date for date, services in self._exceptions.items() if any(services.values())]
        if not dates:
            raise refusal(self.name, "the feed's calendar has no dates", "GTFS 数据的日历中没有日期")
        first, last = min(dates), max(dates)
        trips = Counter(
            trip.service for trip in self.trips if trip.route in self.chosen_routes or not self.chosen_routes
        )
        days = (first + dt.timedelta(day) for day in range(min((last - first).days + 1, _SEARCHED_DAYS)))
        busiest = max(days, key=lambda date: sum(trips[service] for service in self.services_on(date)))
        return Feed(first, last, busiest, tuple(self.routes.values()))

    def trips_on(self, date: dt.date | None) -> dict[str, FeedTrip]:
        """The chosen routes' trips on the date; there is at least one."""
        first, last, busiest, _ = self.feed
        span = Text(
            f"the feed runs from {first} to {last}, and {busiest} is a full day",
            f"数据覆盖 {first} 至 {last}，其中 {busiest} 车次最多",
        )
        if not self.chosen_routes:
            types = listed(map(str, sorted({route.type for route in self.routes.values()})), 20)
            what = (
                Text("chosen", "所选") if self.options.routes or self.options.route_types else Text("rail", "轨道交通")
            )
            raise refusal(
                self.name,
                f"0 trips: the feed has no {what} routes. Its route types are {types} (3 is bus): choose some",
                f"0 个车次：数据中没有{what.zh}线路。现有线路类型为 {types.zh}（3 为公共汽车）：请选择线路类型或线路",
            )
        if date is None:
            raise refusal(self.name, f"choose a date: {span}", f"请选择日期：{span.zh}")
        services, trips = self.services_on(date), {}
        for trip in self.trips:
            if trip.service in services and trip.route in self.chosen_routes:
                if trip.id in trips:
                    self.fault("trips", f"duplicate: {shown(trip.id)}", f"{shown(trip.id)}重复", trip.row, "trip_id")
                trips[trip.id] = trip
        if not trips:
            raise refusal(self.name, f"no train runs on {date}: {span}", f"{date} 没有车次开行：{span.zh}")
        return trips


def choose_feed(opened: Opened, log: Log) -> Source:
    """Of several feeds, the only one with trains, or else the one that the user chooses."""
    sources = {name: Source(name, members, opened.options, log) for name, members in opened.feeds}
    if len(sources) == 1:
        return sources.popitem()[1]
    short = {base_name(name): name for name in sources}
    keys = short if len(short) == len(sources) else {name: name for name in sources}
    rail = [key for key, name in keys.items() if any(route.rail for route in sources[name].routes.values())]
    choices = {key: Text(f"read {key}", f"读取 {key}") for key in keys}
    doubt = Problem(Text("there are several GTFS feeds", "含多份 GTFS 数据"))
    if answer := log.ask("feed", doubt, choices, rail[0] if len(rail) == 1 else ""):
        return sources[keys[answer]]
    raise InputError(log.problems)


@lru_cache(maxsize=4096)
def _feed_date(text: str) -> dt.date:
    text = text.strip()
    if len(text) == 8 and text.isdecimal() and text >= "22":  # such as 99991231, for a service with no end
        return dt.date(2199, 12, 31)
    return read_date(text, Calendar())
