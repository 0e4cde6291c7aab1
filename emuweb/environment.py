"""What an installation takes from its environment and its data folder."""

import hashlib
import os
import re
import secrets
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import dj_database_url
import tzdata
from django.core.exceptions import ImproperlyConfigured

PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates/, static/ and the manual inside the package; a checkout has them beside it.
IN_CHECKOUT = not (PACKAGE / "templates").is_dir()
ASSETS = PACKAGE.parent if IN_CHECKOUT else PACKAGE
SYSTEM_ZONES = Path("/usr/share/zoneinfo")


def flag(name: str) -> bool:
    value = os.environ.get(name, "").strip().lower()
    if value not in ("", "0", "false", "no", "off", "1", "true", "yes", "on"):
        raise ImproperlyConfigured(f"{name} is {value!r}: it must be 1 or 0.")
    return value in ("1", "true", "yes", "on")


def names(name: str) -> list[str]:
    return os.environ.get(name, "").replace(",", " ").split()


def static_digest() -> str:
    files = sorted(path for path in (ASSETS / "static").rglob("*") if path.is_file())
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:10]


def data_folder() -> Path:
    default = ASSETS / "data" if IN_CHECKOUT else Path("~/.emuplan")
    folder = Path(os.environ.get("EMUPLAN_DATA") or default).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"The data folder {folder} cannot be used: {error.strerror}.") from error
    return folder


def secret_key(folder: Path) -> str:
    if given := os.environ.get("EMUPLAN_SECRET_KEY"):
        return given
    path = folder / "secret-key"
    if not (path.exists() and path.stat().st_size):
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            draft = Path(scratch, "key")
            draft.touch(mode=0o600)
            draft.write_text(secrets.token_urlsafe(50))
            draft.replace(path)
    return path.read_text().strip()


def time_zone() -> str:
    name = os.environ.get("EMUPLAN_TIME_ZONE") or "Asia/Shanghai"
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise ImproperlyConfigured(f"EMUPLAN_TIME_ZONE is {name!r}: use a name such as Asia/Shanghai.") from error
    if not _set_clock(name):
        raise ImproperlyConfigured(
            f"This system cannot keep the time of {name} (EMUPLAN_TIME_ZONE). Install its time zone files: "
            "the package is usually called tzdata."
        )
    return name


def _set_clock(zone: str) -> bool:
    """Local time comes from the C library, which silently falls back to UTC when it lacks the zone's file."""
    if SYSTEM_ZONES.exists() and not (SYSTEM_ZONES / zone).exists():
        return False  # Django would refuse the name, and call it incorrect
    if not Path(os.environ.get("TZDIR") or SYSTEM_ZONES, zone).exists():
        os.environ["TZDIR"] = str(Path(tzdata.__file__).with_name("zoneinfo"))
    if hasattr(time, "tzset"):
        os.environ["TZ"] = "UTC0"  # by way of another zone, since a failed look-up is remembered
        time.tzset()
        os.environ["TZ"] = zone
        time.tzset()
    now = datetime.now(ZoneInfo(zone))
    return now.astimezone().utcoffset() == now.utcoffset()


class PublicAddress(NamedTuple):
    origin: str = ""
    host: str = ""
    prefix: str = ""


def public_address() -> PublicAddress:
    """Where browsers find the application when a proxy stands before it."""
    url = os.environ.get("EMUPLAN_URL", "").strip()
    if not url:
        return PublicAddress()
    if not re.fullmatch(r"https?://([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?(/[\w.~-]+)*/?", url, re.ASCII | re.IGNORECASE):
        raise ImproperlyConfigured(f"EMUPLAN_URL is {url!r}: it must look like https://depot.example:8443/emuplan/.")
    parts = urlsplit(url)
    place = parts.netloc.lower().removesuffix(":443" if parts.scheme == "https" else ":80")  # as browsers write it
    return PublicAddress(f"{parts.scheme}://{place}", re.sub(r":\d+$", "", place), parts.path.rstrip("/"))


def log_level() -> str:
    """On a terminal only trouble is logged, so that the address and the first password stay in sight."""
    name = os.environ.get("EMUPLAN_LOG_LEVEL") or ("warning" if sys.stderr.isatty() else "info")
    if name.lower() not in ("debug", "info", "warning", "error"):
        raise ImproperlyConfigured(f"EMUPLAN_LOG_LEVEL is {name!r}: it must be debug, info, warning or error.")
    return name.upper()


def redis_url() -> str:
    url = os.environ.get("REDIS_URL", "")
    if url and not url.startswith(("redis://", "rediss://", "redis+socket://")):
        raise ImproperlyConfigured("REDIS_URL must look like redis://host:6379/0.")
    return url


def database(folder: Path) -> dict[str, Any]:
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "emuplan.sqlite3"}
    if url := os.environ.get("DATABASE_URL"):
        try:
            if not url.startswith(("postgres://", "postgresql://", "sqlite://")):
                raise ValueError("only PostgreSQL and SQLite are supported")
            config = dict(dj_database_url.parse(url))
        except ValueError as error:
            raise ImproperlyConfigured("DATABASE_URL must look like postgres://user:password@host/name.") from error
    if config["ENGINE"].endswith("sqlite3"):
        # Writers queue for the lock at BEGIN, so none fails half-way; readers never wait.
        options = {"transaction_mode": "IMMEDIATE", "timeout": 30, "init_command": "PRAGMA journal_mode=WAL"}
    else:
        options = {"connect_timeout": 5}
    return config | {"OPTIONS": options | config.get("OPTIONS", {}), "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
