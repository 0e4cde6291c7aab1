from datetime import timedelta

from django.db.models import F

from emuweb.operations.models import Worker
from emuweb.operations.workers import beat, worker_alive


def test_health_asks_nothing_of_the_database(client):
    assert client.get("/healthz").json() == {"status": "ok"}  # without the `db` fixture, a query would fail


def test_the_server_is_ready_without_workers_and_says_so(client, db):
    assert client.get("/readyz").json() == {"status": "ok", "database": True, "broker": True, "workers": False}


def test_each_queue_needs_a_worker(db):
    beat(name="1@depot", queue="plans")
    assert not worker_alive()
    beat(name="2@depot", queue="urgent")
    assert worker_alive()


def test_a_silent_worker_counts_as_dead_until_it_is_heard_again(db):
    beat(name="1@depot", queue="plans")
    beat(name="2@depot", queue="urgent")
    Worker.objects.filter(queue="urgent").update(seen=F("seen") - timedelta(seconds=21))
    assert not worker_alive()
    beat(name="2@depot", queue="urgent")
    assert worker_alive()
