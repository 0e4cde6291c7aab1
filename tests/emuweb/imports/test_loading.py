"""Scenarios into the database and out again."""

import datetime as dt
from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from emuweb.accounts.models import AuditEntry
from emuweb.fleet.models import Unit, UnitEvent
from emuweb.imports import services
from emuweb.imports.services import load_scenario
from emuweb.timetables.models import Timetable
from emuweb.timetables.services import has_timetable, live_scenario, stored_scenario
from scheduler import InputError, Options, Outage, Section, demos, formats, solve
from tests.builders import DATE, LINE, depot, moment, scenario, train, unit
from tests.emuweb.tables.railway import RAILWAY, WORKING_DEPOT, contents, store

pytestmark = pytest.mark.django_db

TOMORROW = DATE + dt.timedelta(1)


def load(tables, **changes):
    changed = replace(RAILWAY, **{name: tuple(rows) for name, rows in changes.items()})
    load_scenario(scenario=changed, tables=tables.split(), user=None)


@pytest.mark.parametrize("given", [RAILWAY, WORKING_DEPOT])
def test_a_scenario_reads_back_exactly(given):
    assert live_scenario(date=store(given).date) == given


@pytest.mark.parametrize("name", ["schrijver", "zhengzhou", "zhengzhou-depot", "wuhan", "china"])
def test_a_real_scenario_replaces_the_demo_and_reads_back(shared, name):
    store(demos.bureau(dt.date(2026, 1, 1)))
    real = store(formats.read_scenario(shared / "scenarios" / name))
    assert contents(live_scenario(date=real.date)) == contents(real)
    assert Timetable.objects.get(in_force=True).date == real.date


def test_a_scenario_read_back_plans_the_same():
    demo, greedy = store(demos.bureau(DATE)), Options(method="greedy")
    assert solve(live_scenario(date=DATE), greedy).rosters == solve(demo, greedy).rosters


def test_daily_and_dated_rows_over_several_days_read_back():
    dated = [train("G1", "A", "B", "08:30", "09:30", date=TOMORROW), train("X", "A", "B", "12:00", "13:00", date=DATE)]
    for trains in ([*RAILWAY.trains, *dated], dated):
        stored = store(trains=trains, days=3)
        assert live_scenario(date=DATE, days=3).trips == stored.trips


def test_of_repeated_rows_the_one_that_decides_is_kept():
    outages = [Outage("U1", moment("09:00"), moment("10:00")), Outage("U1", moment("09:00"))]
    store(sections=[Section("B", "A", 120, 50), *LINE, Section("C", "B", 100, 70)], outages=outages)
    live = live_scenario(date=DATE)
    assert (live.sections, live.outages) == (LINE, (outages[1],))


def test_loading_the_same_again_changes_no_row():
    store()
    before = list(Unit.objects.values_list("pk")), UnitEvent.objects.count(), Timetable.objects.count()
    store()
    assert (list(Unit.objects.values_list("pk")), UnitEvent.objects.count(), Timetable.objects.count()) == before


def test_a_name_may_turn_from_a_station_into_a_depot():
    store()
    other = scenario([train("G1", "A", "Depot", "08:00", "09:00")], [unit("U1", "B")], depots=[depot("B")], sections=[])
    assert contents(live_scenario(date=store(other).date)) == contents(other)


def test_a_failure_halfway_leaves_nothing_written(monkeypatch):
    store()
    entries = AuditEntry.objects.count()
    monkeypatch.setattr(services, "save_timetable", lambda **_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        store(demos.example(DATE))
    assert (live_scenario(date=DATE), AuditEntry.objects.count()) == (RAILWAY, entries)


def test_values_that_no_column_can_hold_are_all_named():
    with pytest.raises(InputError) as refused:
        store(units=[*RAILWAY.units, unit("U" * 101), unit("U\0"), unit("V", km=2**63)])
    assert [(problem.file, problem.column) for problem in refused.value.problems] == [
        ("units", "name"),
        ("units", "name"),
        ("units", "km"),
    ]
    assert not Unit.objects.exists()


def test_one_table_replaces_only_itself_and_what_loses_its_subject():
    store()
    load("units", units=[unit("U1", km=5), unit("U9")])
    live = live_scenario(date=DATE)
    assert contents(live) == contents(
        replace(
            RAILWAY,
            units=(unit("U1", km=5), unit("U9")),
            outages=(),
            past_inspections=(),
            past_work=(),
            restrictions=(),
            absences=(),
        )
    )
    assert AuditEntry.objects.latest("pk").before["outage"][0]["unit"] == "U2"
    assert UnitEvent.objects.filter(unit="U2").exists()


@pytest.mark.parametrize(
    ("tables", "changes", "causes"),
    [
        ("types", {"types": RAILWAY.types[:1]}, ["no 长, but the timetable of 2019-07-11", "no 长, but the unit L1"]),
        ("depots", {"depots": RAILWAY.depots[1:]}, ["no Depot, but the unit L1", "no Depot, but a higher inspection"]),
    ],
)
def test_a_table_cannot_drop_what_others_need(tables, changes, causes):
    store()
    with pytest.raises(InputError) as refused:
        load(tables, **changes)
    assert [cause for cause in causes if cause not in str(refused.value)] == []
    assert live_scenario(date=DATE) == RAILWAY


def test_a_fleet_list_leaves_the_reserve_alone():
    store()
    Unit.objects.filter(name__in=["U1", "U2"]).update(reserve=True)
    load("units", units=[unit("U1", km=7), unit("U9")])
    assert set(Unit.objects.values_list("name", "km", "reserve")) == {
        ("U1", 7, True),
        ("U2", 0, True),
        ("U9", 0, False),
    }


def test_a_whole_scenario_keeps_later_timetables_of_the_same_railway():
    store()
    load("timetable", trains=[train("X", "A", "D", "08:00", "09:00", date=TOMORROW)])
    store()
    assert [row.name for row in stored_scenario(date=TOMORROW).stations] == ["A", "B", "C", "D"]
    store(demos.example(DATE - dt.timedelta(9)))
    assert has_timetable(TOMORROW) and "X" not in {row.name for row in live_scenario(date=TOMORROW).trains}


def test_queries_do_not_grow_with_the_rows():
    def queries(size, names):
        trains = [train(f"G{n}", f"{names}{n}", "A", "08:00", "09:00") for n in range(size)]
        units = [unit("U0", km=size), *(unit(f"{names}{n}") for n in range(size))]
        with CaptureQueriesContext(connection) as asked:
            store(scenario(trains, [replace(row, name=f"u{row.name}") for row in units]))
            live_scenario(date=DATE)
        return len(asked)

    queries(3, "a")
    assert queries(4, "b") == queries(400, "c") == queries(5, "d")
