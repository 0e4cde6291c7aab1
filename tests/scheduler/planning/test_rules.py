"""For each rule, a case worked out by hand in which it changes the best plan.

A unit costs 10,000, a train's km 1 and an empty km 2. So a run along the link line costs 10, one between the depot
and B costs 210, and one between the depot and C costs 410.
"""

from dataclasses import replace

import pytest

from scheduler import (
    DAY,
    Closure,
    Costs,
    DepotLimit,
    Level,
    Options,
    Outage,
    Pin,
    Rules,
    Station,
    Target,
    UnitLevel,
    UnitType,
    solve,
    validate,
)
from tests.builders import TYPE, at, depot, key, moment, scenario, train, unit

OUT, BACK = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "09:15", "10:15")
ROUND_TRIP = 10_000 + 200 + 2 * 10
TWO_UNITS = 2 * (10_000 + 100 + 10 + 210)  # one for each of OUT and BACK
UNCOVERED = 1_000_000


def best(day):
    plan = solve(day, Options(gap=0, work_limit=2))
    assert validate(day, plan).faults == ()
    assert plan.lower_bound <= plan.cost
    return plan


def inspections(plan):
    return [act for roster in plan.rosters for act in roster.activities if act.kind == "inspection"]


def test_one_unit_works_a_round_trip():
    plan = best(scenario([OUT, BACK], 2))
    assert (plan.cost, plan.lower_bound, plan.status) == (ROUND_TRIP, ROUND_TRIP, "optimal")
    assert (plan.kpis["units"], plan.kpis["empty_km"]) == (1, 10)


class TestCover:
    TYPES = (TYPE, UnitType("L", cars=16, cost_per_km=3))
    UNITS = (unit("U1"), unit("U2"), unit("L1", type="L"))

    def test_sixteen_cars_are_one_long_unit_or_a_pair(self):
        trains = [replace(OUT, cars=16), replace(BACK, cars=16)]
        assert best(scenario(trains, self.UNITS, types=self.TYPES)).cost == 10_000 + 3 * 210 + 10
        trains = [replace(each, types=("E",)) for each in trains]
        assert best(scenario(trains, self.UNITS, types=self.TYPES)).cost == 2 * ROUND_TRIP

    def test_a_train_that_allows_more_cars_takes_the_pair_back(self):
        day = scenario([replace(OUT, cars=16), replace(BACK, max_cars=16)], 3)
        assert best(day).cost == 2 * ROUND_TRIP

    def test_an_uncovered_train_has_a_reason_and_the_rest_is_planned(self):
        plan = best(scenario([OUT, BACK, train("G3", "C", "A", "03:30", "05:30")]))
        assert plan.cost == ROUND_TRIP + UNCOVERED
        assert [row.train for row in plan.uncovered] == ["G3"]
        assert "C" in plan.uncovered[0].reason


class TestTurn:
    def test_a_minute_short_takes_a_second_unit(self):
        assert best(scenario([OUT, replace(BACK, departure=at("09:14"))], 2)).cost == TWO_UNITS
        assert best(scenario([OUT, BACK], 2, stations=[Station("B", 16)])).cost == TWO_UNITS

    @pytest.mark.parametrize(("leaves", "units"), [("12:35", 1), ("12:34", 2)])
    def test_through_the_depot(self, leaves, units):
        """In at 10:40, out 30 min later, 70 min to B and 15 there: 12:35."""
        day = scenario([OUT, BACK, train("G3", "B", "A", leaves, "14:00")], 2)
        assert best(day).cost == 10_000 * units + 220 + 210 + 100 + 10

    @pytest.mark.parametrize(("ready", "cost"), [("07:35", ROUND_TRIP), ("07:36", 10_320 + UNCOVERED)])
    def test_ready(self, ready, cost):
        assert best(scenario([OUT, BACK], [unit("U1", ready=ready)])).cost == cost


class TestFormation:
    PAIR = (replace(OUT, cars=16), replace(BACK, cars=16))

    @pytest.mark.parametrize(
        ("leaves", "allowed", "extra"), [("10:38", True, 100), ("10:37", True, 10_020), ("10:38", False, 10_020)]
    )
    def test_uncoupling_saves_a_third_unit(self, leaves, allowed, extra):
        trains = [*self.PAIR, train("G3", "A", "B", leaves, "12:00")]
        day = scenario(trains, 3, rules=Rules(recompose_at_stations=allowed))
        assert best(day).cost == 2 * ROUND_TRIP + 100 + 200 + extra

    @pytest.mark.parametrize(("leaves", "extra"), [("10:42", 100), ("10:41", 10_020)])
    def test_coupling_saves_a_third_unit(self, leaves, extra):
        day = scenario([OUT, BACK, train("G3", "A", "B", leaves, "12:00", cars=16)], 3)
        assert best(day).cost == 2 * 10_000 + 400 + 2 * 10 + 2 * 210 + extra

    def test_not_where_no_depot_is_linked(self):
        day = scenario([self.PAIR[0], replace(BACK, departure=at("09:45"))], 3)
        assert best(day).cost == 3 * 10_320


class TestEmptyRuns:
    TRAINS = (OUT, train("G2", "C", "A", "10:30", "12:30", km=200))

    @pytest.mark.parametrize(("allowed", "cost"), [(True, 10_000 + 300 + 20 + 200), (False, 10_320 + 10_620)])
    def test_between_stations(self, allowed, cost):
        assert best(scenario(self.TRAINS, 2, rules=Rules(empty_between_stations=allowed))).cost == cost

    def test_never_through_a_depot(self):
        """A and B meet only through the depot's yard, so nothing reaches B from the far depot at A."""
        yard = replace(depot("Yard"), links=(*depot().links, *depot(station="B").links), capacity_units=0)
        day = scenario([train("G1", "B", "A", "08:00", "09:00")], depots=[depot(), yard], sections=[])
        assert best(day).cost == UNCOVERED

    def test_a_closure_sends_the_unit_from_the_other_depot(self):
        fields = {"depots": [depot(), depot("East", "C", km=50)], "costs": Costs(imbalance=0)}
        day = scenario([BACK], [unit("U1"), unit("U2", "East")], **fields)
        assert best(day).cost == 10_000 + 210 + 100 + 10
        assert best(replace(day, closures=(Closure("A", "B", moment("03:00")),))).cost == 10_000 + 300 + 100 + 10


class TestLimits:
    NO_TRACKS = (depot(inspection_tracks=0),)

    @pytest.mark.parametrize(("km", "used"), [(4790, "U1"), (4791, "U2")])
    def test_the_worn_unit_goes_first_if_its_km_allow(self, km, used):
        plan = best(scenario([OUT, BACK], [unit("U2"), unit("U1", km=km), unit("U3")]))
        assert (plan.cost, inspections(plan)) == (ROUND_TRIP, [])
        assert ("U1" in plan.units_on[key("G1")]) == (used == "U1")

    @pytest.mark.parametrize(("clock", "cost"), [("away", ROUND_TRIP), ("elapsed", 2 * UNCOVERED)])
    def test_hours_in_the_depot_count_on_one_clock(self, clock, cost):
        day = scenario([OUT, BACK], [unit("U1", hours=44)], depots=self.NO_TRACKS, rules=Rules(clock=clock))
        assert best(day).cost == cost

    def test_an_inspection_frees_a_worn_unit(self):
        plan = best(scenario([OUT, BACK], [unit("U1", km=4900)]))
        assert (plan.cost, len(inspections(plan))) == (ROUND_TRIP, 1)

    @pytest.mark.parametrize(("minutes", "cost"), [(275, ROUND_TRIP), (276, 10_320 + UNCOVERED)])
    def test_it_must_be_over_by_the_time_to_leave(self, minutes, cost):
        assert best(scenario([OUT, BACK], [unit("U1", km=4900)], rules=Rules(inspection_min=minutes))).cost == cost

    @pytest.mark.parametrize(("tracks", "cost"), [(2, 2 * 10_320), (1, 10_320 + UNCOVERED)])
    def test_tracks(self, tracks, cost):
        trains, units = [OUT, train("G3", "A", "B", "08:05", "09:05")], [unit("U1", km=4900), unit("U2", km=4900)]
        assert best(scenario(trains, units, depots=[depot(inspection_tracks=tracks)])).cost == cost

    @pytest.mark.parametrize("due", [UnitLevel("U1", 2, km=29_900), UnitLevel("U1", 2, minutes=30 * DAY)])
    def test_a_higher_level_needs_a_capable_depot(self, due):
        level, depots = Level("E", 2, 270, max_km=30_000, max_days=30), [depot(), depot("Works", "C")]
        day = scenario([OUT, BACK], [unit("U1", km=4900)], depots=depots, levels=[level], unit_levels=[due])
        plan = best(day)
        assert (plan.cost, [act.level for act in inspections(plan)]) == (ROUND_TRIP, [2])
        assert best(replace(day, levels=(replace(level, depots=("Works",)),))).cost == 2 * UNCOVERED

    def test_over_several_days_inspections_are_as_few_as_will_do(self):
        """210 km a day against 450: two days' work to an inspection."""
        plan = best(scenario([OUT, BACK], types=[replace(TYPE, max_km=450, max_hours=200)], days=4))
        assert (plan.cost, len(inspections(plan))) == (10_000 + 4 * 220, 1)


class TestNights:
    TRAINS = (train("G1", "A", "C", "20:00", "22:00", km=200), train("G2", "C", "A", "06:00", "08:00", km=200))
    CHEAP = Costs(overnight=100)

    @pytest.mark.parametrize(("room", "night"), [(1, 100), (0, 2 * 410)])
    def test_a_night_away_saves_two_empty_runs(self, room, night):
        day = scenario(self.TRAINS, stations=[Station("C", overnight_units=room)], costs=self.CHEAP, days=2)
        assert best(day).cost == 10_000 + 4 * 200 + 2 * 410 + night

    @pytest.mark.parametrize(("hours", "cost"), [(21, 10_000 + 210 + 1440), (22, 10_000 + 210 + 410 + 100_000)])
    def test_a_unit_stays_only_with_a_way_home(self, hours, cost):
        """24 h to the plan's end and 130 min home leave 21 h 50 min."""
        fields = {"stations": [Station("C", overnight_units=1)], "targets": [Target("C", "E", 1)]}
        day = scenario(self.TRAINS[:1], [unit("U1", hours=hours)], depots=[depot(inspection_tracks=0)], **fields)
        assert best(day).cost == cost

    def test_a_stranded_unit_stays_and_is_reported(self):
        plan = best(scenario([OUT, BACK], [unit("U1"), unit("U2", "C", km=5100)]))
        assert plan.cost == ROUND_TRIP + 10_000 + 1440
        assert any("U2" in notice for notice in plan.notices)


class TestDepots:
    DEPOTS = (depot(), depot("East", "B"))

    def test_balance_brings_the_unit_back(self):
        day = scenario([OUT], depots=self.DEPOTS)
        assert best(day).cost == 10_000 + 110 + 210
        assert best(replace(day, costs=Costs(imbalance=150))).cost == 10_000 + 110 + 10 + 150
        assert best(replace(day, targets=(Target("East", "E", 1),))).cost == 10_000 + 110 + 10

    def test_a_target_is_worth_a_run_between_depots(self):
        assert best(scenario([], depots=self.DEPOTS, targets=[Target("East", "E", 1)])).cost == 10_000 + 220

    @pytest.mark.parametrize(
        "full",
        [{"depots": (depot(), depot("East", "B", capacity_units=0))}, {"depot_limits": (DepotLimit("East", "E", 0),)}],
    )
    def test_a_full_depot_sends_the_unit_further(self, full):
        day = scenario([OUT], depots=self.DEPOTS, costs=Costs(imbalance=0))
        assert (best(day).cost, best(replace(day, **full)).cost) == (10_120, 10_320)


class TestOutagesAndPins:
    UNITS = (unit("U1", km=1000), unit("U2"))

    def test_an_outage_leaves_the_work_to_the_other_unit(self):
        day = scenario([OUT, BACK], self.UNITS, outages=[Outage("U1", moment("09:00"), moment("09:30"))])
        plan = best(day)
        assert (plan.cost, plan.units_on[key("G1")]) == (ROUND_TRIP, {"U2"})

    def test_pins_are_kept_at_a_price(self):
        plan = best(scenario([OUT, BACK], self.UNITS, pins=[Pin("G1", "U2"), Pin("G2", "U1")]))
        assert (plan.cost, plan.units_on) == (TWO_UNITS, {key("G1"): {"U2"}, key("G2"): {"U1"}})

    def test_a_pin_that_cannot_be_met_is_the_reason(self):
        day = scenario([OUT], self.UNITS, pins=[Pin("G1", "U1")], outages=[Outage("U1", moment("03:00"))])
        assert "U1" in best(day).uncovered[0].reason


class TestRepeating:
    DAY = scenario(TestNights.TRAINS, 0, horizon="repeating", stations=[Station("C", overnight_units=1)])

    def test_a_unit_out_overnight_counts_twice_so_it_goes_home(self):
        plan = best(self.DAY)
        assert (plan.cost, plan.kpis["units"]) == (10_000 + 400 + 2 * 410, 1)

    def test_unless_no_empty_run_can_bring_it(self):
        plan = best(replace(self.DAY, sections=()))
        assert (plan.cost, plan.kpis["units"]) == (2 * 10_000 + 400 + 20 + 1440, 2)
        assert set(plan.units_on) == {key("G1"), key("G2", 1)}

    def test_a_fleet_of_one_cannot_sleep_away(self):
        assert best(replace(self.DAY, sections=(), units=(unit("U1"),))).cost == 2 * UNCOVERED
