"""Several dispatchers press the same button at once, each on a database connection of their own."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from emuweb.days.services import close_day, in_force, plan_day, publish
from emuweb.fleet.models import UnitEvent
from emuweb.planning.errors import Refused
from emuweb.planning.models import Publication
from tests.emuweb.steps import DATE, planned

pytestmark = pytest.mark.django_db(transaction=True)


def at_once(step, values):
    """What each call returned, or None where it was refused."""
    together = threading.Barrier(len(values))

    def take(value):
        together.wait()
        try:
            return step(value)
        except Refused:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(len(values)) as pool:
        return list(pool.map(take, values))


def test_one_run_one_publication_and_one_closing(example, dispatcher):
    assert len(set(at_once(lambda _: plan_day(date=DATE, user=dispatcher), range(3)))) == 1
    drafts = [planned(dispatcher, method="greedy", seed=seed) for seed in range(4)]
    for seen in (0, 1):
        won = at_once(lambda plan, seen=seen: publish(plan=plan, user=dispatcher, replaces=seen), drafts)
        assert [publication for publication in won if publication] == [Publication.objects.get(number=seen + 1)]
        drafts.remove(in_force(DATE).plan)
    assert sum(map(bool, at_once(lambda _: close_day(date=DATE, user=dispatcher), range(3)))) == 1
    assert UnitEvent.objects.filter(kind="closed", unit="Swift-1").count() == 1
