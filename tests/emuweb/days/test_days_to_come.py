"""While today runs, nothing of tomorrow has happened."""

import pytest

from emuweb.days.services import in_force
from emuweb.disruptions.services import report_disruption
from scheduler import dispatch
from tests.emuweb.small import TIMETABLE
from tests.emuweb.steps import DATE, NEXT, planned, published, unit_on


@pytest.fixture
def tomorrow(desk, clock):
    clock("08:30")
    published(planned(desk.user, NEXT), desk.user)


def report_for_tomorrow(desk, kind, train, **fields):
    report_disruption(date=NEXT, record=dispatch.Disruption(kind, train, NEXT, **fields), user=desk.user)


def frozen_tomorrow():
    return [act for acts in in_force(NEXT).plan.plan.activities.values() for act in acts if act.frozen]


def test_a_failure_on_the_way_today_freezes_nothing_of_tomorrow(tomorrow, desk):
    desk.report("train_failed", train="G1", unit=unit_on(in_force(DATE).plan, "G1"), location="Mid")
    desk.recover()
    desk.recover(NEXT)
    report_for_tomorrow(desk, "delay", "G3", minutes=20)
    desk.recover(NEXT)
    assert frozen_tomorrow() == []


def test_a_train_of_tomorrow_that_is_to_end_short_has_not_left(tomorrow, desk):
    report_for_tomorrow(desk, "cut_short", "G3", destination="Mid")
    desk.recover(NEXT)
    assert frozen_tomorrow() == []


@pytest.mark.parametrize("days", [1, 2])
def test_a_day_whose_trains_are_all_cancelled_can_be_planned(desk, days):
    for train in TIMETABLE:
        report_for_tomorrow(desk, "cancel", train)
    stored = published(planned(desk.user, NEXT, days), desk.user)
    assert [train for train, date in stored.plan.units_on if date == NEXT] == []
