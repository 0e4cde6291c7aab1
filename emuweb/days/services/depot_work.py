"""The inspections and packages that closing a day takes as done, unless it is told otherwise."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from emuweb.planning.errors import Refused
from emuweb.planning.models import DayClosing, StoredPlan
from scheduler import Activity, dispatch, to_datetime


class DepotWork(NamedTuple):
    unit: str
    package: str  # blank for an inspection
    level: int | None  # of an inspection
    depot: str
    start: dt.datetime
    end: dt.datetime

    @property
    def key(self) -> str:
        return f"{self.start:%Y-%m-%dT%H:%M}|{self.package}|{self.unit}"

    @property
    def what(self) -> str:
        return self.package or _("Level-%(level)d inspection") % {"level": self.level}

    def __str__(self) -> str:
        return f"{self.unit} {self.what} {self.start:%m-%d %H:%M}"


def depot_work(stored: StoredPlan) -> dict[DepotWork, tuple[str, Activity]]:
    """Packages first, then by falling level and by time. Each leads to the planner's own account of it."""
    found = {}
    for unit, act in dispatch.depot_work(stored.scenario, stored.plan):
        start, end = (to_datetime(stored.date, minute) for minute in (act.start, act.end))
        found[DepotWork(unit, act.package, None if act.is_work else act.level, act.origin, start, end)] = unit, act
    return dict(sorted(found.items(), key=lambda item: (not item[0].package, -(item[0].level or 0))))


def named_work(stored: StoredPlan, names: Iterable[Mapping[str, Any]]) -> dict[DepotWork, tuple[str, Activity]]:
    """Each name gives a `unit`, a `package` unless it is an inspection, and a `start` where two are alike."""
    planned, chosen = depot_work(stored), set()
    for name in names:
        unit, package = name["unit"], name.get("package") or ""
        own = [work for work in planned if work.unit == unit]
        found = [work for work in own if work.package == package and name.get("start") in (None, work.start)]
        if len(found) != 1:
            message = _("Name one piece of work of %(unit)s by its package and start. The day has: %(work)s.")
            raise Refused(message % {"unit": unit, "work": "; ".join(map(str, own)) or "–"})
        chosen.add(found[0])
    return {work: pair for work, pair in planned.items() if work in chosen}


def left_undone(closing: DayClosing) -> list[DepotWork]:
    return [work for work in depot_work(closing.plan) if work.key in closing.not_done] if closing.not_done else []
