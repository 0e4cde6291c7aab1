"""The commands in docs/developer/api.md, run as written against a real server and worker."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from tests.servers import ROOT, missing


@pytest.mark.slow
def test_the_walk_through_ends_with_a_published_replan(server, tmp_path):
    if not shutil.which("curl"):
        missing("curl")
    script = "\n".join(
        re.findall(r"```bash\n(.*?)```", (ROOT / "docs/developer/api.md").read_text(encoding="utf-8"), re.S)
    )
    env = {"URL": server.url, "KEY": server.tokens["dispatcher"]}
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["bash", "-e", "-o", "pipefail", "-c", script]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    rosters = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))["rosters"]
    trains = {row["unit"]: [act["train"] for act in row["activities"] if act["kind"] == "train"] for row in rosters}
    assert trains == {"U1": ["G1", "G2"], "U2": ["G3", "G4"]}
    assert done.stdout.split()[-1].endswith("2")
    assert len(openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames) > 3
