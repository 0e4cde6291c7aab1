"""How soon the Gantt chart is usable, and how smoothly it scrolls, in Chromium against a real server."""

import argparse
import os
import shutil
import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from tests.browser import sign_in
from tests.servers import ROOT, Installation

CASES = ["zhengzhou", "zhengzhou:7", "zhengzhou:31", "shanghai", "china"]
# The first-in-first-out plan has as many bars as the best one, and takes a second to make.
STORE = """
from dataclasses import replace
from emuweb.planning.storing import store_plan
from scheduler import Plan, formats
from scheduler.planning import greedy
from scheduler.rules.starts import Starts
scenario = replace(formats.read_scenario({folder!r}), days={days})
stored = store_plan(scenario=scenario, plan=Plan(scenario.date, greedy.rosters(Starts(scenario))))
print(stored.get_absolute_url(), len(scenario.trips), len(scenario.units))
"""
# From asking for the page to the frame after the one in which the chart was drawn.
WATCH = """
window.usable = new Promise(resolve => new PerformanceObserver(() => {
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
}).observe({type: "mark"}));
"""
SCROLL = """async ([frames, pixels]) => {
    const scroller = document.querySelector(".frame"), times = [];
    let last = await new Promise(requestAnimationFrame);
    for (let frame = 0; frame < frames; frame++) {
        const before = scroller.scrollTop;
        scroller.scrollTop += pixels;
        if (scroller.scrollTop === before) pixels = -pixels;
        const now = await new Promise(requestAnimationFrame);
        times.push(now - last);
        last = now;
    }
    return times;
}"""


def usable(page: Page, path: str) -> float:
    page.wait_for_timeout(1000)  # or the last page's painting would be counted to this one
    page.goto(path, wait_until="commit")
    seconds = page.evaluate("window.usable") / 1000
    page.wait_for_selector("[data-ready]")
    return seconds


def measure(browser: Browser, site: Installation, case: str, arguments: argparse.Namespace) -> str:
    name, _, days = case.partition(":")
    stored = site.python(STORE.format(folder=str(arguments.scenarios / name), days=days or 1))
    path, trains, units = stored.split()
    with browser.new_context(base_url=site.url, viewport={"width": 1920, "height": 1080}) as context:
        context.add_init_script(WATCH)
        page = context.new_page()
        sign_in(page, "dispatcher")
        first, *later = (usable(page, path) for _ in range(1 + arguments.visits))
        frames = page.evaluate(SCROLL, [arguments.frames, 40])
    slow = statistics.quantiles(frames, n=20)[-1]
    label = f"`{name}`" + (f", {days} days" if days else "")
    times = f"{first:.2f} | {statistics.median(later):.2f} | {statistics.median(frames):.0f} | {slow:.0f}"
    return f"| {label} | {int(trains):,} | {int(units):,} | {times} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES, metavar="SCENARIO[:DAYS]")
    parser.add_argument("--scenarios", type=Path, default=ROOT.parent / "shared/scenarios")
    parser.add_argument("--visits", type=int, default=5, help="after the first (default: 5)")
    parser.add_argument("--frames", type=int, default=240, help="of scrolling, at 40 pixels each (default: 240)")
    arguments = parser.parse_args()
    program = shutil.which(os.environ.get("EMUPLAN_TEST_BROWSER", "chromium"))
    with (
        tempfile.TemporaryDirectory() as folder,
        Installation(folder, "--no-workers") as site,
        sync_playwright() as tool,
    ):
        site.add_cast()
        browser = tool.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        print(f"Chromium {browser.version} at 1920 × 1080 without a GPU. The first visit finds nothing cached.\n")
        print("| Plan | Trains | Units | First visit, s | Later visits, s | Median frame, ms | 95% of frames, ms |")
        print("|---|" + "--:|" * 6)
        for case in arguments.cases:
            print(measure(browser, site, case, arguments), flush=True)


if __name__ == "__main__":
    main()
