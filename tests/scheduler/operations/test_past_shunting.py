"""The moves that a new plan must have as they were made."""

from dataclasses import replace

import pytest

from scheduler.model import Absence, Plan, ShuntingStep
from scheduler.operations.past_shunting import shunting_differences
from tests.builders import DATE, at, scenario, unit

DAY = scenario([], [unit("U1"), unit("U2")])
DEPOT = DAY.units[0].location
STAND = ShuntingStep("stand", DEPOT, ("U2",), "2")
ARRIVAL = ShuntingStep("arrive", DEPOT, ("U1",), "3", at("05:00"))
MOVE = ShuntingStep("shunt", DEPOT, ("U1",), "1", at("06:05"))
ELSEWHERE = replace(DAY, units=(unit("U1", "A"), unit("U2")))
LENT = replace(DAY, absences=(Absence("U1", "lent", DATE),))


def without_the_move(day, *steps):
    old, new = (Plan(DATE, (), shunting=(STAND, *steps, *last)) for last in ([MOVE], []))
    return list(shunting_differences(day, old, new, day.start, at("07:00")))


@pytest.mark.parametrize(("day", "steps"), [(DAY, ()), (ELSEWHERE, (ARRIVAL,))])
def test_a_move_of_a_unit_in_the_yard_has_been_made(day, steps):
    assert without_the_move(day, *steps) == ["U1 has begun its move at 06:05, by track 1"]


@pytest.mark.parametrize("day", [ELSEWHERE, LENT])
def test_a_unit_that_was_not_there_has_made_no_move(day):
    assert without_the_move(day) == []
