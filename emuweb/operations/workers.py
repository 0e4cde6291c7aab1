"""Which workers are alive."""

import socket
from collections.abc import Callable
from datetime import timedelta

from django.db.models import QuerySet
from django.db.models.functions import Now
from django.http import HttpRequest

from emuweb.celery import QUEUES
from emuweb.operations.models import Worker

BEAT = 4  # seconds
SILENCE = timedelta(seconds=20)


def worker_name(pid: int) -> str:
    return f"{pid}@{socket.gethostname()}"


def forget(*, name: str) -> None:
    Worker.objects.filter(name=name).delete()


def beat(*, name: str, queue: str) -> None:
    """By the database's clock, since the workers' hosts may disagree."""
    if not Worker.objects.filter(name=name).update(seen=Now()):
        Worker.objects.filter(seen__lt=Now() - SILENCE).delete()
        Worker.objects.create(name=name, queue=queue, seen=Now())


def living_workers() -> QuerySet[Worker]:
    return Worker.objects.filter(seen__gte=Now() - SILENCE).order_by("name")


def queues_served_here() -> set[str]:
    return set(living_workers().filter(name__endswith=f"@{socket.gethostname()}").values_list("queue", flat=True))


def worker_alive() -> bool:
    """Whether each queue has a worker."""
    return set(living_workers().values_list("queue", flat=True)) >= set(QUEUES)


def status(request: HttpRequest) -> dict[str, Callable[[], bool]]:
    """For templates: one query, where it is used."""
    return {"worker_alive": worker_alive}
