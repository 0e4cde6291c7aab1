"""What a unit may not do on some days, and the days on which it is not in the fleet at all."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from scheduler.model.clock import DAY, NEVER
from scheduler.model.text import Text

AbsenceKind = Literal["works", "lent", "borrowed"]
WORKS_LEVEL = 3  # the lowest that no depot can make
AWAY_LABELS = {
    "works": Text("at the works", "送厂检修"),
    "lent": Text("lent out", "借出"),
    "borrowed": Text("with its own bureau", "在原配属局"),
}


@dataclass(frozen=True)
class Restriction:
    """The unit may do none of what the row names. Both dates are service days, and are included."""

    unit: str
    first_date: dt.date | None = None
    last_date: dt.date | None = None  # None: until further notice
    origin: str = ""  # the ends of a line, of which it may use no section
    destination: str = ""
    trains: tuple[str, ...] = ()
    no_coupling: bool = False
    reason: str = ""

    def holds_on(self, date: dt.date) -> bool:
        return (self.first_date or date) <= date <= (self.last_date or date)

    def because(self, what: Text) -> Text:
        return Text(f"{what} ({self.reason})", f"{what.zh}（{self.reason}）") if self.reason else what


@dataclass(frozen=True)
class Absence:
    """Whole service days at the works or on loan. A borrowed unit is absent on all days but those of its loans."""

    unit: str
    kind: AbsenceKind
    first_date: dt.date
    last_date: dt.date | None = None  # None: until further notice
    level: int | None = None  # of the inspection at the works; None: level 3
    reason: str = ""

    def holds_on(self, date: dt.date) -> bool:
        return self.first_date <= date <= (self.last_date or date)

    @property
    def resets(self) -> int:
        """The highest level whose counters start again from nothing when the unit is back; 0 if none."""
        return (self.level or WORKS_LEVEL) if self.kind == "works" else 0


def absence_on(own: Sequence[Absence], date: dt.date) -> Absence | None:
    """Of one unit's rows, the one that keeps it out of the fleet on that day."""
    holding = [row for row in own if row.holds_on(date)]
    if away := [row for row in holding if row.kind != "borrowed"]:
        return max(away, key=lambda row: row.resets)
    return None if holding else next((row for row in own if row.kind == "borrowed"), None)


def after_a_day_away(own: Sequence[Absence], date: dt.date, level: int, km: int, minutes: int) -> tuple[int, int]:
    """One level's km and minutes at the end of that day. `own` are the unit's absences.

    The routine hours stand still, and the days of the other levels run on. The works' last day resets what it did.
    """
    if any(row.last_date == date and level <= row.resets for row in own):
        return 0, 0
    return km, minutes + DAY * (level > 1)


class Presence(NamedTuple):
    """A unit's one spell in the fleet during a plan. One that leaves and comes back does so in a later plan."""

    joins: int  # the plan's start, a later day break, or NEVER
    leaves: int  # a day break up to the plan's end, or NEVER
    before: Absence | None = None  # what keeps it away until it joins
    after: Absence | None = None

    @classmethod
    def of(cls, own: Sequence[Absence], date: dt.date, start: int, days: int) -> Presence:
        away = [absence_on(own, date + dt.timedelta(day)) for day in range(days + 1)]
        first = next((day for day in range(days) if not away[day]), days)
        before = max(filter(None, away[:first]), key=lambda row: row.resets, default=None)
        if first == days:
            return cls(NEVER, NEVER, before)
        gone = next((day for day in range(first, days + 1) if away[day]), None)
        if gone is None:
            return cls(start + first * DAY, NEVER, before)
        return cls(start + first * DAY, start + gone * DAY, before, away[gone])

    @property
    def spells_away(self) -> list[tuple[int, int, Absence]]:
        spells = (0, self.joins, self.before), (self.leaves, NEVER, self.after)
        return [(since, until, row) for since, until, row in spells if row]
