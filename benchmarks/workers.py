"""Queued runs on two workers that are killed at random: does each end exactly once?"""

import argparse
import contextlib
import random
import re
import sys
import time
from collections import Counter

import psutil

from benchmarks import year
from tests.emuweb.faults.runs import post
from tests.servers import Installation, Service

GIVE_UP = 600  # seconds


def kill_until_done(site: Installation, hosts: list[Service], arguments: argparse.Namespace) -> int:
    chance, kills = random.Random(arguments.seed), 0
    give_up = time.monotonic() + GIVE_UP
    next_kill = time.monotonic() + chance.expovariate(1 / arguments.kill_every)
    while site.sql("SELECT 1 FROM planning_run WHERE finished_at IS NULL") and time.monotonic() < give_up:
        time.sleep(0.2)
        if time.monotonic() >= next_kill:
            next_kill += chance.expovariate(1 / arguments.kill_every)
            for worker in chance.choice(hosts).members("worker", "plans"):
                with contextlib.suppress(psutil.NoSuchProcess):
                    worker.kill()  # `emuplan worker` starts another
                    kills += 1
    return kills


def outcome(site: Installation, logs: str) -> dict[str, int]:
    runs = site.sql("SELECT id, status, attempt FROM planning_run")
    results = Counter(run for (run,) in site.sql("SELECT run_id FROM planning_storedplan WHERE valid"))
    endings = Counter(int(run) for run in re.findall(r"Run (\d+) ended", logs))
    return {
        "Runs": len(runs),
        "Attempts cut off and started again": sum(max(0, attempt - 1) for _, _, attempt in runs),
        "Ended once, with one valid plan": sum(results[run] == 1 and endings[run] <= 1 for run, _, _ in runs),
        "Ended twice, or with two plans": sum(results[run] > 1 or endings[run] > 1 for run, _, _ in runs),
        "Failed": sum(status == "failed" for _, status, _ in runs),
        "Stuck": sum(status in ("queued", "running") for _, status, _ in runs),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    year.add_arguments(parser)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--time-limit", type=float, default=2, help="of each run, in seconds (default: 2)")
    parser.add_argument("--kill-every", type=float, default=6, help="mean seconds between kills (default: 6)")
    arguments = parser.parse_args()
    with year.installation(arguments, "--no-workers") as site, contextlib.ExitStack() as running:
        date = year.open_date(site)
        for seed in range(arguments.runs):
            post(site, "runs/", date=date, days=1, time_limit=arguments.time_limit, seed=seed)
        started, command = time.monotonic(), [*site.program, "worker", "--queue", "plans"]
        hosts = [running.enter_context(Service(command, site.folder / f"{n}.log", env=site.env)) for n in (1, 2)]
        kills = kill_until_done(site, hosts, arguments)
        figures = outcome(site, "".join(service.log for service in (site, *hosts)))
        figures |= {"Workers killed": kills, "Seconds in all": round(time.monotonic() - started)}
        print(f"{year.describe(site)}. Two workers, and a time limit of {arguments.time_limit:g} s a run.\n")
    print("| | |\n|---|--:|")
    print("\n".join(f"| {name} | {value} |" for name, value in figures.items()))
    return figures["Ended once, with one valid plan"] != arguments.runs


if __name__ == "__main__":
    sys.exit(main())
