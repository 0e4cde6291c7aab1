"""Each rule of the yard is checked, and the verdict is the independent judge's."""

import random
from dataclasses import replace

import pytest

from scheduler import Plan, ShuntingStep, Task, TrackClosure, YardRules, formats
from scheduler.validation import validate_night
from tests.builders import DATE, at, moment
from tests.scheduler.yard.tracks import night, visit

NIGHT = night([visit("A", "20:00", "06:00+1"), visit("B", "20:30", "05:00+1")], [Task("A", "inspection", 150)])
STEPS = (
    ShuntingStep("arrive", "Depot", ("A",), "1", at("20:00"), position="W", line="L1"),
    ShuntingStep("shunt", "Depot", ("A",), "J", at("20:15"), position="W", throat="shed"),
    ShuntingStep("arrive", "Depot", ("B",), "1", at("20:30"), position="E", line="L1"),
    ShuntingStep("shunt", "Depot", ("A",), "1", at("22:50"), position="W", throat="shed"),
    ShuntingStep("depart", "Depot", ("B",), "1", at("05:00+1"), line="L1"),
    ShuntingStep("depart", "Depot", ("A",), "1", at("06:00+1"), line="L1"),
)


def judged(given=NIGHT, index=0, **change):
    steps = (*STEPS[:index], replace(STEPS[index], **change), *STEPS[index + 1 :])
    return validate_night(given, Plan(DATE, (), shunting=steps))


def test_a_sound_plan_has_its_figures():
    assert judged().valid
    assert judged().kpis == {"moves": 2, "clashes": 0, "undone": 0, "unplaced": 0}


def test_a_stay_too_short_for_its_task_leaves_it_undone_and_is_no_fault():
    report = judged(index=3, time=at("22:49"))
    assert report.valid and [task.unit for task in report.undone] == ["A"]


@pytest.mark.parametrize(
    ("index", "change", "rule"),
    [
        (2, {"position": "W"}, "track"),
        (0, {"position": ""}, "track"),
        (1, {"throat": "main"}, "way"),
        (1, {"time": at("20:14")}, "shunting"),
        (3, {"time": at("05:26+1")}, "shunting"),
        (0, {"line": "L9"}, "line"),
        (4, {"track": "2"}, "way"),
    ],
)
def test_a_wrong_step_breaks_its_rule(index, change, rule):
    assert {fault.rule for fault in judged(index=index, **change).faults} == {rule}


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"track_closures": (TrackClosure("Depot", "J", moment("22:00")),)}, "track_closure"),
        ({"link_lines": (replace(NIGHT.link_lines[0], headway_min=31),)}, "line"),
        ({"yard": YardRules(shunters=0)}, "shunting"),
    ],
)
def test_a_stricter_yard_breaks_its_rule(change, rule):
    assert {fault.rule for fault in judged(replace(NIGHT, **change)).faults} == {rule}


def test_slips_in_a_real_plan_get_the_judges_verdict(shared, audit_yard):
    folder, dice = shared / "yards/2019-07-10", random.Random(0)
    given, plan = formats.read_night(folder), formats.read_plan(folder / "dispatchers.json")
    verdicts = set()
    for _ in range(60):
        steps = list(plan.shunting)
        index = dice.choice([n for n, step in enumerate(steps) if step.kind != "stand"])
        step = steps[index]
        changes = [{"time": step.time + dice.choice([-40, -5, 5, 200])}, {"position": dice.choice("WE")}]
        changes += [{"line": dice.choice("1234")} if step.line else {"track": dice.choice(given.tracks).name}]
        steps[index] = replace(step, **dice.choice(changes))
        slipped = replace(plan, shunting=tuple(steps))
        report, (faults, figures) = validate_night(given, slipped), audit_yard(folder, formats.plan_to_json(slipped))
        assert report.valid == (not faults), steps[index]
        assert faults or figures.items() <= report.kpis.items()
        verdicts.add(report.valid)
    assert verdicts == {True, False}
