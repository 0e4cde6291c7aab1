import json
from dataclasses import replace

import pytest

from scheduler import InputError, Outage, Pin, Stop, dispatch, solve, validate
from scheduler.dispatch import DISRUPTION_KINDS, Disruption, apply, breaks, carried_over, orders, timetable_difference
from scheduler.formats import check_scenario
from tests.builders import DATE, at, key, moment, plan, scenario, train

NOON = moment("12:00")
STANDBY = train("Spare", "Central", "Central", "11:30", "20:00", 0, kind="standby", km_in_hand=500, days=(4,))
ONE_OF_EACH = [
    Disruption("cancel", "C4"),
    Disruption("delay", "G5", minutes=20),
    Disruption("cut_short", "G7", destination="East"),
    Disruption("add_train", "X1", origin="Central", destination="South", start=NOON, end=moment("14:00"), cars=8),
    Disruption("formation", "G7", cars=16),
    Disruption("unit_failed", unit="Swift-2", start=NOON),
    Disruption("unit_back", unit="Swift-2", start=moment("15:00")),
    Disruption("reserve", unit="Swift-9", start=NOON, type="Swift", location="Central Depot", hours=1.5),
    Disruption("closure", origin="Central", destination="Harbour", start=NOON, end=moment("13:00")),
    Disruption("depot_tracks", depot="Central Depot", inspection_tracks=0),
    Disruption("pin", "G5", unit="Swift-3"),
    Disruption("unpin", "G5"),
    Disruption("start_short", "G2", origin="East"),
    Disruption("departed", "C1", start=moment("08:02")),
    Disruption("arrived", "C1", end=moment("09:16")),
    Disruption("tow", unit="Swift-2", start=moment("22:00"), speed=80),
    Disruption("waiver", unit="Swift-2", waived_by="Chief Li"),
    Disruption("limit_waiver", unit="Swift-3", minutes=20, waived_by="Chief Li"),
    Disruption("path_refused", origin="South", destination="Central Depot", start=NOON),
    Disruption("train_failed", "G7", unit="Swift-1", location="East", rescue="towed", rescue_at=moment("22:00")),
    Disruption("speed_limit", origin="Central", destination="South", start=NOON, speed=160),
    Disruption("timetable", trains=(STANDBY,)),
    Disruption("release_standby", start=NOON),
    Disruption("timetable", trains=(train("N1", "Central", "East", "15:00", "16:30", types=("Swift",), date=DATE),)),
]


def test_every_kind_survives_json_and_reads_in_both_languages(day):
    day = replace(day, rules=replace(day.rules, waiver_min=30))
    assert {record.kind for record in ONE_OF_EACH} == set(DISRUPTION_KINDS) - {"track_closure"}  # it needs a yard
    for count, record in enumerate(ONE_OF_EACH, 1):
        assert Disruption.from_json(json.loads(json.dumps(record.to_json()))) == record
        assert record.describe().zh != record.describe() != DISRUPTION_KINDS[record.kind].label
        assert not check_scenario(apply(day, ONE_OF_EACH[:count]))


def test_the_difference_between_timetables(day):
    assert [change.text for change in timetable_difference(day, apply(day, ONE_OF_EACH[:5]))] == [
        "X1 added: Central 12:00 → South 14:00",
        "C4 removed: North 13:35 → Central 14:50",
        "G5: departure 14:45 → 15:05; arrival 16:15 → 16:35",
        "G7: to Harbour → East; arrival 21:00 → 20:30; km 400 → 300; cars 8 → 16",
    ]


def test_a_midday_timetable_need_not_repeat_the_morning(day):
    afternoon = tuple(row for row in day.trains if row.departure >= at("12:00") and row.name != "D1")
    after = apply(day, [Disruption("timetable", trains=afternoon, start=NOON)])
    assert [(change.kind, change.train) for change in timetable_difference(day, after)] == [("removed", "D1")]


def test_a_delay_while_running_moves_only_the_arrival(day):
    trip = apply(day, [Disruption("delay", "G5", minutes=20, running=True)]).trips[key("G5")]
    assert (trip.start, trip.end) == (at("14:45"), at("16:35"))


@pytest.mark.parametrize(("leaves", "late", "then"), [("23:50", 30, "00:20+1"), ("02:50", 30, "03:20+1")])
def test_a_delay_past_midnight_or_the_day_break_keeps_the_service_date(leaves, late, then):
    day = scenario([train("G1", "A", "B", leaves, "02:55")], days=2)
    after = apply(day, [Disruption("delay", "G1", minutes=late)])
    assert after.trips[key("G1")].start == at(then)
    assert after.trips[key("G1", 1)] == day.trips[key("G1", 1)]


def test_a_daily_train_is_cancelled_on_one_date_only(day):
    week = replace(day, days=3, pins=(Pin("C1", "Local-1", key("C1", 1)[1]),))
    after = apply(week, [Disruption("cancel", *key("C1", 1))])
    assert after.trips == {name: trip for name, trip in week.trips.items() if name != key("C1", 1)}
    assert after.pins == ()


def test_a_cancelled_train_keeps_its_calendar_beyond_the_plan():
    day = scenario([train("G1", "A", "B", "08:00", "09:00", days=(4, 5, 7))], days=2)  # from a Thursday
    for cancelled, left in [(0, [1, 3, 7]), (1, [0, 3, 7])]:
        after = apply(day, [Disruption("cancel", *key("G1", cancelled))])
        assert list(replace(after, days=8).trips) == [key("G1", number) for number in left]
        assert not check_scenario(after)


@pytest.mark.parametrize(
    "record",
    [
        Disruption("delay", "P1", minutes=10),
        Disruption("cut_short", "P1", destination="B"),
        Disruption("start_short", "P1", origin="B"),
        Disruption("formation", "P1", cars=16),
        Disruption("departed", "P1", start=moment("08:05")),
    ],
)
def test_a_changed_train_keeps_its_kind_and_booked_type(record):
    day = scenario([train("P1", "A", "C", "08:00", "10:00", 200, kind="proving", booked="E")])
    trip = apply(day, [record]).trips[key("P1")]
    assert trip != day.trips[key("P1")]
    assert (trip.kind, trip.booked) == ("proving", "E")


def test_a_booked_type_goes_with_a_formation_that_it_cannot_make(day):
    booked = apply(day, [Disruption("formation", "C1", cars=8, booked="local")])
    assert [change.text for change in timetable_difference(day, booked)] == ["C1: booked type none → Local"]
    assert apply(booked, [Disruption("formation", "C1", cars=16)]).trips[key("C1")].booked == ""


def test_a_new_timetable_keeps_every_column_through_json():
    stops, last = (Stop("B", 50, 55, 100),), key("", 9)[1]
    rows = (STANDBY, train("P1", "A", "C", "08:00", "10:00", kind="proving", booked="E", stops=stops, last_date=last))
    assert Disruption.from_json(json.loads(json.dumps(Disruption("timetable", trains=rows).to_json()))).trains == rows


@pytest.mark.parametrize(("released", "spell"), [("12:00", [(at("11:30"), at("12:00"))]), ("10:00", [])])
def test_a_released_standby_ends_then_and_is_manned_again_tomorrow(day, released, spell):
    guarded = replace(day, days=2, trains=(replace(STANDBY, days=()),))
    today, tomorrow = key("Spare"), key("Spare", 1)
    after = apply(guarded, [Disruption("release_standby", start=moment(released))]).trips
    assert [(trip.start, trip.end) for trip in after.values() if trip.key == today] == spell
    assert after[tomorrow] == guarded.trips[tomorrow]


def test_actual_times_may_be_posted_twice_and_say_what_has_run(day):
    left, came = Disruption("departed", "g5", start=moment("14:50")), Disruption("arrived", "G5", end=moment("16:30"))
    for records, end in [([left, left], "16:20"), ([left, came, came], "16:30")]:
        trip = apply(day, records).trips[key("G5")]
        assert (trip.start, trip.end) == (at("14:50"), at(end))
    assert dispatch.reported_running(day, [left, ONE_OF_EACH[0]]) == {key("G5")}


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("g806", "G806"),
        (" ｇ８０６次", "G806"),
        ("G1559", "G1559/8"),
        ("g1558", "G1559/8"),
        ("G1558/9", "G1559/8"),
        ("G2047", "G2046/G2047"),
        ("380B-17", "CRH380B-17"),
        ("crh380b 017", "CRH380B-17"),
        ("长沙南站", "长沙南"),
        ("806", "G806"),
        ("380BL-17L", "CRH380BL-17"),
        ("17", None),
        ("G80", None),
        ("G801", None),
        ("8", None),
        ("", None),
    ],
)
def test_a_name_may_be_typed_short_if_only_one_fits(typed, meant):
    names = ["G806", "G8060", "0G801", "G1559/8", "G2046/G2047", "CRH380B-17", "CRH380BL-17", "长沙南", "长沙"]
    assert dispatch.match_name(typed, names) == meant


def test_a_record_is_kept_with_full_names(day):
    assert dispatch.spelled_out(day, Disruption("pin", "g5", unit="swift 3")) == Disruption("pin", "G5", unit="Swift-3")


def test_a_unit_back_in_service_keeps_its_booked_maintenance(day):
    booked = Outage("Swift-2", moment("22:00"))
    after = apply(replace(day, outages=(booked,)), ONE_OF_EACH[5:7])
    assert set(after.outages) == {booked, Outage("Swift-2", NOON, moment("15:00"))}


def test_a_closure_between_distant_stations_closes_each_section(day):
    closed = apply(day, [ONE_OF_EACH[8]]).closures
    assert [(row.origin, row.destination) for row in closed] == [("Central", "East"), ("East", "Harbour")]


def test_a_later_pin_replaces_one_that_it_cannot_ride_with(day):
    pins = [Disruption("pin", name, unit=unit) for name in ("G3", "G5") for unit in ("Swift-1", "Swift-2")]
    assert apply(day, pins).pinned == {key("G3"): {"Swift-1", "Swift-2"}, key("G5"): {"Swift-2"}}


@pytest.mark.parametrize(
    ("data", "field", "said"),
    [
        ({"kind": "flood"}, "kind", "not one of"),
        ({"kind": "cancel"}, "train", "required"),
        ({"kind": "cancel", "train": "G55"}, "train", "did you mean “G5”"),
        ({"kind": "cancel", "train": "5"}, "train", "more than one name: G5, C5"),
        ({"kind": "release_standby", "start": NOON}, "train", "no such standby"),
        ({"kind": "departed", "train": "G5", "start": moment("02:00")}, "start", "must be from"),
        ({"kind": "arrived", "train": "G5", "end": NOON}, "end", "must follow the departure"),
        ({"kind": "delay", "train": "G5", "minutes": 5, "location": "North"}, "location", "does not pass"),
        ({"kind": "cancel", "train": "G5", "minutes": 3}, "minutes", "no such field"),
        ({"kind": "delay", "train": "G5", "minutes": "soon"}, "minutes", "not a whole number"),
        ({"kind": "delay", "train": "G5", "minutes": float("nan")}, "minutes", "not a whole number"),
        ({"kind": "unit_failed", "unit": "Swift-1", "start": "noon"}, "start", "not a time"),
        ({"kind": "unit_failed", "unit": "Swift-1", "start": NOON, "end": NOON}, "end", "after the start"),
        ({"kind": "unit_back", "unit": "Swift-1", "start": NOON}, "unit", "not out of service"),
        ({"kind": "reserve", "unit": "New", "start": NOON}, "type", "not in the fleet"),
        ({"kind": "formation", "train": "G5", "cars": 12}, "cars", "no formation"),
        ({"kind": "cut_short", "train": "G5", "destination": "South"}, "destination", "the whole run is 300"),
        ({"kind": "pin", "train": "G5", "unit": "Local-1"}, "unit", "cannot run G5"),
        ({"kind": "timetable", "trains": [{"name": "G1"}]}, "trains", "not a list of trains"),
        ({**ONE_OF_EACH[3].to_json(), "train": "G5"}, "train", "already runs"),
        ({**ONE_OF_EACH[3].to_json(), "start": moment("02:00")}, "start", "the plan runs from"),
    ],
)
def test_a_bad_report_names_the_field_and_the_cause(day, data, field, said):
    with pytest.raises(InputError) as refused:
        apply(day, [Disruption.from_json(data)])
    (problem,) = refused.value.problems
    assert (problem.column, said in problem.cause) == (field, True)


def test_nothing_breaks_without_a_disruption(day, best):
    assert breaks(day, best) == breaks(day, best, at("12:00")) == []


def test_what_breaks_is_known_before_solving(day, best):
    late = apply(day, [Disruption("delay", "G5", minutes=20), ONE_OF_EACH[3]])
    assert [(fault.rule, fault.trip) for fault in breaks(late, best, at("11:00"))] == [
        ("cover", key("X1")),
        ("turn", key("G6")),
    ]
    assert key("C4") not in carried_over(apply(day, ONE_OF_EACH[:1]), best).units_on


def test_a_short_turn_that_has_happened_breaks_nothing(day, best):
    late = apply(day, [Disruption("delay", "G5", minutes=20, running=True)])
    assert breaks(late, best, at("17:00")) == []


def test_orders_name_trains_empty_runs_and_inspections():
    day = scenario([train("G1", "A", "B", "14:05", "15:05"), train("G2", "B", "A", "16:00", "17:00")], 2)
    old = plan(day, U1="Depot>A 13:40, G1, G2, A>Depot 17:15", U2="inspect Depot 20:00")
    new = plan(day, U2="inspect Depot 09:00, Depot>A 13:40, G1, B>Depot 15:20")
    assert [order.text for order in orders(day, old, new)] == [
        "Inspection in Depot 09:00–13:00: unit U2, instead of 20:00–00:00+1",
        "Empty run Depot → A 13:40–13:50: unit U2 instead of unit U1",
        "G1 14:05: unit U2 instead of unit U1",
        "Empty run B → Depot 15:20–16:30: added, for unit U2",
        "G2 16:00: no unit; it was to have unit U1",
        "Empty run A → Depot 17:15–17:25: called off, for unit U1",
    ]
    assert orders(day, old, old) == []


def test_an_order_leaves_out_units_that_only_leave_in_the_same_minute():
    day = scenario([train("G1", "A", "B", "14:05", "15:05"), train("G3", "A", "B", "14:05", "15:05")], 3)
    old = plan(day, U1="Depot>A 13:40, G1", U2="Depot>A 13:40, G3")
    new = plan(day, U1="Depot>A 13:40, G1", U3="Depot>A 13:40, G3")
    assert orders(day, old, new)[0].text == "Empty run Depot → A 13:40–13:50: unit U3 instead of unit U2"


def test_two_formations_that_leave_in_one_minute_get_an_order_each():
    day = scenario([train("G1", "A", "B", "14:05", "15:05"), train("G3", "A", "B", "14:05", "15:05", cars=16)], 3)
    new = plan(day, U1="Depot>A 13:40, G1", U2="Depot>A 13:40, G3", U3="Depot>A 13:40, G3")
    assert [order.units for order in orders(day, plan(day), new) if order.kind == "empty"] == [("U1",), ("U2", "U3")]


def test_a_pairs_run_to_a_train_beyond_the_part_that_is_ordered_gets_one_order():
    day = scenario([train("G1", "B", "A", "06:00", "07:00", cars=16)], 2, days=2)
    old, today = plan(day), plan(day, U1="Depot>B 22:00", U2="Depot>B 22:00")
    whole = plan(day, U1="Depot>B 22:00, G1+1", U2="Depot>B 22:00, G1+1")
    assert [order.units for order in orders(day, old, today, cut_from=(old, whole))] == [("U1", "U2")]
    assert [order.old_units for order in orders(day, today, old, cut_from=(whole, old))] == [("U1", "U2")]


def test_orders_pass_on_holds_and_can_be_copied_as_text():
    day = scenario([train("G1", "A", "B", "14:05", "15:05")])
    late = apply(replace(day, costs=replace(day.costs, unpathed=1)), [Disruption("delay", "G1", minutes=10)])
    old, new = plan(day, U1="Depot>A 13:40, G1"), plan(late, U1="Depot>A 13:40, G1, B>Depot 15:30")
    assert len(orders(late, old, new)) == 1
    issued = orders(late, old, new, retimed=True)
    assert dispatch.orders_text(issued, "en", first=7).splitlines() == [
        "7. G1 14:15: now A 14:15 → B 15:15, instead of A 14:05 → B 15:05",
        "8. Empty run B → Depot 15:30–16:40: added, for unit U1; it needs a path from control",
    ]
    assert dispatch.orders_text(issued, "zh-hans").startswith("1. G1 14:15：改为")


@pytest.mark.parametrize("count", range(1, len(ONE_OF_EACH) + 1))
def test_each_kind_can_be_replanned_and_every_changed_train_has_an_order(day, best, count):
    after = apply(replace(day, rules=replace(day.rules, waiver_min=30)), ONE_OF_EACH[:count])
    new = solve(after, previous=best, now=at("11:00"))
    report = validate(after, new, previous=best)
    assert report.valid
    assert set(report.changed) <= {order.key for order in orders(after, best, new)}
