"""Each shared case of a misread file gives one of its right answers, through the command."""

import datetime as dt
import json
import re
from dataclasses import replace
from fnmatch import fnmatch

import pytest

from scheduler import clock_text, formats
from scheduler.cli import main
from tests.servers import ROOT

FOUND = {path.parent.name for path in ROOT.parent.glob("shared/cases/files/*/expect.json")}


def trips_on(folder, date):
    scenario = formats.read_scenario(folder)
    return list(replace(scenario, date=dt.date.fromisoformat(date), horizon="dated").trips.values())


def same_trains(trips, wanted):
    rows = [(t.origin, t.destination, clock_text(t.start), clock_text(t.end), t.km) for t in trips]
    matched = [any(all(map(fnmatch, map(str, row), map(str, each))) for row in rows) for each in wanted]
    return len(rows) == len(wanted) and all(matched)


@pytest.mark.parametrize("name", sorted(FOUND))
def test_case(shared, tmp_path, capsys, name):
    case, out, plan = shared / "cases/files" / name, tmp_path / "out", tmp_path / "plan.json"
    expect = json.loads((case / "expect.json").read_text("utf-8"))
    status = main(["convert", str(case / expect["source"]), str(out), "--date", expect["date"]])
    if "then" in expect and status == 0:
        command, *given = expect["then"].split()
        given = [str(case / each) for each in given] + ["--time-limit", "2"] * (command == "solve")
        status = main([command, str(out), *given, "-o", str(plan)])
    said = "\n".join(capsys.readouterr())
    made = json.loads(plan.read_text("utf-8")) if plan.exists() else {}
    checks = {
        "exit": lambda allowed: status in allowed,
        "says": lambda words: any(all(re.search(f"(?i){w}", line) for w in words) for line in said.splitlines()),
        "units": lambda units: (made["kpis"]["units"], made["uncovered"]) == (units, []),
        "cost_below": lambda cost: made["cost"] < cost,
        "trains": lambda trains: same_trains(trips_on(out, expect["date"]), trains),
        "stations": lambda count: len({trip.origin for trip in trips_on(out, expect["date"])}) == count,
        "runs": lambda runs: {date: sorted(trip.train for trip in trips_on(out, date)) for date in runs} == runs,
    }
    answers = [{"exit": [0]} | right for right in expect["right"]]
    assert any(all(checks[key](value) for key, value in answer.items()) for answer in answers), said
