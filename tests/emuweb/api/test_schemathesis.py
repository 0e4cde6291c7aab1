"""Requests generated from the schema, sent to a server of this test's own that holds a published plan.

EMUPLAN_TEST_EXAMPLES=100 makes the search deeper, and adds boundary values; EMUPLAN_TEST_SEED varies it.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = os.environ.get("EMUPLAN_TEST_EXAMPLES")
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
DATA = """
import scheduler
from emuweb.accounts.models import User
from emuweb.imports.uploads import start_upload
from emuweb.planning.storing import store_plan
from emuweb.days.services import day_input
from emuweb.days.services import publish
from tests.emuweb.tables.railway import store

user = User.objects.get(username="dispatcher")
day = day_input(store().date)
plan = scheduler.solve(day.scenario, scheduler.Options(method="greedy"))
publish(plan=store_plan(scenario=day.scenario, plan=plan, **day.ties), user=user, replaces=0)
start_upload(files=[], paste="station,overnight_units\\nA,1", user=user)
"""
# Mostly real ids and names, or nearly every request would end at "not found".
CONFIG = """
[dictionaries]
ids = { values = [1, 2] }
dates = { values = ["2019-07-11", "2019-07-12"] }
times = { values = ["2019-07-11T08:30", "2019-07-11T12:00"] }
trains = { values = ["G1", "G2", "G3"] }
units = { values = ["U1", "U2", "L1"] }
places = { values = ["A", "B", "C", "Depot"] }
types = { values = ["E", "长"] }

[parameters]
"""
REAL = {
    "ids": "path.id path.timetable query.other",
    "dates": "path.date query.date body.date",
    "times": "body.start body.now",
    "trains": "query.train body.train",
    "units": "query.unit body.unit body.to",
    "places": "body.origin body.destination body.location body.depot body.station",
    "types": "body.type",
}


@pytest.mark.slow
def test_no_request_gets_a_server_error_or_an_answer_outside_the_schema(serve, tmp_path):
    server = serve("--no-workers")
    server.python(DATA)
    lines = [f'"{at}" = {{ dictionary = "{name}", probability = 0.8 }}' for name in REAL for at in REAL[name].split()]
    (tmp_path / "schemathesis.toml").write_text(CONFIG + "\n".join(lines), encoding="utf-8")
    command = [
        *(Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/api/v1/schema/"),
        *("--header", f"Authorization: Token {server.tokens['dispatcher']}", "--checks", CHECKS),
        *("--seed", os.environ.get("EMUPLAN_TEST_SEED", "1"), "--max-examples", EXAMPLES or "5"),
        *("--phases", "coverage,fuzzing" if EXAMPLES else "fuzzing", "--generation-database", "none", "--no-shrink"),
        *("--request-timeout", "120", "--max-redirects", "0", "--suppress-health-check", "all", "--warnings", "off"),
    ]
    env = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    assert int(re.search(r"Tested: (\d+)", done.stdout)[1]) > 130, done.stdout
    assert "Traceback" not in server.log
