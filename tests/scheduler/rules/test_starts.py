from dataclasses import replace

from scheduler import Activity, EmptyPath, Outage, Plan, Roster, Rules, Station, freeze
from scheduler.rules.starts import Starts
from tests.builders import DATE, at, moment, plan, scenario, train, unit


def standing(day, now, **rosters):
    starts = Starts(day, freeze(day, plan(day, **rosters), at(now)), at(now))
    return starts, sorted(([start.unit.name for start in row.starts], row.pool) for row in starts.standing)


def test_units_that_leave_a_depot_in_one_minute_are_a_pool_and_are_stranded_singly():
    day = scenario(units=3, outages=[Outage("U2", moment("07:40"))])
    starts, rows = standing(day, "07:40", **dict.fromkeys(["U1", "U2", "U3"], "Depot>A 07:35"))
    assert rows == [(["U1", "U2", "U3"], True)]
    assert [start.unit.name for row in starts.excuses.stranded for start in row.starts] == ["U2"]


def test_two_formations_that_run_between_stations_in_one_minute_stay_two():
    trains = [train(name, "A", "B", "08:00", "09:00") for name in ("G1", "G3")]
    day = scenario(trains, 2, rules=Rules(empty_between_stations=True))
    _, rows = standing(day, "09:20", U1="Depot>A 07:35, G1, B>C 09:15", U2="Depot>A 07:35, G3, B>C 09:15")
    assert rows == [(["U1"], False), (["U2"], False)]


def test_a_frozen_path_keeps_its_name_and_km_makes_one_formation_and_is_not_offered_again():
    day = scenario(units=2, paths=[EmptyPath("P1", "Depot", "B", at("08:00"), at("09:30"), 120)])
    (run,) = map(Activity.of_path, day.path_runs.values())
    frozen = freeze(day, Plan(DATE, tuple(Roster(name, (replace(run, km=0),)) for name in ("U1", "U2"))), at("08:10"))
    assert frozen["U1"] == (replace(run, frozen=True),)
    starts = Starts(day, frozen, at("08:00"))
    assert ([(len(row.starts), row.pool) for row in starts.standing], starts.paths_from) == ([(2, False)], {})


def test_a_standby_counts_its_hours_and_does_not_break_the_stay():
    standby = train("R1", "A", "A", "08:00", "12:00", km=0, kind="standby")
    day = scenario([standby], rules=Rules(clock="away"), stations=[Station("A", overnight_units=1)])
    start = standing(day, "09:00", U1="Depot>A 07:35, R1")[0].by_unit["U1"]
    assert (start.arrived, start.free, start.wear[0].minutes) == (at("07:45"), at("12:15"), 265)


def test_what_the_day_before_did_at_a_station_still_binds():
    units = [unit("U1", "A", came_from="Depot"), unit("U2", "B", arrived=at("02:55"), uncoupled=True), unit("U3", "C")]
    rows = Starts(scenario(units=units)).standing
    assert [(row.may_couple, row.may_uncouple, row.arrived, row.needs_buffer) for row in rows] == [
        (False, False, None, False),
        (True, False, at("02:55"), False),
        (True, True, None, False),
    ]


def test_a_train_that_has_left_late_in_the_minute_of_the_replan_is_frozen_if_it_is_ticked():
    day = scenario([train("G1", "A", "B", "08:00", "09:00")])
    late, old = scenario([train("G1", "A", "B", "08:05", "09:05")]), plan(day, U1="Depot>A 07:35, G1")
    frozen = [freeze(late, old, at("08:05"), ran)["U1"][-1].train for ran in (None, list(day.trips))]
    assert frozen == ["", "G1"]
