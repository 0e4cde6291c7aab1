"""What `emuplan serve`, `worker`, `password`, `backup` and `restore` do."""

import errno
import http.client
import ipaddress
import os
import socket
from argparse import Namespace

from django.conf import settings
from django.core.management import CommandError

from emuweb.accounts import users
from emuweb.accounts.models import User
from emuweb.celery import QUEUES
from emuweb.operations import backups, locks, schema, startup
from emuweb.operations.supervisor import Child, Supervisor
from emuweb.operations.workers import queues_served_here


def serve(arguments: Namespace) -> None:
    # The port comes first: a start that fails must not use up the one showing of the password.
    with _listen(arguments.host, arguments.port) as listener, locks.serving():
        with schema.migration_lock():
            if saved := startup.migrate():
                _say(f"The database was upgraded. As it was before, it is kept in {saved}")
            if arguments.demo:
                _open_demo(arguments)
            if password := users.create_first_administrator():
                _show_password(users.FIRST_ADMINISTRATOR, password)
        host, port = listener.getsockname()[:2]
        if ipaddress.ip_address(host).is_unspecified:
            host = "::1" if listener.family == socket.AF_INET6 else "127.0.0.1"
            if not (os.environ.get("EMUPLAN_HOSTS") or settings.PUBLIC.host):
                _say("To be reached from other machines, list this one's names in EMUPLAN_HOSTS.")
        host = f"[{host}]" if ":" in host else host
        os.environ["EMUPLAN_HOSTS"] = " ".join([*settings.ALLOWED_HOSTS, host, arguments.host])
        web = [Child("web", str(listener.fileno()), keep=(listener.fileno(),)) for _ in range(arguments.processes)]
        workers = [] if arguments.no_workers else [Child("worker", queue) for queue in QUEUES]
        with Supervisor(web + workers) as supervisor:
            if supervisor.run(until=lambda: _answers(f"{host}:{port}") and startup.have_reported(workers)):
                address = f"http://{host}:{port}{settings.PUBLIC.prefix}/"
                _say(f"Data folder: {settings.DATA_DIR}\nemuplan is running at {address} (Ctrl-C stops it)")
                supervisor.run()


def _open_demo(arguments: Namespace) -> None:
    from emuweb.days.demo import publish_demo_day

    if not startup.load_demo(arguments.demo, arguments.lang):
        _say("No demo was loaded, since this installation already has data.")
    elif not arguments.unplanned:
        _say("Planning the demo's day. This takes a few seconds.")
        publish_demo_day()


def worker(arguments: Namespace) -> None:
    queues = [arguments.queue] if arguments.queue else QUEUES
    if arguments.check:
        if silent := set(queues) - queues_served_here():
            raise CommandError(f"No worker on this host takes runs from: {', '.join(sorted(silent))}.")
        _say("The workers on this host are alive.")
        return
    with locks.working():
        startup.wait_for_database()
        workers = [Child("worker", queue) for queue in queues]
        with Supervisor(workers) as supervisor:
            if supervisor.run(until=lambda: startup.have_reported(workers)):
                _say(f"Taking runs from: {', '.join(queues)}")
                supervisor.run()


def password(arguments: Namespace) -> None:
    schema.require_current()
    user = User.objects.filter(username=arguments.username).first()
    if user is None:
        known = ", ".join(User.objects.filter(role="administrator").values_list("username", flat=True))
        raise CommandError(f"There is no user {arguments.username!r}. The administrators are: {known}.")
    _show_password(user.username, users.reset_password(user=user, by=None, enable=True))


def backup(arguments: Namespace) -> None:
    _say(f"Backed up to {backups.back_up(arguments.file)}")


def restore(arguments: Namespace) -> None:
    with locks.alone():
        if saved := backups.restore(arguments.file, replace=arguments.replace):
            _say(f"The database that was replaced is kept in {saved}")
    _say(f"Restored from {backups.name_of(arguments.file)}")


def _say(text: str) -> None:
    print(text, flush=True)


def _show_password(username: str, password: str) -> None:
    _say(
        f"\n    User name: {username}\n    Password:  {password}\n\n"
        "The password is shown only this once. `emuplan password` makes a new one.\n"
    )


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandError(f"Port {port} is taken by another program. Choose another with --port.") from error
        raise CommandError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from error


def _answers(address: str) -> bool:
    connection = http.client.HTTPConnection(address, timeout=2)
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == 200
    except (OSError, http.client.HTTPException):
        return False
    finally:
        connection.close()
