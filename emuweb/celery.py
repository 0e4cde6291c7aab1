"""The Celery application. Re-plans and repairs go to the queue `urgent`, all else to `plans`."""

import os

from celery import Celery, signals

QUEUES = ("urgent", "plans")

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "emuweb.settings")

app = Celery("emuplan")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()  # for the web server's threads


@signals.setup_logging.connect
def keep_logging(**_: object) -> None:
    """While this signal has a receiver, Celery leaves the settings' logging alone."""
