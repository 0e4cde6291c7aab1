"""The list of units and the day's page agree on which units are near a limit."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from emuweb.days.services.limits import near_limits
from emuweb.fleet.listings import UNITS
from scheduler import DAY, Level, UnitLevel
from tests.builders import scenario, unit
from tests.emuweb.tables.railway import store

pytestmark = pytest.mark.django_db

FLEET = scenario(
    units=[unit("fit", km=4499), unit("km", km=4500), unit("hours", hours=49), unit("km 2"), unit("days 2")],
    levels=[Level("E", 2, 600, max_km=30_000, max_days=30)],
    unit_levels=[UnitLevel("fit", 2, 26_999), UnitLevel("km 2", 2, 27_000), UnitLevel("days 2", 2, 0, 31 * DAY)],
)


def badges():
    return {row.name: [text for _, text in UNITS.badges(row)] for row in UNITS.rows()}


def test_every_level_counts_on_both():
    store(FLEET)
    near, over = ["near a limit"], ["over a limit"]
    assert badges() == {"fit": [], "km": near, "hours": over, "km 2": near, "days 2": over}
    rows = near_limits(FLEET, FLEET.units, FLEET.unit_levels)
    assert [(row.unit.name, row.level) for row in rows] == [("days 2", 2), ("hours", 1), ("km", 1), ("km 2", 2)]


def test_the_badges_take_no_query_for_each_unit():
    store(FLEET)
    with CaptureQueriesContext(connection) as asked:
        badges()
    assert len(asked) == 5  # the units; their counters, absences and restrictions; and their types' levels


def test_a_units_page_gives_the_routine_level_in_hours_and_the_others_in_days(as_viewer):
    store(FLEET)
    page = as_viewer.get(UNITS.rows().get(name="days 2").get_absolute_url())
    assert [(row["km"], row["time"]) for row in page.context["limits"]] == [
        ((0, 5000), (0, 48)),
        ((0, 30_000), (31, 30)),
    ]
