from dataclasses import replace

import pytest

from scheduler import (
    InputError,
    Level,
    Options,
    Outage,
    Pin,
    Rules,
    Shift,
    Station,
    UnitLevel,
    UnitType,
    solve,
    validate,
)
from scheduler.dispatch import (
    apply,
    how_to_cover,
    legal_swaps,
    legal_units,
    move_train,
    repair_pins,
    return_trains,
    swap_units,
    what_if,
    why_this_unit,
)
from tests.builders import DATE, TYPE, at, depot, key, moment, plan, scenario, train, unit
from tests.random_days import random_day

OUT, BACK = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "10:00", "11:00")
LATER = train("G3", "A", "B", "12:00", "13:00")
WHOLE = "Depot>A 07:35, G1, G2, G3, B>Depot 13:15"


def test_a_moved_train_gets_empty_runs_on_both_units():
    day = scenario([OUT, BACK, LATER], 2)
    edited = move_train(day, plan(day, U1=WHOLE), key("G3"), "U1", "U2")
    wanted = plan(day, U1="Depot>A 07:35, G1, G2, A>Depot 11:15", U2="Depot>A 11:35, G3, B>Depot 13:15")
    assert edited.activities == wanted.activities
    assert repair_pins(plan(day, U1=WHOLE), edited) == (Pin("G3", "U2", DATE),)


def test_the_rest_of_a_roster_is_exchanged_where_it_clashes():
    day = scenario([OUT, BACK, LATER, train("G4", "A", "B", "12:10", "13:10")], 2)
    old = plan(day, U1=WHOLE, U2="Depot>A 11:45, G4, B>Depot 13:25")
    edited = move_train(day, old, key("G3"), "U1", "U2", rest=True)
    wanted = plan(day, U1="Depot>A 07:35, G1, G2, G4, B>Depot 13:25", U2="Depot>A 11:35, G3, B>Depot 13:15")
    assert edited.activities == wanted.activities == swap_units(day, old, "U1", "U2", since=at("11:30")).activities


def test_a_worn_unit_is_inspected_first_if_a_track_is_free():
    day = scenario([OUT, BACK, LATER], [unit("U1"), unit("U2", km=4900)])
    swapped = swap_units(day, plan(day, U1=WHOLE), "U1", "U2")
    assert swapped.activities == plan(day, U2=f"inspect Depot 03:35, {WHOLE}").activities
    assert legal_swaps(day, plan(day, U1=WHOLE), "U1") == ["U2"]
    assert legal_swaps(replace(day, depots=(depot(inspection_tracks=0),)), plan(day, U1=WHOLE), "U1") == []


def test_an_edit_inserts_the_higher_inspection_that_is_due():
    levels = {"levels": [Level("E", 2, 270, max_km=30_000)], "unit_levels": [UnitLevel("U2", 2, 29_900)]}
    day = scenario([OUT, BACK, LATER], 2, **levels)
    swapped = swap_units(day, plan(day, U1=WHOLE), "U1", "U2")
    assert swapped.activities == plan(day, U2=f"inspect Depot 03:05-07:35 level 2, {WHOLE}").activities


def test_a_higher_inspection_due_later_takes_the_place_of_a_routine_one_due_first():
    levels = {"levels": [Level("E", 2, 270, max_km=30_000)], "unit_levels": [UnitLevel("U2", 2, 29_750)]}
    day = scenario([OUT, BACK, LATER], [unit("U1"), unit("U2", km=4950)], **levels)
    swapped = swap_units(day, plan(day, U1=WHOLE), "U1", "U2")
    assert swapped.activities == plan(day, U2=f"inspect Depot 03:05-07:35 level 2, {WHOLE}").activities


def test_a_train_moves_with_its_return():
    day = scenario([OUT, BACK, LATER], 2)
    old = plan(day, U1=WHOLE)
    assert (return_trains(day, old, key("G1"), "U1"), return_trains(day, old, key("G3"), "U1")) == ((key("G2"),), ())
    edited = move_train(day, old, key("G1"), "U1", "U2", with_return=True)
    wanted = plan(day, U1="Depot>A 11:35, G3, B>Depot 13:15", U2="Depot>A 07:35, G1, G2, A>Depot 11:15")
    assert edited.activities == wanted.activities
    assert legal_units(day, old, key("G1"), "U1", with_return=True) == ["U2"]


def test_names_are_taken_as_typed():
    day = scenario([OUT, BACK, LATER], 2)
    assert move_train(day, plan(day, U1=WHOLE), key("g3"), "u1", "u2").units_on[key("G3")] == {"U2"}


def test_one_long_unit_replaces_a_coupled_pair():
    long_train = train("G1", "A", "B", "08:00", "09:00", cars=16)
    day = scenario([long_train], [unit("U1"), unit("U2"), unit("L1", type="L")], types=[TYPE, UnitType("L", 16)])
    steps = "Depot>A 07:35, G1, B>Depot 09:15"
    edited = move_train(day, plan(day, U1=steps, U2=steps), key("G1"), "U1", "L1")
    assert edited.activities == plan(day, L1=steps).activities


def test_a_unit_takes_the_place_of_one_that_couples_at_a_station(day, best):
    (joiner,) = best.units_on[key("G3")] - {"Swift-1"}
    (spare,) = {"Swift-2", "Swift-3"} - {joiner}
    assert legal_units(day, best, key("G3"), joiner, rest=True) == [spare]
    assert legal_units(day, best, key("G4"), joiner, rest=True) == []  # no depot is linked to South


def test_an_illegal_move_is_made_and_repair_keeps_it(day, best):
    (taker,) = best.units_on[key("D1")]
    edited = move_train(day, best, key("C5"), "Local-1", taker)
    assert not validate(day, edited).valid
    repaired = solve(replace(day, pins=repair_pins(best, edited)), previous=edited)
    assert (repaired.units_on[key("C5")], repaired.uncovered) == ({taker}, ())


def test_what_is_frozen_cannot_be_moved(day, best):
    replanned = solve(day, previous=best, now=at("12:30"))
    assert legal_units(day, replanned, key("C3"), "Local-1") == []
    with pytest.raises(InputError, match="C3 is frozen"):
        move_train(day, replanned, key("C3"), "Local-1", "Swift-3")
    (spare,) = legal_units(day, replanned, key("C5"), "Local-1", rest=True)[-1:]
    edited = move_train(day, replanned, key("C5"), "Local-1", spare, rest=True)
    assert validate(day, edited, previous=best).valid


@pytest.mark.parametrize("seed", range(40))
def test_the_legal_units_are_those_that_the_validator_passes(seed):
    day = random_day(seed, trains=6, units=5, extras=True, depot_rules=seed >= 20)
    day = replace(day, depots=tuple(replace(row, capacity_units=None) for row in day.depots), depot_limits=())
    old = solve(day, Options(method="greedy"))
    for trip, crew in old.units_on.items():
        others = sorted(day.unit_by_name.keys() - crew)
        passed = [
            name for name in others if validate(day, move_train(day, old, trip, min(crew), name, rest=True)).valid
        ]
        assert legal_units(day, old, trip, min(crew), rest=True, time_limit=600) == passed


def test_a_move_that_would_overfill_a_station_at_night_is_not_legal():
    day = scenario([OUT], [unit("U1", "A"), unit("U2")], stations=[Station("B", overnight_units=1)])
    assert legal_units(day, plan(day, U1="G1"), key("G1"), "U1") == ["U2"]
    crowded = scenario([OUT], [unit("U1", "A"), unit("U2"), unit("U3")], depots=[depot(capacity_units=2)])
    assert legal_units(crowded, plan(crowded, U1="G1, B>A 09:15"), key("G1"), "U1", time_limit=600) == []


def test_why_this_unit_prices_each_other_unit():
    units = [unit("U1"), unit("U2", type="Dear"), unit("U3", ready="12:00")]
    day = scenario([OUT, BACK, LATER], units, types=[TYPE, UnitType("Dear", 8, cost_per_km=3)])
    why = why_this_unit(day, plan(day, U1=WHOLE), key("G2"), time_limit=600)
    assert "It arrives on G1 60 min before, so no empty run is needed." in why.reasons
    # The whole roster is 410 km, at 2 more a km.
    assert [(other.unit, other.extra_cost) for other in why.others] == [("U2", 820), ("U3", None)]
    assert why.others[1].text == "U3 cannot get to G2 in time"


def remedies(day, old, name):
    found = how_to_cover(day, old, key(name), time_limit=600)
    for remedy in found:
        report = validate(what_if(apply(day, remedy.disruptions), remedy.changes), remedy.plan)
        assert report.valid
        assert set(remedy.plan.units_on) == {*old.units_on, key(name)}
    return [remedy.text for remedy in found]


def test_the_least_delay_comes_before_another_unit():
    day = scenario([OUT, train("G2", "B", "A", "09:08", "10:08")])
    assert remedies(day, plan(day, U1="Depot>A 07:35, G1, B>Depot 09:15"), "G2") == [
        "If it leaves 7 min late, U1 can run it",
        "If there is one more E at Depot, E+1 can run it",
        "If there is one more E at B, E+1 can run it",
    ]


@pytest.mark.parametrize(
    ("day", "said"),
    [
        (scenario([OUT]), "No change is needed: U1 can run it"),
        (scenario([train("G1", "A", "B", "08:00", "09:00", cars=16)]), "If it runs with 8 cars, U1 can run it"),
        (scenario([train("G1", "A", "Z", "08:00", "09:00")]), "If Z takes 1 overnight, U1 can run it"),
        (scenario([OUT], outages=[Outage("U1", moment("03:00"))]), "If U1 is in service from 03:00, U1 can run it"),
        (scenario([OUT], [unit("U1", ready="23:00"), unit("U2")], pins=[Pin("G1", "U1")]), "If its pin is lifted"),
        (scenario([OUT], [unit("U1", km=4990)], depots=[depot(inspection_tracks=0)]), "inspection tracks"),
        (
            scenario([OUT], [unit("U1", km=4990)], shifts=[Shift("Depot", 0, 0, units=0)]),
            "each shift at Depot may inspect 1",
        ),
        (
            scenario([replace(BACK, name="G1")], rules=Rules(unpathed_runs=False)),
            "If control gives its empty runs a path",
        ),
    ],
)
def test_the_smallest_change_comes_first(day, said):
    assert said in remedies(day, plan(day), "G1")[0]


def test_releasing_the_standby_is_a_remedy_that_carries_its_record():
    standby = train("R1", "Depot", "Depot", "04:00", "20:00", km=0, kind="standby")
    day = scenario([standby, LATER], 2, outages=[Outage("U2", moment("10:00"))])
    stuck = solve(day, Options(method="greedy"), previous=plan(day, U1="R1", U2="Depot>A 11:35, G3"), now=at("10:00"))
    remedy = how_to_cover(day, stuck, key("G3"), time_limit=600)[0]
    assert remedy.text == "If the standby R1 is released, U1 can run it"
    assert solve(apply(day, remedy.disruptions), previous=stuck, now=at("10:00")).units_on[key("G3")] == {"U1"}
