"""A night on its own."""

import json
from dataclasses import replace

import pytest

from scheduler import Task, TrackClosure
from scheduler.cli import main
from scheduler.validation import validate_night
from scheduler.yard.nights import shunt
from tests.builders import at, moment
from tests.random_yards import random_night
from tests.scheduler.yard.tracks import night, visit, yard


def figures(given, plan, previous=None):
    report = validate_night(given, plan, previous=previous)
    assert report.faults == ()
    return report.moves, len(report.undone), report.unplaced


def test_an_inspection_takes_a_move_to_the_shed_and_one_back():
    given = night([visit("A", "20:00", "06:00+1")], [Task("A", "inspection", 150)])
    plan = shunt(given)
    assert [step.time for step in plan.shunting] == [at("20:00"), at("20:15"), at("22:50"), at("06:00+1")]
    assert figures(given, plan) == (2, 0, 0)
    assert plan.moves_bound == 2


def test_a_unit_waits_at_the_far_end_of_the_shed_while_another_is_inspected_before_it():
    visits = [visit("A", "20:00", "00:30+1"), visit("B", "20:20", "00:40+1")]
    given = night(visits, [Task(name, "inspection", 150) for name in "AB"])
    plan = shunt(given)
    assert figures(given, plan) == (4, 0, 0)
    assert max(step.time for step in plan.shunting if step.kind == "shunt") == at("23:15")


def test_a_formation_leaves_a_track_before_it_closes():
    closure = TrackClosure("Depot", "1", moment("23:00"))
    given = night([visit("A", None, "06:00+1", 16, track="1", ready=moment("18:00"))], track_closures=(closure,))
    plan = shunt(given)
    assert figures(given, plan) == (2, 0, 0)
    assert plan.shunting[-1].track == "2"


def test_a_night_without_room_names_the_formation_and_the_task():
    visits = [visit(name, f"2{n}:00", f"0{n + 5}:00+1", 16) for n, name in enumerate("ABC")]
    given = night(visits, [Task("A", "wash", 30)], **yard(others=()))
    plan = shunt(given, time_limit=0.3)
    assert figures(given, plan)[2] == 1
    assert any("has no place in Depot" in row.reason for row in plan.unplaced)
    given = replace(given, visits=given.visits[:2])
    assert [str(row.reason) for row in shunt(given).unplaced] == [
        "The wash of A has no track: no track is listed for this work"
    ]


def test_nobody_is_sent_into_a_formation_that_cannot_get_out():
    stuck = visit("A", None, "08:00+1", 16, track="J", ready=moment("08:00+1"))
    given = night([stuck, visit("B", "20:00", "06:00+1", 16)], [Task("B", "inspection", 150)])
    plan = shunt(given, time_limit=0.3)
    assert [step.units for step in plan.shunting if step.track == "J"] == [("A",)]
    assert {(row.units, row.work) for row in plan.unplaced} == {(("A",), ""), (("B",), "inspection")}


def test_a_late_arrival_changes_neither_the_past_nor_the_others():
    visits = [visit("A", "19:00", "05:00+1"), visit("B", "21:00", "06:00+1"), visit("C", "22:30", "07:00+1")]
    given = night(visits, [Task(name, "inspection", 100) for name in "AB"], **yard(3))
    old = shunt(given)
    late = replace(given, visits=(visits[0], visit("B", "21:50", "06:00+1"), visits[2]))
    new = shunt(late, previous=old, now=at("21:30"))
    assert figures(late, new, old) == (4, 0, 0)
    assert {step.units for step in set(old.shunting) ^ set(new.shunting)} == {("B",)}


@pytest.mark.parametrize("seed", range(12))
def test_a_random_night_is_valid_and_within_its_bound(seed):
    given = random_night(seed, 5)
    plan = shunt(given, time_limit=0.1)
    assert figures(given, plan)[0] >= plan.moves_bound
    assert not any("No way was found" in row.reason for row in plan.unplaced)


@pytest.mark.slow
@pytest.mark.parametrize("date", ["2019-07-01", "2019-07-10", "2019-08-14"])
def test_a_real_night_is_as_good_as_the_dispatchers(shared, audit_yard, tmp_path, date):
    folder, path = shared / "yards" / date, tmp_path / "plan.json"
    assert main(["shunt", str(folder), "-o", str(path)]) == 0
    assert [main(["check", str(folder), str(each)]) for each in (path, folder / "dispatchers.json")] == [0, 0]
    (faults, ours), (_, theirs) = (
        audit_yard(folder, json.loads(each.read_text("utf-8"))) for each in (path, folder / "dispatchers.json")
    )
    assert (faults, ours["undone"]) == ([], 0)
    assert ours["moves"] <= theirs["moves"] and 2 * ours["clashes"] <= theirs["clashes"]
