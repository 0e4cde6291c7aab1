"""A depot's days lived one by one through the API, with the application's defaults: plan, publish, close."""

from __future__ import annotations

import argparse
import datetime as dt
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.cases import reworn
from benchmarks.shift_plans import shift_figures, yard_figures
from scheduler import Plan, Scenario, demos, dispatch, formats, to_datetime, validate
from tests.emuweb.faults.runs import post
from tests.lived import joined
from tests.servers import ROOT, Installation, wait_for

JUDGE = ROOT.parent / "shared" / "tools" / "audit_plan.py"
YARD_JUDGE = JUDGE.with_name("audit_yard.py")
FIGURES = ("cost", "uncovered", "empty_km", "inspections", "connections_kept", "types_kept", "pairs_kept")


def get(site: Installation, path: str) -> Any:
    response = site.request("GET", f"/api/v1/{path}", "dispatcher")
    assert response.ok, response.text
    return response.json()


def load(site: Installation, scenario: Scenario) -> None:
    files = {"files": ("scenario.zip", formats.scenario_zip(scenario))}
    response = site.request(
        "POST", "/api/v1/imports/", "dispatcher", files=files, data={"mode": "all", "confirm": "true"}
    )
    assert response.ok, response.text


def publish(site: Installation, run: dict[str, Any], replaces: int) -> tuple[Plan, int]:
    """Waits for the run, and returns its plan and the version that it is in force as."""
    plan = wait_for(lambda: get(site, f"runs/{run['id']}/")["plan"], "a plan", 600)
    version = post(site, f"plans/{plan}/publish/", replaces=replaces, reason="benchmark")["version"]
    return formats.plan_from_json(get(site, f"plans/{plan}/export/?kind=json")), version


def trouble(chance: random.Random, day: Scenario, plan: Plan) -> tuple[dt.datetime, dispatch.Disruption]:
    """When it becomes known, an hour before a train, that the train is late or that one of its units has failed."""
    trips = [trip for trip in day.trips.values() if trip.kind == "passenger" and trip.start > day.start + 4 * 60]
    trip = chance.choice([trip for trip in trips if trip.key in plan.units_on])
    known = to_datetime(day.date, trip.start - 60)
    if chance.random() < 0.5:
        return known, dispatch.Disruption("delay", trip.train, date=day.date, minutes=chance.choice([10, 20, 40]))
    unit, back = min(plan.units_on[trip.key]), known + dt.timedelta(hours=chance.choice([4, 8]))
    return known, dispatch.Disruption("unit_failed", unit=unit, start=known, end=back)


def report_and_replan(
    site: Installation, date: dt.date, reports: list[dispatch.Disruption], now: dt.datetime, version: int
) -> tuple[Plan, int]:
    for report in reports:
        post(site, "disruptions/", **{"date": str(date), **report.to_json()})
    return publish(site, post(site, f"days/{date}/replan/", now=now.isoformat()), replaces=version)


def tows_offered(site: Installation, date: dt.date, now: dt.datetime) -> list[dispatch.Disruption]:
    """The dispatcher takes what the day's notice offers for each stranded unit."""
    stranded = (row for row in get(site, f"days/{date}/")["stranded"] if row["has_line"] and not row["awaits"])
    return [dispatch.Disruption("tow", unit=row["unit"], start=now) for row in stranded]


def live(scenario: Scenario, days: int, seed: int | None, folder: Path) -> dict[str, Any]:
    chance = random.Random(seed)
    ran: list[Plan] = []
    first_plans: list[Plan] = []
    reports, seconds, changes = [], [], []
    with Installation(folder / "site") as site:
        load(site.add_cast(), scenario)
        for date in (scenario.date + dt.timedelta(number) for number in range(days)):
            began = time.monotonic()
            plan, version = publish(site, post(site, "runs/", date=str(date)), replaces=0)
            seconds.append(time.monotonic() - began)
            first_plans.append(plan)
            if ran:
                today = [key for key in plan.units_on.keys() | ran[-1].units_on.keys() if key[1] == date]
                changes.append(sum(plan.units_on.get(key) != ran[-1].units_on.get(key) for key in today))
            if seed is not None:
                known, report = trouble(chance, replace(scenario, date=date, days=1), plan)
                reports.append(report)
                plan, version = report_and_replan(site, date, [report], known, version)
                print(f"{known:%m-%d %H:%M} {report.describe()}", *plan.notices, sep="\n    ", file=sys.stderr)
                if tows := tows_offered(site, date, known):
                    reports += tows
                    plan, version = report_and_replan(site, date, tows, known, version)
                    print(*(tow.describe() for tow in tows), *plan.notices, sep="\n    ", file=sys.stderr)
            post(site, f"days/{date}/close/")
            ran.append(plan)
    whole = dispatch.apply(replace(scenario, days=days), reports)
    figures = judged(whole, joined(replace(scenario, days=2), ran), folder)
    figures |= yard_figures(whole, joined(replace(scenario, days=2), ran), ran) if scenario.yards else {}
    figures |= shift_figures(scenario, joined(replace(scenario, days=2), ran), ran, first_plans)
    return figures | {"most changes": max(changes, default=0), "median seconds": round(statistics.median(seconds), 1)}


def judged(scenario: Scenario, plan: Plan, folder: Path) -> dict[str, Any]:
    """By the independent judge where it is at hand, and else by the validator."""
    if not JUDGE.exists():
        report = validate(scenario, plan)
        return {"faults": len(report.faults)} | {name: report.kpis.get(name, 0) for name in FIGURES}
    formats.write_scenario(scenario, folder / "whole")
    # The judge knows no rescues, and lets a unit move in an outage only on a run that is marked frozen.
    # So it sees the plan both ways, and what the mark excuses is printed and counted.
    unmarked = audit(plan, folder)
    rosters = (
        replace(roster, activities=tuple(replace(act, frozen=bool(act.rescue)) for act in roster.activities))
        for roster in plan.rosters
    )
    marked = replace(plan, rosters=tuple(rosters))
    figures = unmarked if marked == plan else audit(marked, folder)
    return {"faults": figures["faults"], "excused as rescues": unmarked["faults"] - figures["faults"]} | figures


def audit(plan: Plan, folder: Path) -> dict[str, Any]:
    (folder / "plan.json").write_text(json.dumps(formats.plan_to_json(plan)), encoding="utf-8")
    judge = YARD_JUDGE if plan.has_yard else JUDGE
    command = [sys.executable, "-X", "utf8", str(judge), str(folder / "whole"), str(folder / "plan.json")]
    *faults, summary = subprocess.run(command, capture_output=True, encoding="utf-8").stdout.splitlines()
    print(*faults, sep="\n", end="\n" if faults else "", file=sys.stderr)
    return {name: json.loads(summary).get(name, 0) for name in ("faults", *FIGURES)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path, help="a scenario's folder; by default the built-in bureau")
    parser.add_argument("--days", type=int, default=14)
    parser.add_argument("--disrupt", type=int, metavar="SEED", help="report one seeded disruption a day, and re-plan")
    parser.add_argument("--wear", type=int, metavar="SEED", help="draw the fleet's km and hours afresh")
    arguments = parser.parse_args()
    scenario = formats.read_scenario(arguments.scenario) if arguments.scenario else demos.bureau(dt.date(2030, 5, 6))
    scenario = scenario if arguments.wear is None else reworn(scenario, arguments.wear)
    with tempfile.TemporaryDirectory() as folder:
        figures = live(scenario, arguments.days, arguments.disrupt, Path(folder))
    for row in (figures, ["---"] * len(figures), figures.values()):
        print("| " + " | ".join(map(str, row)) + " |")
    return int(bool(figures["faults"]))


if __name__ == "__main__":
    sys.exit(main())
