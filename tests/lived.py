"""Days that were planned and closed one by one, joined end to end."""

from dataclasses import replace

from scheduler import DAY, Plan, Roster
from scheduler.model.yard import steps_on
from scheduler.operations.closing.rollover import first_day
from scheduler.operations.closing.shunting import closed_steps


def joined(scenario, plans):
    """One plan of all the days, from the plan in force when each was closed. `scenario` is the first day's."""
    ran = {}
    for number, plan in enumerate(plans):
        for roster in plan.rosters:
            acts = roster.activities
            today = [n for n, act in enumerate(acts, 1) if act.start < scenario.start + DAY or act.date == plan.date]
            for act in acts[: max(today, default=0)] if scenario.days > 1 else acts:
                shifted = replace(act, start=act.start + number * DAY, end=act.end + number * DAY, frozen=False)
                ran.setdefault(roster.unit, []).append(shifted)
    rosters = tuple(Roster(unit, tuple(acts)) for unit, acts in ran.items())
    return Plan(scenario.date, rosters, shunting=_joined_shunting(scenario, plans))


def _joined_shunting(scenario, plans):
    steps = []
    for number, plan in enumerate(plans):
        day = replace(scenario, date=plan.date)
        done = {unit: first_day(day, acts) if day.days > 1 else acts for unit, acts in plan.activities.items()}
        own = [step for step in closed_steps(day, plan, done) if not number or step.kind != "stand"]
        steps += steps_on(own, plan.date, scenario.date)
    return tuple(steps)
