import pytest

from emuweb.planning.storing import store_plan
from tests.emuweb.workbench import day, depot_day


@pytest.fixture
def stored(db):
    return store_plan(scenario=day.SCENARIO, plan=day.PLAN)


@pytest.fixture
def at_depot(db):
    return store_plan(scenario=depot_day.SCENARIO, plan=depot_day.PLAN)


@pytest.fixture
def visit(live_server, open_page):
    """`visit(address)` is a page whose chart, if it has one, has been drawn."""

    def open_at(address, user="dispatcher", **options):
        return day.go(open_page(live_server, user, **options), address)

    return open_at
