from django.db import connection

from emuweb.celery import app
from tests.web_fixtures import ON_POSTGRES


def test_the_suite_runs_on_the_set_up_that_was_asked_for(db):
    with app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0)
        found = connection.vendor, broker.transport.driver_type
    assert found == (("postgresql", "redis") if ON_POSTGRES else ("sqlite", "filesystem"))
