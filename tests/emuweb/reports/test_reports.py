"""Reports over closed days, against sums made by hand on the small railway."""

import datetime as dt
import io
from dataclasses import replace

import openpyxl
import pytest

from emuweb.days.services import day_input, in_force
from emuweb.fleet.models import Unit, UnitEvent, UnitType
from emuweb.imports.services import load_scenario
from emuweb.network.models import Station
from emuweb.reports.ledger import TABLES
from emuweb.reports.period import Period
from emuweb.tables.services import delete_row, save_row
from scheduler import dispatch
from tests import builders
from tests.emuweb.api.test_endpoints import Api, refused
from tests.emuweb.small import NORTH_TO_MID, SMALL, Desk
from tests.emuweb.steps import DATE, NEXT, at, planned, published, report, unit_on

THIRD = NEXT + dt.timedelta(1)
DATES = {"first": DATE, "last": THIRD}


def pick(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def rename(row, name):
    row.name = name
    save_row(row=row, user=None)


@pytest.fixture
def lived(db, clock, dispatcher):
    """Two closed days, each planned with a look-ahead. G1 is late on the first, and the second loses G3 and G4."""
    desk = Desk(dispatcher, days=2)
    clock("07:00")
    desk.report("delay", train="G1", minutes=40)
    desk.recover()
    clock("02:30", NEXT)
    desk.close()
    published(planned(dispatcher, NEXT, days=2), dispatcher)
    clock("13:00", NEXT)
    for train in ("G3", "G4"):
        report(dispatcher, "cancel", NEXT, train=train)
    desk.replan(NEXT)
    clock("02:30", THIRD)
    desk.close(NEXT)
    return desk


def test_the_sums_are_those_of_the_closed_days_in_the_api_the_pages_and_the_workbook(lived, viewer, as_viewer):
    api = Api(viewer)
    days = api.get("reports/days/", DATES).json()["results"]
    on_trains = [(row["date"], row["km"] - row["empty_km"]) for row in days]
    assert on_trains == [("2019-07-11", 2000), ("2019-07-12", 1000)]
    assert pick(days, "trains", "trains_late", "cancelled") == [(4, 2, 0), (2, 0, 2)]
    trains = api.get("reports/trains/", DATES).json()["results"]
    assert pick(trains, "train", "cancelled", "cause") == [
        ("G1", False, "reported"),
        ("G2", False, "knock_on"),
        ("G3", True, "reported"),
        ("G4", True, "reported"),
    ]
    assert trains[0]["minutes_late"] == 40 and days[0]["minutes_late"] == 40 + trains[1]["minutes_late"]
    causes = api.get("reports/causes/", DATES).json()["results"]
    assert pick(causes, "cause", "trains_late", "cancelled") == [("reported", 1, 2), ("knock_on", 1, 0)]

    units = api.get("reports/units/", DATES).json()
    assert list(units) == ["count", "next", "previous", "results"] and units["count"] == 2
    for row in units["results"]:
        history = UnitEvent.objects.filter(unit=row["unit"], kind="closed")
        assert row["km"] == sum(event.km_added for event in history)
        assert row["days_worked"] == sum(bool(event.trains) for event in history)
        assert row["inspections"] == sum(len(event.inspections) for event in history)

    for tab in ("", "units/", "days/", "trains/"):
        page = as_viewer.get(f"/reports/{tab}", DATES | {"order": "-km"})
        assert page.status_code == 200 and "Closed days: 2 of 3" in page.text
    book = openpyxl.load_workbook(io.BytesIO(as_viewer.get("/reports/workbook.xlsx", DATES).content))
    assert [row[2] for row in book["By unit"].iter_rows(2, values_only=True)] == [r["km"] for r in units["results"]]


def test_days_of_an_earlier_release_are_tallied_alike_under_the_names_of_today(lived):
    rename(Unit.objects.get(name="U1"), "U9")
    rename(UnitType.objects.get(), "F")
    rename(Station.objects.get(name="South"), "Far South")

    def tables():
        period = Period(DATE, THIRD)
        return period.units, period.types, period.days, period.causes

    kept = tables()
    assert pick(kept[0], "unit", "type") == [("U2", "F"), ("U9", "F")]
    for model in TABLES:
        model.objects.all().delete()
    assert tables() == kept


def test_a_day_that_is_opened_again_drops_out_and_counts_once_when_it_is_closed_again(desk, clock, dispatcher):
    desk.close()
    first = Period(DATE, DATE).total
    clock("02:10")
    load_scenario(scenario=SMALL, user=None)
    assert Period(DATE, DATE).units == []
    clock("02:20")
    desk.close()
    assert Period(DATE, DATE).total == first and first["km"] == 2010


def test_a_train_over_the_day_break_counts_once_and_a_deleted_unit_keeps_its_km(db, clock, dispatcher):
    night = [
        builders.train("G1", "North", "South", "22:00", "23:59", 500),
        builders.train("G2", "South", "North", "02:00", "04:00", 500),
    ]
    desk = Desk(dispatcher, days=2, trains=tuple(night))
    runner = unit_on(in_force(DATE).plan, "G1")
    desk.close()
    published(planned(dispatcher, NEXT, days=2), dispatcher)
    desk.close(NEXT)
    period = Period(DATE, NEXT)
    assert [(day["trains"], day["km"] - day["empty_km"]) for day in period.days] == [(2, 1000), (2, 1000)]
    delete_row(row=Unit.objects.get(name=runner), user=None)
    assert Period(DATE, NEXT).units == period.units


def test_a_failure_counts_its_tow_its_lost_trains_and_the_changes_of_unit(desk, clock):
    failed = unit_on(in_force(DATE).plan, "G1")
    clock("09:00")
    towed = {"rescue": "towed", "rescue_at": at("10:00")}
    desk.report("train_failed", train="G1", unit=failed, location="Mid", start=at("09:00"), **towed)
    desk.recover()
    ran = in_force(DATE).plan.plan.units_on
    desk.close()
    period = Period(DATE, DATE)
    (own,) = (row for row in period.units if row["unit"] == failed)
    assert (own["km"], own["empty_km"], own["towed_km"], own["cut_short"]) == (510, 260, 255, 1)
    assert period.total["changes"] == sum(failed not in units for units in ran.values()) > 0
    assert {row["cause"] for row in period.trains} <= {"failure", "no_unit"}


@pytest.mark.parametrize(("kind", "more"), [("closure", {}), ("speed_limit", {"speed": 150})])
def test_trains_held_on_the_line_have_that_as_their_cause(desk, clock, kind, more):
    clock("13:00")
    desk.report(kind, **NORTH_TO_MID, start=at("14:00"), end=at("16:00"), **more)
    desk.recover()
    expected = dispatch.punctuality(day_input(DATE).timetabled, in_force(DATE).plan.scenario)
    desk.close()
    period = Period(DATE, DATE)
    assert [row["cause"] for row in period.causes] == [kind]
    assert (period.total["trains_late"], period.total["minutes_late"]) == expected[2:] != (0, 0)


@pytest.mark.parametrize("is_done", [True, False])
def test_an_inspection_throws_away_the_km_left_unless_it_was_not_done(db, clock, dispatcher, is_done):
    desk = Desk(dispatcher, units=(replace(SMALL.units[0], km=4500),))
    desk.close(not_done=[] if is_done else [{"unit": "U1"}])
    total = Period(DATE, DATE).total
    assert (total["inspections"], total["km_thrown_away"]) == ((1, 500) if is_done else (0, 0))


def test_bad_dates_are_named(viewer, as_viewer):
    api = Api(viewer)
    for query, fields in [
        ({}, ["first", "last"]),
        ({"first": "2019-02-30", "last": DATE}, ["first"]),
        ({"first": NEXT, "last": DATE}, ["last"]),
        (DATES | {"type": "CRH0"}, ["type"]),
    ]:
        assert refused(api.get("reports/units/", query)) == (400, "invalid", fields)
    assert api.get("reports/units/", DATES).json()["results"] == []
    assert "cannot be before the first" in as_viewer.get("/reports/workbook.xlsx", {"first": NEXT, "last": DATE}).text
    assert "No day has been closed yet" in as_viewer.get("/reports/").text
