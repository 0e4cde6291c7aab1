"""No unit of a type with spares is left to run out of date in a depot that cannot inspect it."""

from dataclasses import replace

import pytest

from scheduler import Options, solve, validate
from tests import builders
from tests.builders import TYPE, at, depot, scenario, train, unit

DEPOTS = [depot(), depot("Siding", "C", inspects=())]
KEPT = [replace(TYPE, spares=1)]


def places(day, **given):
    plan = solve(day, Options(work_limit=0.2), **given)
    assert validate(day, plan, previous=given.get("previous")).valid
    return [act.destination for act in plan.activities.get("U1", ()) if act.is_move]


@pytest.mark.parametrize(("hours", "types", "moves"), [(30, KEPT, ["Depot"]), (5, KEPT, []), (30, [TYPE], [])])
def test_an_idle_unit_goes_home_on_its_last_day(hours, types, moves):
    assert places(scenario([], [unit("U1", "Siding", hours=hours)], depots=DEPOTS, types=types)) == moves


@pytest.mark.parametrize(("types", "end"), [(KEPT, "Depot"), ([TYPE], "Siding")])
def test_the_last_run_of_the_day_leads_home_in_a_replan_too(types, end):
    day = scenario([train("G1", "B", "C", "08:00", "09:00")], [unit("U1", "B", hours=30)], depots=DEPOTS, types=types)
    careless = builders.plan(day, U1="G1, C>Siding 09:15")
    late = replace(day, trains=(train("G1", "B", "C", "08:30", "09:30"),))
    assert places(late, previous=careless, now=at("07:00")) == ["C", end]
