"""The paths that a plan needs from control: each is asked for, and then granted or refused."""

from __future__ import annotations

import datetime as dt
from typing import Any, Literal, NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.days.services.inputs import is_closed, reported_from
from emuweb.planning.errors import Refused
from emuweb.planning.figures import Figures
from emuweb.planning.models import AskedPath, Disruption, StoredPlan
from emuweb.tables.services import writing
from scheduler import Activity, to_datetime

State = Literal["open", "asked", "granted", "refused"]
NOTED = {
    "open": gettext_noop("withdrawn"),
    "asked": gettext_noop("asked for"),
    "granted": gettext_noop("granted"),
}


class NeededPath(NamedTuple):
    run: Activity
    units: list[str]
    departure: dt.datetime
    is_new: bool  # the plan that this one was made from did not have it
    asked: AskedPath | None
    refusal: Disruption | None

    @property
    def state(self) -> State:
        if self.refusal:
            return "refused"
        return "open" if self.asked is None else "granted" if self.asked.granted else "asked"


def needed_paths(stored: StoredPlan) -> list[NeededPath]:
    """By time, with what control has said of each by now. A study has nothing to do with control."""
    first = to_datetime(stored.date, 0)
    noted = [] if stored.is_study else AskedPath.objects.filter(departure__gte=first)
    asked = {(row.origin, row.destination, row.departure): row for row in noted}
    refusals = [] if stored.is_study else list(reported_from(stored.date).filter(kind="path_refused"))
    known, paths = _runs_of(stored.previous) if stored.previous else None, []
    for run, units in Figures(stored).path_requests:
        departure = to_datetime(stored.date, run.start)
        key = run.origin, run.destination, departure
        refusal = next((row for row in refusals if _refuses(row, *key)), None)
        paths.append(NeededPath(run, units, departure, known is not None and key not in known, asked.get(key), refusal))
    return paths


def _runs_of(stored: StoredPlan) -> set[tuple[str, str, dt.datetime]]:
    runs = (run for _unit, run in stored.report.unpathed_runs)
    return {(run.origin, run.destination, to_datetime(stored.date, run.start)) for run in runs}


def _refuses(row: Disruption, origin: str, destination: str, departure: dt.datetime) -> bool:
    record = row.record
    in_time = (record.start or dt.datetime.min) <= departure < (record.end or dt.datetime.max)
    return in_time and (record.origin, record.destination) == (origin, destination)


def takes_answers(stored: StoredPlan) -> bool:
    return not stored.is_study and not is_closed(stored.date)


def note_path(
    *, plan: StoredPlan, origin: str, destination: str, start: dt.datetime, state: str, user: Any, controller: str = ""
) -> None:
    """Notes that a path of the plan is `asked` for or `granted`. `open` takes such a note back. No plan changes."""
    with writing():
        if not takes_answers(plan):
            raise Refused(_("Paths are asked for only on a day that is open, and never for a study."))
        wanted = origin, destination, start
        path = next(
            (row for row in needed_paths(plan) if (row.run.origin, row.run.destination, row.departure) == wanted), None
        )
        if path is None:
            raise Refused(_("This plan needs no such path."))
        if path.refusal:
            raise Refused(_("Control has refused this path. Withdraw that refusal first."))
        if path.state == state or (path.state, state) == ("granted", "asked"):  # sent again, or from an old page
            return
        row = path.asked or AskedPath(origin=origin, destination=destination, departure=start)
        row.granted, row.controller, row.noted_by, row.noted_at = state == "granted", controller, user, timezone.now()
        audit.record(
            user=user, action=NOTED[state], subject=row, after={"controller": controller} if controller else None
        )
        if state == "open":
            row.delete()
        else:
            row.save()
