"""What real feeds do that changes the fleet. The stations A to E lie on a line, 11 km apart."""

import pytest

from scheduler import InputError, formats, validate
from scheduler.formats import ReadOptions
from tests.scheduler.formats.samples import alone, as_folder, as_zip, said
from tests.scheduler.formats.test_gtfs import FEED, MONDAY

STOPS = "".join(f"{name},{name}town,50.{at},8\n" for at, name in enumerate("ABCDE"))


def files(*trips, stops="", routes="", **more):
    """A trip is `id stop time stop time…`, and then columns of trips.txt as `block_id=1`."""
    usual = {"route_id": "R", "service_id": "week", "trip_short_name": "", "block_id": "", "trip_headsign": ""}
    rows, times = [], []
    for trip in trips:
        name, *calls = [word for word in trip.split() if "=" not in word]
        rows.append(",".join([name, *(usual | dict(word.split("=") for word in trip.split() if "=" in word)).values()]))
        pairs = enumerate(zip(calls[::2], calls[1::2], strict=True))
        times += [f"{name},{stop},{time},{time},{at}" for at, (stop, time) in pairs]
    return {
        "calendar.txt": FEED["calendar.txt"] + "also,1,1,1,1,1,1,1,20240101,20240131\n",
        "routes.txt": "route_id,route_long_name,route_type\nR,Coast,2\n" + routes,
        "stops.txt": "stop_id,stop_name,stop_lat,stop_lon\n" + STOPS + stops,
        "trips.txt": "\n".join(["trip_id," + ",".join(usual), *rows]),
        "stop_times.txt": "\n".join(["trip_id,stop_id,arrival_time,departure_time,stop_sequence", *times]),
    } | {f"{name}.txt": text for name, text in more.items()}


def read(feed, /, **answers):
    return alone(as_zip(feed), "feed.zip", date=MONDAY, answers=answers)


def names(feed, /, **answers):
    return [train.name for train in read(feed, **answers).scenario().trains]


def blocks(feed):
    scenario = read(feed).scenario()
    return scenario, formats.plan_from_file("feed.zip", as_zip(feed), scenario)


TRANSFERS = "from_trip_id,to_trip_id,transfer_type\n"


@pytest.mark.parametrize(
    ("tie", "onward", "transfers", "wanted"),
    [
        ("block_id=1", "B 8:30 C 9:00", "", ["a/b"]),
        ("block_id=1", "B 8:36 C 9:00", "", ["a/b"]),
        ("trip_short_name=7", "B 8:32 C 9:00", "", ["7"]),
        ("", "B 8:32 C 9:00", "a,b,4", ["a/b"]),
        ("", "B 8:32 C 9:00", "a,b,1", ["a", "b"]),
        ("", "B 8:31 C 9:00", "", ["a", "b"]),
        ("block_id=1", "B 8:45 C 9:00", "", ["a", "b"]),
        ("block_id=1", "B 8:32 A 9:00", "", ["a", "b"]),
    ],
)
def test_a_through_train_is_tied_goes_on_and_has_no_time_to_turn(tie, onward, transfers, wanted):
    assert names(files(f"a A 8:00 B 8:30 {tie}", f"b {onward} {tie}", transfers=TRANSFERS + transfers)) == wanted


def test_a_through_train_of_three_trips_keeps_its_stops_and_can_be_parted():
    feed = files("a A 8:00 B 8:30 block_id=1", "b B 8:32 C 9:00 block_id=1", "c C 9:00 D 9:30 block_id=1")
    (train,) = read(feed).scenario().trains
    assert (train.origin, train.destination, train.arrival, train.km) == ("Atown", "Dtown", 570, 33)
    assert [tuple(vars(stop).values()) for stop in train.stops] == [("Btown", 30, 32, 11), ("Ctown", 60, 60, 22)]
    assert names(feed, through_trains="apart") == ["a", "b", "c"]


def test_a_train_that_splits_is_joined_to_neither_part():
    feed = files("a A 8:00 B 8:30", "b B 8:32 C 9:00", "c B 8:34 D 9:30", transfers=TRANSFERS + "a,b,4\na,c,4")
    assert names(feed) == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("one", "other", "north", "station"),
    [
        ("Quay (arrivals)", "Quay (departures)", 0.0002, "Quay"),
        ("Quay - Platform 1", "Quay - Platform 2B", 0.002, "Quay"),
        ("Quay NB", "Quay Southbound", 0.0002, "Quay"),
        ("江湾1站台", "江湾2站台", 0.0002, "江湾"),
        ("Quay", "Quay Station", 0.0005, "Quay"),
        ("Quay", "Quay East", 0.02, None),
        ("Quay", "Museum", 0.0005, None),
    ],
)
def test_a_terminal_in_two_stops(one, other, north, station):
    feed = files("a A 8:00 X 8:30", "b Y 9:00 A 9:30", stops=f"X,{one},51,8\nY,{other},{51 + north},8\n")
    there, back = read(feed).scenario().trains
    assert (there.destination, back.origin) == ((station, station) if station else (one, other))
    there, back = read(feed, near_stops="apart").scenario().trains
    assert (there.destination, back.origin) == (one, other)


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        ("", "service_id=also", 1),
        ("", "", 1),
        ("trip_short_name=1 block_id=1", "trip_short_name=1 block_id=2 service_id=also", 1),
        ("trip_short_name=1", "trip_short_name=2", 2),
        ("block_id=1", "block_id=2", 2),
    ],
)
def test_duplicate_trips(first, second, count):
    feed = files(f"a A 8:00 B 8:30 {first}", f"b A 8:00 B 8:30 {second}")
    assert (len(names(feed)), len(names(feed, duplicate_trips="keep"))) == (count, 2)


@pytest.mark.parametrize(
    ("route", "trip", "bus"),
    [
        ("Coast rail replacement", "", True),
        ("SEV RB 5", "", True),
        ("Coast line bus", "", True),
        ("海线替代巴士", "", True),
        ("Hill", "trip_headsign=Schienenersatzverkehr", True),
        ("Columbus - Bus Station", "", False),
    ],
)
def test_replacement_buses(route, trip, bus):
    feed = files("a A 8:00 B 8:30", f"b A 9:00 B 9:50 route_id=S {trip}", routes=f"S,{route},2\n")
    assert names(feed) == ["a", "b"][: 2 - bus]
    assert ("replacement bus" in said(read(feed).notices)) == bus
    assert names(feed, replacement_buses="keep") == ["a", "b"]


def test_a_frequency_over_midnight():
    feed = files("a A 0:00 B 0:20", frequencies="trip_id,start_time,end_time,headway_secs\na,23:00:00,00:30:00,1800")
    assert names(feed) == ["a 23:00", "a 23:30", "a 00:00+1"]


def test_blocks_that_end_away_are_sent_to_where_a_unit_is_lacking():
    swap = "a A 8:00 E 9:00 block_id=1", "b E 8:00 A 9:00 block_id=2"
    scenario, plan = blocks(files(*swap, "c A 10:00 C 10:30 E 11:00 block_id=3", "d E 12:00 C 12:30 block_id=3"))
    report = validate(scenario, plan)
    assert (report.faults, report.cost_parts["imbalance"], report.kpis["empty_km"]) == ((), 0, 22)


def test_a_block_that_two_services_use_at_once_is_two_units():
    there, back = "a A 8:00 B 8:30 block_id=1", "b B 9:00 A 9:30 block_id=1"
    later = "c A 8:10 B 8:40 block_id=1", "d B 9:10 A 9:40 block_id=1"
    scenario, plan = blocks(files(there, back, *(f"{trip} service_id=also" for trip in later)))
    assert (len(plan.rosters), validate(scenario, plan).faults) == (2, ())
    assert len(blocks(files(there, f"{back} service_id=also"))[1].rosters) == 1
    with pytest.raises(InputError, match="block “1” overlaps itself: a and c"):
        blocks(files(there, back, *later))


@pytest.mark.parametrize(
    ("frequencies", "cause"),
    [("", "each block is one train"), ("a,8:00:00,9:00:00,1800\nb,9:00:00,10:00:00,1800", "frequencies.txt repeats")],
)
def test_blocks_that_are_no_plan(frequencies, cause):
    header = "trip_id,start_time,end_time,headway_secs\n"
    with pytest.raises(InputError, match=cause):
        blocks(files("a A 8:00 B 8:30 block_id=1", "b B 9:00 A 9:30 block_id=2", frequencies=header + frequencies))


RAIL, OTHER = files("a A 8:00 B 8:30"), files("z A 8:00 B 8:30")
BUS = OTHER | {"routes.txt": "route_id,route_type\nR,3\n"}


def within(folder, feed):
    return {f"{folder}/{name}": text for name, text in feed.items()}


@pytest.mark.parametrize(
    "download",
    [
        within("data/gtfs", RAIL) | {"readme.txt": "See the folder."},
        within("rail", RAIL) | within("bus", BUS),
        {"rail.zip": as_zip(RAIL), "bus.zip": as_zip(BUS), "licence.txt": "Free."},
    ],
)
def test_a_feed_among_other_things(tmp_path, download):
    for name in download:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    scenario = formats.read_scenario(as_folder(tmp_path, download), ReadOptions(date=MONDAY))
    assert [train.name for train in scenario.trains] == names(download) == ["a"]


def test_two_feeds_with_trains_are_a_question():
    download = within("north", RAIL) | within("south", OTHER)
    (problem,) = read(download).problems
    assert "answer feed=north" in problem.cause
    assert names(download, feed="south") == ["z"]
