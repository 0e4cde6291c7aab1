"""Five bad days as a dispatcher plays them, from Today to the published orders. Typing is not counted as a click."""

import re

from django.utils import translation
from playwright.sync_api import expect

from tests.browser import control, follow


class Desk:
    """A signed-in page that counts its clicks. `look` is called on each page of the way, with the page's name."""

    def __init__(self, page, language, look=lambda name: None):
        self.page, self.language, self.look, self.clicks = page, language, look, 0

    def say(self, label):
        with translation.override(self.language):
            return translation.gettext(label)

    def click(self, target):
        """What has to be scrolled to does not fit the screen."""
        expect(target).to_be_in_viewport(ratio=1)
        follow(target)
        self.clicks += 1

    def press(self, label):
        self.click(control(self.page, self.say(label)))

    def report(self, kind, **fields):
        self.click(self.page.locator(f"#report a[href$='kind={kind}']"))
        for name, value in fields.items():
            self.page.fill(f"[name={name}]", str(value))
        if "train" in fields:
            expect(self.page.locator("[data-about-train] p")).to_be_visible()
        self.look("report")
        self.press("Report, and find ways out")
        self.apply()

    def new_timetable(self, file, now):
        self.press("New timetable")
        self.page.set_input_files("[name=files]", file)
        self.clicks += 1  # the file is chosen in the browser's own dialog
        self.click(self.page.locator("button[name=load]"))
        self.page.wait_for_url(re.compile("/replan/"))
        self.page.fill("[name=now]", now)
        self.look("freeze")
        self.press("Find ways out")
        self.apply()

    def apply(self):
        self.page.wait_for_selector("#options")
        self.page.wait_for_load_state()  # the run's page leads here by itself
        self.look("options")
        self.press("Apply and publish")
        self.page.wait_for_url(re.compile("/orders/"))
        expect(self.page.locator(".subtitle .badge.good")).to_be_visible()
        self.look("orders")
