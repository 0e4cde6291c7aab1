"""Rule 18, on rosters that are written by hand."""

import json
from dataclasses import replace

import pytest

from scheduler import (
    DAY,
    Activity,
    Crew,
    Package,
    PackageBooking,
    PastWork,
    Plan,
    Roster,
    Station,
    UnitPackage,
    formats,
    validate,
)
from tests.builders import DATE, at, depot, moment, roster, scenario, train, unit

AXLES = Package("E", "axles", 120, max_km=10_000, max_days=10, crew="fitters", needs="inspection", cost=700)
BOGIES = Package("E", "bogies", 180, max_km=50_000, crew="fitters", covers=("axles",))
TRAINS = [train("G1", "A", "B", "14:00", "15:00"), train("G2", "B", "A", "16:00", "17:00")]
DUTY = "Depot>A 13:35, G1, G2, A>Depot 17:15"


def day_with(*counters, **changes):
    given = {"packages": [AXLES, BOGIES], "crews": [Crew("Depot", "fitters", at("08:00"), at("13:00"))]}
    return scenario(TRAINS, **({"units": [unit("U1"), unit("U2")], "unit_packages": counters} | given | changes))


def work(package, start, end, place="Depot"):
    return Activity("work", place, place, at(start), at(end), package=package)


def judged(day, *of_u1, u2=()):
    moves = roster(day, "U1", DUTY).activities
    own = tuple(sorted((*of_u1, *moves), key=lambda act: act.start))
    return validate(day, Plan(DATE, (Roster("U1", own), Roster("U2", tuple(u2)))))


def broken(*arguments, **options):
    return [fault.rule for fault in judged(*arguments, **options).faults]


@pytest.mark.parametrize("worn", [UnitPackage("U1", "axles", 9791), UnitPackage("U1", "axles", 0, 10 * DAY - 14 * 60)])
def test_a_move_may_not_end_past_a_package_unless_it_or_one_that_covers_it_is_done(worn):
    day = day_with(worn)
    assert broken(day) == ["package"]
    assert broken(day, work("axles", "08:00", "10:00")) == broken(day, work("bogies", "08:00", "11:00")) == []


def test_a_package_resets_nothing_else():
    day = day_with(UnitPackage("U1", "bogies", 49_900), units=[unit("U1", km=4900), unit("U2")])
    assert sorted(broken(day, work("axles", "08:00", "10:00"))) == ["limit", "package"]


def test_the_cost_and_the_share_used_are_counted():
    report = judged(
        day_with(UnitPackage("U1", "axles", 9000), UnitPackage("U2", "axles", 10_001)), work("axles", "08:00", "10:00")
    )
    assert report.cost_parts["packages"] == 700
    assert [report.kpis[name] for name in ("packages", "package_use", "out_of_date")] == [1, 0.9, 1]
    assert [notice.unit for notice in report.notices] == ["U2"]
    assert "U2 is held" in report.notices[0].message


@pytest.mark.parametrize(
    ("done", "changes", "words"),
    [
        (work("axles", "08:00", "09:59"), {}, "takes 120"),
        (work("axles", "07:59", "10:00"), {}, "no shift"),
        (work("roof", "08:00", "10:00"), {}, "no such package"),
        (work("axles", "08:00", "10:00"), {"crews": [Crew("Depot", "fitters", 480, 780, 1, (6, 7))]}, "no shift"),
        (work("axles", "12:00", "14:00"), {"crews": [Crew("Depot", "fitters", 0, 0)]}, "under way"),
        (
            work("axles", "08:00", "10:00"),
            {"depots": [depot(), depot("Far", "C")], "units": [unit("U1", home=("Far",)), unit("U2")]},
            "only at its home",
        ),
    ],
)
def test_work_needs_its_time_its_place_and_its_shift(done, changes, words):
    faults = judged(day_with(**changes), done).faults
    assert faults and all(words in fault.message for fault in faults)


def test_a_crew_has_so_many_units_in_hand_and_one_package_of_each():
    first, second = work("axles", "08:00", "10:00"), work("bogies", "09:00", "12:00")
    two_at_once = day_with(crews=[Crew("Depot", "fitters", at("08:00"), at("13:00"), 2)])
    assert broken(day_with(), first, u2=[second]) == broken(two_at_once, first, second) == ["crew"]
    assert broken(two_at_once, first, u2=[second]) == []


def test_a_unit_counts_once_against_the_tracks_while_it_is_also_inspected():
    day, axles = day_with(depots=[depot(inspection_tracks=1)]), work("axles", "08:00", "10:00")
    inspection = Activity("inspection", "Depot", "Depot", at("09:00"), at("13:00"))
    assert broken(day, axles, inspection) == []
    assert broken(day, axles, u2=[inspection]) == ["inspection"]


def test_yesterdays_work_holds_its_unit_and_its_crew():
    past = [PastWork("U1", "axles", "Depot", moment("02:00"), moment("13:40"))]
    day = day_with(past_work=past, crews=[Crew("Depot", "fitters", at("01:00"), at("14:00"))])
    assert sorted(broken(day, u2=[work("axles", "08:00", "10:00")])) == ["crew", "package"]


def test_a_unit_that_its_package_keeps_from_any_depot_is_stranded_and_no_fault():
    day = day_with(UnitPackage("U2", "axles", 9990), units=[unit("U1"), unit("U2", "B")], stations=[Station("B")])
    report = judged(day)
    assert report.valid and "stranded" in [notice.rule for notice in report.notices]


@pytest.mark.parametrize(
    ("booking", "words"),
    [
        (PackageBooking("U2", "axles", DATE, at("20:00")), "no such shift"),
        (PackageBooking("U2", "bogies", DATE), "fitters is taken up with U1"),
    ],
)
def test_a_booking_that_is_not_kept_is_a_notice_with_its_cause(booking, words):
    kept = PackageBooking("U1", "bogies", DATE, at("08:00"))
    report = judged(day_with(bookings=[kept, booking]), work("bogies", "08:00", "11:00"))
    (notice,) = report.notices
    assert report.valid and notice.unit == "U2" and words in notice.message


def test_the_month_by_a_rule_of_thumb_has_the_figures_that_come_with_it(shared):
    month = replace(formats.read_scenario(shared / "scenarios" / "zhengzhou-packages"), days=31)
    document = json.loads((shared / "scenarios" / "zhengzhou-packages-month.json").read_text(encoding="utf-8"))
    report = validate(month, formats.plan_from_json(document, month))
    assert report.valid
    assert [report.kpis[name] for name in ("packages", "package_use", "out_of_date")] == [354, 0.782, 0]
