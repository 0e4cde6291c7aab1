"""What a re-plan takes over from the plan in force: the time, the trains that ran, and the pins."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from django.utils import timezone
from django.utils.translation import gettext as _

import scheduler
from emuweb.planning.models import Disruption, Publication, StoredPlan
from emuweb.planning.services.errors import Refused
from emuweb.planning.services.inputs import DayInput, day_input, in_force, is_closed
from scheduler import DAY, InputError, Pin, Problem, Scenario, Text, TripKey, dispatch, formats, to_datetime, to_minute

MOST_DAYS = 14
NOTICE_MIN = 120  # how long before its departure an extra train or another formation is taken to be known


def clock_minute(scenario: Scenario) -> int | None:
    """The time now, if the scenario's first day is the one that is running."""
    minute = to_minute(scenario.date, timezone.now().replace(second=0, microsecond=0))
    return minute if scenario.start <= minute < scenario.start + DAY else None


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
        return self.day.digest != self.stored.live_digest

    @cached_property
    def withdrawn(self) -> list[Disruption]:
        return list(Disruption.objects.filter(pk__in=self.stored.disruption_ids, withdrawn=True))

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

    def default_now(self) -> int:
        """The clock on the day that is running. On any other day, when the first new disruption strikes."""
        scenario = self.scenario
        minute = clock_minute(scenario)
        if minute is None and to_datetime(scenario.date, scenario.start) > timezone.now():
            minute = scenario.start
        if minute is None:
            moments = [at for row in self.news if (at := self._strikes(row.record)) is not None]
            moments = moments or [
                trip.start - NOTICE_MIN * (change.old is None)
                for change in self.train_changes
                if (trip := change.old or change.new)
            ]
            minute = min(moments, default=scenario.start)
        return min(max(minute, self.stored.plan.now or 0, scenario.start), scenario.start + DAY)

    def _strikes(self, record: dispatch.Disruption) -> int | None:
        ahead = NOTICE_MIN * (record.kind in ("add_train", "formation"))
        if record.start:
            return to_minute(self.scenario.date, record.start) - ahead
        trip = self.stored.scenario.trips.get((record.train, record.date or self.scenario.date))
        under_way = record.running or record.kind == "cut_short"
        return trip.start + under_way - ahead if trip else None

    def minute_of(self, moment: dt.datetime | None) -> int:
        if moment is None:
            return self.default_now()
        scenario = self.scenario
        if not scenario.start <= (minute := to_minute(scenario.date, moment)) <= scenario.end:
            first, last = (f"{to_datetime(scenario.date, at):%Y-%m-%d %H:%M}" for at in (scenario.start, scenario.end))
            cause = Text(f"the plan runs from {first} to {last}", f"计划的范围是 {first} 至 {last}")
            raise InputError(Problem(cause, column="now"))
        return minute

    def frozen(self, now: int, ran: Collection[TripKey] | None = None) -> set[TripKey]:
        done = scheduler.freeze(self.scenario, self.stored.plan, now, ran)
        return {act.key for activities in done.values() for act in activities if act.key}

    def default_ran(self, now: int) -> set[TripKey]:
        """What has begun, and what the last re-plan froze ahead of its time."""
        plan = self.stored.plan
        acts = (act for roster in plan.rosters for act in roster.activities)
        ahead = {act.key for act in acts if act.key and act.frozen and act.start >= (plan.now or 0)}
        return self.frozen(now, self.frozen(now) | ahead) if ahead else self.frozen(now)

    def in_doubt(self, ran: Collection[TripKey]) -> list[str]:
        """Ticked trains whose unit had been reported out of service by their departure."""
        spans, crews = self.scenario.outage_spans, self.stored.plan.units_on
        since = self.stored.plan.now or 0
        trips = (trip for key, trip in self.scenario.trips.items() if key in ran and trip.start >= since)
        return [
            trip.train
            for trip in trips
            if any(start <= trip.start < end for unit in crews.get(trip.key, ()) for start, end in spans.get(unit, ()))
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
        scenario, pins = self.scenario, []
        for key, units in self.stored.scenario.pinned.items():
            if (trip := scenario.trips.get(key)) and trip.start >= now:
                for unit in sorted(units - scenario.pinned.get(key, set())):
                    out = any(since <= trip.start < until for since, until in scenario.outage_spans.get(unit, ()))
                    if unit in scenario.unit_by_name and not out:
                        pins.append(Pin(trip.train, unit, trip.date))
        return pins

    def pinned(self, pins: Iterable[Pin], ran: Collection[TripKey], now: int) -> Scenario:
        scenario = self.scenario
        for pin in pins:
            scenario = dispatch.apply(scenario, [dispatch.Disruption("pin", pin.train, pin.date, pin.unit)])
            key = pin.train, pin.date or scenario.date
            if pin.unit not in self.stored.plan.units_on.get(key, ()) and (
                key in ran or scenario.trips[key].start < now
            ):
                cause = Text(f"{pin.train} is frozen, or has left", f"{pin.train} 已冻结或已发车")
                raise InputError(Problem(cause, column="train"))
        return scenario
