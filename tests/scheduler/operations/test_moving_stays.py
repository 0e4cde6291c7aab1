"""A stay is given another track by hand, on a night that is small enough to follow."""

from dataclasses import replace

import pytest

from scheduler import DepotNight, InputError, LinkLine, Plan, ShuntingStep, Task, Track, Visit, validate_night
from scheduler.dispatch import legal_places, move_stay
from tests.builders import DATE, at, moment

NIGHT = DepotNight(
    DATE,
    tracks=(
        Track("D", "1", 16, 2, ("shed",), ("main",)),
        Track("D", "2", 16, 1, ("shed",), ("main",)),
        Track("D", "3", 16, 1, ("back",), ("north",)),
        Track("D", "4", 8, 1, (), ("main",)),
        Track("D", "J", 16, 1, (), ("shed", "back"), ("inspection",)),
    ),
    link_lines=(LinkLine("D", "L", ("main",), 5), LinkLine("D", "N", ("north",), 5)),
    visits=(
        Visit("D", "A", 16, arrival=moment("18:00"), departure=moment("23:30")),
        Visit("D", "B", 8, arrival=moment("19:00"), departure=moment("23:00")),
    ),
    tasks=(Task("A", "inspection", 120),),
)
PLAN = Plan(
    DATE,
    (),
    shunting=(
        ShuntingStep("arrive", "D", ("A",), "2", at("18:00"), line="L"),
        ShuntingStep("shunt", "D", ("A",), "J", at("18:15"), throat="shed"),
        ShuntingStep("arrive", "D", ("B",), "1", at("19:00"), position="E", line="L"),
        ShuntingStep("shunt", "D", ("A",), "2", at("21:00"), throat="shed"),
        ShuntingStep("depart", "D", ("B",), "1", at("23:00"), line="L"),
        ShuntingStep("depart", "D", ("A",), "2", at("23:30"), line="L"),
    ),
    moves_bound=2,
)


def way(plan, unit):
    return [
        f"{step.track}{step.position} by {step.throat or step.line}" for step in plan.shunting if unit in step.units
    ]


def test_the_throat_and_the_link_line_follow_the_track():
    plan = move_stay(NIGHT, PLAN, "A", at("22:00"), "3道")
    assert way(plan, "A") == ["2 by L", "J by shed", "3 by back", "3 by N"]
    assert [step.time for step in plan.shunting if step.by_hand] == [at("21:00")]
    assert (validate_night(NIGHT, plan).faults, plan.moves_bound) == ((), None)


def test_the_legal_places_are_free_within_reach_and_fit_for_the_work():
    assert legal_places(NIGHT, PLAN, "A", at("22:00")) == [("3", "")]
    assert legal_places(NIGHT, PLAN, "A", at("19:00")) == []
    assert legal_places(NIGHT, PLAN, "B", at("19:00")) == [("1", "W"), ("3", ""), ("4", "")]


def test_a_place_that_is_taken_gives_a_fault_on_that_track():
    (fault,) = validate_night(NIGHT, move_stay(NIGHT, PLAN, "B", at("19:00"), "2")).faults
    assert (fault.track, set(fault.units), fault.minute) == ("2", {"A", "B"}, at("21:00"))


def test_moves_to_where_the_unit_stands_already_are_left_out():
    assert way(move_stay(NIGHT, PLAN, "A", at("19:00"), "2"), "A") == ["2 by L", "2 by L"]


def test_a_stay_that_has_begun_gets_a_new_move_at_the_clock():
    plan = move_stay(NIGHT, replace(PLAN, now=at("20:00")), "B", at("19:00"), "4")
    assert way(plan, "B") == ["1E by L", "4 by main", "4 by L"]
    assert [step.time for step in plan.shunting if step.by_hand] == [at("20:00")]
    assert validate_night(NIGHT, plan, previous=PLAN).valid


@pytest.mark.parametrize(
    ("unit", "time", "track", "cause"),
    [
        ("A", "18:05", "3", "too late"),
        ("B", "18:00", "3", "on no track at 18:00"),
        ("B", "19:00", "9", "no track “9”"),
        ("A", "22:00", "2", "there already"),
    ],
)
def test_a_refusal_says_why(unit, time, track, cause):
    with pytest.raises(InputError, match=cause):
        move_stay(NIGHT, replace(PLAN, now=at("20:00")), unit, at(time), track)
