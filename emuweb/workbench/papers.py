"""The depot's papers across a day break, where one plan in force hands over to the next."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from emuweb.days.services.inputs import ONE_DAY, in_force
from emuweb.days.services.reach import days_governed, part_of, reaching
from emuweb.planning.models import StoredPlan
from emuweb.plans.services.sheet_entries import typed_for, with_run_numbers
from scheduler import DAY, Absence, Activity, Plan, Roster, Scenario, ShuntingStep, absence_on, formats, to_datetime

BY_THE_SHIFT = ("night_plan", "shunting_plan")
BY_THE_CLOCK = ("in_out", *BY_THE_SHIFT)  # the order lists a day's duties, whenever they end

Writer = Callable[[Scenario, Plan], list[formats.Paper]]


def is_in_force(stored: StoredPlan) -> bool:
    held = in_force(stored.date)
    return held is not None and held.plan_id == stored.pk


def papers_of(stored: StoredPlan, sheet: str, language: str) -> list[formats.Paper]:
    """As they are printed."""
    if is_in_force(stored):
        return papers_in_force(stored, sheet, language)
    return _writer(stored, sheet, language)(stored.scenario, stored.plan)


def _writer(stored: StoredPlan, sheet: str, language: str) -> Writer:
    write = partial(formats.depot_papers, typed=typed_for(stored), valid=stored.valid)
    return lambda scenario, plan: write(with_run_numbers(scenario), plan, sheet, language)


def papers_in_force(stored: StoredPlan, sheet: str, language: str) -> list[formats.Paper]:
    """The papers of a plan in force. Those of one date are the same from whichever plan they are printed."""
    write = _writer(stored, sheet, language)
    own = write(stored.scenario, stored.plan)
    if sheet not in BY_THE_CLOCK:
        return own
    first = -1 if sheet in BY_THE_SHIFT else 0  # the eve's night shift ends on the plan's first morning
    joined = {}
    for date in (stored.date + ONE_DAY * day for day in range(first, days_governed(stored))):
        plans = list(dict.fromkeys(filter(None, map(reaching, (date - ONE_DAY, date, date + ONE_DAY)))))
        if len(plans) > 1 and reaching(date):
            joined[date] = _papers_of(date, plans, write)
    kept = [paper for paper in own if paper.date not in joined]
    return sorted([*kept, *(paper for papers in joined.values() for paper in papers)], key=lambda paper: paper.date)


def _papers_of(date: dt.date, plans: list[StoredPlan], write: Writer) -> list[formats.Paper]:
    scenario, plan = plans[0].scenario, plans[0].plan
    for later in plans[1:]:
        scenario, plan = _handed_over(scenario, plan, later)
    return [paper for paper in write(scenario, plan) if paper.date == date]


def _handed_over(scenario: Scenario, plan: Plan, later: StoredPlan) -> tuple[Scenario, Plan]:
    """The plan up to the later one's day, and then that one, on the first one's clock. It serves only to print from."""
    days, ahead = (later.date - scenario.date).days, later.scenario
    before = part_of(scenario, plan, scenario.date, days).activities
    units = scenario.unit_by_name | {unit.name: unit for unit in ahead.units if not before.get(unit.name)}

    def work(unit: str) -> tuple[Activity, ...]:
        after = later.plan.activities.get(unit, ())
        shifted = (replace(act, start=act.start + DAY * days, end=act.end + DAY * days) for act in after)
        return tuple(replace(act, frozen=False) for act in (*before.get(unit, ()), *shifted))

    handover = to_datetime(ahead.date, ahead.start)
    whole = replace(
        scenario,
        days=days + later.days,
        units=tuple(units.values()),
        trains=tuple(dict.fromkeys((*scenario.trains, *ahead.trains))),
        types=tuple((scenario.type_by_name | ahead.type_by_name).values()),
        depots=tuple((scenario.depot_by_name | ahead.depot_by_name).values()),
        shifts=ahead.shifts,
        packages=tuple({(row.type, row.package): row for row in (*scenario.packages, *ahead.packages)}.values()),
        tracks=tuple({(row.depot, row.name): row for row in (*scenario.tracks, *ahead.tracks)}.values()),
        absences=(*_days_away(scenario, units, days), *_days_away(ahead, units, later.days + 1)),
        waivers=(*scenario.waivers, *(replace(row, start=row.start or handover) for row in ahead.waivers)),
    )
    day_break = scenario.start + DAY * days
    steps = [step for step in plan.shunting if _is_done(step, before, day_break)]
    steps += _later_steps(later.plan, days, placed={unit for step in steps for unit in step.units})
    left_out = [row for row in plan.unplaced if (row.time or 0) < day_break]
    left_out += (replace(row, time=(row.time or ahead.start) + DAY * days) for row in later.plan.unplaced)
    rosters = tuple(Roster(unit, work(unit)) for unit in units)
    return whole, replace(plan, rosters=rosters, shunting=tuple(steps), unplaced=tuple(left_out))


def _days_away(scenario: Scenario, units: Iterable[str], days: int) -> Iterator[Absence]:
    """Each day's own plan says who is in the fleet, since units may have come, gone or got new names in between."""
    for unit in units:
        own = [row for row in scenario.absences if row.unit == unit]
        for date in (scenario.date + ONE_DAY * day for day in range(days)):
            if unit not in scenario.unit_by_name or absence_on(own, date):
                yield Absence(unit, "lent", date, date)


def _is_done(step: ShuntingStep, done: Mapping[str, Sequence[Activity]], day_break: int) -> bool:
    """Whether the earlier plan has the last word on it: it is before the day break, or belongs to what is done."""
    last = max((act.end if act.is_move else act.start for act in done.get(step.units[0], ())), default=0)
    return step.time is None or step.time < day_break or step.time <= last


def _later_steps(plan: Plan, days: int, placed: set[str]) -> Iterator[ShuntingStep]:
    for step in plan.shunting:
        if step.time is not None:
            yield replace(step, time=step.time + DAY * days)
        elif placed.isdisjoint(step.units):
            yield step
