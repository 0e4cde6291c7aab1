"""Real servers on loopback, each on a port of its own: emuplan, PostgreSQL and Redis."""

import contextlib
import os
import re
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
import uuid
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).resolve().parent.parent
PASSWORD = "night-shift-0300"
CAST = {"viewer": "viewer", "dispatcher": "dispatcher", "colleague": "dispatcher", "administrator": "administrator"}
EMUPLAN = (sys.executable, "-m", "emuweb")


def missing(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is not installed")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=120):
    """The first true value of `condition()`. The limit is generous: it only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value


def run(*command, **options):
    env = os.environ | {"PYTHONPATH": ""}
    done = subprocess.run(list(map(str, command)), env=env, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Service:
    """A process and its descendants, with their output in a file."""

    def __init__(self, command, log, **options):
        self.command, self.log_path, self.options = [str(word) for word in command], Path(log), options
        self.process = None

    @property
    def log(self):
        return self.log_path.read_text(encoding="utf-8", errors="replace")

    def ready(self):
        return True

    def start(self):
        with self.log_path.open("ab") as log:
            self.offset = len(self.log)
            self.process = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=subprocess.STDOUT, **self.options
            )
        try:
            wait_for(lambda: self.process.poll() is not None or self.ready(), f"{self.command} to start")
            assert self.process.poll() is None, f"{self.command} ended"
        except BaseException:
            print(self.log)
            self.kill()
            raise
        return self

    def family(self):
        if self.process is None or self.process.poll() is not None:
            return []
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def members(self, *words):
        """The living processes of the family whose command ends with these words."""
        found = []
        for member in self.family():
            with contextlib.suppress(psutil.Error):
                found += [member] if tuple(member.cmdline()[-len(words) :]) == words else []
        return found

    def kill(self):
        """As a power failure would: all at once, with no chance to tidy up."""
        family = self.family()
        for how in (signal.SIGSTOP, signal.SIGKILL):
            for member in family:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.send_signal(how)
        wait_for(lambda: not any(map(is_running, family)), "killed processes to go")
        if self.process:
            self.process.wait()

    def stop(self, how=signal.SIGTERM):
        if self.family():
            self.process.send_signal(how)
            try:
                self.process.wait(60)
            finally:
                self.kill()

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.stop()


class Redis(Service):
    def __init__(self, folder, *arguments):
        program = shutil.which("redis-server") or missing("redis-server")
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        place = ["--port", self.port, "--bind", "127.0.0.1", "--dir", folder]
        super().__init__([program, *(arguments or ["--save", ""]), *place], self.folder / "redis.log")

    def ready(self):
        return "Ready to accept connections" in self.log[self.offset :]


class Postgres(Service):
    def __init__(self):
        found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
        self.programs = programs = Path(next(filter(None, found), None) or missing("PostgreSQL")).resolve().parent
        self.folder = Path(tempfile.mkdtemp(prefix="emuplan-postgres-"))
        self.port = free_port()
        options = {"cwd": self.folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            options["user"] = "nobody"
            shutil.chown(self.folder, "nobody")
        create = [programs / "initdb", "data", "-U", "emuplan", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run(create, check=True, capture_output=True, **options)
        command = [programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", self.port, "-k", "", "-F"]
        super().__init__(command, self.folder / "postgres.log", **options)

    def ready(self):
        return "ready to accept connections" in self.log[self.offset :]

    def stop(self, how=signal.SIGINT):  # the "fast" shutdown, which does not wait for clients
        super().stop(how)

    def __exit__(self, *error):
        self.stop()
        shutil.rmtree(self.folder)

    def new_database(self):
        import psycopg

        name = f"emuplan_{uuid.uuid4().hex}"
        address = f"postgres://emuplan@127.0.0.1:{self.port}"
        with psycopg.connect(f"{address}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{address}/{name}"


class Installation(Service):
    """`emuplan serve` with its workers, on the product's own settings, in a folder."""

    def __init__(self, folder, *arguments, env=None, program=EMUPLAN):
        self.folder, self.program, self.port = Path(folder), program, free_port()
        self.folder.mkdir(parents=True, exist_ok=True)
        self.data = self.folder / "data"
        self.url = f"http://127.0.0.1:{self.port}"
        ours = ("EMUPLAN_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.env |= {"EMUPLAN_DATA": str(self.data), "DJANGO_SETTINGS_MODULE": "emuweb.settings"}
        self.env |= {"PYTHONPATH": str(ROOT)} if program is EMUPLAN else {}
        self.env |= env or {}
        self.tokens = {}
        command = [*program, "serve", "--port", self.port, "--processes", 1, *arguments]
        super().__init__(command, self.folder / "serve.log", env=self.env, cwd=self.folder)

    def ready(self):
        return f"running at {self.url}" in self.log[self.offset :]

    def emuplan(self, *arguments, stdin=subprocess.DEVNULL):
        """Run one of the commands on this installation."""
        command = [*self.program, *map(str, arguments)]
        return subprocess.run(command, env=self.env, cwd=self.folder, stdin=stdin, capture_output=True, text=True)

    def python(self, code):
        """Run `code` on this installation's database, and return what it prints."""
        command = [sys.executable, "-c", f"import django\ndjango.setup()\n{code}"]
        done = subprocess.run(command, env=self.env | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def sql(self, query):
        """The rows of a query on this installation's database, whichever kind it is."""
        if url := self.env.get("DATABASE_URL"):
            import psycopg

            connection = psycopg.connect(url, autocommit=True)
        else:
            connection = sqlite3.connect(self.data / "emuplan.sqlite3", timeout=30, isolation_level=None)
        with contextlib.closing(connection):
            cursor = connection.execute(query)
            return cursor.fetchall() if cursor.description else []

    def request(self, method, path, user=None, **options):
        """A request to this server; with `user`, by that member of the cast's token."""
        import requests

        with requests.Session() as session:
            session.trust_env = False  # no proxy
            session.headers.update({"Authorization": f"Token {self.tokens[user]}"} if user else {})
            return session.request(method, self.url + path, timeout=120, allow_redirects=False, **options)

    def session(self, username, password=PASSWORD):
        """A `requests` session that has signed in as a browser does, and sends the CSRF token."""
        import requests

        session = requests.Session()
        session.trust_env = False
        address = f"{self.url}/accounts/sign-in/"
        session.get(address)
        form = {"username": username, "password": password, "csrfmiddlewaretoken": session.cookies["csrftoken"]}
        assert session.post(address, form, allow_redirects=False).status_code == 302, "the sign-in was refused"
        session.headers["X-CSRFToken"] = session.cookies["csrftoken"]
        return session

    @property
    def today(self):
        """The first date that has a timetable, in ISO form."""
        return str(self.sql("SELECT min(date) FROM timetables_timetable")[0][0])

    @property
    def first_password(self):
        return re.search(r"Password: +(\w+)", self.log)[1]

    def add_cast(self):
        """The users of CAST, with PASSWORD, and a key to the API for each in `tokens`."""
        keys = self.python(
            "from django.contrib.auth.hashers import make_password\n"
            "from emuweb.accounts.models import User\n"
            "from emuweb.accounts.tokens import issue_token\n"
            f"password = make_password({PASSWORD!r})\n"
            f"for name, role in {CAST!r}.items():\n"
            "    user = User.objects.create(username=name, role=role, password=password)\n"
            "    print(issue_token(user=user, name='tests'))"
        )
        self.tokens = dict(zip(CAST, keys.split(), strict=True))
        return self
