"""The depot's papers across a day break, where one plan in force hands over to the next."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

from emuweb.days.services.inputs import ONE_DAY
from emuweb.days.services.reach import days_governed, part_of, reaching
from emuweb.planning.models import StoredPlan
from scheduler import DAY, Activity, Plan, Roster, Scenario, formats

BY_THE_CLOCK = ("in_out", "night_plan")  # the order lists a day's duties, whenever they end


def papers_in_force(stored: StoredPlan, sheet: str, language: str) -> list[formats.Paper]:
    """The papers of a plan in force. Those of one date are the same from whichever plan they are printed."""
    own = formats.depot_papers(stored.scenario, stored.plan, sheet, language)
    if sheet not in BY_THE_CLOCK:
        return own
    first = -1 if sheet == "night_plan" else 0  # the eve's night shift ends on the plan's first morning
    joined = {}
    for date in (stored.date + ONE_DAY * day for day in range(first, days_governed(stored))):
        plans = list(dict.fromkeys(filter(None, map(reaching, (date - ONE_DAY, date, date + ONE_DAY)))))
        if len(plans) > 1 and reaching(date):
            joined[date] = _papers_of(date, plans, sheet, language)
    kept = [paper for paper in own if paper.date not in joined]
    return sorted([*kept, *(paper for papers in joined.values() for paper in papers)], key=lambda paper: paper.date)


def _papers_of(date: dt.date, plans: list[StoredPlan], sheet: str, language: str) -> list[formats.Paper]:
    scenario, plan = plans[0].scenario, plans[0].plan
    for later in plans[1:]:
        scenario, plan = _handed_over(scenario, plan, later)
    return [paper for paper in formats.depot_papers(scenario, plan, sheet, language) if paper.date == date]


def _handed_over(scenario: Scenario, plan: Plan, later: StoredPlan) -> tuple[Scenario, Plan]:
    """The plan up to the later one's day, and then that one, on the first one's clock. It serves only to print from."""
    days, ahead = (later.date - scenario.date).days, later.scenario
    before = part_of(scenario, plan, scenario.date, days).activities
    units = scenario.unit_by_name | {unit.name: unit for unit in ahead.units if not before.get(unit.name)}

    def work(unit: str) -> tuple[Activity, ...]:
        after = later.plan.activities.get(unit, ())
        shifted = (replace(act, start=act.start + DAY * days, end=act.end + DAY * days) for act in after)
        return tuple(replace(act, frozen=False) for act in (*before.get(unit, ()), *shifted))

    whole = replace(
        scenario,
        days=days + later.days,
        units=tuple(units.values()),
        trains=tuple(dict.fromkeys((*scenario.trains, *ahead.trains))),
        types=tuple((scenario.type_by_name | ahead.type_by_name).values()),
        depots=tuple((scenario.depot_by_name | ahead.depot_by_name).values()),
        shifts=ahead.shifts,
    )
    return whole, replace(plan, rosters=tuple(Roster(unit, work(unit)) for unit in units))
