"""How a day stands, and what to do next."""

from __future__ import annotations

import contextlib
import datetime as dt
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from django.utils import timezone

from emuweb.days.services.closing import day_left_open
from emuweb.days.services.day_reports import DayReports
from emuweb.days.services.depot_work import DepotWork, left_undone
from emuweb.days.services.inputs import ONE_DAY, day_input, in_force, rolled_over
from emuweb.days.services.limits import ToDecide, near_limits, to_decide
from emuweb.days.services.orders import standing_at
from emuweb.days.services.searches import current_recovery
from emuweb.days.services.starts import Start, misplaced
from emuweb.fleet.limits import Usage
from emuweb.planning.models import IssuedOrder, Run, StoredPlan
from emuweb.planning.models.snapshots import plan_at, scenario_at
from emuweb.planning.storing import listed_plans
from emuweb.timetables.services import has_timetable
from scheduler import (
    DAY,
    Activity,
    InputError,
    Scenario,
    Text,
    Trip,
    Uncovered,
    dispatch,
    to_datetime,
    to_minute,
)

DEMO_REASON = Text("Demo", "演示")


class Standby(NamedTuple):
    trip: Trip
    units: list[str]


@lru_cache(maxsize=4)
def _tonight(scenario: str, plan: str, tomorrow: Scenario | None) -> list[dispatch.InspectionDue]:
    return dispatch.inspections_tonight(scenario_at(scenario), plan_at(plan), tomorrow)


@lru_cache(maxsize=4)
def _spares(scenario: str, plan: str) -> list[dispatch.Spares]:
    return dispatch.fit_spares(scenario_at(scenario), plan_at(plan))


class Overview(DayReports):
    @cached_property
    def misplaced(self) -> list[Start]:
        return misplaced(self.stored, self.day.scenario.units) if self.stored and self.day and self.stale else []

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

    @cached_property
    def punctuality(self) -> dispatch.Punctuality | None:
        """Of the whole plan in force."""
        return dispatch.punctuality(self.day.timetabled, self.stored.scenario) if self.day and self.stored else None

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
        active = Run.objects.filter(date=self.date, status__in=Run.ACTIVE, whatif=None).exclude(kind=Run.Kind.NIGHT)
        return list(active.select_related("created_by"))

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
    def to_decide(self) -> list[ToDecide]:
        """The units near a limit that need a decision."""
        source = self.stored or self.day
        return list(to_decide(source.scenario, self.near_limit, self._after_today)) if source else []

    @property
    def _after_today(self) -> Mapping[str, Sequence[Activity]]:
        """By tomorrow's own plan if it has one that holds, and else by the look-ahead."""
        if self.stored is None:
            return {}
        if self.tomorrow and not self.tomorrow.must_be_replanned:
            return self.tomorrow.publication.plan.plan.activities
        day_break = self.stored.scenario.start + DAY
        return {unit: [act for act in own if act.end > day_break] for unit, own in self.stored.plan.activities.items()}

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
    def not_done(self) -> list[DepotWork]:
        return left_undone(self.closing) if self.closing else []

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
