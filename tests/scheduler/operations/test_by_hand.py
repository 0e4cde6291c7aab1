from dataclasses import replace

from scheduler import Pin, Text, UnitType, dispatch, formats, validate
from tests.builders import DATE, TYPE, at, depot, plan, scenario, train, unit

DAY = scenario(
    [train("G1", "A", "B", "12:00", "13:00"), train("G2", "B", "A", "14:00", "15:00")],
    [unit("U1", km=4950), unit("U2")],
    depots=[depot(inspection_tracks=1)],
)
WORK = "Depot>A 11:35, G1, G2, A>Depot 15:15"


def inspections(made):
    return {
        name: [(act.start, act.by_hand) for act in acts if act.is_inspection] for name, acts in made.activities.items()
    }


def test_the_planners_own_inspection_gives_way_on_the_only_track():
    source = dispatch.add_inspection(DAY, plan(DAY, U1=f"inspect Depot 03:00, {WORK}"), "U2", at("07:10"))
    later = plan(DAY, U1=f"inspect Depot 07:00, {WORK}")
    kept = dispatch.keep_placed(DAY, later, source)
    assert validate(DAY, kept).valid
    assert inspections(kept) == {"U1": [(at("03:10"), False)], "U2": [(at("07:10"), True)]}


def test_one_that_a_search_handed_to_another_unit_goes_back():
    day = replace(DAY, units=(unit("U1"), unit("U2")))
    source = dispatch.add_inspection(day, plan(day, U1=WORK), "U1", at("20:00"))
    renamed = replace(source, rosters=(replace(source.rosters[0], unit="U2"),))
    assert inspections(dispatch.keep_placed(day, renamed, source)) == {"U1": [(at("20:00"), True)], "U2": []}


def test_a_plan_file_has_the_marks_only_where_there_are_any():
    plain = plan(DAY, U1=f"inspect Depot 03:00, {WORK}")
    assert not {"by_hand", "dropped"} & set(str(formats.plan_to_json(plain)).split("'"))
    marked = replace(dispatch.add_inspection(DAY, plain, "U2", at("20:00")), dropped=(Text("Lost", "未保留"),))
    read = formats.plan_from_json(formats.plan_to_json(marked))
    assert (inspections(read), read.dropped[0].zh) == (inspections(marked), "未保留")


def test_a_pin_that_another_formation_rules_out_is_dropped_with_its_reason():
    day = replace(DAY, types=(TYPE, UnitType("F", 8)))
    day = dispatch.apply(day, [dispatch.Disruption("formation", "G1", cars=8, types=("F",))])
    pins = [Pin("G1", "U2", DATE), Pin("G2", "U2", DATE)]
    assert dispatch.standing_pins(day, pins, 0) == pins[1:]
    (word,) = dispatch.pins_not_kept(replace(day, pins=(pins[1],)), plan(day), pins)
    assert word == "U2 is no longer held to G1: the train needs another formation."
