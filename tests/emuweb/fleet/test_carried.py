"""What a closed day hands on, and what becomes of it when a person says otherwise."""

from dataclasses import replace

import pytest

from emuweb.fleet.models import Unit
from emuweb.fleet.services import redate_fleet, write_forward
from emuweb.network.models import Place
from emuweb.tables.services import delete_row
from emuweb.timetables.services import live_scenario, stored_scenario
from scheduler import Shift, Station, dispatch, formats
from tests.builders import DATE, moment, plan, scenario, train, unit
from tests.emuweb.fleet.test_state import TOMORROW, change
from tests.emuweb.imports.test_pages import load, upload
from tests.emuweb.tables.railway import WORKING_DEPOT, contents, store

pytestmark = pytest.mark.django_db

REPORT = """unit,type,location,km,formation,ready
U1,E,Depot,7,,
U2,E,{},0,,07:00
U3,E,B,7,F,
U4,E,{},0,{},
L1,长,Depot,0,,
"""


def carried(name, date=DATE):
    row = stored_scenario(date=date).unit_by_name[name]
    return row.arrived is not None, row.came_from, row.uncoupled, row.partners, row.in_service


def inspection_ends():
    return [f"{row.end:%H:%M}" for row in stored_scenario(date=DATE).past_inspections]


def test_closing_stores_all_that_spans_the_day_break():
    today = scenario(
        [train("G1", "A", "B", "08:00", "09:00", cars=16), train("G2", "A", "A", "10:00", "11:00")],
        [unit("U1", home=("Depot",)), unit("U2"), unit("U3"), unit("U4", "A")],
        stations=[Station("B", overnight_units=2)],
        shifts=[Shift("Depot", 1200, 480)],
    )
    pair, late = "Depot>A 07:35, G1", "Depot>A 09:35, G2, A>Depot 11:15, inspect Depot 01:00+1"
    rolled = dispatch.roll_over(store(today), plan(today, U1=pair, U2=pair, U3=late, U4="A>Depot 02:55+1"))
    write_forward(scenario=today, rolled=rolled, user=None)
    assert rolled.past_inspections and rolled.precedents and rolled.units[0].partners and rolled.units[3].arrived
    assert contents(live_scenario(date=TOMORROW)) == contents(rolled.into(today))


def test_a_correction_of_km_leaves_it_and_a_move_ends_it():
    store(WORKING_DEPOT)
    change("U3", km=5)
    assert carried("U3") == (True, "Depot", True, ("U4",), True)
    change("U3", location_id=Place.objects.get(name="C").pk, formation="")
    assert carried("U3") == (False, "", False, ("U4",), True)


def test_a_partner_is_forgotten_when_it_is_deleted_or_of_another_type():
    store(WORKING_DEPOT)
    change("U3", type_id=Unit.objects.get(name="L1").type_id, formation="")
    assert (carried("U3")[3], carried("U4")[3]) == ((), ())
    store(WORKING_DEPOT)
    delete_row(row=Unit.objects.get(name="U3"), user=None)
    assert carried("U4")[3] == ()


def test_a_unit_that_is_ready_sooner_or_elsewhere_gives_up_its_track():
    store(WORKING_DEPOT)
    change("U2", ready=moment("05:00"))
    assert inspection_ends() == ["05:00"]
    change("U2", location_id=Place.objects.get(name="Yard").pk)
    assert inspection_ends() == ["02:30"]


def test_a_fleet_report_keeps_what_it_does_not_speak_of_or_contradict(as_dispatcher):
    store(WORKING_DEPOT)
    load(as_dispatcher, upload(as_dispatcher, {"units.csv": REPORT.format("Depot", "B", "F")}))
    units = tuple(replace(row, km=7 * (row.name in ("U1", "U3")), minutes=0) for row in WORKING_DEPOT.units)
    assert live_scenario(date=DATE) == replace(WORKING_DEPOT, units=units)
    load(as_dispatcher, upload(as_dispatcher, {"units.csv": REPORT.format("Yard", "C", "")}))
    assert (carried("U4"), inspection_ends()) == ((False, "", False, ("U3",), True), ["02:30"])


def test_another_date_ends_what_belonged_to_one_day_break(as_dispatcher):
    store(WORKING_DEPOT)
    redate_fleet(date=TOMORROW, user=None)
    assert (carried("U3"), inspection_ends()) == ((False, "", False, ("U4",), False), [])
    store(WORKING_DEPOT)
    page = upload(as_dispatcher, {"units.csv": REPORT.format("Depot", "B", "F")}, "?date=2019-07-12")
    load(as_dispatcher, page)
    assert (carried("U3", TOMORROW), inspection_ends()) == ((False, "", False, ("U4",), False), [])
    assert formats.check_scenario(live_scenario(date=TOMORROW)) == ()
