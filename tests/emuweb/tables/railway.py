"""A small railway with a row in every table, and ways to compare what is stored with it."""

import dataclasses
import datetime as dt

from emuweb.imports.services import load_scenario
from scheduler import (
    Absence,
    Closure,
    Costs,
    Crew,
    DepotLimit,
    EmptyPath,
    Level,
    LinkLine,
    Outage,
    Package,
    PackageBooking,
    PastInspection,
    PastWork,
    Pin,
    Precedent,
    Restriction,
    Rules,
    RunNumber,
    Section,
    Shift,
    Station,
    Stop,
    Target,
    Track,
    TrackClosure,
    UnitLevel,
    UnitPackage,
    UnitType,
)
from tests.builders import DATE, LINE, TYPE, at, depot, moment, scenario, train, unit

RAILWAY = scenario(
    [
        train("G1", "A", "B", "08:00", "09:00"),
        train("G2", "B", "A", "10:00", "11:00", max_cars=16, types=("E",)),
        train("G3", "A", "C", "23:30", "01:30+1", km=200, cars=16, types=("E", "长")),
    ],
    [
        unit("U1", km=1000, hours=10.5),
        unit("U2", ready="07:00"),
        unit("U3", "B", formation="F", km=300),
        unit("U4", "B", formation="F"),
        unit("L1", type="长"),
    ],
    types=[TYPE, UnitType("长", 16, 1, 5500, 72, 9)],
    depots=[depot(capacity_units=10, inspection_tracks=2), depot("Yard", "C", 0, 0)],
    stations=[Station("A"), Station("B", 20, 2), Station("C", None, 2)],
    depot_limits=[DepotLimit("Depot", "E", 6)],
    targets=[Target("Depot", "E", 4), Target("Yard", "长", 1)],
    outages=[Outage("U2", moment("12:00"), moment("14:00"))],
    closures=[
        Closure("B", "C", moment("05:00"), moment("06:00")),
        Closure("Yard", "C", moment("04:00"), moment("05:00")),
    ],
    pins=[Pin("G1", "U1")],
    restrictions=[Restriction("U2", DATE, no_coupling=True, reason="a bent coupler")],
    absences=[Absence("U2", "borrowed", DATE - dt.timedelta(30))],
    levels=[Level("E", 2, 600, 30_000, 30, ("Depot",))],
    unit_levels=[UnitLevel("U1", 2, 12_000, 14_400)],
    shifts=[Shift("Depot", at("08:00"), at("08:00"), 2, 9)],
    past_inspections=[PastInspection("U2", "Depot", moment("02:00"), moment("06:00"))],
    run_numbers=[RunNumber("G1", "0G3", "0G4", DATE)],
    packages=[Package("E", "axles", 120, 20_000, 20, "fitters", "inspection", cost=700)],
    crews=[Crew("Depot", "fitters", at("01:00"), at("17:00"), 2, (1, 2, 3, 4))],
    unit_packages=[UnitPackage("U1", "axles", 9000, 7200)],
    bookings=[PackageBooking("U1", "axles", DATE + dt.timedelta(4))],
    past_work=[PastWork("U2", "axles", "Depot", moment("02:00"), moment("04:00"))],
    precedents=[Precedent("G1", "E", "G2", 1)],
    tracks=[Track("Yard", "1", 16, 2, (), ("main",), ("inspection",))],
    link_lines=[LinkLine("Yard", "L", ("main",), 5)],
    track_closures=[TrackClosure("Yard", "1", moment("04:00"), moment("05:00"))],
    rules=Rules(turnaround_min=12, day_break=150),
    costs=Costs(uncovered=10**11),
)

WEEKEND = {"days": (6, 7), "first_date": DATE, "last_date": DATE + dt.timedelta(30)}
CARRIED = {"arrived": at("02:40"), "came_from": "Depot", "uncoupled": True, "in_service": True}
# The same railway, using every field that the model has.
WORKING_DEPOT = dataclasses.replace(
    RAILWAY,
    trains=(
        train("G1", "A", "B", "08:00", "09:00", days=(1, 2, 3, 4, 5), booked="E"),
        train("G1", "A", "B", "08:30", "09:30", **WEEKEND),
        RAILWAY.trains[1],
        dataclasses.replace(RAILWAY.trains[2], stops=(Stop("B", 55, 60, 100),)),
        train("DJ1", "A", "B", "05:00", "06:00", kind="proving"),
        train("Hot", "Yard", "Yard", "06:00", "22:00", km=0, kind="standby", km_in_hand=2000),
    ),
    paths=(
        EmptyPath("0G1", "Depot", "B", at("06:00"), at("07:15"), 105),
        EmptyPath("0G2", "B", "Depot", at("21:00"), at("22:15"), 105, **WEEKEND),
    ),
    types=(dataclasses.replace(TYPE, turnaround_min=19, inspection_min=150, spares=2), RAILWAY.types[1]),
    depots=(
        depot(capacity_units=10, inspection_tracks=2, track_cars=16, inspects=("E",)),
        depot("Yard", "C", 0, 0, inspects=()),
    ),
    sections=(LINE[0], Section("B", "C", 100, 60, night_window="01:00-03:00")),
    units=(
        unit("U1", km=1000, hours=10.5, home=("Depot",)),
        RAILWAY.units[1],
        unit("U3", "B", formation="F", km=300, partners=("U4",), **CARRIED),
        unit("U4", "B", formation="F", partners=("U3",), **CARRIED),
        RAILWAY.units[4],
    ),
    rules=dataclasses.replace(RAILWAY.rules, night_window="00:30-04:00", unpathed_runs=False, buffer_min=5),
    costs=Costs(
        unit_day=1,
        inspection=2,
        unpathed=3,
        substitute=4,
        standby=5,
        tight=6,
        type_change=7,
        pair_change=8,
        turn_change=9,
        look_ahead_change=10,
    ),
)


def store(what=RAILWAY, user=None, **changes):
    what = dataclasses.replace(what, **{k: tuple(v) if isinstance(v, list) else v for k, v in changes.items()})
    load_scenario(scenario=what, user=user)
    return what


def contents(what):
    """All that decides a plan, whatever the order of the rows and whichever stations have a row of their own."""
    values = {field.name: getattr(what, field.name) for field in dataclasses.fields(what)}
    values |= {"trains": tuple(what.trips.values()), "stations": tuple(what.station_by_name.values())}
    return {name: set(value) if isinstance(value, tuple) else value for name, value in values.items()}


def form_data(response, **changes):
    """What a browser would send for the page's form."""
    form = response.context["form"]
    return {
        field.name: value for field in form if (value := field.value()) is not None and value is not False
    } | changes


def said(response):
    return response.content.decode()
