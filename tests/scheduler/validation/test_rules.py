"""For each rule, a plan that keeps it to the minute or the km, and one that breaks it."""

from dataclasses import replace

import pytest

from scheduler import (
    DAY,
    Activity,
    Closure,
    DepotLimit,
    Level,
    Outage,
    Pin,
    Plan,
    Roster,
    Rules,
    Station,
    Target,
    UnitLevel,
    UnitType,
    validate,
)
from tests.builders import DATE, TYPE, at, depot, key, moment, plan, scenario, train, unit

OUT, BACK = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "09:15", "10:15")
ROUND = "Depot>A 07:35, G1, G2, A>Depot 10:30"  # 210 km, 07:35 to 10:40


def broken(day, **rosters):
    return [fault.rule for fault in validate(day, plan(day, **rosters)).faults]


def test_a_plan_that_keeps_every_rule_is_costed_by_part():
    day = scenario([OUT, BACK, train("G3", "A", "C", "12:00", "14:00")], 2)
    report = validate(day, plan(day, U1=ROUND))
    assert report.valid
    assert {part: cost for part, cost in report.cost_parts.items() if cost} == {
        "running": 210,
        "empty": 10,
        "units": 10_000,
        "uncovered": 1_000_000,
    }
    assert report.uncovered == (key("G3"),)
    assert report.stock("Depot") == [(at("03:00"), 2), (at("07:35"), 1), (at("10:40"), 2)]


def test_a_fault_says_where_it_is_in_both_languages():
    day = scenario([OUT, replace(BACK, departure=at("09:14"))])
    (fault,) = validate(day, plan(day, U1=ROUND)).faults
    assert (fault.rule, fault.unit, fault.trip, fault.place, fault.minute) == (
        "turn",
        "U1",
        key("G2"),
        "B",
        at("09:14"),
    )
    assert fault.message == "U1, G2 at 09:14: only 14 min to turn at B, where 15 are needed"
    assert "接续时间仅 14 分钟" in fault.message.zh


class TestCover:
    TYPES = (TYPE, UnitType("F", cars=8))

    @pytest.mark.parametrize(
        ("asks", "types"),
        [
            ({"cars": 16}, "E"),
            ({"cars": 8}, "EE"),
            ({"types": ("F",)}, "E"),
            ({"cars": 16}, "EF"),
            ({"cars": 16}, "FF"),
        ],
        ids=["too short", "too long", "wrong type", "mixed types", "cannot couple"],
    )
    def test_the_formation_must_suit(self, asks, types):
        units = [unit(f"U{number}", type=kind) for number, kind in enumerate(types)]
        day = scenario([replace(OUT, **asks)], units, types=self.TYPES)
        assert broken(day, **{unit.name: "Depot>A 07:35, G1, B>Depot 09:15" for unit in units}) == ["cover"]

    def test_the_train_must_be_the_timetables(self):
        made = plan(scenario([OUT, BACK]), U1=ROUND)
        for trains in ([OUT], [OUT, replace(BACK, arrival=at("10:10"))]):
            assert [fault.rule for fault in validate(scenario(trains), made).faults] == ["cover"]

    def test_a_pinned_train_carries_its_unit_or_none(self):
        day = scenario([OUT, BACK], 2, pins=[Pin("G2", "U2")])
        assert (broken(day, U1=ROUND), broken(day, U2=ROUND), broken(day)) == (["pin"], [], [])


class TestTurn:
    def test_moves_chain_in_place(self):
        assert broken(scenario([OUT, BACK]), U1="Depot>A 07:35, G2, A>Depot 10:30") == ["turn"]

    def test_a_station_may_have_its_own_time(self):
        assert broken(scenario([OUT, BACK], stations=[Station("B", 16)]), U1=ROUND) == ["turn"]

    @pytest.mark.parametrize(("leaves", "faults"), [("11:10", []), ("11:09", ["turn"])])
    def test_a_depot_takes_longer(self, leaves, faults):
        assert broken(scenario([OUT, BACK]), U1=f"{ROUND}, Depot>A {leaves}, A>Depot 12:00") == faults

    @pytest.mark.parametrize(("ready", "faults"), [("07:35", []), ("07:36", ["turn"])])
    def test_the_first_move_may_start_at_ready(self, ready, faults):
        assert broken(scenario([OUT, BACK], [unit("U1", ready=ready)]), U1=ROUND) == faults


class TestFormation:
    """A pair arrives at A at 10:15 on G2, and U1 goes on alone; or the other way about."""

    PAIR = (replace(OUT, cars=16), replace(BACK, cars=16))
    ON = "Depot>A 07:35, G1, G2, G3, B>Depot 12:15"

    @pytest.mark.parametrize(("leaves", "faults"), [("10:38", []), ("10:37", ["formation"])])
    def test_uncoupling_takes_its_time(self, leaves, faults):
        day = scenario([*self.PAIR, train("G3", "A", "B", leaves, "12:00")], 2)
        report = validate(day, plan(day, U1=self.ON, U2=ROUND))
        assert [fault.rule for fault in report.faults] == faults
        assert report.cost_parts["recomposition"] == 100

    @pytest.mark.parametrize(("leaves", "faults"), [("10:42", []), ("10:41", ["formation"])])
    def test_coupling_takes_its_time(self, leaves, faults):
        day = scenario([OUT, BACK, train("G3", "A", "B", leaves, "12:00", cars=16)], 2)
        assert broken(day, U1=self.ON, U2="Depot>A 10:00, G3, B>Depot 12:15") == faults

    def test_strategy_1_forbids_it(self):
        day = scenario(
            [*self.PAIR, train("G3", "A", "B", "11:00", "12:00")], 2, rules=Rules(recompose_at_stations=False)
        )
        assert broken(day, U1=self.ON, U2=ROUND) == ["formation"]

    def test_it_needs_a_linked_depot(self):
        day = scenario([self.PAIR[0], replace(BACK, departure=at("09:30"))], 2)
        assert broken(day, U1=ROUND, U2="Depot>A 07:35, G1, B>Depot 09:15") == ["formation"]

    def test_a_pair_runs_empty_together(self):
        day = scenario(self.PAIR, 2)
        assert broken(day, U1=ROUND, U2=ROUND.replace("07:35", "07:30")) == ["formation"]
        assert broken(day, U1=ROUND, U2=ROUND.replace("10:30", "10:35")) == ["formation"]

    def test_a_pair_does_not_part_for_two_trains(self):
        day = scenario([train("G1", "A", "B", "08:00", "09:00"), train("G2", "A", "B", "08:30", "09:30")])
        rosters = {"U1": "G1, B>Depot 09:15", "U2": "G2, B>Depot 09:45"}
        assert broken(replace(day, units=(unit("U1", "A"), unit("U2", "A"))), **rosters) == []
        coupled = (unit("U1", "A", formation="P"), unit("U2", "A", formation="P"))
        assert broken(replace(day, units=coupled), **rosters) == ["formation"]

    def test_two_arrivals_do_not_couple(self):
        day = scenario([replace(OUT, cars=16)], [unit("U1", "A"), unit("U2", "A")])
        assert broken(day, U1="G1, B>Depot 09:15", U2="G1, B>Depot 09:15") == ["formation"]


class TestEmptyRuns:
    def test_no_faster_than_the_route(self):
        assert broken(scenario([OUT, BACK]), U1=ROUND.replace("07:35", "07:35-07:44")) == ["empty"]

    def test_only_where_there_is_a_line(self):
        assert broken(scenario([OUT], sections=[]), U1="Depot>A 07:35, G1, B>Depot 09:15") == ["empty"]

    @pytest.mark.parametrize(("allowed", "faults"), [(True, []), (False, ["empty"])])
    def test_between_stations(self, allowed, faults):
        day = scenario([OUT], rules=Rules(empty_between_stations=allowed))
        assert broken(day, U1="Depot>A 07:35, G1, B>A 09:15, A>Depot 10:30") == faults

    @pytest.mark.parametrize(("closes", "faults"), [("10:25", []), ("10:24", ["closure"])])
    def test_not_through_a_closure(self, closes, faults):
        day = scenario([OUT], closures=[Closure("A", "B", moment(closes))])
        assert broken(day, U1="Depot>A 07:35, G1, B>Depot 09:15") == faults

    def test_km_are_the_routes_whatever_the_plan_says(self):
        day = scenario([OUT, BACK])
        (roster,) = plan(day, U1=ROUND).rosters
        modest = Roster("U1", tuple(replace(act, km=0) for act in roster.activities))
        assert validate(day, Plan(DATE, (modest,))).cost == 10_220


class TestLimits:
    @pytest.mark.parametrize(("km", "faults"), [(4790, []), (4791, ["limit"]), (5000, ["limit"])])
    def test_km(self, km, faults):
        assert broken(scenario([OUT, BACK], [unit("U1", km=km)]), U1=ROUND) == faults

    @pytest.mark.parametrize(("clock", "counted"), [("elapsed", 460), ("away", 185)])
    def test_hours_by_either_clock(self, clock, counted):
        for over, faults in ((0, []), (1, ["limit"])):
            worn = replace(unit("U1"), minutes=48 * 60 - counted + over)
            assert broken(scenario([OUT, BACK], [worn], rules=Rules(clock=clock)), U1=ROUND) == faults

    def test_an_inspection_resets_them(self):
        day = scenario([OUT, BACK], [unit("U1", km=4900, hours=47)])
        report = validate(day, plan(day, U1=f"inspect Depot 03:35, {ROUND}"))
        assert report.valid
        assert [(wear.km, wear.minutes) for (wear,) in report.units["U1"].wear_after[:2]] == [(0, 0), (5, 10)]
        assert (report.kpis["inspections"], report.kpis["km_thrown_away"], report.kpis["startup_cost"]) == (1, 100, 100)

    @pytest.mark.parametrize(("starts", "faults"), [("09:15", ["outage"]), ("09:16", [])])
    def test_an_outage_bars_starts_only(self, starts, faults):
        day = scenario([OUT, BACK], outages=[Outage("U1", moment(starts), moment("10:30"))])
        assert broken(day, U1=ROUND) == faults


class TestInspections:
    @pytest.mark.parametrize(
        ("steps", "rule"),
        [
            (f"inspect Depot 03:00-06:59, {ROUND}", "inspection"),
            (f"inspect Depot 03:36, {ROUND}", "turn"),
            (f"{ROUND}, inspect Depot 10:39", "inspection"),
            (f"{ROUND}, inspect Depot 11:00 level 2", "inspection"),
            ("Depot>A 03:00, inspect A 03:30, G1, G2, A>Depot 10:30", "inspection"),
        ],
    )
    def test_time_and_place(self, steps, rule):
        assert broken(scenario([OUT, BACK]), U1=steps) == [rule]

    @pytest.mark.parametrize(("second", "faults"), [("07:00", []), ("06:59", ["inspection"])])
    def test_tracks(self, second, faults):
        day = scenario([], 2, depots=[depot(inspection_tracks=1)])
        assert broken(day, U1="inspect Depot 03:00", U2=f"inspect Depot {second}") == faults

    @pytest.mark.parametrize("due", [UnitLevel("U1", 2, km=29_900), UnitLevel("U1", 2, minutes=30 * DAY)])
    @pytest.mark.parametrize(
        ("first", "capable", "faults"),
        [
            ("inspect Depot 03:00", (), ["limit"]),
            ("inspect Depot 03:00-07:30 level 2", (), []),
            ("inspect Depot 03:00-07:29 level 2", (), ["inspection"]),
            ("inspect Depot 03:00-07:30 level 2", ("Works",), ["inspection"]),
        ],
    )
    def test_a_higher_level_resets_the_lower_but_not_the_reverse(self, due, first, capable, faults):
        levels = [Level("E", 2, 270, max_km=30_000, max_days=30, depots=capable)]
        day = scenario([OUT, BACK], [unit("U1", km=4900)], levels=levels, unit_levels=[due])
        assert broken(day, U1=f"{first}, {ROUND}") == faults


class TestNights:
    STAYS = "Depot>A 07:35, G1"

    def test_room_and_cost(self):
        assert broken(scenario([OUT]), U1=self.STAYS) == ["night"]
        day = scenario([OUT], stations=[Station("B", overnight_units=1)])
        report = validate(day, plan(day, U1=self.STAYS))
        assert report.valid
        assert (report.cost_parts["overnight"], report.cost_parts["imbalance"]) == (1440, 100_000)

    @pytest.mark.parametrize(("leaves", "faults"), [("03:00+1", []), ("03:01+1", ["night"])])
    def test_it_is_the_day_break_that_counts(self, leaves, faults):
        assert broken(scenario([OUT]), U1=f"{self.STAYS}, B>Depot {leaves}") == faults

    def test_an_arrival_after_the_end_counts_for_the_last_night(self):
        day = scenario([train("G1", "A", "B", "02:30", "03:30")])
        assert broken(day, U1="Depot>A 02:05+1, G1, B>Depot 03:45+1") == ["night"]

    @pytest.mark.parametrize(
        ("km", "minutes", "faults"), [(4790, 1370, []), (4791, 0, ["night"]), (0, 1371, ["night"])]
    )
    def test_the_way_home(self, km, minutes, faults):
        """105 km out and 105 home; 24 h to the plan's end and 70 min home."""
        day = scenario([OUT], [replace(unit("U1", km=km), minutes=minutes)], stations=[Station("B", overnight_units=1)])
        assert broken(day, U1=self.STAYS) == faults

    @pytest.mark.parametrize(
        ("fields", "why"),
        [
            ({"units": [unit("U1", "C", km=4900)]}, "within its limits"),
            ({"sections": []}, "no line"),
            ({"outages": [Outage("U1", moment("00:00"))]}, "out of service"),
            ({"closures": [Closure("A", "B", moment("00:00"))]}, "closed"),
            ({"depots": [depot(capacity_units=0)]}, "has room"),
        ],
    )
    def test_a_unit_that_nothing_can_help_is_a_notice(self, fields, why):
        day = scenario(**{"units": [unit("U1", "C")], **fields})
        report = validate(day, plan(day))
        assert report.valid
        assert why in next(notice.message for notice in report.notices if notice.rule == "stranded")
        assert report.cost == 10_000 + 1440

    def test_a_unit_that_could_go_home_must(self):
        assert broken(scenario([], [unit("U1", "C")])) == ["night"]


class TestDepotRoom:
    UNITS = (unit("U1"), unit("U2", "A"))

    @pytest.mark.parametrize(
        "fields", [{"depots": [depot(capacity_units=1)]}, {"depot_limits": [DepotLimit("Depot", "E", 1)]}]
    )
    @pytest.mark.parametrize(("leaves", "faults"), [("07:25", []), ("07:24", ["room"])])
    def test_one_comes_in_as_another_leaves(self, fields, leaves, faults):
        day = scenario([OUT], self.UNITS, stations=[Station("B", overnight_units=1)], **fields)
        assert broken(day, U1="Depot>A 07:35, G1", U2=f"A>Depot {leaves}") == faults

    def test_a_depot_that_starts_too_full_is_a_notice(self):
        day = scenario([OUT, BACK], 2, depots=[depot(capacity_units=1)])
        report = validate(day, plan(day, U1=ROUND))
        assert report.valid
        assert {notice.rule for notice in report.notices} == {"room"}


def test_targets_replace_the_stock_at_the_start():
    day = scenario([], 2, targets=[Target("Depot", "E", 1), Target("B", "E", 2)])
    assert validate(day, plan(day)).missing == {("B", "E"): 2}


@pytest.mark.parametrize(
    ("stated", "valid"),
    [({"cost": 10_220, "lower_bound": 10_220}, True), ({"cost": 10_219}, False), ({"lower_bound": 10_221}, False)],
)
def test_the_stated_cost_and_bound_are_checked(stated, valid):
    day = scenario([OUT, BACK])
    assert validate(day, replace(plan(day, U1=ROUND), **stated)).valid is valid


def test_nonsense_is_faults_and_no_exception():
    day = scenario([OUT, BACK])
    nonsense = (
        Activity("train", "Moon", "Mars", 900, -5, train="G9"),
        Activity("empty", "Mars", "Mars", 10**7, 0),
        Activity("inspection", "", "A", 0, 0, level=99),
    )
    report = validate(day, Plan(DATE, (Roster("U1", nonsense), Roster("Nobody", nonsense), Roster("U1", nonsense))))
    assert {"fleet", "cover", "turn", "empty", "inspection"} <= {fault.rule for fault in report.faults}
