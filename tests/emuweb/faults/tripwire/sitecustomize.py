"""Faults at exact moments, for servers that have this folder on their PYTHONPATH. A file in TRIPWIRE arms each."""

import os
import resource
import sys
import threading
import time
from pathlib import Path

FOLDER = Path(os.environ["TRIPWIRE"])


def halt(moment):
    """Stand still in a request, until the test kills the whole server."""
    if threading.current_thread().name.startswith("waitress") and (FOLDER / moment).exists():
        (FOLDER / moment).replace(FOLDER / "halted")
        time.sleep(600)


def watch_commits():
    """`before` is just before a request's first write becomes lasting, and `after` just after."""
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.backends.signals import connection_created

    commit = BaseDatabaseWrapper._commit

    def lasting(step):
        halt("before")
        result = step()
        halt("after")
        return result

    def on_statement(execute, sql, params, many, context):
        if sql.startswith(("INSERT", "UPDATE", "DELETE")):
            if not context["connection"].in_atomic_block:
                return lasting(lambda: execute(sql, params, many, context))
            context["connection"].has_written = True
        return execute(sql, params, many, context)

    def on_connection(connection, **_):
        connection.execute_wrappers[:] = [on_statement]

    def on_commit(connection):
        return lasting(lambda: commit(connection)) if vars(connection).pop("has_written", False) else commit(connection)

    BaseDatabaseWrapper._commit = on_commit
    connection_created.connect(on_connection, weak=False)


def hold_long_runs():
    """A search with a limit of 600 s waits at its first plan until it is stopped, however fast the machine is."""
    import scheduler

    solve = scheduler.solve

    def held_solve(scenario, options, *, on_progress, stop, **rest):
        def report(step):
            on_progress(step)
            while step.plan and options.time_limit == 600 and not stop():
                time.sleep(0.05)

        return solve(scenario, options, on_progress=report, stop=stop, **rest)

    scheduler.solve = held_solve


if "web" in sys.orig_argv:
    watch_commits()
elif sys.orig_argv[-1].endswith("solver_process"):
    if (FOLDER / "little-memory").exists():
        resource.setrlimit(resource.RLIMIT_AS, (48 * 2**20,) * 2)
    else:
        hold_long_runs()
