"""Why a train did not run as timetabled, by the entries that the day's last plan knew."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from typing import NamedTuple

from emuweb.planning.models import Disruption, StoredPlan
from emuweb.reports.models import Cause
from scheduler import InputError, Scenario, TripKey, dispatch

TAKING_AWAY = ("cancel", "cut_short", "start_short", "train_failed")
ABOUT_RUNNING = (*TAKING_AWAY, "delay", *Disruption.ACTUAL_TIMES)
BY_KIND = {
    **dict.fromkeys(ABOUT_RUNNING, Cause.KNOCK_ON),
    "train_failed": Cause.FAILURE,
    "unit_failed": Cause.FAILURE,
    "closure": Cause.CLOSURE,
    "speed_limit": Cause.SPEED_LIMIT,
    "track_closure": Cause.DEPOT,
    "depot_tracks": Cause.DEPOT,
    "path_refused": Cause.PATH,
}


class Blame(NamedTuple):
    cause: Cause
    note: str = ""


class Causes:
    def __init__(self, stored: StoredPlan, timetabled: Scenario) -> None:
        rows = list(Disruption.objects.filter(pk__in=stored.disruption_ids))
        self._answered = Disruption.objects.in_bulk({pk for row in rows for pk in row.causes})
        self._own: dict[TripKey, list[Disruption]] = defaultdict(list)
        self._slowed: dict[TripKey, tuple[int, Disruption]] = {}
        for row in rows:
            if row.kind in ABOUT_RUNNING:
                self._own[row.record.train, row.record.date or row.date].append(row)
            elif row.kind == "speed_limit":
                with contextlib.suppress(InputError):  # its stations have gone from the timetable
                    touches = dispatch.trains_touched(timetabled, row.record)
                    self._slowed |= {touch.trip.key: (touch.minutes or 0, row) for touch in touches}

    def of(self, key: TripKey) -> Blame | None:
        """What took the train or a part of it away, or else what cost it most minutes. None if no entry touches it."""
        own = self._own.get(key, [])
        if taken := [row for row in own if row.kind in TAKING_AWAY]:
            return self._behind(taken[-1], key)
        delays = [(row.record.minutes or 0, row) for row in own if row.kind == "delay"]
        if delays := delays + ([self._slowed[key]] if key in self._slowed else []):
            return self._behind(max(delays, key=lambda pair: pair[0])[1], key)
        return self._behind(own[-1], key) if own else None

    def _behind(self, row: Disruption, key: TripKey) -> Blame:
        if row.source == Disruption.Source.PLAN:
            return Blame(Cause.OTHER)
        if not row.is_decision:
            cause = BY_KIND[row.kind]
            told = Cause.DECISION if row.is_ours else Cause.REPORTED
            return Blame(told if cause == Cause.KNOCK_ON else cause, row.note)
        # A decision names all that may have led to it, the newest first.
        causes = (self._answered[pk] for pk in row.causes)
        if (first := next((cause for cause in causes if cause.kind in BY_KIND), None)) is None:
            return Blame(Cause.OTHER if row.causes else Cause.DECISION, row.note)
        is_its_own = (first.record.train, first.record.date or first.date) == key
        return self._behind(first, key) if is_its_own else Blame(BY_KIND[first.kind], first.note)
