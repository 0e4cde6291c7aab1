"""`emuplan recover`."""

import pytest

from scheduler import formats
from scheduler.dispatch import Disruption, apply, trains_touched
from tests.builders import at, key, moment, scenario
from tests.scheduler.cli.test_commands import emuplan, read  # noqa: F401 - a fixture
from tests.scheduler.operations.test_recovery import OUT_AND_BACK

RECOVER = "recover late --previous plan.json --now 2019-07-11T07:50 -o ways"


@pytest.fixture
def late(emuplan, tmp_path):  # noqa: F811
    day = scenario(OUT_AND_BACK, units=2)
    formats.write_scenario(day, tmp_path / "day")
    formats.write_scenario(apply(day, [Disruption("delay", "G1", minutes=90)]), tmp_path / "late")
    emuplan("solve day -o plan.json")
    return emuplan


def test_each_option_is_a_clean_scenario_with_its_plan(late, tmp_path):
    status, out, err = late(RECOVER)
    assert (status, err, out.splitlines()[0]) == (0, "", "ways/1: Swap units")
    assert formats.read_scenario(tmp_path / "ways/2").trips[key("G2")].start == at("11:45")
    offered = [(option["way"], option["figures"]["new_paths"]) for option in read(tmp_path / "ways/options.json")]
    assert offered == [("swap", 2), ("swap", 0), ("cancel", 0)]
    for number in "123":
        assert late(f"check ways/{number} ways/{number}/plan.json --previous plan.json")[::2] == (0, "")


def test_options_of_an_earlier_run_do_not_stay(late, tmp_path):
    late(RECOVER)
    assert late(RECOVER.replace("late", "day"))[0] == 0
    assert sorted(path.name for path in (tmp_path / "ways").iterdir()) == ["1", "options.json"]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("recover late --previous plan.json -o ways", "--now"),
        ("recover late --previous plan.json --now 07:50 -o plan.json", "cannot be written"),
        ("recover ways/1 --previous ways/1/plan.json --now 09:00 -o ways", "would overwrite the input"),
        (f"{RECOVER} --horizon repeating", "repeating"),
    ],
)
def test_bad_input_is_refused(late, line, said):
    status, _, err = late(line)
    assert (status, said in err) == (2, True)


@pytest.mark.slow
def test_the_options_for_a_real_closure_pass_the_judge(late, tmp_path, shared, judge):
    day = formats.read_scenario(shared / "scenarios" / "zhengzhou-depot")
    hours = {"start": moment("07:50"), "end": moment("10:50")}
    closures = (Disruption("closure", origin=row.origin, destination=row.destination, **hours) for row in day.sections)
    busiest = max(closures, key=lambda closure: len(trains_touched(day, closure)))
    formats.write_scenario(apply(day, [busiest]), tmp_path / "late")
    late("solve --gap 0.01 -o plan.json", shared / "scenarios" / "zhengzhou-depot")
    assert late(f"{RECOVER} --time-limit 60 --gap 0.01")[0] == 0
    folders = sorted((tmp_path / "ways").glob("?"))
    assert len(folders) > 1
    assert [judge(folder, folder / "plan.json").faults for folder in folders] == [[]] * len(folders)
