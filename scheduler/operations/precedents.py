"""What tomorrow's plan should repeat: each train's type, next train and duty, and each unit's partners."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from scheduler.model import Activity, Plan, Precedent, Scenario, TripKey
from scheduler.model.duty import duties


def precedents(scenario: Scenario, plan: Plan) -> tuple[Precedent, ...]:
    """As the plan works each train tomorrow, or else today, or else as it was last worked."""
    known = {row.train: row for row in scenario.precedents}
    numbers = {row.train: row.duty for row in scenario.precedents}
    for duty in duties(scenario, plan):
        numbers |= {act.train: duty.number for act in duty.activities if act.date == scenario.date}
    for date in (scenario.date, scenario.date + dt.timedelta(1)):
        for unit in scenario.units:
            trains = [act.train for act in plan.activities.get(unit.name, ()) if act.key and act.date == date]
            for train, then in pairwise([*trains, ""]):
                known[train] = Precedent(train, unit.type, then, numbers.get(train, 0))
    names = {train.name for train in scenario.trains}
    return tuple(row for name, row in sorted(known.items()) if name in names and row.type in scenario.type_by_name)


def partners(scenario: Scenario, done: Mapping[str, Sequence[Activity]]) -> dict[str, tuple[str, ...]]:
    """For each unit that ran coupled, the other units of the last such train."""
    aboard: dict[TripKey, list[str]] = defaultdict(list)
    for unit, activities in done.items():
        for act in activities:
            if act.key:
                aboard[act.key].append(unit)
    formations = (aboard[key] for key in scenario.trips if len(aboard.get(key, ())) > 1)
    return {unit: tuple(sorted(set(units) - {unit})) for units in formations for unit in units}
