import datetime as dt
from dataclasses import replace

import pytest

from emuweb.days.services import close_day, day_input, is_stale, replan
from emuweb.days.services.overview import Overview
from emuweb.days.services.working_date import working_date
from emuweb.fleet.models import Unit, UnitEvent
from emuweb.fleet.services import fleet_date, set_fleet_date
from emuweb.imports.services import load_scenario
from emuweb.planning.errors import Refused
from emuweb.planning.models import DayClosing, Disruption
from scheduler import DAY, demos
from tests.emuweb.steps import DATE, NEXT, at, planned, published, report, solved, unit_on


def fleet():
    return {unit.name: (unit.location.name, unit.km, unit.minutes) for unit in Unit.objects.all()}


def after_the_day(state, stored):
    """Each unit's place, km and minutes at the next day break, from the rosters alone."""
    day_break, ended = stored.scenario.start + DAY, {}
    for name, (place, km, minutes) in state.items():
        zero = stored.scenario.start - minutes
        for act in stored.plan.activities.get(name, ()):
            if act.start < day_break or stored.days == 1:
                place, km, zero = (act.destination, km + act.km, zero) if act.is_move else (place, 0, act.end)
        ended[name] = place, km, day_break - zero  # less than 0 while its inspection lasts
    return ended


def as_stored(state):
    return {name: (place, km, max(0, minutes)) for name, (place, km, minutes) in state.items()}


@pytest.mark.parametrize("days", [1, 2])
def test_seven_days_of_plan_disrupt_replan_and_close(example, dispatcher, days):
    troubles = {
        0: lambda stored, date: ("unit_failed", {"unit": unit_on(stored, "C3"), "start": at("11:00", date)}),
        1: lambda stored, date: ("unit_back", {"unit": stored.scenario.outages[0].unit, "start": at("09:00", date)}),
        2: lambda stored, date: ("cancel", {"train": "G7"}),
        3: lambda stored, date: ("delay", {"train": "G3", "minutes": 50, "running": True}),
        4: lambda stored, date: ("cut_short", {"train": "G7", "destination": "East"}),
        5: lambda stored, date: (
            "closure",
            {"origin": "Central", "destination": "North", "start": at("19:00", date), "end": at("23:00", date)},
        ),
        6: lambda stored, date: ("formation", {"train": "G4", "cars": 8, "max_cars": 16}),
    }
    expected = fleet()
    for day, trouble in troubles.items():
        date = DATE + dt.timedelta(day)
        kind, fields = trouble(published(planned(dispatcher, date, days, time_limit=3), dispatcher), date)
        report(dispatcher, kind, date, **fields)
        ran = published(solved(replan(date=date, user=dispatcher, time_limit=3)), dispatcher)
        close_day(date=date, user=dispatcher)
        expected = after_the_day(expected, ran)
        assert fleet() == as_stored(expected)
    assert working_date() == fleet_date() == DATE + dt.timedelta(7)
    assert UnitEvent.objects.filter(kind="closed", unit="Swift-1").count() == 7
    assert not Disruption.objects.filter(last_date=None).exists()


def test_a_day_is_closed_once_and_then_left_alone(in_force, dispatcher):
    other = planned(dispatcher, method="greedy")
    close_day(date=DATE, user=dispatcher)
    closed = fleet()
    for again in (
        lambda: close_day(date=DATE, user=dispatcher),
        lambda: published(other, dispatcher),
        lambda: replan(date=DATE, user=dispatcher),
        lambda: report(dispatcher, "cancel", train="C1"),
    ):
        with pytest.raises(Refused, match="has been closed"):
            again()
    assert fleet() == closed
    assert not is_stale(in_force)


def test_tomorrow_drafted_from_the_expected_state_is_still_current_after_the_closing(example, dispatcher):
    Unit.objects.filter(name="Swift-3").update(reserve=True)
    report(dispatcher, "reserve", unit="Swift-3", start=at("05:00"))
    report(dispatcher, "unit_failed", unit="Swift-1", start=at("09:10"))
    today = published(planned(dispatcher), dispatcher)
    expected = as_stored(after_the_day(fleet(), today))
    tomorrow = published(planned(dispatcher, NEXT), dispatcher)
    assert {unit.name: (unit.location, unit.km, unit.minutes) for unit in tomorrow.scenario.units} == expected
    assert not any(act.is_move for act in tomorrow.plan.activities.get("Swift-1", ()))
    with pytest.raises(Refused, match=f"Close {DATE} first"):
        close_day(date=NEXT, user=dispatcher)
    close_day(date=DATE, user=dispatcher)
    assert fleet() == expected
    assert day_input(NEXT).scenario == tomorrow.scenario


def test_a_replan_today_makes_tomorrows_draft_stale(in_force, dispatcher):
    tomorrow = planned(dispatcher, NEXT)
    report(dispatcher, "cancel", train="G7")
    published(solved(replan(date=DATE, user=dispatcher)), dispatcher)
    assert is_stale(tomorrow)


def test_a_plan_that_is_behind_the_reports_is_closed_only_on_the_dispatchers_word(in_force, dispatcher):
    report(dispatcher, "cancel", train="C6")
    with pytest.raises(Refused, match="behind the reports"):
        close_day(date=DATE, user=dispatcher)
    assert fleet_date() == DATE
    close_day(date=DATE, user=dispatcher, as_planned=True)
    assert Overview(DATE).next_step == "tomorrow"


def test_a_failure_in_the_middle_of_closing_writes_nothing(in_force, dispatcher, monkeypatch):
    began = fleet()
    monkeypatch.setattr(DayClosing, "save", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        close_day(date=DATE, user=dispatcher)
    assert (fleet(), fleet_date(), Overview(DATE).is_closed) == (began, DATE, False)


def test_importing_the_days_fleet_again_opens_the_day_again(in_force, dispatcher):
    close_day(date=DATE, user=dispatcher)
    closed = fleet()
    set_fleet_date(date=DATE, user=dispatcher)
    assert Overview(DATE).is_closed
    load_scenario(scenario=demos.example(DATE), user=dispatcher)
    close_day(date=DATE, user=dispatcher)
    assert fleet() == closed


def test_a_fleet_imported_for_tomorrow_leaves_today_as_it_began(in_force, dispatcher):
    tomorrow = demos.example(NEXT)
    tomorrow = replace(tomorrow, units=tuple(replace(unit, km=1) for unit in tomorrow.units))
    load_scenario(scenario=tomorrow, user=dispatcher, tables={"units"})
    assert not is_stale(in_force)
    assert {unit.km for unit in day_input(NEXT).scenario.units} == {1}
