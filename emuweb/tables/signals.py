"""How apps higher up keep in step with the stored data. All are sent inside the transaction of the write."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

from django.dispatch import Signal

row_saved = Signal()  # row, before (its values, or None if it is new), user
row_deleting = Signal()  # row; a receiver returns phrases that name what still uses it
# rename (a Rename or None). A receiver may return a function, which is called once the edit is made.
# Either refuses the whole edit by raising Conflict.
edit_begins = Signal()


def _any_day(date: dt.date) -> bool:
    return True


@dataclass(frozen=True)
class Rename:
    kind: str  # place, unit, type, train, path, track, line or package
    old: str
    new: str
    alone: bool = True  # the edit changes nothing else
    on: Callable[[dt.date], bool] = _any_day  # a train or path is renamed only on the days of its timetable's row
    depot: str = ""  # of a track or a line, since each depot names its own
    type: str = ""  # of a package, since each type names its own
    units: frozenset[str] = frozenset()  # that type's
