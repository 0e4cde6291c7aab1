"""Restrictions and absences through the days of the small railway, on which U1 works and U2 stands by."""

import datetime as dt

import pytest
from django.core.exceptions import ValidationError

from emuweb.days.services import day_input, in_force
from emuweb.days.services.inputs import is_stale
from emuweb.fleet.absences import days_away
from emuweb.fleet.models import Absence, Restriction, Unit
from emuweb.maintenance.levels import high_levels_due
from emuweb.planning.errors import Refused
from emuweb.tables.services import delete_row, save_row
from emuweb.workbench.availability import restrictions, spells_out
from scheduler import DAY, Level, UnitLevel
from tests.builders import unit
from tests.emuweb.small import Desk
from tests.emuweb.steps import DATE, NEXT, planned, published

FLEET = {
    "units": (unit("U1", km=2000), unit("U2", km=4000, hours=10)),
    "levels": (Level("E", 3, 600, 1_200_000),),
    "unit_levels": (UnitLevel("U2", 3, 1_190_000, DAY),),
}


@pytest.fixture
def desk(dispatcher, clock):
    clock("03:00")
    return Desk(dispatcher, **FLEET)


def save(desk, row, **changes):
    for name, value in changes.items():
        setattr(row, name, value)
    return save_row(row=row, user=desk.user)


def away(desk, kind="works", name="U2", first=DATE, **fields):
    return save(desk, Absence(unit=Unit.objects.get(name=name), kind=kind, first_date=first, **fields))


def close(desk, clock):
    clock("03:10", NEXT)
    desk.close()


def wear():
    row = Unit.objects.get(name="U2")
    return row.km, row.minutes // 60, row.levels.get().km


def test_a_restriction_outdates_the_plan_and_the_next_keeps_to_it(desk):
    row = Restriction(unit=Unit.objects.get(name="U1"), trains=["G33"], reason="no galley")
    with pytest.raises(ValidationError, match="has a train G33"):
        save(desk, row)
    assert save(desk, Restriction(unit=row.unit, trains=["g3"], reason="no galley")).trains == ["G3"]
    assert is_stale(in_force(DATE).plan)
    stored = desk.replan()
    assert stored.plan.units_on["G3", DATE] == {"U2"}
    assert restrictions(stored.scenario, "U1") == ["not on G3 · no galley"]


def test_the_works_last_day_resets_the_counters_before_and_after_it_is_closed(desk, clock):
    away(desk, last_date=DATE, reason="bogies")
    expected = day_input(NEXT).scenario
    assert [(row["away"], row["reason"]) for row in spells_out(day_input(DATE).scenario, "U2")] == [
        ("At the works", "bogies")
    ]
    close(desk, clock)
    assert (wear(), day_input(NEXT).scenario) == ((0, 0, 0), expected)


def test_a_stay_that_is_extended_resets_nothing_until_it_is_ended(desk, clock):
    row = away(desk, last_date=DATE)
    desk.replan()
    save(desk, row, last_date=None)
    close(desk, clock)
    assert wear() == (4000, 10, 1_190_000)
    assert list(days_away(first=NEXT, last=NEXT)) == ["U2"]
    save(desk, row, last_date=DATE)
    assert (wear(), day_input(NEXT).scenario.presence) == ((0, 0, 0), {})


def test_withdrawing_gives_back_the_hours_and_resets_nothing(desk, clock):
    row = away(desk)
    close(desk, clock)
    delete_row(row=row, user=desk.user)
    assert wear() == (4000, 34, 1_190_000)


def test_a_unit_is_not_away_on_a_day_on_which_it_has_run(desk, clock):
    clock("09:00")
    with pytest.raises(Refused, match="have U1 away"):
        away(desk, "lent", "U1")
    close(desk, clock)
    with pytest.raises(ValidationError, match="U1 ran on"):
        away(desk, "lent", "U1")
    away(desk, "lent", "U1", NEXT)
    assert set(published(planned(desk.user, NEXT), desk.user).plan.units_on.values()) == {frozenset({"U2"})}


def test_a_borrowed_unit_leaves_the_plans_with_its_loan(desk, clock):
    away(desk, "borrowed", last_date=DATE)
    desk.replan()
    close(desk, clock)
    made = planned(desk.user, NEXT)
    assert (list(made.scenario.unit_by_name), made.report.kpis["imbalance"]) == (["U1"], 0)


def test_the_outlook_says_when_a_high_level_falls_due(desk, clock):
    close(desk, clock)  # the two units run 1,005 km a day on average
    booked = away(desk, first=NEXT + dt.timedelta(20))
    (due,) = high_levels_due(until=NEXT + dt.timedelta(30))
    assert (due.unit, due.level, due.date, due.km_left) == ("U2", 3, NEXT + dt.timedelta(9), 10_000)
    assert due.booked.first_date == booked.first_date
