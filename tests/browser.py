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


def sign_in(page, username, password=PASSWORD):
    page.goto("/accounts/sign-in/")
    page.fill("[name=username]", username)
    page.fill("[name=password]", password)
    with page.expect_navigation():
        page.press("[name=password]", "Enter")


def assert_accessible(page):
    """No serious or critical finding by axe-core."""
    from axe_playwright_python.sync_playwright import Axe

    found = [
        f"{finding['id']}: {finding['help']}: {[node['html'][:200] for node in finding['nodes'][:5]]}"
        for finding in Axe().run(page).response["violations"]
        if finding["impact"] in ("serious", "critical")
    ]
    assert not found, f"{page.url}\n" + "\n".join(found)
