"""How a day stands, and what to do next."""

from __future__ import annotations

import contextlib
import datetime as dt
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from django.utils import timezone

from emuweb.days.services.clock import day_clock
from emuweb.days.services.closing import day_left_open
from emuweb.days.services.closures import Crossing, crossings
from emuweb.days.services.inputs import ONE_DAY, DayInput, closing_of, day_input, in_force, rolled_over
from emuweb.days.services.limits import near_limits
from emuweb.days.services.orders import standing_at
from emuweb.days.services.reported import WITH_AN_END
from emuweb.days.services.searches import current_recovery
from emuweb.days.services.starts import Start, misplaced
from emuweb.days.services.tomorrow import Tomorrow
from emuweb.fleet.limits import Usage
from emuweb.fleet.services import fleet_date
from emuweb.network.models import Settings
from emuweb.planning.models import DayClosing, Disruption, IssuedOrder, Publication, Run, StoredPlan
from emuweb.planning.models.snapshots import plan_at, scenario_at
from emuweb.planning.storing import listed_plans
from emuweb.timetables.models import Timetable
from emuweb.timetables.services import has_timetable, timetable_dates, timetable_in_force
from scheduler import (
    DAY,
    InputError,
    Problem,
    Scenario,
    Text,
    Trip,
    TripKey,
    Uncovered,
    dispatch,
    to_datetime,
    to_minute,
)

DEMO_REASON = Text("Demo", "演示")
LAPSE = dt.timedelta(7)  # a fleet whose figures are older than this belongs to a study of the past


def working_date() -> dt.date:
    """The day that is running, unless the stored data is about another time, such as a sample day."""
    today = (timezone.now() - dt.timedelta(minutes=Settings.current().day_break)).date()
    stored_for = fleet_date() or today
    candidates = [today, stored_for] if stored_for <= today <= stored_for + LAPSE else [stored_for, today]
    found = next((date for date in candidates if has_timetable(date)), None)
    return found or min(timetable_dates(), key=lambda date: abs(date - candidates[0]), default=candidates[0])


class Reported(NamedTuple):
    row: Disruption
    state: Literal["open", "planned", "lapsed"]  # lapsed: it names what the data no longer has


class Decided(NamedTuple):
    row: Disruption
    causes: list[Disruption]


class Standby(NamedTuple):
    trip: Trip
    units: list[str]


@lru_cache(maxsize=4)
def _tonight(scenario: str, plan: str, tomorrow: Scenario | None) -> list[dispatch.InspectionDue]:
    return dispatch.inspections_tonight(scenario_at(scenario), plan_at(plan), tomorrow)


@lru_cache(maxsize=4)
def _spares(scenario: str, plan: str) -> list[dispatch.Spares]:
    return dispatch.fit_spares(scenario_at(scenario), plan_at(plan))


@dataclass(frozen=True)
class Overview:
    date: dt.date

    @cached_property
    def _published(self) -> list[Publication]:
        """For this day and the next."""
        both = Publication.objects.filter(date__range=(self.date, self.date + ONE_DAY))
        return list(both.select_related("plan", "published_by"))

    @cached_property
    def publications(self) -> list[Publication]:
        return [row for row in self._published if row.date == self.date]

    @cached_property
    def tomorrow(self) -> Tomorrow | None:
        """None unless the next day has a plan in force."""
        return next((Tomorrow.of(row) for row in self._published if row.date > self.date), None)

    @cached_property
    def misplaced(self) -> list[Start]:
        return misplaced(self.stored, self.day.scenario.units) if self.stored and self.day and self.stale else []

    @property
    def publication(self) -> Publication | None:
        """The one in force."""
        return self.publications[0] if self.publications else None

    @property
    def stored(self) -> StoredPlan | None:
        return self.publication.plan if self.publication else None

    @property
    def is_demo(self) -> bool:
        """The day began with the plan that the demo published for itself."""
        first = self.publications[-1] if self.publications else None
        return first is not None and first.published_by_id is None and first.reason == DEMO_REASON

    @property
    def uncovered(self) -> tuple[Uncovered, ...]:
        return self.stored.plan.uncovered if self.stored else ()

    @property
    def stranded(self) -> list[dispatch.StrandedUnit]:
        """Without those that began the day elsewhere, of which the plan in force knows nothing."""
        elsewhere = {start.real.name for start in self.misplaced}
        return (
            [row for row in self.stored.stranded if row.unit not in elsewhere]
            if self.stored and not self.closing
            else []
        )

    @property
    def is_closed(self) -> bool:
        return self.closing is not None

    @cached_property
    def closing(self) -> DayClosing | None:
        return closing_of(self.date)

    @cached_property
    def _input(self) -> DayInput | InputError:
        try:
            return day_input(self.date, self.stored.days if self.stored else 1)
        except InputError as error:
            return error

    @property
    def day(self) -> DayInput | None:
        return None if self.closing or isinstance(self._input, InputError) else self._input

    @property
    def problems(self) -> tuple[Problem, ...]:
        """What the stored data lacks."""
        return self._input.problems if not self.closing and isinstance(self._input, InputError) else ()

    @cached_property
    def timetable(self) -> Timetable | None:
        return timetable_in_force(self.date)

    @property
    def stale(self) -> bool:
        if self.stored is None or self.closing or not self.stored.live_digest:
            return False
        return self.day is None or not self.day.is_input_of(self.stored)

    @cached_property
    def clock(self) -> int:
        return day_clock(self.day.scenario, self.stored, self.day.disruptions) if self.day else 0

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

    @cached_property
    def punctuality(self) -> dispatch.Punctuality | None:
        """Of the whole plan in force."""
        return dispatch.punctuality(self.day.timetabled, self.stored.scenario) if self.day and self.stored else None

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

    @property
    def train_count(self) -> int:
        """As they run on this date, which calendars and reports have their say in."""
        source = self.day or self.stored
        if source is None:
            return self.timetable.train_count if self.timetable else 0
        return sum(date == self.date for _train, date in source.scenario.trips)

    @property
    def standbys(self) -> list[Standby]:
        """Those that are manned and not yet over."""
        if not (self.day and self.stored):
            return []
        scenario, crews = self.day.scenario, self.stored.plan.units_on
        now = self.clock
        trips = (trip for trip in scenario.trips.values() if trip.kind == "standby" and trip.date == self.date)
        return [Standby(trip, sorted(crews[trip.key])) for trip in trips if trip.key in crews and trip.end > now]

    @cached_property
    def spares(self) -> list[dispatch.Spares]:
        return _spares(self.stored.snapshot_id, self.stored.document_id) if self.stored else []

    @cached_property
    def standing_orders(self) -> list[IssuedOrder]:
        """Whichever version or day issued them."""
        source = self.day or self.stored
        if self.closing or source is None:
            return []
        start = source.scenario.start
        moment = to_datetime(self.date, max(self.clock, start))
        # The clock stops at the end of a day's plan, while the next day's orders go on being carried out.
        in_time = any(row.published_at < to_datetime(self.date, start + DAY) for row in self.publications)
        return standing_at(max(moment, timezone.now()) if in_time else moment, self.date)

    @cached_property
    def waiting_orders(self) -> list[IssuedOrder]:
        return [order for order in self.standing_orders if not order.acknowledged_at]

    @property
    def newest_order(self) -> int:
        return max((order.pk for order in self.standing_orders), default=0)

    @property
    def unacknowledged(self) -> int:
        return len(self.waiting_orders)

    @cached_property
    def recovery(self) -> Run | None:
        return current_recovery(self.date)

    @cached_property
    def drafts(self) -> list[StoredPlan]:
        return list(listed_plans().filter(date=self.date, published=False, whatif=None)[:8])

    @cached_property
    def runs(self) -> list[Run]:
        return list(Run.objects.filter(date=self.date, status__in=Run.ACTIVE, whatif=None).select_related("created_by"))

    @cached_property
    def awaiting(self) -> StoredPlan | None:
        """The newest valid draft, if it is newer than the plan in force and made from the input as it is."""
        since = self.publication.published_at if self.publication else dt.datetime.min
        draft = next((d for d in self.drafts if d.valid and not d.repeating and d.created_at > since), None)
        if draft is None or self.day is None:
            return None
        day = self.day if draft.days == self.day.scenario.days else day_input(self.date, draft.days)
        return draft if day.is_input_of(draft) else None

    @cached_property
    def near_limit(self) -> list[Usage]:
        """At the end of the day by the plan in force; without one, at its start."""
        if self.stored:
            rolled = rolled_over(self.stored)
            return near_limits(self.stored.scenario, rolled.units, rolled.unit_levels)
        scenario = self.day and self.day.scenario
        return near_limits(scenario, scenario.units, scenario.unit_levels) if scenario else []

    @cached_property
    def inspections(self) -> list[dispatch.InspectionDue]:
        if self.stored is None:
            return []
        ahead = None
        if self.stored.days == 1 and self.day:
            with contextlib.suppress(InputError):  # no timetable yet: today's stands in for it
                ahead = day_input(self.date + ONE_DAY).scenario
        return _tonight(self.stored.snapshot_id, self.stored.document_id, ahead)

    @cached_property
    def left_open(self) -> dt.date | None:
        return day_left_open(self.date)

    @property
    def _has_begun(self) -> bool:
        rosters = self.stored.plan.rosters if self.stored else ()
        return any(act.is_move and act.start < self.clock for roster in rosters for act in roster.activities)

    @cached_property
    def next_step(self) -> str:
        if self.closing:
            return "tomorrow"
        if self.runs:
            return "watch"
        if self.awaiting:
            return "review"
        if self.day is None:
            return "data" if self.timetable else "timetable"
        if self.stored is None:
            return "plan" if self.day.scenario.units else "fleet"
        if self.stale or any(crossing.report for crossing in self.crossings):
            return "choose" if self.recovery else "replan"
        if self.left_open and (earlier := in_force(self.left_open)) and _is_over(earlier.plan.scenario):
            return "close_earlier"
        if self.tomorrow and self.tomorrow.must_be_replanned and not _is_over(self.day.scenario):
            return "replan_tomorrow"
        tomorrow = self.date + ONE_DAY
        is_last_carried = self.publications[0].is_carried_over and self.stored.days == 1
        if is_last_carried and has_timetable(tomorrow) and not self._has_begun:
            return "plan"  # it looks no further ahead, and so may leave tomorrow short
        if not _is_over(self.day.scenario) and not self.tomorrow and has_timetable(tomorrow):
            return "draft_tomorrow"
        return "close" if _is_over(self.day.scenario) else "run"


def _is_over(scenario: Scenario) -> bool:
    minute, day_break = to_minute(scenario.date, timezone.now()), scenario.start + DAY
    last = max((trip.end for trip in scenario.trips.values() if trip.start < day_break), default=scenario.start)
    return minute >= min(last, day_break)
