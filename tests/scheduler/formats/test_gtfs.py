"""A feed small enough to check by hand. One degree of latitude is 111.2 km."""

import datetime as dt

import pytest

from scheduler import Section, validate
from scheduler.formats import ReadOptions, check_scenario, plan_from_file
from tests.scheduler.formats.samples import alone, as_zip, said

MONDAY = dt.date(2024, 1, 8)
FEED = {
    "routes.txt": "route_id,route_short_name,route_long_name,route_type\nR,,Coast,101\nM,,Metro,1\nB,,Bus,700\n",
    "stops.txt": "\ufeffstop_id,stop_name,stop_lat,stop_lon,parent_station\n"
    "S,South,50,8,\nS1,South 1,50,8,S\nS2,South 2,50,8,S\nM,Middle,50.5,8\nN,North,51,8,\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "week,1,1,1,1,1,0,0,20240101,20240131\n",
    "calendar_dates.txt": "service_id,date,exception_type\nweek,20240109,2\nextra,20240109,1\n",
    "trips.txt": "route_id,service_id,trip_id,trip_short_name,block_id\n"
    "R,week,up,1,b\nR,week,down,2,b\nR,extra,special,3,\nM,week,shuttle,,\nB,week,bus,,\n",
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\nshuttle,7:00:00,8:00:00,1800\n",
    "stop_times.txt": """trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled
up,9:00:00,9:00:00,N,10,{far}
up,8:00:00,8:00:00,S1,1,0
up,,,M,2,
down,23:30:00,23:30:00,N,1,0
down,24:40:00,24:40:00,S2,2,{far}
special,12:00:00,12:00:00,S1,1,
special,13:00:00,13:00:00,N,2,
shuttle,0:00:00,0:00:00,S1,1,
shuttle,0:20:00,0:20:00,M,2,
bus,10:00:00,10:00:00,M,1,
bus,11:00:00,11:00:00,N,2,
""",
}


def feed(far=120, **changes):
    files = FEED | {f"{name}.txt": text for name, text in changes.items()}
    return as_zip({f"feed/{name}": text.format(far=far) for name, text in files.items() if text})


def trains(content=None, **options):
    scenario = alone(content or feed(), "feed.zip", **{"date": MONDAY, **options}).scenario()
    return [(t.name, t.origin, t.destination, t.departure, t.arrival, t.km) for t in scenario.trains]


def test_a_day_of_the_feed():
    assert trains() == [
        ("shuttle 07:00", "South", "Middle", 420, 440, 56),
        ("shuttle 07:30", "South", "Middle", 450, 470, 56),
        ("1", "South", "North", 480, 540, 120),
        ("2", "North", "South", 1410, 1480, 120),
    ]


def test_exceptions_to_the_calendar():
    assert trains(date=dt.date(2024, 1, 9)) == [("3", "South", "North", 720, 780, 111)]


@pytest.mark.parametrize("far", [120, 120_000, 74.56, 393_700], ids=["km", "metres", "miles", "feet"])
def test_distances_in_any_unit(far):
    assert trains(feed(far))[-1][-1] == 120


def test_routes_by_name_or_type():
    assert [train[0] for train in trains(routes=("coast",))] == ["1", "2"]
    assert (
        [train[0] for train in trains(routes=("B",))] == [train[0] for train in trains(route_types=(700,))] == ["bus"]
    )


def test_the_scenario_has_sections_and_labelled_starters():
    reading = alone(feed(), date=MONDAY)
    scenario = reading.scenario()
    assert scenario.sections == (Section("Middle", "South", 56, 20), Section("North", "South", 120, 60))
    assert all("starter" in each.name.lower() for each in scenario.types + scenario.depots)
    assert (scenario.repeating, len(scenario.depots), check_scenario(scenario)) == (True, 3, ())
    assert [(route.name, route.rail, route.trips) for route in reading.feed.routes][::2] == [
        ("Coast", True, 3),
        ("Bus", False, 1),
    ]


def test_the_day_break_comes_before_an_early_train():
    early = feed(stop_times=FEED["stop_times.txt"].replace("8:00:00", "2:50:00"))
    assert alone(early, date=MONDAY).scenario().rules.day_break == 150


def test_blocks_are_a_manual_plan():
    scenario = alone(feed(), date=MONDAY, routes=("R",)).scenario()
    plan = plan_from_file("feed.zip", feed(), scenario, ReadOptions(routes=("R",)))
    report = validate(scenario, plan)
    assert [act.train for act in plan.activities["b"]] == ["", "1", "2", ""]
    assert (report.faults, report.uncovered) == ((), ())


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (feed(), {"date": None}, "choose a date: the feed runs from 2024-01-01 to 2024-01-31"),
        (feed(), {"date": dt.date(2024, 1, 6)}, "no train runs on 2024-01-06"),
        (feed(), {"routes": ("Coest",)}, "did you mean “Coast”"),
        (feed(), {"route_types": (4,)}, "route types are 1, 101, 700"),
        (feed(stops=None), {}, "lacks stops.txt"),
        (feed(trips="route_id,trip_id\nR,up\n"), {}, "column service_id"),
        (feed(stop_times=FEED["stop_times.txt"].replace("N,10", "X,10")), {}, "row 2, column stop_id"),
        (feed(stop_times=FEED["stop_times.txt"].replace("23:30:00,N", "late,N")), {}, "row 5, column departure_time"),
        (feed(frequencies=FEED["frequencies.txt"].replace("1800", "0")), {}, "frequencies.txt, row 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_wrong_with_a_feed_or_the_choice(content, options, cause):
    assert cause in said(alone(content, **{"date": MONDAY, **options}).problems)
