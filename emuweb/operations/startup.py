"""What has to be so before an installation takes requests or runs."""

import logging
import time
from pathlib import Path

from django.db import OperationalError, connection
from django.utils import timezone

from emuweb.operations import backups, schema
from emuweb.operations.supervisor import Child
from emuweb.operations.workers import living_workers, worker_name
from emuweb.reports.ledger import tally_earlier_days

log = logging.getLogger(__name__)


def migrate() -> Path | None:
    """Bring the tables up to date. Returns the backup that an embedded database gets first."""
    saved = None
    if connection.vendor == "sqlite" and schema.is_behind() and backups.is_in_use():
        saved = backups.back_up(label="before-upgrade")
    schema.migrate()
    tally_earlier_days()  # now, so that the first report opens at once
    return saved


def load_demo(name: str, language: str = "en") -> bool:
    from emuweb.fleet.demo import with_a_history
    from emuweb.imports.services import load_scenario
    from emuweb.network.models import Station
    from scheduler import demos

    if Station.objects.exists():
        return False
    scenario = getattr(demos, name)(timezone.now().date(), language)
    if name == "bureau":
        scenario = with_a_history(demos.with_yards(demos.with_packages(scenario, language), language), language)
    load_scenario(scenario=scenario, user=None)
    return True


def wait_for_database() -> None:
    """A worker may start before its database, or before the web server has migrated it."""
    said = ""
    while True:
        try:
            cause = "`emuplan serve` has not migrated it yet" if schema.is_behind() else ""
        except OperationalError as error:
            cause = str(error)
        connection.close()
        if not cause:
            return
        if cause != said:
            log.warning("Waiting for the database: %s", said := cause)
        time.sleep(1)


def have_reported(workers: list[Child]) -> bool:
    names = [worker_name(worker.pid) for worker in workers]
    try:
        return living_workers().filter(name__in=names).count() == len(names)
    except OperationalError:
        return False
    finally:
        connection.close()
