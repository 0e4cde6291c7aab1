"""Closures, speed limits, lists of trains and failures on the way. The line is A - B - C, an hour a section."""

from dataclasses import replace

import pytest

from scheduler import InputError, Stop, solve, validate
from scheduler.dispatch import Disruption, apply, for_trains, lasting_part, read_delays, stations_ahead, trains_touched
from tests.builders import at, key, moment, plan, scenario, train

DAY = scenario(
    [
        train("G1", "A", "C", "08:00", "10:00", 200),
        train("G2", "C", "A", "10:30", "12:30", 200),
        train("G3", "A", "B", "09:00", "10:00"),
        train("G1559/8", "A", "C", "08:00", "11:30", 200, stops=(Stop("Halt", 20, 22), Stop("B", 60, 150))),
    ],
    units=3,
)


def closure(start, end=None):
    return Disruption("closure", origin="B", destination="C", start=moment(start), end=end and moment(end))


def touched(day, record, now=None):
    found = trains_touched(day, record, now and at(now))
    return [(touch.trip.train, touch.source, touch.station, touch.minutes) for touch in found]


def test_a_closure_finds_its_trains_from_their_stops_or_else_their_route():
    assert touched(DAY, closure("09:30", "10:20")) == [("G1", "route", "B", 80)]  # G1559/8 stands at B until 10:30
    assert touched(DAY, closure("10:40")) == [("G1559/8", "stops", "B", None), ("G2", "route", "C", None)]
    assert "from its stops" in trains_touched(DAY, closure("10:40"))[0].text


def test_a_train_that_is_already_on_the_section_runs_out():
    assert touched(DAY, closure("09:30", "10:20"), now="09:30") == [("G1", "route", "B", 0)]
    assert touched(DAY, closure("09:30", "10:20"), now="10:05") == []


@pytest.mark.parametrize("now", ["07:00", "08:30"])
@pytest.mark.parametrize("action", ["hold", "cut_short"])
def test_trains_that_are_held_or_cut_short_are_clear_of_the_closure(now, action):
    closed = closure("08:50", "11:00")
    keys = [touch.trip.key for touch in trains_touched(DAY, closed)]
    records = for_trains(DAY, keys, action, at(now), clear_of=closed)
    after = apply(DAY, records)
    assert len(records) == 3
    assert touched(after, closed) == []
    assert after.trips[key("G1")].end == at("12:00" if action == "hold" else "09:00")


def test_a_list_names_every_train_that_does_not_fit():
    with pytest.raises(InputError) as refused:
        for_trains(DAY, [key("G1"), key("G2"), key("G7")], "cancel", at("08:30"))
    assert [problem.file for problem in refused.value.problems] == ["G1", "G7"]
    with pytest.raises(InputError, match="already passed B"):
        for_trains(DAY, [key("G1")], "cut_short", at("09:30"), station="b")


def test_a_speed_limit_delays_the_trains_that_meet_it():
    limit = Disruption("speed_limit", origin="A", destination="B", start=moment("07:00"), end=moment("08:30"), speed=80)
    assert touched(DAY, limit) == [("G1", "route", "A", 15), ("G1559/8", "stops", "A", 15)]
    after = apply(DAY, [limit])
    assert [after.trips[name].end - trip.end for name, trip in DAY.trips.items()] == [15, 15, 0, 0]
    assert stations_ahead(after, key("G1559/8"), at("08:10")) == [("B", at("09:15")), ("C", at("11:45"))]


@pytest.mark.parametrize(
    ("line", "train", "minutes", "running"),
    [
        ("G2 40", "G2", 40, False),
        ("g2, +40", "G2", 40, False),
        ("1. G2 is 40 min late", "G2", 40, False),
        ("G2 delayed by 1h 20", "G2", 80, False),
        ("G2 +1:20", "G2", 80, False),
        ("G2 dep 10:55", "G2", 25, False),
        ("G2 arr 12:45", "G2", 15, True),
        ("G2\t10:30\t25", "G2", 25, False),
        ("Ｇ２次晚点４０分钟", "G2", 40, False),
        ("G2次预计晚点1小时5分", "G2", 65, False),
        ("G2 晚点半小时", "G2", 30, False),
        ("G2次预计11点10分开", "G2", 40, False),
        ("G1559 晚点 12 分", "G1559/8", 12, True),
    ],
)
def test_a_pasted_delay_is_read(line, train, minutes, running):
    assert read_delays(DAY, line, at("08:30")) == [Disruption("delay", *key(train), minutes=minutes, running=running)]


def test_a_pasted_list_has_headings_shared_lines_and_cancellations():
    text = "7月11日晚点列车：\n车次\t晚点\nG1、G3次晚点10分，G2 停运\n\nG1558 on time"
    records = read_delays(DAY, text, at("07:00"))
    assert [(record.kind, record.train) for record in records] == [("delay", "G1"), ("delay", "G3"), ("cancel", "G2")]


def test_a_list_that_is_pasted_again_does_not_add_up():
    late = apply(DAY, read_delays(DAY, "G2 20", at("08:30")))
    assert read_delays(late, "G2 20", at("08:30"), timetabled=DAY) == []
    assert read_delays(late, "G2 35", at("08:30"), timetabled=DAY)[0].minutes == 15


def test_every_bad_line_of_a_list_is_named():
    with pytest.raises(InputError) as refused:
        read_delays(DAY, "G9 20\nG2 20\nG3 late\nG1 10 20\nX5 30\nG2 5 min early", at("07:00"))
    assert [problem.row for problem in refused.value.problems] == [1, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("rescue", "leaves"), [({}, "09:15"), ({"rescue": "towed", "rescue_at": moment("13:00")}, "13:00")]
)
def test_one_report_ends_a_failed_train_sends_a_relief_and_brings_the_unit_home(rescue, leaves):
    day = replace(DAY, trains=DAY.trains[:2])
    old = plan(day, U1="Depot>A 07:35, G1, G2, A>Depot 12:45")
    report = Disruption("train_failed", "g1", unit="u1", location="B", relief_at=moment("09:10"), **rescue)
    after = apply(day, [report, Disruption("delay", "G1R", minutes=35), Disruption("delay", "G2", minutes=30)])
    new = solve(after, previous=old, now=at("08:20"))
    assert validate(after, new, previous=old).valid and not new.uncovered
    stopped, home = new.activities["U1"][1:3]
    assert (stopped.destination, stopped.km, home.destination, home.start) == ("B", 100, "Depot", at(leaves))
    assert new.units_on[key("G1R")] == new.units_on[key("G2")] != {"U1"}


def test_a_failure_on_the_way_lasts_into_later_days():
    report = Disruption("train_failed", "G1", unit="U1", location="B", start=moment("09:00"), rescue="stays")
    assert apply(DAY, lasting_part(DAY, report)).outages == apply(DAY, [report]).outages != ()
