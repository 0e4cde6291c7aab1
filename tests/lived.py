"""Days that were planned and closed one by one, joined end to end."""

from dataclasses import replace

from scheduler import DAY, Plan, Roster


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
    return Plan(scenario.date, tuple(Roster(unit, tuple(acts)) for unit, acts in ran.items()))
