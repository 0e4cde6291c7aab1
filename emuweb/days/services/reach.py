"""How far a plan of several days is in force: up to the first later day that has a plan of its own."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from emuweb.planning.models import Publication, StoredPlan
from scheduler import DAY, NEVER, Activity, Plan, Roster, Scenario


def reaching(date: dt.date) -> StoredPlan | None:
    """The plan in force for the date, however many days earlier it begins."""
    latest = Publication.objects.filter(date__lte=date).select_related("plan").first()
    return latest.plan if latest and (date - latest.date).days < latest.plan.days else None


def next_published(date: dt.date) -> Publication | None:
    """What is in force on the first later day that has a plan of its own."""
    return Publication.objects.filter(date__gt=date).select_related("plan").order_by("date", "-number").first()


def taking_over(stored: StoredPlan) -> Publication | None:
    """The later day's plan that is in force instead of the rest of this one."""
    later = next_published(stored.date)
    return later if later and (later.date - stored.date).days < stored.days else None


def days_governed(stored: StoredPlan) -> int:
    """How many of its days the plan governs, if it is in force."""
    later = taking_over(stored)
    return (later.date - stored.date).days if later else stored.days


def descends_from(stored: StoredPlan, old: StoredPlan) -> bool:
    """Whether it was made from the old plan, by any number of re-plans, edits and repairs."""
    parents = dict(StoredPlan.objects.filter(date=stored.date).values_list("pk", "parent_id"))
    step = stored.parent_id
    while step and step != old.pk:
        step = parents.get(step)
    return step is not None


def part_of(scenario: Scenario, plan: Plan, first: dt.date, days: int) -> Plan:
    """What the plan has for those days. They are divided as closing divides them."""
    skipped = (first - scenario.date).days
    rosters = (
        Roster(unit, tuple(acts[_done_in(scenario, acts, skipped) : _done_in(scenario, acts, skipped + days)]))
        for unit, acts in plan.activities.items()
    )
    until = scenario.start + DAY * (skipped + days) if skipped + days < scenario.days else NEVER
    shunting = tuple(step for step in plan.shunting if step.time is None or step.time < until)
    return replace(plan, rosters=tuple(rosters), shunting=shunting)


def _done_in(scenario: Scenario, activities: Sequence[Activity], days: int) -> int:
    if not 0 < days < scenario.days:
        return len(activities) if days else 0
    day_break, next_date = scenario.start + DAY * days, scenario.date + dt.timedelta(days)
    done = (n for n, act in enumerate(activities, 1) if act.start < day_break or (act.date or next_date) < next_date)
    return max(done, default=0)
