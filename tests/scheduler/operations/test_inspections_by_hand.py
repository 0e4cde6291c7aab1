import pytest

from scheduler import InputError, Shift, solve, validate
from scheduler.dispatch import (
    Slot,
    add_inspection,
    inspection_slots,
    move_inspection,
    remove_inspection,
)
from tests.builders import at, depot, plan, scenario, train, unit

TRAINS = [train("G1", "A", "B", "12:00", "13:00"), train("G2", "B", "A", "14:00", "15:00")]
WORK = "Depot>A 11:35, G1, G2, A>Depot 15:15"
DAY = scenario(TRAINS, [unit("U1", km=4900), unit("U2")], depots=[depot(inspection_tracks=1)])
INSPECTED = plan(DAY, U1=f"inspect Depot 04:00, {WORK}")


def test_an_inspection_is_added_moved_and_removed():
    added = add_inspection(DAY, plan(DAY, U1=WORK), "U1", at("04:00"))
    assert (added.activities, validate(DAY, added).faults) == (INSPECTED.activities, ())
    moved = move_inspection(DAY, added, "U1", at("04:00"), at("16:00"))
    assert moved.activities == plan(DAY, U1=f"{WORK}, inspect Depot 16:00").activities
    assert {fault.rule for fault in validate(DAY, moved).faults} == {"limit"}
    assert remove_inspection(DAY, moved, "U1", at("16:00")).activities == plan(DAY, U1=WORK).activities


def test_the_slots_leave_out_other_units_tracks_but_not_that_of_the_one_moved():
    assert inspection_slots(DAY, INSPECTED, "U2") == [Slot("Depot", at("08:00"), at("03:00+1"), 240)]
    assert inspection_slots(DAY, INSPECTED, "U1", moving=at("04:00")) == [
        Slot("Depot", at("03:00"), at("07:35"), 240),
        Slot("Depot", at("15:25"), at("03:00+1"), 240),
    ]


def test_each_slot_is_legal_from_its_first_minute_to_its_last():
    day = scenario(
        TRAINS, 1, shifts=[Shift("Depot", at("05:00"), at("10:00")), Shift("Depot", at("17:00"), at("22:00"))]
    )
    old = plan(day, U1=WORK)
    slots = inspection_slots(day, old, "U1")
    assert len(slots) == 2
    for slot in slots:
        starts = slot.first - 1, slot.first, slot.last, slot.last + 1
        assert [validate(day, add_inspection(day, old, "U1", start)).valid for start in starts] == [
            False,
            True,
            True,
            False,
        ]


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda: add_inspection(DAY, INSPECTED, "U1", at("12:30")), "U1 is not free in a depot at 12:30"),
        (lambda: add_inspection(DAY, INSPECTED, "U2", at("12:30"), level=2), "no inspection of level 2"),
        (lambda: add_inspection(DAY, INSPECTED, "U2", at("02:00")), "02:00 has passed"),
        (lambda: add_inspection(DAY, INSPECTED, "U2", at("09:00+1")), "after the plan's end"),
        (lambda: remove_inspection(DAY, INSPECTED, "U2", at("04:00")), "U2 has no inspection at 04:00"),
        (lambda: remove_inspection(DAY, solve(DAY, previous=INSPECTED, now=at("05:00")), "U1", at("04:00")), "frozen"),
    ],
)
def test_what_cannot_be_done_is_refused(edit, said):
    with pytest.raises(InputError, match=said):
        edit()
