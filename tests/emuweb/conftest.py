import pytest

from emuweb.days.services import publish
from emuweb.imports.services import load_scenario
from scheduler import demos
from tests.emuweb.steps import DATE, planned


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
