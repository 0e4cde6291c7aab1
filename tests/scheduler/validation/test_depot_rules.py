"""Rules 10 to 16 and their costs: for each, a plan that just keeps it and one that just breaks it."""

import datetime as dt
from dataclasses import replace

import pytest

from scheduler import (
    Closure,
    Costs,
    EmptyPath,
    Level,
    Outage,
    PastInspection,
    Rules,
    Section,
    Shift,
    Station,
    UnitType,
    validate,
)
from scheduler.formats import read_plan, read_scenario
from scheduler.rules.freezing import mark_frozen
from tests.builders import DATE, TYPE, at, depot, key, moment, plan, scenario, train, unit

OUT, BACK = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "09:15", "10:15")
ROUND = "Depot>A 07:35, G1, G2, A>Depot 10:30"
BEDS = [Station("B", overnight_units=2)]
HOME = EmptyPath("P1", "B", "Depot", at("09:30"), at("10:50"), 120)


def broken(day, **rosters):
    return [fault.rule for fault in validate(day, plan(day, **rosters)).faults]


def parts(day, **rosters):
    report = validate(day, plan(day, **rosters))
    assert report.valid, report.faults
    return report.cost_parts


class TestNightWindow:
    DAY = scenario([OUT], rules=Rules(night_window="10:25-12:00"))

    @pytest.mark.parametrize(
        ("leaves", "faults"), [("09:15", []), ("09:16", ["window"]), ("11:59", ["window"]), ("12:00", [])]
    )
    def test_no_empty_run_overlaps_it(self, leaves, faults):
        assert broken(self.DAY, U1=f"Depot>A 07:35, G1, B>Depot {leaves}") == faults

    def test_trains_link_lines_and_paths_are_exempt(self):
        day = scenario([OUT], paths=[HOME], rules=Rules(night_window="07:00-12:00"))
        assert broken(day, U1="Depot>A 07:35, G1, path P1") == []

    @pytest.mark.parametrize(("own", "faults"), [("none", []), ("13:00-14:00", []), ("23:00-11:30", ["window"])])
    def test_a_sections_own_replaces_the_rules(self, own, faults):
        day = replace(self.DAY, sections=(Section("A", "B", 100, 60, night_window=own),))
        assert broken(day, U1="Depot>A 07:35, G1, B>Depot 11:00") == faults

    def test_a_night_that_it_forces_is_a_notice(self):
        day = scenario([], [unit("U1", "B", ready="00:45+1")], rules=Rules(night_window="00:30-04:00"))
        report = validate(day, plan(day, U1="B>Depot 04:00+1"))
        assert (report.valid, [notice.rule for notice in report.notices]) == (True, ["night"])


class TestPaths:
    def test_a_path_has_its_own_km_and_any_other_run_on_a_section_costs(self):
        day = scenario([OUT], paths=[HOME], costs=Costs(unpathed=700))
        on, off = (parts(day, U1=f"Depot>A 07:35, G1, {home}") for home in ("path P1", "B>Depot 09:15"))
        assert [(cost["empty"], cost["unpathed"]) for cost in (on, off)] == [(125, 0), (110, 700)]

    def test_runs_without_a_path_can_be_barred(self):
        day = scenario([OUT], paths=[HOME], rules=Rules(unpathed_runs=False))
        assert broken(day, U1="Depot>A 07:35, G1, path P1") == []
        assert broken(day, U1="Depot>A 07:35, G1, B>Depot 09:15") == ["path"]

    @pytest.mark.parametrize(
        ("fields", "rule"),
        [
            ({"paths": ()}, "path"),
            ({"paths": (replace(HOME, arrival=at("10:51")),)}, "path"),
            ({"closures": (Closure("A", "B", moment("10:49")),)}, "closure"),
        ],
    )
    def test_it_must_be_the_timetables_and_open(self, fields, rule):
        day = scenario([OUT], paths=[HOME])
        report = validate(replace(day, **fields), plan(day, U1="Depot>A 07:35, G1, path P1"))
        assert [fault.rule for fault in report.faults] == [rule]

    def test_it_carries_one_formation(self):
        day = scenario([replace(OUT, max_cars=16), replace(OUT, name="G3")], 2, paths=[HOME])
        assert broken(day, U1="Depot>A 07:35, G1, path P1", U2="Depot>A 07:35, G1, path P1") == []
        assert broken(day, U1="Depot>A 07:35, G1, path P1", U2="Depot>A 07:35, G3, path P1") == ["path"]

    def test_it_may_join_two_stations(self):
        day = scenario([OUT], paths=[replace(HOME, destination="A")])
        assert broken(day, U1="Depot>A 07:35, G1, path P1, A>Depot 11:05") == []


class TestStandby:
    HOT = train("R1", "Depot", "Depot", "06:00", "20:00", km=0, kind="standby", km_in_hand=2000)

    @pytest.mark.parametrize(("fails", "notices"), [("19:59", ["standby"]), ("20:00", [])])
    def test_a_unit_that_fails_during_its_spell_is_pointed_out(self, fails, notices):
        day = scenario([self.HOT], outages=[Outage("U1", moment(fails))])
        report = validate(day, plan(day, U1="R1"))
        assert (report.faults, [notice.rule for notice in report.notices]) == ((), notices)

    @pytest.mark.parametrize(("km", "faults"), [(3000, []), (3001, ["standby"])])
    def test_each_unit_keeps_its_km_in_hand(self, km, faults):
        assert broken(scenario([self.HOT], [unit("U1", km=km)]), U1="R1") == faults

    def test_its_hours_count_under_the_away_clock(self):
        day = scenario([self.HOT], [unit("U1", hours=35)], rules=Rules(clock="away"))
        assert broken(day, U1="R1") == ["limit"]

    def test_the_stay_goes_on_unbroken(self):
        night = replace(self.HOT, origin="B", destination="B", departure=at("22:00"), arrival=at("06:00"))
        assert parts(scenario([OUT, night], stations=BEDS), U1="Depot>A 07:35, G1, R1")["overnight"] == 1440
        day = scenario([self.HOT])
        assert validate(day, plan(day, U1="R1")).stock("Depot") == [(at("03:00"), 1)]

    def test_it_has_its_own_penalty(self):
        assert parts(scenario([self.HOT, OUT]))["uncovered"] == 1_100_000

    def test_a_depot_forms_it_freely(self):
        pair = replace(self.HOT, departure=at("11:30"), cars=16)
        assert parts(scenario([OUT, BACK, pair], 2), U1=f"{ROUND}, R1", U2="R1")["recomposition"] == 0


def test_another_type_than_booked_is_paid_once_a_train():
    trains = [replace(OUT, booked="F", cars=16), replace(BACK, booked="E", cars=16)]
    day = scenario(trains, 2, types=[TYPE, UnitType("F", 16)])
    report = validate(day, plan(day, U1=ROUND, U2=ROUND))
    assert (report.substitutes, report.cost_parts["substitutes"]) == ((key("G1"),), 20_000)


class TestWhoInspects:
    @pytest.mark.parametrize(
        ("inspects", "home", "faults"),
        [
            (("E",), ("Depot",), []),
            ((), (), ["inspection"]),
            (("F",), (), ["inspection"]),
            (None, ("Far",), ["inspection"]),
        ],
    )
    def test_the_depot_must_take_the_type_and_be_the_home(self, inspects, home, faults):
        day = scenario([], [unit("U1", home=home)], depots=[depot(inspects=inspects), depot("Far", "C")])
        assert broken(day, U1="inspect Depot 08:00") == faults

    @pytest.mark.parametrize(("km", "faults"), [(4740, []), (4741, ["night"])])
    def test_the_way_home_leads_to_a_depot_that_inspects(self, km, faults):
        depots = [depot(inspects=()), depot("Far", "C", km=55)]
        assert (
            broken(scenario([OUT], [unit("U1", km=km)], depots=depots, stations=BEDS), U1="Depot>A 07:35, G1") == faults
        )

    def test_a_type_has_its_own_times(self):
        day = scenario([OUT, BACK], types=[replace(TYPE, inspection_min=60, turnaround_min=16)])
        assert broken(day, U1="inspect Depot 04:00-05:00") == []
        assert broken(day, U1="inspect Depot 04:00-04:59") == ["inspection"]
        assert broken(day, U1=ROUND) == ["turn"] * 3


class TestShifts:
    NIGHT = Shift("Depot", at("20:00"), at("06:00"), tracks=1, units=2)
    DAY = scenario([], 3, shifts=[NIGHT], depots=[depot(inspection_tracks=2)], rules=Rules(inspection_min=120))

    @pytest.mark.parametrize(
        ("start", "faults"), [("04:00", []), ("04:01", ["shift"]), ("19:59", ["shift"]), ("20:00", [])]
    )
    def test_an_inspection_lies_within_one(self, start, faults):
        assert broken(self.DAY, U1=f"inspect Depot {start}") == faults

    def test_it_has_its_own_tracks_and_count(self):
        two = {"U1": "inspect Depot 20:00", "U2": "inspect Depot 22:00"}
        assert broken(self.DAY, **two) == []
        assert broken(self.DAY, **two, U3="inspect Depot 00:00+1") == ["shift"]
        assert broken(self.DAY, **two | {"U2": "inspect Depot 21:59"}) == ["shift"]

    def test_the_day_before_counts(self):
        past = [PastInspection("U1", "Depot", moment("01:30"), moment("03:30"))]
        day = replace(self.DAY, past_inspections=tuple(past))
        assert broken(day, U3="inspect Depot 03:30") == []
        assert broken(day, U3="inspect Depot 03:29") == ["shift"]
        earlier = PastInspection("U2", "Depot", moment("00:00") - dt.timedelta(hours=1), moment("01:00"))
        assert broken(replace(day, past_inspections=(*past, earlier)), U3="inspect Depot 03:30") == ["shift"]

    def test_a_level_longer_than_any_shift_may_lie_across_them(self):
        day = replace(self.DAY, levels=(Level("E", 2, 601), Level("E", 3, 600)))
        assert broken(day, U1="inspect Depot 08:00-18:01 level 2") == []
        assert broken(day, U1="inspect Depot 08:00-18:00 level 3") == ["shift"]

    def test_short_units_share_a_track(self):
        units = [unit("U1"), unit("U2"), unit("L1", type="L")]
        day = scenario([], units, types=[TYPE, UnitType("L", 16)], depots=[depot(inspection_tracks=1, track_cars=16)])
        assert broken(day, U1="inspect Depot 08:00", U2="inspect Depot 08:00") == []
        assert broken(day, U1="inspect Depot 08:00", L1="inspect Depot 11:59") == ["inspection"]


def test_a_buffer_is_owed_once_a_connection_and_only_between_trains():
    trains = [replace(OUT, cars=16), replace(BACK, cars=16, departure=at("09:17"))]
    day = scenario(trains, 2, rules=Rules(buffer_min=5))
    report = validate(day, plan(day, U1=ROUND, U2=ROUND))
    assert [(turn.station, turn.departure, turn.short) for turn in report.tight_turns] == [("B", key("G2"), 3)]
    assert report.cost_parts["tight"] == 30


def test_unit_days_and_inspections_cost():
    day = scenario([OUT], 2, days=3, stations=BEDS, costs=Costs(unit_day=100, inspection=7))
    cost = parts(day, U1="Depot>A 07:35, G1, B>Depot 03:30+1", U2="inspect Depot 04:00")
    assert (cost["unit_days"], cost["inspections"]) == (200, 7)


def test_the_calendar_picks_each_days_row():
    rows = [
        replace(OUT, days=(4, 5)),
        replace(OUT, days=(6,), km=1),
        replace(OUT, date=DATE + dt.timedelta(1), km=2),
        replace(BACK, first_date=DATE + dt.timedelta(2), last_date=DATE + dt.timedelta(2)),
    ]
    trips = scenario(rows, days=4).trips
    assert {own: trip.km for own, trip in trips.items()} == {
        key("G1"): 100,
        key("G1", 1): 2,
        key("G1", 2): 1,
        key("G2", 2): 100,
    }


def test_the_shared_cases_are_judged_as_the_judge_does(shared, judge):
    files = sorted((shared / "cases" / "rules").glob("*/*.json"))
    assert files
    for file in files:
        day, verdict = read_scenario(file.parent), judge(file.parent, file)
        report = validate(day, read_plan(file, day))
        assert (report.valid, report.cost) == (not verdict.faults, verdict.figures["cost"]), file


def test_the_bureaus_week_costs_what_the_judge_says(shared):
    week = replace(read_scenario(shared / "scenarios" / "zhengzhou-depot"), days=7)
    file = shared / "scenarios" / "zhengzhou-depot-bureau-week.json"
    report = validate(week, read_plan(file, week))
    assert (report.valid, report.cost, report.kpis["inspections"]) == (True, 12_409_321, 228)


@pytest.mark.parametrize(("now", "faults"), [("09:00", ["path"]), ("09:20", [])])
def test_a_pair_that_came_on_a_frozen_path_parts_only_where_that_has_happened(now, faults):
    out = EmptyPath("P1", "Depot", "B", at("07:00"), at("08:20"), 120)
    day = scenario([BACK, train("G4", "B", "A", "09:45", "10:45")], 2, paths=[out])
    parted = plan(day, U1="path P1, G2, A>Depot 10:30", U2="path P1, G4, A>Depot 11:00")
    assert [fault.rule for fault in validate(day, mark_frozen(day, parted, at(now))).faults] == faults
