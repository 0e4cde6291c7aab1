"""Takes the pictures of docs/guide.md from the bureau demo: python -m benchmarks.guide_pictures"""

import argparse
import datetime as dt
import os
import re
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from tests.browser import sign_in
from tests.servers import ROOT, Installation

HOUR = 7  # the railway is put in the time zone where it is now this hour
A_PLAN = re.compile(r"/plans/\d+/")
NEXT_OUT = """
from emuweb.planning.models import StoredPlan
from emuweb.planning.services.freezing import clock_minute
stored = StoredPlan.objects.get()
now = clock_minute(stored.scenario)
moves = {unit: [act for act in acts if act.is_move and act.end > now] for unit, acts in stored.plan.activities.items()}
later = {unit: acts for unit, acts in moves.items() if acts and acts[0].start > now + 15}
print(max(later, key=lambda unit: (stored.scenario.is_depot(later[unit][0].origin), len(later[unit]))))
"""  # the busiest unit that is still in a depot


def press(page: Page, name: str) -> None:
    main = page.locator("main")
    main.get_by_role("button", name=name, exact=True).or_(main.get_by_role("link", name=name, exact=True)).first.click()


def take(page: Page, path: Path, shown: str, height: int) -> None:
    page.wait_for_selector(shown)
    page.screenshot(path=path, clip={"x": 0, "y": 0, "width": 1366, "height": height})


def walk(page: Page, site: Installation, folder: Path) -> None:
    sign_in(page, "dispatcher")
    page.select_option("[name=days]", "1")
    press(page, "Plan")
    page.wait_for_url(A_PLAN)
    press(page, "Publish")
    page.goto("/runs/1/")
    take(page, folder / "guide-run.png", ".plot", 640)

    page.goto(f"/disruptions/new/?unit={site.python(NEXT_OUT)}")
    page.fill("[name=note]", "Door fault in car 3")
    press(page, "Report, and see what breaks")
    page.goto("/")
    take(page, folder / "guide-today.png", "#inspections", 768)
    press(page, "See what breaks")
    take(page, folder / "guide-freeze.png", ".bar", 700)
    press(page, "Re-plan")
    page.wait_for_url(A_PLAN)
    take(page, folder / "guide-review.png", ".bar", 860)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=ROOT / "docs/images")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    behind = (dt.datetime.now(dt.UTC).hour - HOUR + 12) % 24 - 12
    with (
        tempfile.TemporaryDirectory() as data,
        Installation(data, "--demo", env={"EMUPLAN_TIME_ZONE": f"Etc/GMT{behind:+}"}) as site,
        sync_playwright() as tool,
    ):
        site.add_cast()
        program = shutil.which(os.environ.get("EMUPLAN_TEST_BROWSER", "chromium"))
        browser = tool.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        page = browser.new_page(base_url=site.url, viewport={"width": 1366, "height": 860}, locale="en-GB")
        page.set_default_timeout(120_000)
        walk(page, site, folder)


if __name__ == "__main__":
    main()
