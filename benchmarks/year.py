"""A real installation on loopback, with a year of days planned, published and closed.

Run on its own, it times the reports over that year. load.py and workers.py use it too.
"""

import argparse
import contextlib
import datetime as dt
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tests.servers import Installation, Postgres, Redis

TARGET = 2.0  # seconds for a report to open
REPORTS = (
    *("/reports/", "/reports/units/", "/reports/days/", "/reports/trains/"),
    *("/reports/workbook.xlsx", "/api/v1/reports/units/"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scenario", type=Path, help="a scenario of daily trains (default: the bureau demo)")
    parser.add_argument("--days", type=int, default=365, help="days of history (default: 365)")
    parser.add_argument("--history", type=Path, help="keep the history in this backup, or take it from there")
    parser.add_argument("--postgres", action="store_true", help="PostgreSQL and Redis, not the embedded set-up")
    parser.add_argument("--seed", type=int, default=0)


def live_through(scenario_path: str, days: int) -> None:
    """Runs in the installation's Django. The greedy method makes plans of the same size, and quickly."""
    from django.utils import timezone

    import scheduler
    from emuweb.accounts.models import User
    from emuweb.days.services import close_day, day_input, publish
    from emuweb.imports.services import load_scenario
    from emuweb.planning.storing import store_plan
    from scheduler import demos, formats

    first = timezone.now().date() - dt.timedelta(days)
    scenario = replace(formats.read_scenario(Path(scenario_path)), date=first) if scenario_path else demos.bureau(first)
    user = User.objects.create_user("history", role="dispatcher")
    load_scenario(scenario=scenario, user=user)
    for number in range(days + 1):
        day = day_input(date := first + dt.timedelta(number))
        plan = scheduler.solve(day.scenario, scheduler.Options(method="greedy"))
        stored = store_plan(scenario=day.scenario, plan=plan, user=user, **day.ties)
        publish(plan=stored, user=user, replaces=0)
        if number < days:
            close_day(date=date, user=user)


@contextlib.contextmanager
def installation(arguments: argparse.Namespace, *serve: str) -> Iterator[Installation]:
    with contextlib.ExitStack() as running:
        folder = Path(running.enter_context(tempfile.TemporaryDirectory(prefix="emuplan-benchmark-")))
        history = (arguments.history or folder / "history.sqlite3").resolve()
        if not history.exists():
            _make_history(arguments, Installation(folder / "history"), history)
        env = {}
        if arguments.postgres:
            env["DATABASE_URL"] = running.enter_context(Postgres()).new_database()
            env["REDIS_URL"] = running.enter_context(Redis(folder / "redis")).url
        site = Installation(folder / "site", "--processes", "2", *serve, env=env)  # as by default
        site.emuplan("restore", history).check_returncode()
        yield running.enter_context(site).add_cast()


def _make_history(arguments: argparse.Namespace, site: Installation, history: Path) -> None:
    print(f"Planning, publishing and closing {arguments.days} days...", file=sys.stderr)
    scenario = str(arguments.scenario.resolve()) if arguments.scenario else ""
    site.python(
        "from emuweb.operations.schema import migrate\n"
        "from benchmarks.year import live_through\n"
        f"migrate(); live_through({scenario!r}, {arguments.days})"
    )
    site.emuplan("backup", history).check_returncode()


def open_date(site: Installation) -> str:
    return str(site.sql("SELECT max(date) FROM planning_publication")[0][0])


def describe(site: Installation) -> str:
    ((days,),) = site.sql("SELECT count(*) FROM planning_dayclosing")
    ((trains,),) = site.sql("SELECT count(*) FROM timetables_train")
    set_up = "PostgreSQL and Redis" if "DATABASE_URL" in site.env else "SQLite and the embedded queue"
    return f"{set_up}, {days} closed days of {trains} trains"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    with installation(parser.parse_args()) as site:
        ((first, last, km),) = site.sql(
            "SELECT min(date), max(date), sum(km_added) FROM fleet_unitevent WHERE kind = 'closed'"
        )
        browser, dates, slowest = site.session("viewer"), {"first": str(first), "last": str(last)}, 0.0
        print(f"{describe(site)}\n\n| Report | First time, s | Slowest of five more, s |\n|---|--:|--:|")
        for path in REPORTS:
            seconds = []
            for _ in range(6):
                started = time.monotonic()
                browser.get(site.url + path, params=dates, timeout=120).raise_for_status()
                seconds.append(time.monotonic() - started)
            print(f"| `{path}` | {seconds[0]:.2f} | {max(seconds[1:]):.2f} |")
            slowest = max(slowest, *seconds)
        units = browser.get(site.url + REPORTS[-1], params=dates | {"page_size": "10000"}).json()["results"]
    reported = sum(row["km"] for row in units)
    print(f"\n{len(units)} units ran {reported:,} km by the report, and {km:,} km by their histories.")
    return slowest > TARGET or reported != km


if __name__ == "__main__":
    sys.exit(main())
