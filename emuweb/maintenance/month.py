"""The month ahead, from the first day that is still open."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import scheduler
from emuweb.days.master_data.facts import plans_in_force
from emuweb.days.services.inputs import ONE_DAY, is_closed, is_stale
from emuweb.days.services.working_date import working_date
from emuweb.fleet.absences import days_away
from emuweb.fleet.models import Absence, PastInspection
from emuweb.maintenance.legs import Leg, legs
from emuweb.maintenance.levels import HighLevelDue, high_levels_due
from emuweb.network.models import Settings
from emuweb.tables import rows
from scheduler import InputError, Problem, dispatch, to_datetime

DAYS = 31
HIGH_LEVEL_DAYS = 183  # the works are booked months ahead


class Month:
    def __init__(self) -> None:
        self.first = working_date()
        while is_closed(self.first):
            self.first += ONE_DAY
        self.dates = [self.first + day * ONE_DAY for day in range(DAYS)]
        self.last, self.day_break = self.dates[-1], dt.timedelta(minutes=Settings.current().day_break)
        self.legs: list[Leg] = []
        self.problems: tuple[Problem, ...] = ()  # what the stored data lacks for a forecast
        try:
            self.legs.extend(legs(self.first, DAYS))
        except InputError as error:
            self.problems = error.problems

    def start_of(self, date: dt.date) -> dt.datetime:
        return dt.datetime.combine(date, dt.time()) + self.day_break

    def dates_of(self, start: dt.datetime, end: dt.datetime | None) -> list[dt.date]:
        """The month's service days that the span touches."""
        begun = (date for date in self.dates if start < self.start_of(date + ONE_DAY))
        return [date for date in begun if end is None or self.start_of(date) < end]

    def leg_of(self, date: dt.date) -> Leg | None:
        return next((leg for leg in reversed(self.legs) if leg.scenario.date <= date), None)

    @cached_property
    def to_replan(self) -> list[dt.date]:
        """The days whose plans in force were made from other input."""
        return sorted({leg.stored.date for leg in self.legs if leg.stored and is_stale(leg.stored)})

    @cached_property
    def work(self) -> list[dispatch.PlannedWork]:
        """By start. From its day break on, a day's own plan has the word."""
        found: dict[tuple[str, str, dt.datetime], dispatch.PlannedWork] = {}
        for leg in self.legs:
            until = dt.datetime.max if leg is self.legs[-1] else self.start_of(leg.scenario.date + ONE_DAY)
            for work in (work for work in leg.outlook.work if work.start < until):
                found.setdefault((work.unit, work.package, work.start), work)
        ahead = (work for work in found.values() if work.end > self.start_of(self.first))
        return sorted(ahead, key=lambda work: (work.start, work.unit))

    @cached_property
    def loads(self) -> list[dispatch.CrewLoad]:
        by_crew = defaultdict(list)
        for work in self.work:
            by_crew[work.depot, work.crew, work.date].append(work)

        def filled(load: dispatch.CrewLoad) -> dispatch.CrewLoad:
            own = by_crew[load.depot, load.crew, load.date]
            return replace(load, work=tuple(work for work in own if load.start <= work.start and work.end <= load.end))

        return [filled(load) for leg in self.legs for load in leg.outlook.loads]

    def done_by(self, unit: str, package: str, since: dt.datetime) -> dt.datetime | None:
        """When the next work ends that resets the package."""
        scenario = self.legs[0].scenario
        known = scenario.packages_of(scenario.unit_by_name[unit].type).values()
        resetting = {row.package for row in known if package in (row.package, *row.covers)}
        own = (work.end for work in self.work if work.unit == unit and work.package in resetting and work.end > since)
        return min(own, default=None)

    @cached_property
    def overdue(self) -> list[tuple[scheduler.UnitPackage, scheduler.Package]]:
        """The counters that are over a limit when the month begins."""
        found = []
        for scenario in (leg.scenario for leg in self.legs[:1]):
            for row in scenario.unit_packages:
                package = scenario.packages_of(scenario.unit_by_name[row.unit].type)[row.package]
                if row.km > package.km_limit or row.minutes > package.minutes_limit:
                    found.append((row, package))
        return found

    @cached_property
    def due(self) -> list[dispatch.PackageDue]:
        """Nothing falls due for a unit while it is away, and no package while it is still overdue."""
        start, due = self.start_of(self.first), self.legs[-1].outlook.due if self.legs else ()
        overdue_until = {
            (row.unit, row.package): self.done_by(row.unit, row.package, start) or dt.datetime.max
            for row, _package in self.overdue
        }
        return [
            row
            for row in due
            if row.date not in self.away.get(row.unit, ())
            and overdue_until.get((row.unit, row.package), start) <= self.start_of(row.date)
        ]

    @cached_property
    def away(self) -> dict[str, dict[dt.date, scheduler.Absence]]:
        return days_away(first=self.first, last=self.last)

    @cached_property
    def absences(self) -> list[Absence]:
        """Loans to us among them."""
        touching = Absence.objects.filter(first_date__lte=self.last).exclude(last_date__lt=self.first)
        return list(touching.select_related("unit").order_by("first_date", "unit__name"))

    @cached_property
    def outages(self) -> list[scheduler.Outage]:
        return [row for row in self.legs[0].outages if self.dates_of(row.start, row.end)] if self.legs else []

    @cached_property
    def _planned_inspections(self) -> list[scheduler.PastInspection]:
        plans, found = {held.date: held.plan for held in plans_in_force()}, []
        for date, stored in plans.items():
            gives_way = date + ONE_DAY in plans
            rosters = dispatch.closed_part(stored.scenario, stored.plan) if gives_way else stored.plan.activities
            for unit, activities in rosters.items():
                for act in (act for act in activities if act.is_inspection and act.level > 1):
                    start, end = to_datetime(date, act.start), to_datetime(date, act.end)
                    found.append(scheduler.PastInspection(unit, act.origin, start, end, act.level))
        return found

    @cached_property
    def inspections(self) -> list[scheduler.PastInspection]:
        """Those above level 1 that are under way, or in a plan in force."""
        begun = rows.records(scheduler.PastInspection, rows.read(PastInspection, level__gt=1).values())
        return [row for row in (*begun, *self._planned_inspections) if self.dates_of(row.start, row.end)]

    @cached_property
    def levels_due(self) -> list[HighLevelDue]:
        """Level 2 within the month, and the levels above it for half a year."""
        pace = self.legs[-1].outlook.daily_km if self.legs else {}
        until = self.first + HIGH_LEVEL_DAYS * ONE_DAY
        due = high_levels_due(until=until, least=2, daily_km=pace, planned=self._planned_inspections)
        return [row for row in due if row.level > 2 or row.date <= self.last]
