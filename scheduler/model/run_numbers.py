"""The numbers under which the empty runs beside a train go, such as 0G806 after G805."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class RunNumber:
    """It holds from its date until a later row gives another. No rule reads it."""

    train: str  # or a path
    before: str = ""  # of the empty run that leads to it
    after: str = ""  # of the empty run that follows it
    date: dt.date | None = None  # None: from the beginning


class RunNumbers:
    def __init__(self, rows: Iterable[RunNumber]) -> None:
        self._rows: dict[str, list[RunNumber]] = defaultdict(list)
        for row in sorted(rows, key=lambda row: row.date or dt.date.min, reverse=True):
            self._rows[row.train].append(row)

    def of(self, train: str, date: dt.date, *, before: bool) -> str:
        """Blank if none is known."""
        holding = (row for row in self._rows.get(train, ()) if (row.date or date) <= date)
        return next(filter(None, (row.before if before else row.after for row in holding)), "")

    def in_use(self, date: dt.date) -> set[str]:
        return {self.of(train, date, before=side) for train in self._rows for side in (True, False)} - {""}
