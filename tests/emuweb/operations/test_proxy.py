"""Behind a real nginx: on another port, under another name, with TLS and under a path prefix."""

import re
import shutil
import subprocess
from types import SimpleNamespace

import pytest
import requests

from tests.servers import PASSWORD, ROOT, Installation, Service, free_port, missing

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:Unverified HTTPS request")]

CONFIG = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
http {
  access_log off; client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
  ssl_certificate certificate.pem; ssl_certificate_key key.pem;
  server { listen 127.0.0.1:%s; %s }
}
"""


class Nginx(Service):
    def __init__(self, folder, listen, location):
        program = shutil.which("nginx") or shutil.which("/usr/sbin/nginx") or missing("nginx")
        self.folder = folder
        certify = "req -x509 -newkey ed25519 -nodes -subj /CN=localhost -keyout key.pem -out certificate.pem"
        subprocess.run(["openssl", *certify.split()], cwd=folder, check=True, capture_output=True)
        (folder / "nginx.conf").write_text(CONFIG % (listen, location))
        super().__init__([program, "-e", "stderr", "-p", folder, "-c", "nginx.conf"], folder / "nginx.log")

    def ready(self):
        return (self.folder / "nginx.pid").exists()


def documented_location(site):
    """The block that the manual tells administrators to copy."""
    block = re.search(
        r"```nginx\n(.*?)```", (ROOT / "docs/administrator/operations.md").read_text(encoding="utf-8"), re.DOTALL
    )[1]
    return block.replace("127.0.0.1:8000", f"127.0.0.1:{site.port}")


def client():
    session = requests.Session()
    session.trust_env = session.verify = False
    return session


def sign_in(browser, origin, prefix=""):
    address = f"{origin}{prefix}/accounts/sign-in/"
    browser.get(address)
    form = {"username": "dispatcher", "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    return browser.post(address, form, headers={"Origin": origin})


def test_a_server_that_was_not_told_of_its_proxy_names_the_setting(tmp_path):
    port = free_port()
    origin = f"http://127.0.0.1:{port}"
    with Installation(tmp_path, "--no-workers") as site:
        usual = f"location / {{ proxy_pass {site.url}; proxy_set_header Host $host; }}"  # $host drops the port
        with Nginx(tmp_path, port, usual):
            assert f"EMUPLAN_URL={origin}/" in sign_in(client(), origin).text
            named = client().get(origin, headers={"Host": "depot.test", "Accept-Language": "zh-CN"})
            assert (
                named.status_code == 400 and "把该名称加入 EMUPLAN_HOSTS" in named.text and "depot.test" in named.text
            )
            prefixed = client().get(f"{origin}/emuplan/")
            assert prefixed.status_code == 404 and "under /emuplan/" in prefixed.text and "EMUPLAN_URL" in prefixed.text
        assert address_of_a_wrong_password(site, site.url, {"X-Forwarded-For": "192.0.2.7"}) == "192.0.2.7"


def address_of_a_wrong_password(site, root, headers):
    browser, address = client(), f"{root}/accounts/sign-in/"
    browser.get(address)
    form = {"username": "nobody", "password": "wrong", "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    browser.post(address, form, headers=headers)
    ((found,),) = site.sql("SELECT address FROM accounts_signinattempt WHERE username = 'nobody'")
    return found


def test_with_tls_a_missing_header_is_named_and_the_documented_block_works(tmp_path):
    port = free_port()
    origin = f"https://localhost:{port}"
    with Installation(tmp_path, "--no-workers", env={"EMUPLAN_URL": f"{origin}/emuplan/"}) as site:
        forgetful = f"location /emuplan/ {{ proxy_pass {site.url}; proxy_set_header Host $http_host; }}"
        with Nginx(tmp_path, f"{port} ssl", forgetful):
            assert "X-Forwarded-Proto" in client().get(f"{origin}/emuplan/").text
        with Nginx(tmp_path, f"{port} ssl", documented_location(site.add_cast())):
            home = sign_in(client(), origin, "/emuplan")
            assert (home.status_code, home.url) == (200, f"{origin}/emuplan/")


@pytest.mark.browser
def test_under_a_prefix_no_page_leads_outside_it(tmp_path, open_page):
    port = free_port()
    origin = f"http://localhost:{port}"
    site = Installation(tmp_path, "--demo", "example", "--no-workers", env={"EMUPLAN_URL": f"{origin}/emuplan/"})
    with site, Nginx(tmp_path, port, documented_location(site.add_cast())):
        browser = client()
        assert sign_in(browser, origin, "/emuplan").ok
        ((plan,),) = site.sql("SELECT plan_id FROM planning_publication")
        assert stray_links(browser, origin, "/emuplan/") == []
        assert address_of_a_wrong_password(site, f"{site.url}/emuplan", {"X-Forwarded-For": "192.0.2.8"}) == "192.0.2.8"

        page = open_page(SimpleNamespace(url=origin), None)
        page.goto(f"/emuplan/plans/{plan}/")
        page.fill("[name=username]", "dispatcher")
        page.fill("[name=password]", PASSWORD)
        page.press("[name=password]", "Enter")
        page.get_by_text("G5", exact=True).first.wait_for()  # the chart has fetched its data
        with page.expect_navigation():
            page.get_by_role("button", name="中文").click()
        assert page.url.startswith(f"{origin}/emuplan/plans/") and page.get_attribute("html", "lang") == "zh-hans"
        page.close()  # or it may still ask for its icon when the servers have gone


def stray_links(browser, origin, prefix):
    """Follow one link of each shape, and list those that leave the prefix."""
    waiting, shapes, stray = [prefix, f"{prefix}nothing-here/"], set(), []
    while waiting:
        path = waiting.pop()
        answer = browser.get(origin + path)
        assert answer.status_code < 500 and answer.url.startswith(origin + prefix), path
        if answer.headers["Content-Type"].startswith("text/html"):
            for link in re.findall(r'[\w-]+="(/[^"#?]*)', answer.text):
                shape = re.sub(r"\d+", "1", link)
                if not link.startswith(prefix):
                    stray += [f"{link} on {path}"] if shape not in shapes else []
                elif shape not in shapes:
                    waiting.append(link)
                shapes.add(shape)
    assert len(shapes) > 50
    return stray
