"""Daily orders, as timetables for their own days. The standing timetable stays as it is."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from emuweb.imports.loading import Loading
from emuweb.imports.versions import Version
from emuweb.tables import rows
from emuweb.timetables.models import Timetable, Train
from emuweb.timetables.scenarios import scenario_of, traffic_of
from emuweb.timetables.versions import Content, content_of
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
        if not self._content(date)[Train]:
            english = f"the order is for {date}, and no timetable is in force then: import the standing timetable first"
            cause = Text(english, f"该命令的执行日期是 {date}，但当日没有时刻表：请先导入基本时刻表")
            raise InputError(Problem(cause, self.source[0]))
        order, changes = self._read(date), []
        # A few items may be for another day, which may have another timetable.
        for day in sorted({date, *(duty.date for duty in order.duties), *(change.date for change in order.changes)}):
            own = order if day == date else self._read(day)
            if made := [change for change in own.changes if change.date == day and self._content(day)[Train]]:
                self._add_version(day, own, {change.train for change in made})
                changes += made
        return replace(order, changes=tuple(changes))

    def _read(self, date: dt.date) -> formats.Order:
        traffic = traffic_of(self._content(date))
        # A train that the day's own timetable lacks is still known, so that a later order can bring it back.
        names, standing = {train.name for train in traffic.trains}, traffic_of(self._content(date, standing=True))
        ended = (replace(row, first_date=None, last_date=date - dt.timedelta(1)) for row in standing.trains)
        trains = (*traffic.trains, *(row for row in ended if row.name not in names))
        scenario = scenario_of(self.loading.wanted, date, traffic._replace(trains=trains))
        return formats.read_order(*self.source, scenario, self.options)

    def _content(self, date: dt.date, *, standing: bool = False) -> Content:
        """The timetable that would hold on the date, or the daily one behind it."""
        stored = Timetable.objects.filter(in_force=True, date__lte=date)
        stored = stored.exclude(pk__in=[timetable.pk for timetable in self.loading.withdrawn])
        candidates: list[Version | Timetable] = [*self.loading.versions, *stored]
        holding = [t for t in candidates if (t.date <= date if t.daily else t.date == date and not standing)]
        found = max(holding, key=lambda timetable: (not timetable.daily, timetable.date), default=None)
        return found.content if isinstance(found, Version) else content_of(found)

    def _add_version(self, date: dt.date, order: formats.Order, changed: set[str]) -> None:
        content = self._content(date)
        trains = [train for train in content[Train] if train["name"] not in changed]
        running = (train for train in order.scenario.trains if train.name in changed and runs_on(train, date))
        trains += [rows.values_of(train) for train in running if train.date == date]
        others = [version for version in self.loading.versions if version.daily or version.date != date]
        note = f"{self.source[0]} #{order.number}" if order.number else self.source[0]
        self.loading.versions = [*others, Version(date, False, content | {Train: trains}, note)]
