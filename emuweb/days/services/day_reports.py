"""A day's reports and decisions, and which of them still wait for an answer."""

from __future__ import annotations

import datetime as dt
from functools import cached_property
from typing import Literal, NamedTuple

from django.utils import timezone

from emuweb.days.services.closures import Crossing, crossings
from emuweb.days.services.day_state import DayState
from emuweb.days.services.reported import WITH_AN_END
from emuweb.planning.models import Disruption
from scheduler import (
    DAY,
    TripKey,
    to_datetime,
)


class Reported(NamedTuple):
    row: Disruption
    state: Literal["open", "planned", "lapsed"]  # lapsed: it names what the data no longer has


class Decided(NamedTuple):
    row: Disruption
    causes: list[Disruption]


class DayReports(DayState):
    @cached_property
    def _entries(self) -> list[Reported]:
        known = set(self.stored.disruption_ids if self.stored else ())
        if self.day is None:
            answered = Disruption.objects.filter(pk__in=known).select_related("reported_by")
            return [Reported(row, "planned") for row in answered]
        known -= {crossing.report.pk for crossing in self.crossings if crossing.report}
        rows = [Reported(row, "open") for row in self.day.disruptions if row.pk not in known]
        rows += [Reported(row, "planned") for row in self.day.disruptions if row.pk in known]
        return rows + [Reported(row, "lapsed") for row in self.day.lapsed if row.date >= self.date]

    @cached_property
    def disruptions(self) -> list[Reported]:
        """Those that wait for an answer come first. Actual times have a page of their own."""
        return [entry for entry in self._entries if not (entry.row.is_actual_time or entry.row.is_decision)]

    @cached_property
    def decisions(self) -> list[Decided]:
        rows = [row for row, state in self._entries if row.is_decision and state != "lapsed"]
        causes = Disruption.objects.in_bulk({pk for row in rows for pk in row.causes})
        return [Decided(row, [causes[pk] for pk in row.causes]) for row in rows]

    @cached_property
    def decisions_in_all(self) -> list[tuple[Decided, int | None]]:
        """A hold that is only a part of its train's delay comes with all the minutes by which the train leaves late."""
        return [(decided, self._late_in_all(decided.row)) for decided in self.decisions]

    def _late_in_all(self, row: Disruption) -> int | None:
        if row.kind != "delay" or self.day is None:
            return None
        key = row.record.train, row.record.date or row.date
        trip, due = self.day.scenario.trips.get(key), self.day.timetabled.trips.get(key)
        if trip is None or due is None or trip.origin != due.origin:
            return None
        return late if (late := trip.start - due.start) > (row.record.minutes or 0) else None

    @cached_property
    def ended(self) -> set[int]:
        """The closures, speed limits and failures that are over by the clock, or by the end of a closed day."""
        rows = [row for row, _state in self.disruptions if row.kind in WITH_AN_END]
        if self.day or self.stored is None:
            return {row.pk for row in rows} - self.endable
        now = min(timezone.now(), to_datetime(self.date, self.stored.scenario.start + DAY))
        return {row.pk for row in rows if row.record.end and row.record.end <= now}

    @cached_property
    def reopened(self) -> list[Disruption]:
        """The decisions of the plan in force whose causes have ended or changed."""
        if not (self.day and self.stored):
            return []
        gone = set(self.stored.disruption_ids) - {row.pk for row in self.day.disruptions}
        return list(Disruption.objects.filter(pk__in=gone, ending=Disruption.Ending.REOPENED))

    @cached_property
    def crossings(self) -> list[Crossing]:
        return crossings(self.day, self.stored, self.clock) if self.day and self.stored else []

    @property
    def into_closures(self) -> list[TripKey]:
        return sorted({touch.trip.key for crossing in self.crossings for touch in crossing.touches})

    @property
    def open_disruptions(self) -> list[Disruption]:
        return [row for row, state in self.disruptions if state == "open"]

    @cached_property
    def endable(self) -> set[int]:
        """The closures, speed limits and failures that have not ended by the clock."""
        if self.day is None:
            return set()
        scenario, now = self.day.scenario, to_datetime(self.date, self.clock)
        out = {row.unit for row in scenario.outages if row.end is None or row.end > now}
        rows = (
            row for row in self.day.disruptions if row.kind in WITH_AN_END and (row.record.end or dt.datetime.max) > now
        )
        return {row.pk for row in rows if not row.withdrawn and (not row.record.unit or row.record.unit in out)}
