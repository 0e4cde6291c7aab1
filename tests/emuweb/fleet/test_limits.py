"""The list of units and the day's page agree on which units are near a limit."""

from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from emuweb.days.services.limits import near_limits, to_decide
from emuweb.days.services.overview import Overview
from emuweb.fleet.listings import UNITS
from scheduler import DAY, Level, UnitLevel, UnitType
from tests.builders import DATE, depot, plan, scenario, unit
from tests.emuweb.small import Desk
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


def test_only_a_unit_that_no_plan_sees_to_needs_a_decision():
    places = {"home": "Depot", "away": "B", "booked": "B", "fetched": "B", "guest": "Sidings"}
    units = [unit(name, place, hours=45) for name, place in places.items()]
    depots = [depot(), depot("Sidings", "C", inspects=())]
    day = replace(FLEET, units=(*units, unit("km 2")), depots=tuple(depots))
    ahead = plan(day, booked="B>Depot 04:00, inspect Depot 06:00, Depot>B 12:00", fetched="B>Depot 04:00")
    rows = to_decide(day, near_limits(day, day.units, day.unit_levels), ahead.activities)
    assert {row.usage.unit.name: row.reason for row in rows} == {
        "away": "It stays at B, and no inspection is booked",
        "guest": "It stays in Sidings, which may not inspect it",
        "km 2": "No level 2 inspection is booked",
    }


def test_today_does_not_list_a_unit_that_waits_in_its_depot(dispatcher, as_viewer):
    fleet = unit("U1"), unit("U2"), unit("U3", hours=26), unit("U4", "Mid", hours=60)
    Desk(dispatcher, units=fleet, types=(UnitType("E", cars=8, spares=0),))
    assert {"U3", "U4"} <= {row.unit.name for row in Overview(DATE).near_limit}
    card = as_viewer.get(f"/days/{DATE}/").text.partition('id="near-limit"')[2].partition("</section>")[0]
    assert "It stays at Mid" in card and "U3" not in card
    assert [row["unit"] for row in as_viewer.get(f"/api/v1/days/{DATE}/").json()["to_decide"]] == ["U4"]
