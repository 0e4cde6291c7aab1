"""The message that wakes a worker."""

from __future__ import annotations

import logging

from django.utils import timezone

from emuweb.celery import app
from emuweb.planning.models import Run

log = logging.getLogger(__name__)

# Sent by name, since the task stands on the services that send it. Messages of earlier releases have this name too.
TASK = "emuweb.planning.tasks.execute_run"


def send(run: Run) -> bool:
    """If the broker is away, the run waits unsent and `recover_runs` sends it."""
    try:
        app.send_task(TASK, [run.pk], queue=run.queue, retry=False, ignore_result=True)
    except Exception:  # each broker fails in its own way
        log.warning("Run %s could not be sent yet", run.pk, exc_info=True)
        return False
    Run.objects.filter(pk=run.pk).update(sent_at=timezone.now())
    return True
