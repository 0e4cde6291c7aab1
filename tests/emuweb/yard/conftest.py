import pytest

from emuweb.days.services import in_force
from tests.emuweb.small import Desk
from tests.emuweb.steps import DATE
from tests.emuweb.yard.railway import YARD


@pytest.fixture
def desk(db, clock, dispatcher):
    """The day of the railway with a yard, planned for two days and published on its eve."""
    return Desk(
        dispatcher, days=2, **{name: getattr(YARD, name) for name in ("types", "units", "tracks", "link_lines")}
    )


@pytest.fixture
def stored(desk):
    return in_force(DATE).plan
