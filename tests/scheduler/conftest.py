import pytest

from scheduler import solve
from scheduler.demos import example
from tests.builders import DATE


@pytest.fixture(scope="session")
def day():
    return example(DATE)


@pytest.fixture(scope="session")
def best(day):
    return solve(day)
