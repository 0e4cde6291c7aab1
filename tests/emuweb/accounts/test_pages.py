"""An administrator's errands in Chromium, in both languages."""

import pytest
from playwright.sync_api import expect

from tests.browser import assert_accessible, follow, sign_in

pytestmark = pytest.mark.browser


@pytest.mark.parametrize(("language", "role"), [("en", "Dispatcher"), ("zh-hans", "调度员")])
def test_a_new_colleague_is_added_signs_in_and_is_in_the_trail(open_page, live_server, language, role):
    desk = open_page(live_server, "administrator", language=language)
    desk.goto("/accounts/users/")
    desk.fill("#add-user [name=username]", "王芳")
    desk.select_option("#add-user [name=role]", label=role)
    assert_accessible(desk)
    follow(desk.locator("#add-user button"))
    password = desk.inner_text("#new-password")

    newcomer = open_page(live_server, None, language=language)
    sign_in(newcomer, "王芳", "not this")
    expect(newcomer.get_by_role("alert")).to_be_visible()
    assert_accessible(newcomer)
    sign_in(newcomer, "王芳", password)
    newcomer.goto("/accounts/tokens/")
    newcomer.fill("#issue-token [name=name]", "night export")
    newcomer.click("#issue-token button")
    expect(newcomer.locator("#new-token")).to_be_visible()
    assert_accessible(newcomer)

    desk.goto("/accounts/audit/")
    expect(desk.locator("tbody tr")).to_contain_text(["night export", "王芳"])
    assert_accessible(desk)
