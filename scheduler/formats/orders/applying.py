"""What an order's items mean for a scenario: whose they are, and which trains they name."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

from scheduler.formats.cells.times import Calendar, date_in, read_date
from scheduler.formats.cells.words import fold, listed, shown
from scheduler.formats.log import CellError
from scheduler.formats.options import refusal
from scheduler.formats.orders.changes import Booking, Changes
from scheduler.formats.orders.items import Item, split_items
from scheduler.formats.orders.notation import Notation, OrderDuty, read_duty, speaks_of_cancelling, train_numbers_in
from scheduler.formats.orders.order import LeftAlone, Order
from scheduler.formats.orders.run_numbers import with_run_numbers
from scheduler.formats.tables.names import Register, TrainNumbers, type_key
from scheduler.model import Scenario, Text, Train, clock_text, runs_on


class _Entry(NamedTuple):
    item: Item
    said: Notation
    date: dt.date
    type: str  # "" if the fleet lacks it
    units: tuple[str, ...]


def apply_order(file: str, text: str, scenario: Scenario) -> Order:
    head, items = split_items(text)
    issued = date_in(head)
    reader = _Reader(scenario)
    said = [(item, read_duty(item.text)) for item in items if item.is_duty]
    dates = [_date(file, item, duty, issued or scenario.date) for item, duty in said]
    if not any(dates):
        example = "7、2019年07月11日，CRH380B-9351：G9001-G9002。"
        raise refusal(
            file, f"no duty of a daily order was found; one reads {example}", f"未找到客调命令的交路，应形如 {example}"
        )
    date = Counter(filter(None, dates)).most_common(1)[0][0]
    reader.read([reader.entry(*each, own or date) for each, own in zip(said, dates, strict=True)])
    for item in items:
        if not item.is_duty:
            reader.leave_prose(item)
    reader.leave_contradictions()
    changes = Changes(scenario)
    changes.make(reader.bookings, {key: item.number for key, item in reader.cancelled.items()})
    place = {item.text: at for at, item in enumerate(items)}
    left_alone = sorted(reader.left_alone, key=lambda each: place[each.source]) + reader.unnamed(date)
    number = re.search(r"第 ?([^\W第]{1,20}?) ?号", head)
    return Order(
        *(file, date, number[1] if number else "", issued, len(items)),
        changes=tuple(changes.made),
        left_alone=tuple(left_alone),
        duties=tuple(sorted(reader.duties, key=lambda duty: int(duty.item))),
        scenario=with_run_numbers(changes.scenario(), reader.duties),
        cancelled=tuple(sorted((reader.cancelled.keys() - reader.bookings.keys()) | reader.cancelled_unknown)),
    )


def _date(file: str, item: Item, duty: Notation, near: dt.date) -> dt.date | None:
    try:
        return read_date(duty.date, Calendar(near=near)) if duty.date else None
    except CellError as error:
        raise refusal(file, f"item {item.number}: {error.cause}", f"第 {item.number} 项：{error.cause.zh}") from None


class _Reader:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.trains = TrainNumbers(train.name for train in scenario.trains)
        self.paths = TrainNumbers(path.name for path in scenario.paths)
        self.types = Register(scenario.type_by_name, type_key)
        self.fleet = {(unit.type, fold(unit.name.rpartition("-")[2])): unit.name for unit in scenario.units}
        self.bookings: dict[tuple[str, dt.date], Booking] = {}
        self.cancelled: dict[tuple[str, dt.date], Item] = {}  # with the item that says so
        self.cancelled_unknown: set[tuple[str, dt.date]] = set()
        self.named: set[tuple[str, dt.date]] = set()
        self.duties: list[OrderDuty] = []
        self.left_alone: list[LeftAlone] = []

    def entry(self, item: Item, said: Notation, date: dt.date) -> _Entry:
        kinds = {self.types.find(kind) or self.types.find(re.sub("统型?$", "", kind)) for kind, _ in said.units}
        kind = (kinds.pop() if len(kinds) == 1 else "") or ""
        units = tuple(self.fleet.get((kind, fold(number)), "") for _, number in said.units)
        return _Entry(item, said, date, kind, units if all(units) else ())

    def read(self, entries: list[_Entry]) -> None:
        ours = {entry.said.bureau for entry in entries if entry.units} - {""}
        # The fleet's own units come first: a standby has no number to tell ours from another bureau's.
        for entry in sorted(entries, key=lambda entry: not entry.units):
            other = bool(ours and not entry.units and entry.said.bureau not in {"", *ours})
            self.read_entry(entry, other)

    def read_entry(self, entry: _Entry, other_bureau: bool) -> None:
        item, said = entry.item, entry.said
        runs = [(self.trains.find(run.name), run.name, run.cancelled or said.cancelled) for run in said.runs]
        if said.standby and not other_bureau:
            after = sum(name[0] == "0" for _, name, _ in runs[:1])
            runs.insert(after, (self.standby(entry), said.standby, said.cancelled))
        own = [train for train, _, _ in runs if train]
        unknown = [(name, off) for train, name, off in runs if not train and name[0] != "0"]
        self.named |= {(train, entry.date) for train in own}
        if said.unclear and not own:
            self.leave_prose(item)
        elif other_bureau and own and speaks_of_cancelling(item.text):
            some = listed(own, 10)
            en = f"another bureau's duty speaks of cancelling, and names trains of ours, which still run: {some}"
            self.leave(item, "doubt", own, en, f"外局交路提到停运，其中的本局车次仍按开行处理：{some.zh}")
        elif other_bureau or not (own or entry.units or (unknown and all(off for _, off in unknown))):
            names = own or [name for name, _ in unknown]
            self.leave(item, "foreign", names, "another bureau's duty", "外局交路")
        elif said.unclear:
            what = shown(said.unclear)
            self.leave(item, "doubt", own, f"{what} was not understood", f"无法理解{what}")
        else:
            self.leave_unknown(item, unknown)
            if said.remark:
                self.leave_prose(item, said.remark)
            if said.notes and not said.cancelled:
                some = listed(map(shown, said.notes))
                en = f"the words in {some} were not understood, so the duty is read without them"
                self.leave(item, "doubt", own, en, f"无法理解{some.zh}中的附注，按没有附注处理")
            self.cancelled_unknown |= {(name, entry.date) for name, off in unknown if off}
            self.cancelled |= {(train, entry.date): item for train, _, off in runs if train and off}
            self.book(entry, [(train, name) for train, name, off in runs if not off])

    def book(self, entry: _Entry, runs: list[tuple[str | None, str]]) -> None:
        trains = tuple(train for train, _ in runs if train)
        paths = {name: path for train, name in runs if not train and (path := self.paths.find(name))}
        for train in trains:
            known = self.bookings.get((train, entry.date))
            if known and known.units and not known.type:
                continue  # an earlier item's formation for it is in doubt already
            booking = Booking(entry.item.number, entry.type, frozenset(entry.said.units))
            if known and known.units:  # two duties that run a train together are coupled on it
                same = not booking.units or known.type == entry.type
                booking = known._replace(type=known.type * same, units=known.units | booking.units)
            kind = self.scenario.type_by_name.get(booking.type)
            if booking.units and not (kind and len(booking.units) <= kind.max_coupled):
                what = "+".join(map("-".join, sorted(booking.units)))
                self.leave(
                    *(entry.item, "doubt", [train]),
                    f"{train} keeps its type and cars: the types table allows no formation {what}",
                    f"{train} 的车型和编组未改：车型表中没有 {what} 这样的编组",
                )
                booking = booking._replace(type="")
            self.bookings[train, entry.date] = booking
        if trains or (paths and entry.units):
            chain = tuple(train or paths.get(name, name) for train, name in runs)
            self.duties.append(
                OrderDuty(entry.item.number, entry.date, entry.type, entry.units, trains, tuple(paths.values()), chain)
            )

    def standby(self, entry: _Entry) -> str | None:
        """The timetable's standby that no item has yet, and that the label's notes fit best."""
        label = entry.said.standby
        rows = [row for row in self.scenario.trains if row.kind == "standby"]
        rows = [row for row in rows if (row.name, entry.date) not in self.named]
        foreign_units = bool(self.scenario.units and entry.said.units)
        if not entry.units and (foreign_units or re.search("[所段站]", label)):
            rows = [row for row in rows if row.origin in label]

        def fit(row: Train) -> tuple[bool, ...]:
            timed = clock_text(row.departure).lstrip("0") in label
            typed = not row.types or entry.type in row.types
            return row.origin in label, timed, runs_on(row, entry.date), row.booked == entry.type, typed

        return max(rows, key=fit).name if rows else None

    def leave(self, item: Item, kind: Any, trains: list[str], en: str, zh: str) -> None:
        text = Text(f"Item {item.number}: {en}", f"第 {item.number} 项：{zh}") if item.number else Text(en, zh)
        self.left_alone.append(LeftAlone(item.number, kind, item.text, tuple(trains), text))

    def leave_contradictions(self) -> None:
        """A train that is cancelled in one place and runs in another has mostly moved to another duty."""
        for key, item in self.cancelled.items():
            if booking := self.bookings.get(key):
                train, other = key[0], booking.item
                self.leave(
                    *(item, "doubt", [train]),
                    f"{train} is cancelled here, but runs in item {other}, so it is still planned",
                    f"{train} 在此项停运，但在第 {other} 项中开行，仍按开行处理",
                )

    def leave_prose(self, item: Item, part: str = "") -> None:
        words = shown(" ".join((part or item.text).split()))
        own = list(dict.fromkeys(filter(None, map(self.trains.find, train_numbers_in(part or item.text)))))
        en, zh = f"prose, to be read by the dispatcher: {words}", f"文字事项，请自行阅读：{words}"
        self.leave(item, "prose", own, en, zh)

    def leave_unknown(self, item: Item, unknown: list[tuple[str, bool]]) -> None:
        for cancelled, en, zh in (
            (True, "cancelled, and not in the timetable", "已停运，时刻表中也没有"),
            (False, "to run, but not in the timetable, so not planned", "应开行，但时刻表中没有，未予编排"),
        ):
            if names := [name for name, off in unknown if off == cancelled]:
                some = listed(names, 30)
                self.leave(item, "unknown", names, f"{en}: {some}", f"{zh}：{some.zh}")

    def unnamed(self, date: dt.date) -> list[LeftAlone]:
        day = replace(self.scenario, date=date, days=1, horizon="dated")
        names = tuple(train for train, _ in day.trips if (train, date) not in self.named)
        some = listed(names, 10)
        text = Text(f"Not in the order, and still planned: {some}", f"命令中未提及，仍按时刻表开行：{some.zh}")
        return [LeftAlone("", "unnamed", "", names, text)] if names else []
