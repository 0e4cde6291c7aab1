"""Takes the guide's pictures from the built-in demo: python -m benchmarks.guide_pictures [--lang zh]"""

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
WIDTH, HEIGHT = 1366, 768
LOCALES = {"en": "en-GB", "zh": "zh-CN"}
FOLDERS = {"en": ROOT / "docs/images", "zh": ROOT / "docs/images/zh"}
RECIPIENTS = {"en": "Depot duty desk", "zh": "动车所值班员"}
TIGHT_TRAIN = """
from itertools import pairwise
from emuweb.planning.models import StoredPlan
from emuweb.days.services.clock import wall_minute
stored = StoredPlan.objects.get()
now, scenario = wall_minute(stored.scenario), stored.scenario
turns = [
    (first.start, first.train)
    for roster in stored.plan.rosters
    for first, second in pairwise(roster.activities)
    if first.key and second.key and first.start > now + 30 and first.km > 400 and second.start - first.end < 40
    and scenario.trips[first.key].kind == "passenger"
]
print(min(turns)[1])
"""  # the next long train whose unit has little time to turn


def take(page: Page, path: Path, shown: str, height: int = HEIGHT) -> None:
    page.wait_for_selector(shown)
    page.screenshot(path=path, full_page=True, clip={"x": 0, "y": 0, "width": WIDTH, "height": height})


def walk(page: Page, site: Installation, folder: Path, language: str) -> None:
    """By selectors, since the labels differ between the languages."""
    sign_in(page, "dispatcher")
    page.select_option("[name=days]", "1")
    page.click("#next-step button.primary")
    page.wait_for_url(re.compile(r"/plans/\d+/"))
    page.click("form[action$='/publish/'] button")
    page.wait_for_selector(".subtitle .badge.good")
    page.goto("/runs/1/")
    take(page, folder / "guide-run.png", ".plot", 1000)
    page.goto("/")
    take(page, folder / "guide-today.png", "#inspections")

    page.click("#report a[href$='kind=delay']")
    page.fill("[name=train]", site.python(TIGHT_TRAIN))
    page.fill("[name=minutes]", "90")
    take(page, folder / "guide-report.png", "[data-about-train] p", 520)
    page.click("button[value=recover]")
    take(page, folder / "guide-options.png", "#options", 620)
    options = page.url
    page.click(".subtitle a")
    take(page, folder / "guide-freeze.png", ".bar")
    page.goto(options)
    page.click("#options button.primary")
    page.fill("[name=recipient]", RECIPIENTS[language])
    page.locator("button[name=number]").first.click()
    take(page, folder / "guide-orders.png", "td.text-good", 420)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lang", choices=list(LOCALES), default="en")
    parser.add_argument("--folder", type=Path, help="default: docs/images, or docs/images/zh")
    arguments = parser.parse_args()
    language = arguments.lang
    folder = arguments.folder or FOLDERS[language]
    folder.mkdir(parents=True, exist_ok=True)
    behind = (dt.datetime.now(dt.UTC).hour - HOUR + 12) % 24 - 12
    zone = {"EMUPLAN_TIME_ZONE": f"Etc/GMT{behind:+}"}
    with (
        tempfile.TemporaryDirectory() as data,
        Installation(data, "--demo", "--unplanned", "--lang", language, env=zone) as site,
        sync_playwright() as tool,
    ):
        site.add_cast()
        program = shutil.which(os.environ.get("EMUPLAN_TEST_BROWSER", "chromium"))
        browser = tool.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        page = browser.new_page(
            base_url=site.url, viewport={"width": WIDTH, "height": HEIGHT}, locale=LOCALES[language]
        )
        page.set_default_timeout(120_000)
        walk(page, site, folder, language)


if __name__ == "__main__":
    main()
