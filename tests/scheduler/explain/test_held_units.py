"""What holds a unit, and what it would take to have it for a train."""

import datetime as dt
from dataclasses import replace

import pytest

from scheduler import Absence, Options, Outage, PackageBooking, Restriction, dispatch, solve, validate
from tests.builders import DATE, moment
from tests.scheduler.maintenance.depot import TRAINS, depot_day

QUICK = Options(time_limit=60, work_limit=0.3)
LATER = DATE + dt.timedelta(3)


def remedies(day):
    """The sentences, once each remedy's plan has proved valid for what it changes."""
    found = dispatch.how_to_cover(day, solve(day, QUICK), ("G1", DATE), time_limit=60)
    for remedy in found:
        changed = dispatch.what_if(dispatch.apply(day, remedy.disruptions), remedy.changes)
        assert validate(changed, remedy.plan).valid and ("G1", DATE) in remedy.plan.units_on
    return [remedy.text for remedy in found]


@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        ({"axles": [2050]}, "If it leaves 265 min late, U1 can"),
        ({"bookings": [PackageBooking("U1", "axles", DATE)]}, "booking of axles is moved and U1's axles is put off"),
        ({"restrictions": [Restriction("U1", trains=("G1",))]}, "If U1's restriction is lifted, U1 can"),
        ({"absences": [Absence("U1", "lent", DATE, LATER)]}, "If U1 is on hand instead of lent out, U1 can"),
    ],
)
def test_a_remedy_names_what_holds_the_unit(changes, wanted):
    assert any(wanted in text for text in remedies(depot_day(1, trains=TRAINS[:1], **changes)))


def test_no_remedy_takes_a_unit_out_of_its_overhaul():
    day = depot_day(1, absences=[Absence("U1", "works", DATE - dt.timedelta(9), LATER)])
    texts = remedies(day)
    assert texts and not any("U1" in text for text in texts)


def test_a_unit_tells_of_its_days_away_its_outages_and_its_restrictions():
    day = depot_day(
        4,
        absences=[Absence("U1", "works", DATE, LATER, reason="level 3")],
        outages=[Outage("U2", moment("05:00"), reason="pantograph")],
        restrictions=[
            Restriction("U3", None, LATER, no_coupling=True),
            Restriction("U4", LATER, trains=("G1",)),
        ],
    )
    day = replace(day, packages=())
    plan = solve(day, QUICK)
    assert [dispatch.why_held(day, plan, f"U{number}") for number in (1, 2, 3, 4)] == [
        [f"It is at the works from {DATE} to {LATER} (level 3)."],
        [f"It is out of service from {DATE:%m-%d} 05:00 until further notice (pantograph)."],
        [f"It may not be coupled until {LATER}."],
        [],
    ]
