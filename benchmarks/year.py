"""For load.py and workers.py: a real installation on loopback, with a year of days planned, published and closed."""

import argparse
import contextlib
import datetime as dt
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tests.servers import Installation, Postgres, Redis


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
