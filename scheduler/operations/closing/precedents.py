"""What tomorrow's plan should repeat: each train's type, next train and duty."""

from __future__ import annotations

import datetime as dt
from itertools import pairwise

from scheduler.model import Plan, Precedent, Scenario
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
