"""Dispatchers browsing while two runs solve: how long pages take, and whether any fails."""

import argparse
import math
import random
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import requests

from benchmarks import year
from tests.emuweb.faults.runs import SEEDS, post
from tests.servers import Installation, Service, wait_for

TARGET = 0.5  # seconds, for 95% of pages
# Name: weight, and address. Old plans are drawn from the whole year, so that few are in a cache.
PAGES = {
    "Today": (4, "/"),
    "Today's chart": (4, "/plans/{current}/"),
    "An earlier day's chart": (2, "/plans/{old}/"),
    "An earlier day": (1, "/days/{old_date}/"),
    "List of plans": (1, "/plans/"),
    "A run under way": (2, "/runs/{run}/"),
    "Re-plan form": (1, "/days/{date}/replan/"),
    "Depot stock": (1, "/workbench/{current}/depots/"),
    "Comparison": (1, "/workbench/{current}/compare/?with={old}"),
    "Fleet": (1, "/fleet/"),
    "Timetables": (1, "/timetables/"),
}
Timing = tuple[str, float, bool]  # page, seconds, whether it was answered well


def browse(site: Installation, browser: requests.Session, seed: int, arguments: argparse.Namespace) -> list[Timing]:
    chance, timings = random.Random(seed), []
    published = site.sql("SELECT plan_id, date FROM planning_publication ORDER BY date")
    (current, date), ((run,),) = published[-1], site.sql("SELECT max(id) FROM planning_run")
    end = time.monotonic() + arguments.seconds
    while True:
        time.sleep(chance.uniform(0, 2 * arguments.pause))
        if (started := time.monotonic()) > end:
            return timings
        (name,) = chance.choices(list(PAGES), [weight for weight, _ in PAGES.values()])
        old, old_date = chance.choice(published)
        path = PAGES[name][1].format(current=current, date=date, old=old, old_date=old_date, run=run)
        try:
            response = browser.get(site.url + path, timeout=30)
            good = response.status_code == 200 and "sign-in" not in response.url
        except requests.RequestException:
            good = False
        timings.append((name, time.monotonic() - started, good))


def keep_solving(site: Installation, seconds: float) -> float:
    """Replace each run that ends. Returns the mean number that were running."""
    date, counts = year.open_date(site), []
    end = time.monotonic() + seconds
    while True:
        states = [status for (status,) in site.sql("SELECT status FROM planning_run WHERE finished_at IS NULL")]
        for _ in range(2 - len(states)):
            post(site, "runs/", date=date, days=7, gap=0, time_limit=600, seed=next(SEEDS))
        counts.append(states.count("running"))
        if time.monotonic() > end:
            return sum(counts) / len(counts)
        time.sleep(1)


def row(name: str, timings: list[Timing]) -> str:
    seconds = sorted(timing[1] for timing in timings)
    median, high, most = (round(1000 * seconds[math.ceil(share * len(seconds)) - 1]) for share in (0.5, 0.95, 1))
    within = sum(time <= TARGET for time in seconds) / len(seconds)
    errors = sum(not timing[2] for timing in timings)
    return f"| {name} | {len(seconds)} | {errors} | {median} | {high} | {most} | {within:.1%} |"


def report(timings: list[Timing]) -> None:
    by_page = defaultdict(list)
    for timing in timings:
        by_page[timing[0]].append(timing)
    print("| Page | Requests | Errors | Median, ms | 95%, ms | Slowest, ms | Within 0.5 s |\n|---|" + "--:|" * 6)
    for name in filter(by_page.__contains__, PAGES):
        print(row(name, by_page[name]))
    print(row("**All**", timings))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    year.add_arguments(parser)
    parser.add_argument("--dispatchers", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--pause", type=float, default=3, help="mean seconds between one's pages (default: 3)")
    arguments = parser.parse_args()
    with year.installation(arguments) as site, ThreadPoolExecutor(arguments.dispatchers) as desks:
        browsers = [site.session("dispatcher") for _ in range(arguments.dispatchers)]
        with Service([*site.program, "worker", "--queue", "plans"], site.folder / "worker.log", env=site.env):
            wait_for(lambda: len(site.sql("SELECT 1 FROM operations_worker")) == 3, "the second worker for plans")
            keep_solving(site, 2)
            seeds = range(1000 * arguments.seed, 1000 * arguments.seed + len(browsers))
            visits = [desks.submit(browse, site, *desk, arguments) for desk in zip(browsers, seeds, strict=True)]
            solving = keep_solving(site, arguments.seconds)
            timings = [timing for visit in visits for timing in visit.result()]
        print(
            f"{year.describe(site)}. {arguments.dispatchers} dispatchers for {arguments.seconds:g} s, with a mean "
            f"pause of {arguments.pause:g} s, while {solving:.1f} seven-day runs solved.\n"
        )
    report(timings)
    return not all(good for _, _, good in timings)


if __name__ == "__main__":
    sys.exit(main())
