"""Pages in Chromium that note whatever a depot's offline browser would stumble over."""

from urllib.parse import urlsplit

from tests.servers import PASSWORD

TIMEOUT = 60_000  # ms; it only ends a test that has failed


def watch(page, address):
    """Collect console errors and requests off the host in `page.problems`. Such requests are never sent."""
    page.problems = []

    def off_host(url):
        return urlsplit(url).scheme in ("http", "https") and urlsplit(url).netloc != urlsplit(address).netloc

    def refuse(route):
        page.problems.append(f"request off the host: {route.request.url}")
        route.abort()

    def note(message):
        if message.type == "error":
            page.problems.append(f"console: {message.text} ({message.location.get('url')})")

    page.context.route(off_host, refuse)
    page.on("console", note)
    page.on("pageerror", lambda error: page.problems.append(f"script: {error}"))


def slow_down(page, latency):
    """Make each request take `latency` ms more, which shows up a test that acts on a page before it has loaded."""
    devtools = page.context.new_cdp_session(page)
    devtools.send("Network.enable")
    line = {"offline": False, "latency": latency, "downloadThroughput": -1, "uploadThroughput": -1}
    devtools.send("Network.emulateNetworkConditions", line)


def control(page, name):
    """The first button or link of that name in the page's own content."""
    buttons, links = (page.locator("main").get_by_role(role, name=name, exact=True) for role in ("button", "link"))
    return buttons.or_(links).first


def follow(target):
    """Click, and wait for the page that comes. A bare click returns while that page's text and scripts are loading."""
    target.click()
    target.page.wait_for_load_state()


def sign_in(page, username, password=PASSWORD):
    page.goto("/accounts/sign-in/")
    page.fill("[name=username]", username)
    page.fill("[name=password]", password)
    with page.expect_navigation():
        page.click("main button[type=submit]")


def assert_accessible(page):
    """No serious or critical finding by axe-core."""
    from axe_playwright_python.sync_playwright import Axe

    page.wait_for_load_state()  # colours are judged with every style sheet in
    found = [
        f"{finding['id']}: {finding['help']}: {[node['html'][:200] for node in finding['nodes'][:5]]}"
        for finding in Axe().run(page).response["violations"]
        if finding["impact"] in ("serious", "critical")
    ]
    assert not found, f"{page.url}\n" + "\n".join(found)
