"""What the month is worked out from: each open day that has a plan in force, and the forecast after the last."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import scheduler
from emuweb.days.services.inputs import ONE_DAY, day_input, governing, in_force
from emuweb.fleet.models import Absence, Outage
from emuweb.planning.models import StoredPlan
from emuweb.planning.models.snapshots import plan_at
from emuweb.tables import rows
from scheduler import Scenario, dispatch, to_datetime


@dataclass(frozen=True)
class Leg:
    scenario: Scenario  # as it is now, so a reading or a booking counts at once
    stored: StoredPlan | None
    days: int  # until the next leg, or the month's end

    @cached_property
    def outages(self) -> tuple[scheduler.Outage, ...]:
        """A day's input leaves out those that begin after its plan."""
        scenario = self.scenario
        later = rows.read(Outage, start__gte=to_datetime(scenario.date, scenario.end), unit__reserve=False)
        own = (row for row in rows.records(scheduler.Outage, later.values()) if row.unit in scenario.unit_by_name)
        return tuple(dict.fromkeys((*scenario.outages, *own)))

    @cached_property
    def outlook(self) -> dispatch.Outlook:
        stored = (row for row in rows.read(Absence).values() if row["unit"] in self.scenario.unit_by_name)
        plan = self.stored.document_id if self.stored else None
        return _outlook(self.scenario, plan, self.days, rows.records(scheduler.Absence, stored), self.outages)


@lru_cache(maxsize=6)
def _outlook(
    day: Scenario,
    plan: str | None,
    days: int,
    absences: tuple[scheduler.Absence, ...],
    outages: tuple[scheduler.Outage, ...],
) -> dispatch.Outlook:
    return dispatch.outlook(replace(day, absences=absences, outages=outages), plan_at(plan) if plan else None, days)


def legs(first: dt.date, days: int) -> Iterator[Leg]:
    """Raises InputError if the stored data makes no scenario."""
    for gone in range(days):
        date = first + gone * ONE_DAY
        stored = governing(date)
        scenario = day_input(date, stored.days - (date - stored.date).days if stored else 1).scenario
        gives_way = in_force(date + ONE_DAY) is not None
        yield Leg(scenario, stored, 1 if gives_way else days - gone)
        if not gives_way:
            return
