import pytest
import time_machine

from emuweb.days.services import publish
from emuweb.imports.services import load_scenario
from scheduler import demos
from tests.emuweb.small import Desk
from tests.emuweb.steps import DATE, at, planned


@pytest.fixture
def clock():
    """`clock("14:20")` sets the wall clock on `DATE`, or on another date, where it stands until it is set again."""
    with time_machine.travel(at("02:00").timestamp(), tick=False) as traveller:
        yield lambda time, date=DATE: traveller.move_to(at(time, date).timestamp())


@pytest.fixture
def example(db):
    """The 14-train example as the live data, on a day long past."""
    load_scenario(scenario=demos.example(DATE), user=None)


@pytest.fixture
def draft(example, dispatcher):
    return planned(dispatcher)


@pytest.fixture
def in_force(draft, dispatcher):
    publish(plan=draft, user=dispatcher, replaces=0, reason="first")
    return draft


@pytest.fixture
def desk(db, clock, dispatcher):
    """The small railway's day, published on its eve."""
    return Desk(dispatcher)
