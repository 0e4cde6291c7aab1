"""Which units are kept off the line, from when until when, and why."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from emuweb.maintenance.month import Month
from scheduler import DAY


class Hold(NamedTuple):
    unit: str
    kind: str  # "overdue", "outage" or "work"
    start: dt.datetime
    end: dt.datetime | None  # None: not known
    reason: str


def holds(month: Month) -> list[Hold]:
    """The month's overdue units and outages, and then the other work of its first day."""
    overdue = list(_overdue_packages(month))
    overdue += [*_late_packages(month, overdue), *_overdue_levels(month)]
    overdue = [hold for hold in overdue if month.dates_of(hold.start, None)[0] not in month.away.get(hold.unit, ())]
    outages = (Hold(row.unit, "outage", row.start, row.end, row.reason or _("Out of service")) for row in month.outages)
    told = {(hold.unit, hold.end) for hold in overdue}
    work = (hold for hold in _in_for_work(month) if (hold.unit, hold.end) not in told)
    return [*sorted([*overdue, *outages], key=lambda hold: (hold.start, hold.unit)), *work]


def _with_outcome(reason: str, end: dt.datetime | None) -> str:
    return reason if end else reason + " " + _("No shift of the month has room for it, or the unit cannot get there.")


def _overdue_packages(month: Month) -> Iterator[Hold]:
    start = month.start_of(month.first)
    for row, package in month.overdue:
        over = {"package": row.package, "km": f"{row.km:,}", "days": f"{row.minutes / DAY:.1f}"}
        if row.km > package.km_limit:
            reason = _("%(package)s is overdue: %(km)s km of %(limit)s.") % (over | {"limit": f"{package.max_km:,}"})
        else:
            reason = _("%(package)s is overdue: %(days)s days of %(limit)s.") % (over | {"limit": package.max_days})
        end = month.done_by(row.unit, row.package, start)
        yield Hold(row.unit, "overdue", start, end, _with_outcome(reason, end))


def _late_packages(month: Month, overdue: list[Hold]) -> Iterator[Hold]:
    told = {(hold.unit, hold.end) for hold in overdue}
    for due in (due for due in month.due if due.is_late and due.unit in month.legs[0].scenario.unit_by_name):
        start = month.start_of(due.date)
        if (due.unit, end := month.done_by(due.unit, due.package, start)) not in told:
            reason = _("%(package)s is expected to fall due before it can be done.") % {"package": due.package}
            yield Hold(due.unit, "overdue", start, end, _with_outcome(reason, end))


def _overdue_levels(month: Month) -> Iterator[Hold]:
    for due in (due for due in month.levels_due if due.is_overdue):
        reason = _("Level %(level)d is overdue, and no plan in force has it.") % {"level": due.level}
        yield Hold(due.unit, "overdue", month.start_of(month.first), None, reason)


def _in_for_work(month: Month) -> Iterator[Hold]:
    for row in (row for row in month.inspections if month.first in month.dates_of(row.start, row.end)):
        reason = _("Level %(level)d at %(depot)s.") % {"level": row.level, "depot": row.depot}
        yield Hold(row.unit, "work", row.start, row.end, reason)
    for work in (work for work in month.work if work.date <= month.first):
        about = {"package": work.package, "percent": round(100 * work.share)}
        if work.booked:
            reason = _("%(package)s is booked.")
        elif work.share:
            reason = _("%(package)s, with %(percent)d%% of its interval gone.")
        else:
            reason = _("%(package)s, begun the day before.")
        yield Hold(work.unit, "work", work.start, work.end, reason % about)
