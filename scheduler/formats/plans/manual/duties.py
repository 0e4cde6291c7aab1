"""Rows of a manual plan as duties: chains of the timetable's trains, and such other activities as are given."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from scheduler.formats.cells.words import fold, shown
from scheduler.formats.log import Log, Row
from scheduler.formats.plans.manual.names import BETWEEN_UNITS, Fleet, split_list
from scheduler.formats.tables.names import KEYS, Register, TrainNumbers, station_key
from scheduler.formats.timetables.trains import CLOCK_ZERO, is_empty_run
from scheduler.model import DAY, Activity, PathRun, Scenario, Trip, to_minute
from scheduler.planning.manual.runs import GivenDuty
from scheduler.rules.workshops import inspection_minutes

_KINDS = dict.fromkeys(("train", "service", "载客", "车次", "运营", "客运", "列车"), "train")
_KINDS |= dict.fromkeys(
    ("empty", "emptyrun", "deadhead", "ecs", "空驶", "回送", "空车", "出库", "入库", "出所", "入所"), "empty"
)
_KINDS |= dict.fromkeys(("inspection", "检修", "一级修", "二级修"), "inspection")
_KINDS |= dict.fromkeys(("package", "work", "作业包"), "work")
_BETWEEN_TRAINS = r"(\s*(?:->|[-—–－→~～>,，、;；|+＋()（）])+\s*|\s+)"
_TIME_OR_NIGHT = r"\d\d?[:：]\d\d|过夜|驻|次日|overnight"
_MISSED_TURN = 3 * 60  # a train that leaves longer before its unit arrives is the next day's


@dataclass
class Duty(GivenDuty):
    row: Row = field(kw_only=True)  # its first

    @property
    def last_start(self) -> int:
        """A row's clock time is the first from this on. It may overlap the row before, for the validator to find."""
        return self.activities[-1].start if self.activities else 0

    @property
    def follows_from(self) -> int:
        """A chain's next train leaves from this on. One that it only just misses is for the validator to find."""
        return max(self.last_start, self.end - _MISSED_TURN)


def duties_of(rows: list[Row], scenario: Scenario, log: Log) -> list[Duty]:
    reader = _Reader(scenario, log)
    duties: dict[tuple[object, ...], Duty] = {}
    for before, row in pairwise(rows):
        _fill_down(row, before)
    for row in rows:
        key = (row.get("duty"), row.get("unit")) if "duty" in row or "unit" in row else (id(row),)
        if row.bad:
            continue
        if key not in duties:
            name = row.get("duty") or str(len(duties) + 1)
            duties[key] = Duty(name, reader.units(row), reader.type(row), row=row)
        reader.add(duties[key], row)
    log.note_all(
        reader.retimed, "departure", "differs from the timetable, whose time was taken", "与时刻表不同，已按时刻表处理"
    )
    return [part for duty in duties.values() if duty.activities for part in _day_by_day(duty, scenario)]


def _fill_down(row: Row, before: Row) -> None:
    """A blank duty or unit continues the row above."""
    has_column = "duty" in row.origin.headers or "unit" in row.origin.headers
    if has_column and "duty" not in row and ("unit" not in row or row["unit"] == before.get("unit")):
        row.update({column: before[column] for column in ("duty", "unit", "type") if column in before} | row)
    elif "duty" in row and row["duty"] == before.get("duty") and "unit" in before:
        row.setdefault("unit", before["unit"])


def _day_by_day(duty: Duty, scenario: Scenario) -> Iterator[Duty]:
    """A duty of several days is run every day: in a plan of one day, each of its days takes other units."""
    if duty.units or scenario.repeating:
        yield duty
        return
    part = Duty(duty.name, (), duty.type, duty.activities[:1], duty.origin, row=duty.row)
    for activity in duty.activities[1:]:
        if activity.start < (part.follows_from if activity.key else part.last_start):
            part.destination = part.activities[-1].destination
            yield part
            part = Duty(duty.name, (), duty.type, [], activity.origin, row=duty.row)
        part.activities.append(activity)
    part.destination = duty.destination
    yield part


class _Reader:
    def __init__(self, scenario: Scenario, log: Log) -> None:
        self.scenario, self.log = scenario, log
        self.trips: dict[str, list[Trip]] = {}
        for trip in scenario.trips.values():
            self.trips.setdefault(trip.train, []).append(trip)
        self.timetable = TrainNumbers(self.trips)
        self.fleet = Fleet(scenario)
        self.types = Register(scenario.type_by_name, KEYS["type"])
        self.depots = Register(scenario.depot_by_name, KEYS["depot"])
        self.places = Register([*scenario.station_by_name, *scenario.depot_by_name], station_key)
        self.paths: dict[str, list[PathRun]] = {}
        for run in scenario.path_runs.values():
            self.paths.setdefault(run.path, []).append(run)
        self.retimed: list[Row] = []

    def units(self, row: Row) -> tuple[str, ...]:
        if "unit" not in row:
            return ()
        pieces = list(split_list(row["unit"], BETWEEN_UNITS, self.fleet.find))
        unknown = [text for text, name in pieces if not name]
        if unknown and self.scenario.repeating:  # the plan names its own
            return tuple(dict.fromkeys(filter(None, (name.strip() for name in re.split("[+＋、]", row["unit"])))))
        for text in unknown:
            self.unknown(row, "unit", self.fleet, "unit", text)
        return tuple(dict.fromkeys(name for _, name in pieces if name))

    def type(self, row: Row) -> str:
        text = re.sub(r"[(（]?重[联聯][)）]?$", "", row.get("type", ""))
        found = self.types.find(text) if text else ""
        if found is None and "unit" not in row:
            self.unknown(row, "type", self.types, "type", text)
        return found or ""

    def place(self, row: Row, column: str) -> str:
        found = (self.places.find(row[column]) or self.depots.find(row[column])) if column in row else ""
        if found is None:
            self.unknown(row, column, self.places, "place", row[column])
        return found or ""

    def unknown(self, row: Row, column: str, known: Register, kind: str, name: str) -> None:
        cause = known.unknown(kind, name)
        self.log.fault(row, column, cause, cause.zh)

    def add(self, duty: Duty, row: Row) -> None:
        text = row.get("train", "")
        kind = _KINDS.get(fold(row["kind"])) if "kind" in row else self.kind_of(row, text)
        if kind is None:
            word = shown(row["kind"])
            self.log.fault(row, "kind", f"{word} must be train, empty or inspection", f"{word}应为载客、空驶或检修")
        elif kind == "train":
            self.add_trains(duty, row, text)
        elif kind == "empty" and (run := self.path(row.get("path", text), row, duty)):
            duty.activities.append(Activity.of_path(run))
            duty.destination = ""
        elif {"from", "departure"} <= row.keys() and (kind != "empty" or "to" in row):
            self.add_given(duty, row, kind)
        elif row.keys() - {"duty", "unit", "type", "date"}:
            self.log.note(row, "", "left out: it needs its places and its start", "缺少地点或开始时间，已略过")

    def kind_of(self, row: Row, text: str) -> str:
        if self.timetable.find(text):
            return "train"
        if not text:
            return "inspection" if "level" in row or row.get("from", 0) == row.get("to") else "empty"
        if text in self.paths:
            return "empty"
        alone = not re.search(_BETWEEN_TRAINS, text)
        return _KINDS.get(fold(text)) or ("empty" if alone and is_empty_run(text) else "train")

    def add_trains(self, duty: Duty, row: Row, text: str) -> None:
        trips: list[Trip] = []
        if not text:
            self.log.fault(row, "train", "must not be empty", "不能为空")
        for piece, name in split_list(text, _BETWEEN_TRAINS, self.timetable.find):
            if name and (trip := self.trip(name, row, duty, first=not trips)):
                trips.append(trip)
                duty.activities.append(Activity.of_trip(trip))
            elif not name and (run := self.path(piece, row, duty, alone=False)):
                duty.activities.append(Activity.of_path(run))
            elif not name and not self.is_filler(piece):
                self.unknown(row, "train", self.timetable, "train", piece)
        if trips and not row.bad:
            origin, destination = self.place(row, "from"), self.place(row, "to")
            if len(duty.activities) == len(trips) and self.scenario.is_depot(origin):
                duty.origin = origin
            whole = len(trips) > 1 or self.scenario.is_depot(destination) or self.scenario.is_depot(origin)
            duty.destination = destination if whole else ""
            if not whole and "departure" in row and (self.minute(row, "departure", 0) - trips[0].start) % DAY:
                self.retimed.append(row)

    def is_filler(self, piece: str) -> bool:
        """What chains hold beside trains: places, times, empty runs and nights."""
        if is_empty_run(piece) or piece in self.paths or fold(piece) in _KINDS:
            return True
        return bool(re.fullmatch(_TIME_OR_NIGHT, piece) or self.places.find(piece) or self.depots.find(piece))

    def trip(self, name: str, row: Row, duty: Duty, first: bool) -> Trip | None:
        """The train on the row's date; further along a chain, on the first day that it can follow on."""
        trips = self.trips[name]
        if first and "date" in row:
            dated = [trip for trip in trips if trip.date == row["date"]]
            if not dated:
                self.log.fault(
                    row, "date", f"{name} is not in the scenario on {row['date']}", f"场景中 {row['date']} 没有 {name}"
                )
            return next(iter(dated), None)
        if first and isinstance(row.get("departure"), dt.datetime):
            return min(trips, key=lambda trip: abs(trip.start - self.minute(row, "departure", 0)))
        return next((trip for trip in trips if trip.start >= duty.follows_from), trips[-1])

    def path(self, name: str, row: Row, duty: Duty, alone: bool = True) -> PathRun | None:
        """The path at the row's time; in a chain, on the first day that it can follow on."""
        runs = self.paths.get(name, ())
        if alone and "departure" in row:
            start = self.minute(row, "departure", 0 if "date" in row else duty.last_start)
            return next((run for run in runs if run.start == start), None)
        first = row.get("date", dt.date.min)
        return next((run for run in runs if run.start >= duty.follows_from and run.date >= first), None)

    def minute(self, row: Row, column: str, after: int) -> int:
        value = row[column]
        if isinstance(value, dt.datetime) and value.year == 1900:
            value = to_minute(CLOCK_ZERO, value)
        if isinstance(value, dt.datetime):
            return to_minute(self.scenario.date, value)
        minute: int = value + DAY * (row.get("date", self.scenario.date) - self.scenario.date).days
        return minute + DAY * max(0, -((minute - max(after, self.scenario.start)) // DAY))

    def add_given(self, duty: Duty, row: Row, kind: str) -> None:
        origin = self.place(row, "from")
        start = self.minute(row, "departure", 0 if "date" in row else duty.last_start)
        if kind == "inspection":
            level = row.get("level", 2 if "二级" in row.get("kind", row.get("train", "")) else 1)
            end = self.minute(row, "arrival", start) if "arrival" in row else start + self.usual_minutes(duty, level)
            duty.activities.append(Activity("inspection", origin, origin, start, end, level=level))
        elif kind == "work":
            name = row.get("train", "")
            usual = max((own.minutes for own in self.scenario.packages if own.package == name), default=0)
            end = self.minute(row, "arrival", start) if "arrival" in row else start + usual
            duty.activities.append(Activity("work", origin, origin, start, end, package=name))
        else:
            destination = self.place(row, "to")
            route = self.scenario.routes.between(origin, destination)
            end = self.minute(row, "arrival", start) if "arrival" in row else start + (route.minutes if route else 0)
            duty.activities.append(Activity("empty", origin, destination, start, end, route.km if route else 0))
        duty.destination = ""
        if not -366 * DAY < start <= end < 366 * DAY:
            self.log.fault(
                row,
                "departure",
                "the times are out of order, or far from the plan's date",
                "起止时间颠倒，或与计划日期相差过大",
            )

    def usual_minutes(self, duty: Duty, level: int) -> int:
        """Of an inspection whose end is not given."""
        scenario = self.scenario
        unit = scenario.unit_by_name.get(duty.units[0]) if duty.units else None
        kind = scenario.type_by_name.get(unit.type if unit else duty.type)
        return inspection_minutes(scenario, kind, level) if kind else scenario.rules.inspection_min
