"""Days that follow one another: what spans the break, and what keeps one day like the next."""

from dataclasses import replace

import pytest

from scheduler import (
    Costs,
    Level,
    Options,
    PastInspection,
    Precedent,
    Rules,
    Shift,
    Station,
    UnitLevel,
    UnitType,
    solve,
    validate,
)
from scheduler.dispatch import duties, fit_spares, rest_of_plan, roll_over
from scheduler.formats import read_scenario, write_scenario
from tests.builders import TYPE, at, depot, key, moment, plan, scenario, train, unit
from tests.lived import joined
from tests.random_days import random_day

OUT, BACK = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "09:15", "10:15")
LATE, HOME = train("G3", "A", "B", "08:05", "09:05"), train("G4", "B", "A", "09:20", "10:20")
ROUND, OTHER = "Depot>A 07:35, G1, G2, A>Depot 10:30", "Depot>A 07:40, G3, G4, A>Depot 10:35"
BEDS = [Station("B", overnight_units=4)]
QUICK = Options(work_limit=0.1, gap=0.01)


class TestTheBreak:
    def test_an_inspection_under_way_keeps_its_track(self, tmp_path):
        day = scenario([], [unit("U1"), unit("U2", km=4990)], depots=[depot(inspection_tracks=1)])
        tomorrow = roll_over(day, plan(day, U1="inspect Depot 01:00+1")).into(replace(day, trains=(OUT, BACK)))
        assert tomorrow.past_inspections == (PastInspection("U1", "Depot", moment("01:00+1"), moment("05:00+1")),)
        assert not validate(tomorrow, plan(tomorrow, U2="inspect Depot 04:59")).valid
        assert validate(tomorrow, plan(tomorrow, U2="inspect Depot 05:00")).valid
        write_scenario(tomorrow, tmp_path)
        assert read_scenario(tmp_path) == tomorrow

    def test_a_shift_that_spans_it_keeps_its_count(self):
        shifts = [Shift("Depot", at("08:00"), at("17:00"), units=1), Shift("Depot", at("17:00"), at("08:00"), units=1)]
        day = scenario([], [unit("U1"), unit("U2"), unit("U3", km=4990)], shifts=shifts)
        rolled = roll_over(day, plan(day, U1="inspect Depot 09:00", U2="inspect Depot 18:00"))
        assert [row.unit for row in rolled.past_inspections] == ["U2"]
        tomorrow = rolled.into(replace(day, trains=(OUT, BACK)))
        assert solve(replace(tomorrow, units=tomorrow.units[2:]), QUICK).kpis["uncovered"] == 2

    def test_units_that_left_in_one_minute_are_the_formations_that_their_trains_make(self):
        dawn = [train(name, "B", "A", "05:00", "06:00", cars=16) for name in ("G5", "G6")]
        day = scenario(dawn, 4, days=2, stations=BEDS)
        trains = {"U1": "G5", "U2": "G6", "U3": "G5", "U4": "G6"}
        both = plan(day, **{name: f"Depot>B 23:00, {own}+1, A>Depot 06:15+1" for name, own in trains.items()})
        assert [(row.formation, row.came_from) for row in roll_over(day, both).units] == [
            ("U1", "Depot"),
            ("U2", "Depot"),
        ] * 2

    def test_coupling_counts_from_the_arrival_before_it(self):
        night, dawn = train("G1", "A", "A", "01:00", "02:55"), train("G2", "A", "B", "03:21", "04:21", cars=16)
        day = scenario([night], 2, stations=[Station("A", overnight_units=1)])
        tomorrow = roll_over(day, plan(day, U1="Depot>A 00:35+1, G1")).into(day)
        for departure, valid in (("03:36", True), ("03:21", False)):
            then = replace(
                tomorrow, trains=(replace(dawn, departure=at(departure)),), rules=Rules(turnaround_min=0, couple_min=27)
            )
            rosters = {"U1": "G2, B>Depot 04:40", "U2": "Depot>A 03:00, G2, B>Depot 04:40"}
            assert validate(then, plan(then, **rosters)).valid == valid

    def test_the_rest_of_a_plan_is_a_valid_plan_to_the_last_hour(self):
        dawn = [train("G1", "A", "B", "03:30", "04:30"), train("G2", "B", "A", "04:45", "05:45")]
        day = scenario(dawn, days=4)
        whole = plan(day, U1="inspect Depot 02:10+1, Depot>A 03:05+3, G1+3, G2+3, A>Depot 06:00+3")
        assert validate(day, whole).valid
        rest, tomorrow = rest_of_plan(day, whole), replace(roll_over(day, whole).into(day), days=3)
        report = validate(tomorrow, rest)
        assert (report.valid, report.cost, len(rest.units_on)) == (True, rest.cost, 2)
        assert validate(replace(roll_over(tomorrow, rest).into(day), days=2), rest_of_plan(tomorrow, rest)).valid


class TestSteadiness:
    def test_tomorrow_starts_from_what_was_published_for_it(self):
        day = scenario([OUT, BACK], [unit("U1", km=900), unit("U2")], days=2)
        old = plan(day, U2=f"{ROUND}, Depot>A 07:35+1, G1+1, G2+1, A>Depot 10:30+1")
        new = solve(roll_over(day, old).into(day), QUICK, previous=old)
        assert (new.units_on[key("G1", 1)], new.now) == ({"U2"}, None)

    @pytest.mark.parametrize(("worth", "kind"), [(106, "F"), (104, "E")])
    def test_a_type_stays_on_its_train_while_that_is_worth_it(self, worth, kind):
        usual = (Precedent("G1", "F"), Precedent("G2", "F"))
        types, units = [TYPE, UnitType("F", 8, cost_per_km=2)], [unit("E1"), unit("F1", type="F")]
        day = scenario([OUT, BACK], units, types=types, precedents=usual, costs=Costs(type_change=worth))
        new = solve(day)
        assert (new.units_on[key("G1")], new.status) == ({f"{kind}1"}, "optimal")

    def test_partners_stay_together(self):
        mates = {"U1": "U3", "U2": "U4", "U3": "U1", "U4": "U2"}
        units = [unit(name, partners=(mate,), in_service=True) for name, mate in mates.items()]
        day = scenario(
            [replace(row, cars=16) for row in (OUT, BACK, LATE, HOME)], units, precedents=(Precedent("G1", "E"),)
        )
        new = solve(day)
        assert set(new.units_on.values()) == {frozenset({"U1", "U3"}), frozenset({"U2", "U4"})}
        assert (new.change_cost, new.kpis["pairs_kept"]) == (0, 1)
        split = plan(day, U1=ROUND, U2=ROUND, U3=OTHER, U4=OTHER)
        assert validate(day, split).change_parts["pairs"] == 2000

    @pytest.mark.parametrize("usual", [{"G1": "G2", "G3": "G4"}, {"G1": "G4", "G3": "G2"}])
    @pytest.mark.parametrize("worth", [0, 100])
    def test_each_train_keeps_its_next_train_on_every_day(self, usual, worth):
        trains = [OUT, LATE, replace(BACK, departure=at("09:25"), arrival=at("10:25")), HOME]
        day = scenario(trains, 2, days=2, precedents=tuple(Precedent(one, "E", then) for one, then in usual.items()))
        new = solve(replace(day, costs=Costs(turn_change=worth)))
        assert (new.change_cost, new.status) == (0, "optimal")
        assert all(
            new.units_on[key(one, n)] == new.units_on[key(then, n)] for one, then in usual.items() for n in (0, 1)
        )

    def test_a_unit_that_sleeps_away_is_fit_for_its_usual_morning(self):
        trains = [train("G1", "A", "B", "20:00", "21:00"), train("G2", "B", "A", "06:00", "07:00", km=900)]
        units = [unit("U1", km=4500), unit("U2", km=100), unit("U3", "B", km=4000)]
        day = scenario(trains, units, stations=BEDS, depots=[depot(inspection_tracks=0)], costs=Costs(unit=0))
        assert solve(day).units_on[key("G1")] == {"U1"}
        follows = replace(day, precedents=(Precedent("G1", "E"), Precedent("G2", "E")))
        assert validate(follows, solve(day)).change_parts["mornings"] == 1500
        new = solve(follows)
        assert (new.units_on[key("G1")], new.change_cost, new.status) == ({"U2"}, 0, "optimal")

    def test_no_unit_runs_far_empty_to_rest_one_that_is_in_service(self):
        evening = [train("G5", "C", "B", "18:00", "19:00"), train("G6", "B", "C", "19:15", "20:15")]
        units = [unit("U1"), unit("U2", "Far")]
        day = scenario([OUT, BACK, *evening], units, depots=[depot(), depot("Far", "C")])
        assert solve(day).kpis["units"] == 1
        worked = replace(day, units=tuple(replace(row, in_service=True) for row in units))
        assert (solve(worked).kpis["units"], solve(worked).kpis["empty_km"]) == (2, 20)

    def test_duties_keep_their_numbers_when_an_earlier_one_comes_or_goes(self):
        day = scenario([OUT, BACK, LATE, HOME], 2)
        tomorrow = roll_over(day, plan(day, U1=ROUND, U2=OTHER)).into(day)
        early = train("G9", "A", "A", "06:00", "07:00")
        tomorrow = replace(tomorrow, trains=(early, LATE, HOME), days=2)
        both = plan(
            tomorrow, U1=f"{OTHER}, Depot>A 07:40+1, G3+1, G4+1, A>Depot 10:35+1", U2="Depot>A 05:35, G9, A>Depot 07:15"
        )
        assert [(duty.name, duty.trains[0]) for duty in duties(tomorrow, both)] == [
            ("02", "G3"),
            ("03", "G9"),
            ("02+1", "G3"),
        ]

    def test_units_that_only_share_an_empty_run_are_no_formation(self):
        day = scenario([], 2, depots=[depot(), depot("Far", "C")])
        moved = plan(day, U1="Depot>Far 08:00", U2="Depot>Far 08:00")
        assert [duty.units for duty in duties(day, moved)] == [("U1",), ("U2",)]


class TestSpares:
    UNITS = (unit("U1"), unit("U2", hours=120), unit("U3", hours=120))

    @pytest.mark.parametrize(("spares", "fit"), [(None, 0), (1, 1), (2, 2), (3, 2)])
    def test_so_many_idle_units_are_fit_each_morning(self, spares, fit):
        day = scenario([OUT, BACK], self.UNITS, types=[replace(TYPE, spares=spares)])
        new = solve(day)
        assert validate(day, new).valid
        assert [len(row.fit) for row in fit_spares(day, new)] == [fit]

    @pytest.mark.parametrize("clock", ["elapsed", "away"])
    def test_a_higher_level_counts_their_time_in_the_depot(self, clock):
        """U2 has 22 of its 240 hours left at 03:00, and the day's work would end 24 hours later."""
        levels = {"levels": [Level("E", 2, 600, max_days=10)], "unit_levels": [UnitLevel("U2", 2, minutes=218 * 60)]}
        day = scenario([OUT, BACK], 2, rules=Rules(clock=clock), **levels)
        assert [(row.fit, row.unfit) for row in fit_spares(day, plan(day, U1=ROUND))] == [((), ("U2",))]

    def test_they_take_no_track_that_a_train_needs(self):
        units = (unit("U1", hours=120), *self.UNITS[1:])
        day = scenario([OUT, BACK], units, types=[replace(TYPE, spares=1)], depots=[depot(inspection_tracks=1)])
        new = solve(day)
        assert (new.uncovered, fit_spares(day, new)[0].fit) == ((), ())
        tomorrow = roll_over(day, new).into(day)
        assert len(fit_spares(tomorrow, solve(tomorrow))[0].fit) == 1


@pytest.mark.parametrize("ahead", [1, 2])
@pytest.mark.parametrize("seed", range(12))
def test_a_lived_week_is_one_valid_plan(seed, ahead):
    standing = random_day(seed, trains=7, units=6, days=ahead, depot_rules=seed % 2 == 0)
    standing = replace(standing, types=tuple(replace(kind, spares=seed % 3) for kind in standing.types))
    day, plans, forced = standing, [], set()
    for _ in range(7):
        previous = plans[-1] if plans else None
        plans.append(solve(day, QUICK, previous=previous))
        report = validate(day, plans[-1], previous=previous)
        assert report.valid
        forced |= {notice.rule for notice in report.notices}
        day = roll_over(day, plans[-1]).into(standing)
    week = validate(replace(standing, days=7), joined(standing, plans))
    # A stranded unit is a notice on its own day. Over the week, the plan could have kept it from the station.
    excused = {"night", "room"} if forced else set()
    assert [fault.message for fault in week.faults if fault.rule not in excused] == []
