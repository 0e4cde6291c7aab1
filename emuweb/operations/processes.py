"""The supervisor's children: `web FILE_DESCRIPTOR` and `worker QUEUE`."""

import gc
import logging
import os
import signal
import socket
import sys
import threading
import time
import warnings
from collections.abc import Callable

import django
from django.conf import settings
from django.db import close_old_connections

log = logging.getLogger("emuweb.operations.processes")

THREADS = 8


def web(descriptor: str) -> None:
    import waitress
    from django.contrib.sessions.backends.db import SessionStore
    from django.urls import reverse

    from emuweb.wsgi import application

    reverse("operations:health")  # loads the views before the first request
    gc.freeze()  # or each full collection walks all that has been imported, in the middle of a request
    sys.setswitchinterval(0.0005)  # a thread gives way at each row it reads, and by default waits 5 ms to come back
    _recover_runs()
    _repeat(SessionStore.clear_expired, 24 * 3600)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # on which waitress finishes the requests in hand
    waitress.serve(
        application,
        sockets=[socket.socket(fileno=int(descriptor))],
        threads=THREADS,
        connection_limit=500,
        asyncore_use_poll=True,
        ident="emuplan",
        url_prefix=settings.PUBLIC.prefix,  # taken off the path, unless the proxy has done so
        # Without the client's own address, all who come through a proxy would share one limit on sign-in.
        trusted_proxy="*" if settings.BEHIND_HTTPS or settings.PUBLIC.origin else "127.0.0.1",
        trusted_proxy_headers="x-forwarded-for x-forwarded-proto" if settings.BEHIND_HTTPS else "x-forwarded-for",
    )


def worker(queue: str) -> None:
    from emuweb.celery import app
    from emuweb.operations.workers import BEAT, beat, worker_name

    os.environ["CELERY_SKIP_CHECKS"] = "1"  # they would load every view
    warnings.filterwarnings("ignore", "You're running the worker with superuser")  # the supervisor says so, once
    name = worker_name(os.getpid())
    _repeat(lambda: beat(name=name, queue=queue), BEAT)
    _recover_runs()
    # One run at a time, in this process: the task starts the solver as a process of its own.
    quiet = {"quiet": True, "without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    app.Worker(hostname=name, queues=[queue], pool="solo", concurrency=1, **quiet).start()


def _recover_runs() -> None:
    """Every process looks for lost runs, so that this goes on while any of them lives."""
    from emuweb.runs.services import recover_runs

    _repeat(recover_runs, 5)


def _repeat(job: Callable[[], object], seconds: float) -> None:
    def loop() -> None:
        while True:
            try:
                close_old_connections()
                job()
            except Exception as error:  # the database or the broker is away: try again next time
                log.warning("A periodic job failed: %s", error, exc_info=not isinstance(error, django.db.Error))
            time.sleep(seconds)

    threading.Thread(target=loop, daemon=True).start()


def _end_with_supervisor() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=_end_with_supervisor, daemon=True).start()
    django.setup()
    logging.captureWarnings(True)
    {"web": web, "worker": worker}[sys.argv[1]](sys.argv[2])
