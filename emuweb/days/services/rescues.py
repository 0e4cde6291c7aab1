"""A rescue holds from day to day until its unit has left."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace

from emuweb.days.services.reported import service_date
from emuweb.planning.models import Disruption, Publication
from scheduler import Outage, Rescue, Scenario, to_datetime


def outstanding(scenario: Scenario, at: int) -> list[Rescue]:
    """The rescues that have not ended by that day break, and whose units have not left by the plans in force."""
    moment = to_datetime(scenario.date, at)
    rows = (row for row in scenario.rescue_by_unit.values() if row.end is None or row.end > moment)
    units = {row.unit for row in rows if not (row.start and _has_moved(scenario, row.unit, row.start, moment))}
    return [row for row in scenario.rescues if row.unit in units]


def _has_moved(scenario: Scenario, unit: str, since: dt.datetime, until: dt.datetime) -> bool:
    days = Publication.objects.filter(date__gte=service_date(scenario, since), date__lt=service_date(scenario, until))
    in_force = {held.date: held.plan for held in days.select_related("plan").order_by("date", "number")}
    return any(
        act.is_move and since <= to_datetime(date, act.start) < until
        for date, stored in in_force.items()
        for act in stored.plan.activities.get(unit, ())
    )


def with_gaps(scenario: Scenario, rows: Iterable[Disruption]) -> Scenario:
    """As releases up to 0.2.1 wrote a failure on the way: without a rescue, and with a minute's gap in the outage."""
    outages, rescues = set(scenario.outages), scenario.rescues
    for record in (row.record for row in rows if row.kind == "train_failed"):
        if not (leaves := record.rescue_at):
            continue
        rescues = tuple(row for row in rescues if (row.unit, row.start) != (record.unit, leaves))
        for row in [row for row in outages if (row.unit, row.start) == (record.unit, record.start)]:
            if row.end is None or leaves < row.end:
                parts = replace(row, end=leaves), Outage(row.unit, leaves + dt.timedelta(minutes=1), row.end)
                outages.remove(row)
                outages.update(part for part in parts if _matters(scenario, part))
    if (outages, rescues) == (set(scenario.outages), scenario.rescues):
        return scenario
    return replace(scenario, outages=tuple(sorted(outages, key=repr)), rescues=rescues)


def _matters(scenario: Scenario, outage: Outage) -> bool:
    start, end = scenario.span(outage)
    return max(start, scenario.start) < end
