"""A new name reaches the plans, runs and reports of open days, and changes nothing else."""

import dataclasses
import json
import re
from dataclasses import replace

import pytest

import scheduler
from emuweb.days.master_data import names as master_data_names
from emuweb.days.services import close_day, day_input, in_force, is_stale, replan
from emuweb.fleet.models import Unit
from emuweb.planning.models import Run, StoredPlan
from emuweb.tables.signals import Rename
from emuweb.timetables.models import Pin
from emuweb.timetables.services import timetable_in_force
from scheduler import dispatch, formats
from tests.emuweb.api.test_endpoints import Api
from tests.emuweb.steps import DATE, NEXT, at, planned, published, report, solved, unit_on
from tests.emuweb.tables.railway import WORKING_DEPOT, store

NEW = "新名 <1>"
NAMED = {"depots": "Central Depot", "stations": "Central", "types": "Swift", "units": "Swift-1", "trains": "G2"}


@pytest.fixture
def api(dispatcher):
    return Api(dispatcher)


@pytest.fixture
def running(example, dispatcher):
    """Two days in force, re-planned at noon after a delay, a closure and a failure."""
    published(planned(dispatcher, days=2), dispatcher)
    report(dispatcher, "delay", train="G2", minutes=5)
    report(dispatcher, "closure", origin="Central", destination="East", start=at("23:00"), end=at("23:30"))
    report(dispatcher, "unit_failed", unit="Swift-1", start=at("22:30"))
    return published(replanned(dispatcher, "12:00"), dispatcher)


def replanned(user, clock, date=DATE):
    return solved(replan(date=date, now=at(clock, date), user=user))


def edit(api, table, name, /, date=DATE, **changes):
    table = f"timetables/{timetable_in_force(date).pk}/{table}" if table in ("trains", "paths") else table
    return api.patch(f"{table}/{api.first(f'{table}/', name=name)['id']}/", changes)


def reloaded(stored):
    return StoredPlan.objects.get(pk=stored.pk)


def frozen(stored):
    return sum(act.frozen for roster in stored.plan.rosters for act in roster.activities)


def names_in(value):
    if isinstance(value, dict):
        value = [inner for name, inner in value.items() if name != "formation"]  # a label, not a name
    return {name for inner in value for name in names_in(inner)} if isinstance(value, list) else {value}


def mentions(stored):
    return names_in([formats.scenario_to_json(stored.scenario), formats.plan_to_json(stored.plan)])


@pytest.mark.parametrize(("table", "old"), NAMED.items())
def test_a_rename_leaves_the_day_as_it_was(api, running, dispatcher, table, old):
    before = replanned(dispatcher, "15:00")
    assert edit(api, table, old, name=NEW).status_code == 200
    for stored in StoredPlan.objects.all():
        assert old not in mentions(stored) and NEW in mentions(stored)
        assert (stored.report.valid, stored.report.cost) == (True, stored.cost)
    assert not is_stale(reloaded(running))
    assert day_input(DATE).lapsed == ()
    assert old not in names_in([row.details for row in day_input(DATE).disruptions])
    assert old not in names_in(list(Run.objects.values_list("ran", flat=True)))

    after = replanned(dispatcher, "15:00")
    assert (after.valid, frozen(after), after.cost, after.change_cost) == (
        True,
        frozen(before),
        before.cost,
        before.change_cost,
    )
    published(after, dispatcher)
    close_day(date=DATE, user=dispatcher)
    tomorrow = day_input(NEXT).scenario
    assert old not in names_in(formats.scenario_to_json(tomorrow))
    assert sorted(unit.km for unit in tomorrow.units) == sorted(
        u.km for u in dispatch.roll_over(before.scenario, before.plan).units
    )
    assert [outage.unit for outage in tomorrow.outages] == [NEW if table == "units" else "Swift-1"]


@pytest.mark.parametrize(("table", "old"), NAMED.items())
def test_a_closed_day_keeps_its_names_and_the_next_day_follows(api, example, dispatcher, as_viewer, table, old):
    closed = published(planned(dispatcher, days=2), dispatcher)
    close_day(date=DATE, user=dispatcher)
    before = planned(dispatcher, NEXT)
    assert edit(api, table, old, name=NEW).status_code == 200
    assert (reloaded(closed).snapshot_id, reloaded(closed).document_id) == (closed.snapshot_id, closed.document_id)
    assert as_viewer.get(closed.get_absolute_url()).status_code == 200
    carried = in_force(NEXT).plan
    assert old not in mentions(carried) and not is_stale(carried)
    assert (reloaded(before).report.valid, reloaded(before).report.change_cost) == (True, before.change_cost)
    after = planned(dispatcher, NEXT)
    assert (after.cost, after.change_cost) == (before.cost, before.change_cost)


def test_tomorrows_own_plan_follows_while_today_is_open(api, running, dispatcher):
    tomorrow = published(planned(dispatcher, NEXT), dispatcher)
    edit(api, "depots", "Central Depot", name=NEW)
    assert "Central Depot" not in mentions(reloaded(tomorrow))
    assert not is_stale(reloaded(tomorrow))


def test_a_train_is_renamed_only_on_the_days_of_its_timetable(api, example, dispatcher):
    api.post("timetables/", {"date": NEXT, "copy_of": timetable_in_force(DATE).pk})
    for date in (None, DATE, NEXT):
        api.post("pins/", {"train": "G3", "unit": "Swift-2", "date": date})
    stored = published(planned(dispatcher, days=2), dispatcher)
    assert edit(api, "trains", "G3", date=NEXT, name="G33").status_code == 200
    stored = reloaded(stored)
    assert {key for key in stored.plan.units_on if key[0] in ("G3", "G33")} == {("G3", DATE), ("G33", NEXT)}
    assert stored.report.valid and not is_stale(stored)
    assert set(Pin.objects.values_list("train", "date")) == {("G3", None), ("G33", None), ("G3", DATE), ("G33", NEXT)}


def test_a_daily_row_is_split_where_only_some_days_are_renamed():
    two_days = replace(WORKING_DEPOT, days=2)
    for kind, old in (("train", "G1"), ("path", "0G1")):
        after = master_data_names.renamed(two_days, Rename(kind, old, "X", on=NEXT.__eq__), DATE)
        keys = {*after.trips, *((run.path, run.date) for run in after.path_runs.values())}
        assert {key for key in keys if key[0] in (old, "X")} == {(old, DATE), ("X", NEXT)}
        assert len(after.pinned) == 2


def test_a_rename_with_another_change_makes_the_plan_stale(api, running):
    edit(api, "units", "Swift-1", name=NEW, km=2100)
    assert NEW in mentions(reloaded(running)) and is_stale(reloaded(running))


def test_two_units_can_change_names(api, running):
    first = unit_on(running, "G2")
    for old, new in ((first, NEW), ("Local-1", first), (NEW, "Local-1")):
        assert edit(api, "units", old, name=new).status_code == 200
    assert unit_on(reloaded(running), "G2") == "Local-1" and not is_stale(reloaded(running))


def test_a_rename_waits_for_a_run(api, running, dispatcher):
    run = replan(date=DATE, now=at("15:00"), user=dispatcher)
    refusal = edit(api, "units", "Swift-1", name=NEW)
    assert (refusal.status_code, Unit.objects.filter(name=NEW).exists()) == (409, False)
    assert f"Run {run.pk} is planning" in refusal.json()["message"]
    solved(run)
    assert edit(api, "units", "Swift-1", name=NEW).status_code == 200


def test_a_name_that_a_plan_or_report_has_for_something_else_is_refused(api, running, dispatcher):
    spare = api.post("units/", {"name": "Gone", "type": "Local", "location": "Central Depot"}).json()
    report(dispatcher, "unit_failed", unit="Gone", start=at("13:00"))
    assert api.delete(f"units/{spare['id']}/").status_code == 204
    assert "is about another Gone" in edit(api, "units", "Local-1", name="Gone").json()["message"]
    trains = f"timetables/{timetable_in_force(DATE).pk}/trains/"
    assert api.delete(f"{trains}{api.first(trains, name='C6')['id']}/").status_code == 200
    assert "still has another C6" in edit(api, "trains", "C5", name="C6").json()["message"]


@pytest.mark.parametrize(
    ("table", "kind", "old"),
    [
        ("depots", "place", "Depot"),
        ("depots", "place", "Yard"),
        ("stations", "place", "B"),
        ("types", "type", "E"),
        ("units", "unit", "U2"),
        ("units", "unit", "U3"),
        ("trains", "train", "G2"),
        ("paths", "path", "0G1"),
    ],
)
def test_the_database_and_the_records_rename_alike(api, table, kind, old):
    store(WORKING_DEPOT)
    before = api.get("scenario/").json()
    assert edit(api, table, old, name=NEW).status_code == 200
    expected = json.loads(json.dumps(before).replace(json.dumps(old), json.dumps(NEW)))
    in_records = master_data_names.renamed(formats.scenario_from_json(before), Rename(kind, old, NEW), DATE)
    assert api.get("scenario/").json() == formats.scenario_to_json(in_records) == expected


def test_every_text_in_the_planners_records_is_known_to_be_a_name_or_not():
    kinds = [
        value for name in scheduler.model.__all__ if dataclasses.is_dataclass(value := getattr(scheduler.model, name))
    ]
    stored = [kind for kind in (*kinds, dispatch.Disruption) if kind.__name__ not in ("Problem", "Route")]
    texts = {field.name for kind in stored for field in dataclasses.fields(kind) if re.search(r"\bstr\b", field.type)}
    names = set().union(*master_data_names.FIELDS.values())
    of_yards = {"west", "east", "throat", "throats", "work", "works", "position", "train_in", "train_out"}
    of_packages = {"crew", "needs"}
    of_run_numbers = {"before", "after"}
    assert texts - names - of_yards - of_packages - of_run_numbers == {
        "name",
        "kind",
        "formation",
        "night_window",
        "kpis",
        "rescue",
        "waived_by",
        "reason",
    }
