"""The numbers of the runs into and out of depots, for whatever else shows them as the papers do."""

from __future__ import annotations

from scheduler.formats.plans.papers.wording import Wording
from scheduler.model import Plan, Scenario


def depot_run_numbers(scenario: Scenario, plan: Plan) -> dict[tuple[str, str, int], str]:
    """By the unit, "arrive" or "depart", and the time at the depot. Blank where a run has no number."""
    words, numbers = Wording(scenario, plan, "en"), {}
    for unit, activities in plan.activities.items():
        for index, act in enumerate(activities):
            for kind, place in (("depart", act.origin), ("arrive", act.destination)):
                if act.origin != act.destination and scenario.is_depot(place):
                    run = words.depot_run(unit, index, leaves=kind == "depart")
                    numbers[unit, kind, run.time] = words.run_number(run.move, run.train, run.path)
    return numbers
