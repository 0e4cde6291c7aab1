"""Systems that lack something: time zone files, or Unix's locks."""

import os
import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured

from emuweb import environment
from emuweb.cli import main
from tests.servers import ROOT


def test_without_the_systems_time_zone_files_the_time_is_still_the_railways(tmp_path):
    code = "from emuweb.environment import time_zone; import time; time_zone(); print(time.strftime('%z'))"
    bare = os.environ | {"TZDIR": str(tmp_path), "TZ": "Asia/Shanghai"}  # the C library looks only in TZDIR
    done = subprocess.run([sys.executable, "-c", code], env=bare, cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "+0800", done.stderr


def test_a_zone_that_the_system_cannot_keep_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(environment, "SYSTEM_ZONES", tmp_path)
    with pytest.raises(ImproperlyConfigured, match="Install its time zone files"):
        environment.time_zone()


@pytest.mark.parametrize("command", ["serve", "worker", "backup", "password"])
def test_without_fcntl_as_on_windows_the_server_says_what_to_do(command, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "fcntl", None)
    assert main([command]) == 1
    assert "On Windows, install emuplan inside WSL" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("url", "parts"),
    [
        ("https://Depot.test:443/a/b/", ("https://depot.test", "depot.test", "/a/b")),
        ("http://depot.test:8080", ("http://depot.test:8080", "depot.test", "")),
        ("http://[::1]:81/", ("http://[::1]:81", "[::1]", "")),
    ],
)
def test_the_public_address_is_read_as_browsers_write_it(url, parts, monkeypatch):
    monkeypatch.setenv("EMUPLAN_URL", url)
    assert environment.public_address() == parts


@pytest.mark.parametrize("url", ["depot.test", "/emuplan/", "https://depot.test/?page=1", "http://depot.test:port"])
def test_a_public_address_that_is_none_is_refused(url, monkeypatch):
    monkeypatch.setenv("EMUPLAN_URL", url)
    with pytest.raises(ImproperlyConfigured, match="EMUPLAN_URL"):
        environment.public_address()
