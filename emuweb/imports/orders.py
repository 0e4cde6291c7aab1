"""Daily orders, as amendments for their own days. The timetables beneath them stay as they are."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from emuweb.imports.loading import Loading
from emuweb.imports.versions import Version
from emuweb.tables import rows
from emuweb.timetables.amendments import Amendments, Content, amended, amendments_for, with_cancellations
from emuweb.timetables.models import Train
from emuweb.timetables.scenarios import scenario_of, traffic_of
from emuweb.timetables.versions import amendments_of, layers_on
from scheduler import InputError, Problem, Text, formats, runs_on

Source = tuple[str, bytes | str]  # a file's name and content


def add_orders(loading: Loading, sources: Sequence[Source], options: formats.ReadOptions) -> list[formats.Order]:
    """Reads each order against the data as `loading` leaves it, and adds the versions that the order calls for."""
    return [_Reader(loading, source, options).apply() for source in sources]


class _Reader:
    def __init__(self, loading: Loading, source: Source, options: formats.ReadOptions) -> None:
        self.loading, self.source, self.options = loading, source, options

    def apply(self) -> formats.Order:
        date = self._read(self.loading.scenario.date).date
        if not self.loading.base_on(date)[Train]:
            english = f"the order is for {date}, and no timetable is in force then: import the standing timetable first"
            cause = Text(english, f"该命令的执行日期是 {date}，但当日没有时刻表：请先导入基本时刻表")
            raise InputError(Problem(cause, self.source[0]))
        order, changes = self._read(date), []
        # A few items may be for another day, which may have another timetable.
        dates = {date, *(duty.date for duty in order.duties), *(day for _train, day in order.cancelled)}
        for day in sorted(day for day in dates if self.loading.base_on(day)[Train]):
            own = order if day == date else self._read(day)
            made = [change for change in own.changes if change.date == day]
            if made or self._amendments(day):
                self._add_version(day, own, {change.train for change in made})
            changes += made
        self.loading.renumber([rows.values_of(row) for row in order.scenario.run_numbers])
        return replace(order, changes=tuple(changes))

    def _read(self, date: dt.date) -> formats.Order:
        traffic = traffic_of(self._content(date))
        trains = traffic.trains
        # A train that is cancelled, or that the day's own timetable lacks, is still known: an order can bring it back.
        for beneath in (self.loading.base_on(date), self.loading.base_on(date, standing=True)):
            names = {train.name for train in trains}
            lacking = (row for row in traffic_of(beneath).trains if row.name not in names)
            trains += tuple(replace(row, first_date=None, last_date=date - dt.timedelta(1)) for row in lacking)
        scenario = scenario_of(self.loading.wanted, date, traffic._replace(trains=trains))
        return formats.read_order(*self.source, scenario, self.options)

    def _amendments(self, date: dt.date) -> Amendments:
        """Those of the orders before this one."""
        for version in self.loading.versions:
            if version.date == date and version.amendments is not None:
                return version.amendments
        order = layers_on(date).order
        return {} if order in self.loading.withdrawn else amendments_of(order)

    def _content(self, date: dt.date) -> Content:
        return amended(self.loading.base_on(date), self._amendments(date), date)

    def _add_version(self, date: dt.date, order: formats.Order, changed: set[str]) -> None:
        base, held = self.loading.base_on(date), self._content(date)
        trains = [train for train in held[Train] if train["name"] not in changed]
        running = (train for train in order.scenario.trains if train.name in changed and runs_on(train, date))
        wanted = held | {Train: trains + [rows.values_of(train) for train in running if train.date == date]}
        earlier = self._amendments(date)
        amendments = amendments_for(base=base, held=held, wanted=wanted, date=date, earlier=earlier)
        # A cancellation holds even if the train would not have run: a later timetable may have it.
        cancelled = {name for name, day in order.cancelled if day == date}
        unknown = {name for left in order.left_alone if left.kind == "unknown" for name in left.trains}
        to_run = unknown - {name for name, _day in order.cancelled} if date == order.date else set()
        amendments = with_cancellations(amendments, cancelled=cancelled, lifted=to_run)
        if amendments == earlier:
            return
        others = [version for version in self.loading.versions if version.amendments is None or version.date != date]
        note = f"{self.source[0]} #{order.number}" if order.number else self.source[0]
        self.loading.versions = [*others, Version(date, False, amended(base, amendments, date), note, amendments)]
