"""One solve as a process of its own, so that its time and memory include starting, reading and writing."""

from __future__ import annotations

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from scheduler import Options, Progress, Scenario, solve
from scheduler.formats import plan_to_json, read_scenario, write_scenario

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
PARTS = ("backtracking", "neighbourhoods", "branching", "cp-sat", "slices", "peaks", "windows", "look-ahead")


class Setup(NamedTuple):
    checkout: Path = ROOT
    cores: int | None = None
    without: str = ""  # one of PARTS


class Step(NamedTuple):
    seconds: float  # since the process was started
    cost: int | None
    bound: int
    uncovered: int


@dataclass(frozen=True)
class Trial:
    plan: dict[str, Any]
    steps: list[Step]
    seconds: float
    megabytes: int
    faults: int | None  # by the independent judge, which reads dated plans only

    @property
    def first_plan(self) -> float:
        return next(step.seconds for step in self.steps if step.cost is not None)

    @property
    def gap(self) -> float:
        return float(1 - self.plan["lower_bound"] / self.plan["cost"])

    def proven(self, gap: float) -> float | None:
        """When a plan that covers as many trains as the last was first proved to be within `gap`."""
        whole = (step for step in self.steps if step.uncovered <= len(self.plan["uncovered"]))
        return next((seconds for seconds, cost, bound, _ in whole if cost and cost - bound <= gap * cost), None)


def trial(scenario: Scenario, options: dict[str, Any], setup: Setup) -> Trial:
    """`options` are fields of Options, which another checkout must know too."""
    with tempfile.TemporaryDirectory() as folder:
        tables, plan = Path(folder, "scenario"), Path(folder, "plan.json")
        write_scenario(scenario, tables)
        options = options | ({"cores": setup.cores} if setup.cores else {})
        command = [sys.executable, __file__, str(tables), str(plan), json.dumps(options), setup.without]
        environment = os.environ | {"PYTHONPATH": str(setup.checkout)}
        began = time.time()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
            assert process.stdout is not None
            steps = [Step(moment - began, *rest) for moment, *rest in map(json.loads, process.stdout)]
            usage = os.wait4(process.pid, 0)[2]
        seconds = time.time() - began
        faults = None if scenario.repeating or not SHARED.exists() else judge(tables, plan)
        return Trial(json.loads(plan.read_text("utf-8")), steps, seconds, usage.ru_maxrss // 1024, faults)


def judge(tables: Path, plan: Path) -> int:
    command = [sys.executable, str(SHARED / "tools" / "audit_plan.py"), str(tables), str(plan)]
    verdict = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()[-1]
    return int(json.loads(verdict)["faults"])


def _switch_off(part: str) -> None:
    from scheduler.planning import planner
    from scheduler.planning.search import iteration, opening, peaks, rolling, rounds, steps

    def nothing(*_: object, **__: object) -> iteration.Result:
        return iteration.Result()

    changes: dict[str, list[tuple[object, str, object]]] = {
        "backtracking": [(rounds, "PATIENCE", 0)],
        "neighbourhoods": [(steps.Steps, "improve", nothing)],
        "branching": [(steps.Steps, "branch", nothing)],
        "cp-sat": [(iteration.Iteration, step, nothing) for step in ("lead", "retrace", "master", "subproblem")],
        "slices": [(opening, "SLICED_ROSTER", math.inf)],
        "peaks": [(peaks.Peaks, step, nothing) for step in ("take_turn", "advise")],
        "windows": [(planner, "may_use_windows", lambda _: False)],
        "look-ahead": [(planner, "_search", lambda whole, own: rolling.Windows(whole, own, 1, led=True).roll())],
    }
    for owner, name, value in changes[part]:
        getattr(owner, name)  # a part that has been renamed must not pass for one that is off
        setattr(owner, name, value)


def _solve(tables: str, output: str, options: str, without: str) -> None:
    if without:
        _switch_off(without)
    uncovered = 0

    def report(progress: Progress) -> None:
        nonlocal uncovered
        uncovered = len(progress.plan.uncovered) if progress.plan else uncovered
        print(json.dumps([time.time(), progress.objective, progress.lower_bound, uncovered]), flush=True)

    scenario = read_scenario(tables)
    plan = solve(scenario, Options(**json.loads(options)), on_progress=report)
    Path(output).write_text(json.dumps(plan_to_json(plan, scenario)), "utf-8")


if __name__ == "__main__":
    _solve(*sys.argv[1:])
