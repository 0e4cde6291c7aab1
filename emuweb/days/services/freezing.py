"""What a re-plan takes over from the plan in force: the time, the trains that ran, and the pins."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from django.utils import timezone
from django.utils.translation import gettext as _

import scheduler
from emuweb.days.services.clock import day_clock, wall_minute
from emuweb.days.services.inputs import DayInput, day_input, in_force, is_closed
from emuweb.days.services.reported import service_date
from emuweb.planning.by_hand import own_pins
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption, Publication, StoredPlan
from emuweb.planning.storing import MOST_DAYS
from scheduler import (
    DAY,
    InputError,
    Pin,
    Problem,
    Scenario,
    Text,
    TripKey,
    clock_text,
    dispatch,
    formats,
    to_datetime,
    to_minute,
)

NOTICE_MIN = 120  # how long before its departure an extra train or another formation is taken to be known


def _is_under_way(record: dispatch.Disruption) -> bool:
    return record.running or record.kind in ("cut_short", "train_failed")


@dataclass(frozen=True)
class Situation:
    """The plan in force, against the input as it now is."""

    publication: Publication
    day: DayInput

    @classmethod
    def on(cls, date: dt.date) -> Situation:
        if is_closed(date):
            raise Refused(_("This day has been closed."))
        if not (publication := in_force(date)):
            raise Refused(_("No plan is in force for this day."))
        return cls(publication, day_input(date, min(publication.plan.days, MOST_DAYS)))

    @property
    def stored(self) -> StoredPlan:
        return self.publication.plan

    @property
    def scenario(self) -> Scenario:
        return self.day.scenario

    @cached_property
    def news(self) -> list[Disruption]:
        return [row for row in self.day.disruptions if row.pk not in self.stored.disruption_ids]

    @property
    def is_stale(self) -> bool:
        return not self.day.is_input_of(self.stored)

    @cached_property
    def withdrawn(self) -> list[Disruption]:
        """What the plan in force answers, and is no longer so."""
        gone = set(self.stored.disruption_ids) - {row.pk for row in self.day.disruptions}
        return list(Disruption.objects.filter(pk__in=gone, withdrawn=True))

    @cached_property
    def other_changes(self) -> list[Text]:
        """The tables that differ, where no report explains it."""
        old, new = self.stored.scenario, self.scenario
        if self.news or self.withdrawn:
            return []
        tables = [table for name, table in formats.TABLES.items() if name not in ("timetable", "pins")]
        labels = [
            table.label for table in tables if set(getattr(old, table.attribute)) != set(getattr(new, table.attribute))
        ]
        return labels + [Text("Rules and costs", "规则与成本")] * ((old.rules, old.costs) != (new.rules, new.costs))

    @cached_property
    def train_changes(self) -> list[dispatch.TrainChange]:
        changes = dispatch.timetable_difference(self.stored.scenario, self.scenario)
        return [change for change in changes if (change.date - self.scenario.date).days < self.scenario.days]

    @cached_property
    def clock(self) -> int:
        return day_clock(self.scenario, self.stored, self.day.disruptions)

    def at(self, now: int) -> Situation:
        """For a re-plan at that time, by which the plan in force may have carried out more."""
        return Situation(self.publication, day_input(self.scenario.date, self.scenario.days, now=now))

    def past(self, now: int) -> dispatch.Past:
        records = [row.record for row in self.day.disruptions]
        return dispatch.Past(self.stored.scenario, self.stored.plan, self.scenario, now, records)

    def default_now(self) -> int:
        """The clock. On a day that is rehearsed, the time that the reports have reached."""
        scenario = self.scenario
        if wall_minute(scenario) is not None:
            return self.clock
        has_begun = self._is_rehearsed() or to_datetime(scenario.date, scenario.start) <= timezone.now()
        minute = self._time_of_the_reports() if has_begun else scenario.start
        return max(min(minute, scenario.start + DAY), self.clock)

    def _is_rehearsed(self) -> bool:
        """A day to come is still open, unless it is tried out with reports of its trains on their way.

        While a plan governs the running day, such a report is word of what a later day will bring.
        """
        own = [row for row in self.day.disruptions if row.date >= self.scenario.date and not row.is_decision]
        if any(row.is_actual_time for row in own):
            return True
        running = service_date(self.scenario, timezone.now())
        return any(_is_under_way(row.record) for row in own) and not in_force(running)

    def _time_of_the_reports(self) -> int:
        """When the first report strikes. A later one never moves that back, and what has happened moves it on."""
        start = self.scenario.start
        reports = (row for row in self.news if not (row.is_actual_time or row.is_decision))
        strikes = [(row, at) for row in reports if (at := self._strikes(row.record))]
        first = [at for row, at in strikes if row.reported_at == strikes[0][0].reported_at]
        happened = [at for row, at in strikes if _is_under_way(row.record)]
        if not (first or happened or self.withdrawn or any(row.is_actual_time for row in self.day.disruptions)):
            trips = ((change, change.old or change.new) for change in self.train_changes)
            first = [trip.start - NOTICE_MIN * (change.old is None) for change, trip in trips if trip]
        return max([min(first, default=start), *happened])

    def _strikes(self, record: dispatch.Disruption) -> int | None:
        ahead = NOTICE_MIN * (record.kind in ("add_train", "formation"))
        if record.start and record.kind != "start_short":
            return to_minute(self.scenario.date, record.start) - ahead
        key = record.train, record.date or self.scenario.date
        if record.kind == "train_failed" and (stopped := self.scenario.trips.get(key)):
            return stopped.end
        trip = self.stored.scenario.trips.get(key)
        return trip.start + _is_under_way(record) - ahead if trip else None

    def minute_of(self, moment: dt.datetime | None) -> int:
        """The time of a re-plan. One that the clock has passed meanwhile moves up to it."""
        if moment is None:
            return self.default_now()
        scenario = self.scenario
        if not scenario.start <= (minute := to_minute(scenario.date, moment)) <= scenario.end:
            first, last = (f"{to_datetime(scenario.date, at):%Y-%m-%d %H:%M}" for at in (scenario.start, scenario.end))
            cause = Text(f"the plan runs from {first} to {last}", f"计划的范围是 {first} 至 {last}")
            raise InputError(Problem(cause, column="now"))
        if minute < (frozen_at := self.stored.plan.now or 0):
            at = clock_text(frozen_at)
            cause = Text(
                f"the plan in force was frozen at {at}, and the freeze cannot move back",
                f"执行中的计划已冻结至 {at}，冻结时间不能提前",
            )
            raise InputError(Problem(cause, column="now"))
        return max(minute, self.clock)

    def frozen(self, now: int, ran: Collection[TripKey] | None = None) -> set[TripKey]:
        done = scheduler.freeze(self.past(now).scenario, self.stored.plan, now, ran)
        return {act.key for activities in done.values() for act in activities if act.key}

    def default_ran(self, now: int) -> set[TripKey]:
        return set(self.past(now).left)

    def ticked(self, ran: Collection[TripKey] | None, listed_for: int, now: int) -> set[TripKey]:
        """The trains to freeze. Ticks that were made for an earlier time say nothing of what has left since."""
        past = self.past(now)
        if ran is None:
            return set(past.left)
        since = {key for key, trip in past.left.items() if listed_for <= trip.start < now or key in past.recorded}
        return since | set(ran)

    def in_doubt(self, ran: Collection[TripKey]) -> list[str]:
        """Ticked trains whose unit had been reported out of service by their departure."""
        crews, since = self.stored.plan.units_on, self.stored.plan.now or 0
        trips = (trip for key, trip in self.scenario.trips.items() if key in ran and trip.start >= since)
        return [
            trip.train
            for trip in trips
            if any(dispatch.in_outage(self.scenario, unit, trip.start) for unit in crews.get(trip.key, ()))
        ]

    def check_ran(self, now: int, ran: Collection[TripKey]) -> None:
        """A tick that would silently count for nothing is refused."""
        if idle := sorted(set(ran) - self.frozen(now, ran)):
            names = ", ".join(train for train, _date in idle[:12])
            cause = Text(
                f"{names} cannot be frozen: with the other ticks, no planned unit is there to run it",
                f"{names} 无法冻结：按其余勾选，计划担当的动车组不在其始发站",
            )
            raise InputError(Problem(cause, column="ran"))

    def standing_pins(self, now: int) -> list[Pin]:
        """The plan's own pins that still make sense: the train is yet to run, and the unit is in service then."""
        return dispatch.standing_pins(self.past(now).scenario, own_pins(self.stored), now)

    def pinned(self, pins: Iterable[Pin], ran: Collection[TripKey], now: int) -> Scenario:
        scenario = self.past(now).scenario
        for pin in pins:
            record = dispatch.spelled_out(scenario, dispatch.Disruption("pin", pin.train, pin.date, pin.unit))
            scenario = dispatch.apply(scenario, [record])
            key = record.train, pin.date or scenario.date
            if record.unit not in self.stored.plan.units_on.get(key, ()) and (
                key in ran or scenario.trips[key].start < now
            ):
                cause = Text(f"{pin.train} is frozen, or has left", f"{pin.train} 已冻结或已发车")
                raise InputError(Problem(cause, column="train"))
        return scenario
