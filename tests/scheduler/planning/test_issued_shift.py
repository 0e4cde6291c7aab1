"""The night shift's plan runs past the day break, and the next day's plan keeps it unless there is a reason."""

from dataclasses import replace

import pytest

from scheduler import Costs, Options, Outage, Rules, solve, validate
from scheduler.dispatch import rest_of_plan, roll_over
from tests.builders import at, key, moment, plan, scenario, train, unit

QUICK = Options(work_limit=0.1)
TRAINS = [train("G1", "A", "B", "09:00", "10:00"), train("G2", "B", "A", "10:15", "11:15")]
ROUNDS = "Depot>A 08:35, G1, G2, A>Depot 11:30, {}, Depot>A 08:20+1, G1+1, G2+1, A>Depot 11:30+1"
DAY = scenario(TRAINS, [unit("U1"), unit("U2")], days=2, rules=Rules(inspection_min=120), costs=Costs(inspection=900))
ISSUED = plan(DAY, U1=ROUNDS.format("inspect Depot 04:10+1"))  # U1 could do without, and could leave later
TOMORROW = roll_over(DAY, ISSUED).into(DAY)


def morning(found, name="U1"):
    return [(act.train or act.kind, act.start) for act in found.activities.get(name, ()) if act.start < at("09:30")]


def test_a_saving_is_no_reason():
    found = solve(TOMORROW, QUICK, previous=ISSUED)
    assert morning(found) == [("inspection", at("04:10")), ("empty", at("08:20")), ("G1", at("09:00"))]
    assert validate(TOMORROW, found, previous=ISSUED).valid
    assert not any(act.frozen for act in found.activities["U1"])


def test_the_bound_is_not_that_of_the_held_plans():
    fresh = replace(TOMORROW, units=(replace(TOMORROW.units[0], minutes=0), TOMORROW.units[1]))
    found = solve(fresh, QUICK, previous=ISSUED)
    assert found.lower_bound == found.objective - 900


def test_so_too_where_the_next_plan_is_made_after_the_day_break():
    found = solve(TOMORROW, QUICK, previous=rest_of_plan(DAY, ISSUED), now=at("03:30"))
    assert morning(found) == [("inspection", at("04:10")), ("empty", at("08:20")), ("G1", at("09:00"))]


@pytest.mark.parametrize("method", ["default", "pool"])
def test_a_failed_unit_is_a_reason(method):
    failed = replace(TOMORROW, outages=(Outage("U1", moment("03:00+1")),))
    assert solve(failed, replace(QUICK, method=method), previous=ISSUED).units_on[key("G1", 1)] == {"U2"}


def test_a_new_train_adds_to_the_shift_and_leaves_the_rest():
    extra = train("G3", "A", "B", "06:00", "07:00"), train("G4", "B", "A", "08:15", "09:15")
    found = solve(replace(TOMORROW, trains=(*TRAINS, *extra)), QUICK, previous=ISSUED)
    assert found.units_on[key("G3", 1)] == {"U2"}
    assert morning(found)[0] == ("inspection", at("04:10"))


def test_nothing_is_held_where_steadiness_has_no_price():
    free = replace(TOMORROW, costs=replace(TOMORROW.costs, look_ahead_change=0))
    assert ("empty", at("08:20")) not in morning(solve(free, QUICK, previous=ISSUED))
