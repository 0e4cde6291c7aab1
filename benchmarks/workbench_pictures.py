"""Takes the pictures of docs/dispatcher/workbench.md from the bureau demo: python -m benchmarks.workbench_pictures"""

import argparse
import datetime as dt
import os
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from tests.browser import sign_in
from tests.servers import ROOT, Installation

HOUR = 10  # the railway is put in the time zone where it is now this hour
LOCALES = {"en": "en-GB", "zh": "zh-CN"}
FOLDERS = {"en": ROOT / "docs/images", "zh": ROOT / "docs/images/zh"}
# A train still to leave whose return an idle unit could take with it.
A_MOVE = """
from emuweb.planning.models import StoredPlan
from emuweb.workbench.services import Edit, choices_for
stored = StoredPlan.objects.get()
for (train, date), units in stored.plan.units_on.items():
    if len(units) == 1 and 13 * 60 < stored.scenario.trips[train, date].start < 16 * 60:
        found = choices_for(plan=stored, edit=Edit("with_return", min(units), train))
        if found["returns"] and found["units"]:
            print(train, stored.scenario.unit_by_name[min(units)].type, found["units"][0], sep="\\n")
            break
"""


def open_chart(page: Page, address: str) -> None:
    page.goto(address)
    page.wait_for_selector("[data-ready]")


def walk(page: Page, site: Installation, folder: Path) -> None:
    sign_in(page, "dispatcher")
    open_chart(page, "/plans/1/?from=210&span=1440")
    page.screenshot(path=folder / "workbench.png")

    train, kind, unit = site.python(A_MOVE).splitlines()
    open_chart(page, f"/workbench/1/edit/?type={kind}&from=210&span=1200")
    page.locator(f'[data-train="{train}"]').first.hover()
    page.mouse.down()
    page.mouse.move(700, 500, steps=4)
    page.wait_for_selector(".legal")
    page.locator(f'[data-unit="{unit}"] .lane').first.hover(position={"x": 500, "y": 10}, force=True)
    page.mouse.up()
    page.wait_for_selector("[data-return-dialog][open]")
    page.screenshot(path=folder / "workbench-edit.png")

    page.goto("/workbench/1/papers/night_plan/")
    page.screenshot(path=folder / "workbench-print.png", clip={"x": 0, "y": 0, "width": 1366, "height": 520})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lang", choices=list(LOCALES), default="en")
    language = parser.parse_args().lang
    FOLDERS[language].mkdir(exist_ok=True)
    behind = (dt.datetime.now(dt.UTC).hour - HOUR + 12) % 24 - 12
    with (
        tempfile.TemporaryDirectory() as data,
        Installation(data, "--demo", "--lang", language, env={"EMUPLAN_TIME_ZONE": f"Etc/GMT{behind:+}"}) as site,
        sync_playwright() as tool,
    ):
        site.add_cast()
        program = shutil.which(os.environ.get("EMUPLAN_TEST_BROWSER", "chromium"))
        browser = tool.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        page = browser.new_page(base_url=site.url, viewport={"width": 1366, "height": 768}, locale=LOCALES[language])
        page.set_default_timeout(60_000)
        walk(page, site, FOLDERS[language])


if __name__ == "__main__":
    main()
