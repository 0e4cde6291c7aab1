import datetime as dt
from collections import Counter
from dataclasses import replace

from scheduler import DAY, Absence, Crew, Package, PackageBooking, Track, UnitPackage
from scheduler.maintenance.outlook import outlook
from scheduler.maintenance.programme import Programme
from scheduler.rules.starts import Starts
from tests.builders import DATE, at, plan, train, unit
from tests.scheduler.maintenance.depot import AXLES, BRAKES, CREWS, depot_day


def days_of(month, package="axles"):
    return [(row.unit, (row.date - DATE).days) for row in month.work if row.package == package]


def test_units_that_fall_due_together_go_in_by_turns_and_none_is_late():
    month = outlook(depot_day(4, axles=[1600] * 4), days=8)
    assert len({day for _, day in days_of(month)}) == len(days_of(month)) == 4
    assert not any(row.is_late for row in month.due)
    assert max(load.share for load in month.loads) == 300 / 540


def test_no_more_units_are_held_than_the_type_can_spare_though_the_crew_could_take_them():
    crews = [Crew("Depot", "day", at("08:00"), at("17:00"), 5)]
    month = outlook(depot_day(3, axles=[1500] * 3, crews=crews), days=8)
    assert len(days_of(month)) == 3 and max(Counter(day for _, day in days_of(month)).values()) < 3


def test_a_package_joins_the_day_on_which_its_unit_is_in_anyway():
    lathe = Package("E", "lathe", 400, max_days=100, crew="turners")
    counters = [UnitPackage("U1", "axles", 1500), UnitPackage("U1", "lathe", 0, 92 * DAY)]
    crews = [*CREWS, Crew("Depot", "turners", at("08:00"), at("17:00"))]
    month = outlook(depot_day(packages=[AXLES, lathe], unit_packages=counters, crews=crews), days=10)
    assert days_of(month, "lathe") == days_of(month) != []


def test_a_package_that_another_covers_is_not_done_beside_it():
    bogies = Package("E", "bogies", 400, max_km=9000, crew="day", covers=("axles",))
    counters = [UnitPackage("U1", "axles", 1500), UnitPackage("U1", "bogies", 8500)]
    month = outlook(depot_day(packages=[AXLES, bogies], unit_packages=counters), days=8)
    assert [row.package for row in month.work] == ["bogies"]


def test_a_night_crew_works_when_no_train_runs_and_keeps_to_its_weekdays():
    crews = [Crew("Depot", "night", at("20:00"), at("06:00"), 1, (1, 2, 3, 4))]
    month = outlook(depot_day(1, packages=[BRAKES], crews=crews))
    assert len(month.work) >= 6 and {row.date.isoweekday() for row in month.work} <= {1, 2, 3, 4}
    assert not any(row.is_late for row in month.due)


def test_bookings_come_first_and_one_too_many_says_why():
    bookings = [PackageBooking(name, "axles", DATE + dt.timedelta(3), at("08:00")) for name in ("U1", "U2")]
    month = outlook(depot_day(bookings=bookings), days=6)
    assert days_of(month) == [("U1", 3)] and month.work[0].booked
    assert month.not_kept == ((bookings[1], "day is taken up with U1"),)


def test_a_unit_that_cannot_get_home_is_due_with_no_work():
    month = outlook(depot_day([unit("U1", "B"), unit("U2")], axles=[2099]), days=5)
    assert [(row.unit, row.done, row.is_late) for row in month.due] == [("U1", None, True)]


def test_nothing_is_done_while_a_unit_is_away():
    away = Absence("U1", "lent", DATE + dt.timedelta(2), DATE + dt.timedelta(6))
    month = outlook(depot_day(axles=[1500], absences=[away]), days=10)
    assert [day for name, day in days_of(month) if name == "U1"] == [1]


def test_the_works_spare_a_package_that_lasts_until_the_unit_goes_there():
    def days(first, last):
        away = Absence("U1", "works", DATE + dt.timedelta(first), last and DATE + dt.timedelta(last))
        month = outlook(depot_day(1, packages=[BRAKES], absences=[away]), days=14)
        return [day for _, day in days_of(month, "brakes")]

    assert days(4, None) == []
    assert days(4, 6) == [11]  # five days after it is back
    assert days(7, None) == [4]


def test_a_unit_on_a_duty_of_two_days_leaves_tomorrows_shift_to_one_that_is_at_home():
    trains = [train("G1", "A", "B", "18:00", "19:00"), train("G2", "B", "A", "14:00", "15:00")]
    lathe = Package("E", "lathe", 400, max_days=30, crew="day")
    counters = [UnitPackage(name, "lathe", 0, 27 * DAY + hours * 60) for name, hours in (("U1", 2), ("U2", 4))]
    day = depot_day(trains=trains, packages=[lathe], unit_packages=counters, days=2)
    previous = plan(replace(day, date=DATE - dt.timedelta(1)), U1="Depot>A 17:35+1, G1+1")
    days = {name: own[0].start // DAY for name, own in Programme(Starts(day), previous).work.items()}
    assert days == {"U1": 2, "U2": 1}


def test_more_km_than_planned_bring_a_package_forward():
    first, second = (days_of(outlook(depot_day(1, axles=[km])))[0][1] for km in (1000, 1600))
    assert second < first


def washes(units, minutes):
    """The month of units that are all due for the one washer in a day."""
    wash = Package("E", "wash", minutes, max_days=3, needs="wash")
    counters = [UnitPackage(f"U{number + 1}", "wash", 0, 2 * DAY) for number in range(units)]
    tracks = [Track("Depot", "W", 16, west=("main",), works=("wash",))]
    return outlook(depot_day(units, packages=[wash], unit_packages=counters, tracks=tracks), days=2)


def test_the_washer_has_time_for_the_moves_between_two_units():
    first, second = washes(2, 30).work
    assert second.start - first.end >= dt.timedelta(minutes=10)


def test_no_unit_waits_for_a_washer_that_is_asked_too_much():
    month = washes(5, 600)
    assert len(month.work) == 5 and not any(row.is_late for row in month.due)
