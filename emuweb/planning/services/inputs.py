"""What a date is planned from: the live data, the fleet as expected, and the disruptions reported."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from django.db.models import Q

from emuweb.planning.models import DayClosing, Disruption, Publication, StoredPlan
from emuweb.planning.models.snapshots import plan_at, scenario_at, scenario_digest
from emuweb.timetables.services import live_scenario
from scheduler import InputError, Scenario, dispatch

ONE_DAY = dt.timedelta(1)


@dataclass(frozen=True)
class DayInput:
    scenario: Scenario
    disruptions: tuple[Disruption, ...]
    lapsed: tuple[Disruption, ...]  # they name a train or unit that the data no longer has
    expected_from: StoredPlan | None  # yesterday's plan, if the fleet is as it leaves it and not yet as closed

    @cached_property
    def digest(self) -> str:
        return scenario_digest(self.scenario)

    @property
    def ties(self) -> dict[str, object]:
        """The fields by which a run or plan remembers this input."""
        return {"live_digest": self.digest, "disruption_ids": [row.pk for row in self.disruptions]}


def in_force(date: dt.date) -> Publication | None:
    return Publication.objects.filter(date=date).select_related("plan", "published_by").first()


def is_closed(date: dt.date) -> bool:
    """A day is past changing once it, or a later day, has been closed."""
    return DayClosing.objects.filter(date__gte=date).exists()


@lru_cache(maxsize=8)
def _rolled_over(scenario: str, plan: str) -> dispatch.RollOver:
    return dispatch.roll_over(scenario_at(scenario), plan_at(plan))


def rolled_over(stored: StoredPlan) -> dispatch.RollOver:
    return _rolled_over(stored.snapshot_id, stored.document_id)


def day_input(date: dt.date, days: int = 1) -> DayInput:
    """Raises InputError if the live data makes no scenario."""
    scenario = live_scenario(date=date, days=days)
    eve = in_force(date - ONE_DAY)
    expected_from = eve.plan if eve and not is_closed(eve.date) else None
    if expected_from:
        scenario = rolled_over(expected_from).into(scenario)
    reported = Disruption.objects.filter(withdrawn=False, date__lt=date + days * ONE_DAY)
    rows = list(reported.filter(Q(last_date=None) | Q(last_date__gte=date)).select_related("reported_by"))
    scenario, lapsed = _apply(scenario, rows)
    return DayInput(scenario, tuple(row for row in rows if row not in lapsed), tuple(lapsed), expected_from)


def _apply(scenario: Scenario, rows: list[Disruption]) -> tuple[Scenario, list[Disruption]]:
    lapsed = []
    for row in rows:
        try:
            scenario = dispatch.apply(scenario, [row.record])
        except InputError:
            lapsed.append(row)
    outages = {row for row in scenario.outages if scenario.span(row)[1] > scenario.start}
    closures = {row for row in scenario.closures if scenario.span(row)[1] > scenario.start}
    # In one order and without repeats, so that an expected fleet and the same fleet as closed have one digest.
    return replace(scenario, outages=tuple(sorted(outages, key=repr)), closures=tuple(sorted(closures, key=repr))), lapsed


def current_input(stored: StoredPlan) -> DayInput | None:
    """Today's version of the plan's input; None where the question does not arise."""
    if stored.is_study or not stored.live_digest or is_closed(stored.date):
        return None
    return day_input(stored.date, stored.days)


def is_stale(stored: StoredPlan) -> bool:
    try:
        current = current_input(stored)
    except InputError:
        return True
    return current is not None and current.digest != stored.live_digest
