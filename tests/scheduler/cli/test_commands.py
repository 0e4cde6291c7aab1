"""The commands as a user types them."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
from dataclasses import replace

import openpyxl
import pytest

from scheduler import Outage, demos
from scheduler.cli import main
from scheduler.dispatch import roll_over
from scheduler.formats import read_plan, read_scenario, write_scenario
from tests.builders import moment, scenario, train
from tests.conftest import ROOT

DAY = scenario([train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "09:15", "10:15")], 2)


@pytest.fixture
def emuplan(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds the scenario `day`; gives (status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C")
    write_scenario(DAY, tmp_path / "day")

    def run(line, *more):
        try:
            status = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def read(path):
    return json.loads(path.read_text("utf-8"))


def test_solve_then_check(emuplan, tmp_path):
    status, out, err = emuplan("solve day -o plan.json")
    assert (status, err) == (0, "")
    assert "cost 10,220, lower bound 10,220" in out
    assert read(tmp_path / "plan.json")["status"] == "optimal"
    status, out, _ = emuplan("check day plan.json")
    assert (status, out.splitlines()[0]) == (0, "Valid plan: cost 10,220")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["day", "plan.json"]


def test_check_lists_faults_in_either_language_or_as_json(emuplan):
    emuplan("solve day -o plan.json")
    stricter = "check day plan.json --set stations.B.turnaround_min=20"
    status, out, _ = emuplan(stricter)
    assert (status, "only 15 min to turn at B" in out) == (1, True)
    assert "接续时间仅 15 分钟" in emuplan(f"{stricter} --lang zh")[1]
    (fault,) = json.loads(emuplan(f"{stricter} --json")[1])["faults"]
    assert (fault["rule"], fault["train"], fault["time"]) == ("turn", "G2", "2019-07-11T09:15")


def test_uncovered_trains_are_no_failure(emuplan):
    status, out, _ = emuplan("solve day --set rules.turnaround_min=20 --set units.E=-1")
    assert status == 0
    assert re.search(r"Uncovered trains\n  G\d .+: \w", out)


def test_json_on_standard_output_is_alone_there(emuplan):
    _, out, err = emuplan("solve day -o - --method greedy")
    assert json.loads(out)["cost"] == 10_220
    assert "Units used" in err


@pytest.mark.parametrize("flags", ["--days 3", "--horizon repeating"])
def test_check_takes_days_and_horizon_from_the_plan(emuplan, flags):
    emuplan(f"solve day {flags} -o plan.json")
    assert emuplan("check day plan.json")[0] == 0


def test_replan(emuplan, tmp_path):
    emuplan("solve day -o old.json")
    unit = next(roster["unit"] for roster in read(tmp_path / "old.json")["rosters"] if roster["activities"])
    write_scenario(replace(DAY, outages=(Outage(unit, moment("07:00")),)), tmp_path / "failed")
    assert emuplan("solve failed --previous old.json --now 2019-07-11T07:00 -o new.json")[0] == 0
    new = read(tmp_path / "new.json")
    assert (new["cost"], new["change_cost"], new["now"]) == (10_220, 1000, "2019-07-11T07:00")
    assert "10,220 + 1,000 for changes" in emuplan("check failed new.json --previous old.json")[1]
    status, out, _ = emuplan("check failed new.json --previous old.json --now 08:30")
    assert (status, "must stay as it was" in out) == (1, True)


def test_exports_follow_the_extension_and_a_sheet_checks_again(emuplan, tmp_path):
    assert emuplan("solve day -q -o plan.xlsx -o trains.csv --sheet trains") == (0, "", "")
    assert len(openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames) >= 6
    assert "G2" in (tmp_path / "trains.csv").read_text("utf-8-sig")
    assert emuplan("check day plan.xlsx -o again.json")[0] == 0
    assert read(tmp_path / "again.json")["cost"] == 10_220


def test_a_timetable_without_units_gets_a_fleet(emuplan, tmp_path):
    (tmp_path / "day" / "units.csv").unlink()
    assert "Units needed: E, Depot" in emuplan("solve day --horizon repeating --fleet sized")[1]
    assert len(read_scenario(tmp_path / "sized").units) == 1
    assert "cost 10,220" in emuplan("solve sized")[1]


@pytest.mark.slow
def test_alternatives_are_written_beside_the_plan(emuplan, tmp_path):
    write_scenario(demos.bureau(DAY.date), tmp_path / "bureau")
    assert "plan.alt1.json: cost" in emuplan("solve bureau --gap 0.01 --alternatives 1 -o plan.json")[1]
    assert read(tmp_path / "plan.alt1.json")["rosters"] != read(tmp_path / "plan.json")["rosters"]
    assert emuplan("check bureau plan.alt1.json")[0] == 0


def test_fixed_duties(emuplan):
    emuplan("solve day -o plan.json")
    assert emuplan("solve day --fixed-duties plan.json --days 20 --time-limit 5 -o month.json")[0] == 0
    findings = json.loads(emuplan("check day month.json --json")[1])
    assert (findings["valid"], findings["kpis"]["trains"], findings["uncovered"]) == (True, 40, [])


@pytest.mark.parametrize("target", ["clean", "clean.zip", "clean.xlsx"])
def test_convert(emuplan, tmp_path, target):
    status, out, _ = emuplan(f"convert day {target}")
    assert (status, "2 trains" in out) == (0, True)
    assert read_scenario(tmp_path / target).trips == DAY.trips


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("", "COMMAND"),
        ("solve nowhere", "nowhere"),
        ("solve day -o missing/plan.json", "cannot be written"),
        ("solve day -o day", "is a folder"),
        ("solve day -o day/units.csv", "would overwrite"),
        ("solve day --days 0", "--days"),
        ("solve day --days 15", "14"),
        ("solve day --time-limit nan", "--time-limit"),
        ("solve day --now 12:00", "needs --previous"),
        ("solve day --previous day/units.csv --now noon", "--now"),
        ("solve day --previous absent.json", "absent.json"),
        ("solve day --fleet sized", "--horizon repeating"),
        ("solve day --set turn=20", "rules.NAME"),
        ("solve day --set rules.turnaround_min=long", "--set"),
        ("solve day --set stations.Z.overnight_units=1", "Z"),
        ("solve day --date someday", "--date"),
        ("solve day --map timetable:Zug=colour", "no column"),
        ("check day day/settings.toml", "settings.toml"),
        ("convert day day/units.csv", "cannot be written"),
    ],
)
def test_bad_input_is_named(emuplan, line, says):
    status, out, err = emuplan(line)
    assert (status, out) == (2, "")
    assert says in err


def test_a_bad_cell_is_named_and_the_old_plan_is_kept(emuplan, tmp_path):
    timetable = tmp_path / "day" / "timetable.csv"
    timetable.write_text(timetable.read_text("utf-8").replace("09:15", "9h75"), "utf-8")
    (tmp_path / "plan.json").write_text("old")
    status, _, err = emuplan("solve day -o plan.json")
    assert (status, (tmp_path / "plan.json").read_text()) == (2, "old")
    assert "timetable.csv, row 3, column departure" in err


def test_check_loads_no_solver_and_no_web_framework(emuplan):
    emuplan("solve day -o plan.json")
    code = "import sys, scheduler.cli; scheduler.cli.main(['check', 'day', 'plan.json']); print(*sys.modules)"
    out = subprocess.check_output([sys.executable, "-c", code], env={**os.environ, "PYTHONPATH": str(ROOT)}, text=True)
    assert "Valid plan" in out
    assert not {"ortools", "django", "openpyxl", "pandas"} & set(out.split())


def test_the_bureaus_own_plan(emuplan, shared):
    status, out, _ = emuplan("check", shared / "scenarios/zhengzhou", shared / "scenarios/zhengzhou-bureau-plan.json")
    assert (status, out.splitlines()[0]) == (0, "Valid plan: cost 1,688,208")


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(emuplan, tmp_path):
    write_scenario(demos.bureau(DAY.date), tmp_path / "bureau")
    screen, terminal = os.openpty()
    line = [sys.executable, "-m", "scheduler", "solve", "bureau", "--days", "7", "--gap", "0", "-o", "plan.json"]
    with subprocess.Popen(
        line, stderr=terminal, stdout=subprocess.PIPE, env={**os.environ, "PYTHONPATH": str(ROOT)}
    ) as run:
        os.close(terminal)
        shown = b""
        while b"best" not in shown:
            shown += os.read(screen, 1000)
        run.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):  # Linux's way to say that the terminal has closed
            while os.read(screen, 1000):
                pass
        assert (run.wait(), b"Units used" in run.stdout.read()) == (0, True)
    os.close(screen)
    assert emuplan("check bureau plan.json")[0] == 0


def test_the_example_in_the_librarys_page_runs(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/developer/library.md").read_text("utf-8"), re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out.startswith(("optimal", "feasible"))


def test_yesterdays_plan_is_followed_and_not_frozen(emuplan, tmp_path):
    assert emuplan("solve day --days 2 -o plan.json")[0] == 0
    standing = replace(DAY, days=2)
    write_scenario(roll_over(standing, read_plan(tmp_path / "plan.json")).into(standing), tmp_path / "next")
    assert emuplan("solve next --previous plan.json -o next.json")[0] == 0
    new = read_plan(tmp_path / "next.json")
    assert not any(act.frozen for acts in new.activities.values() for act in acts)
    assert (new.uncovered, new.now) == ((), None)
    assert emuplan("check next next.json --previous plan.json")[0] == 0
