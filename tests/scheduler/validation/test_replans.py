"""What is frozen, and how facts beat rules."""

from dataclasses import replace

import pytest

from scheduler import Outage, Plan, Roster, Station, freeze, validate
from scheduler.rules.freezing import mark_frozen
from tests.builders import DATE, at, depot, key, moment, plan, roster, scenario, train, unit

G1, G2 = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "09:15", "10:15")
G3, G4 = train("G3", "A", "B", "11:00", "12:00"), train("G4", "B", "A", "12:15", "13:15")
DAY = scenario([G1, G2, G3, G4], 2)
OLD = plan(DAY, U1="Depot>A 07:35, G1, G2, G3, G4, A>Depot 13:30")


def frozen(trains, now, ran=None):
    done = freeze(scenario(trains, 2), OLD, at(now), ran and [key(name) for name in ran])
    return [act.train or act.kind for act in done.get("U1", ())]


def replan(day, now, old=OLD, **rosters):
    """The frozen part of the old plan, and then the given steps."""
    done = freeze(day, old, at(now))
    whole = (
        Roster(u.name, done.get(u.name, ()) + roster(day, u.name, rosters.get(u.name, "")).activities)
        for u in day.units
    )
    return Plan(DATE, tuple(whole), now=at(now))


class TestFreeze:
    def test_what_began_before_now(self):
        assert frozen(DAY.trains, "07:35") == []
        assert frozen(DAY.trains, "09:15") == ["empty", "G1"]
        assert frozen(DAY.trains, "09:16") == ["empty", "G1", "G2"]

    def test_after_a_cancellation_only_what_chains(self):
        assert frozen([G2, G3, G4], "11:30") == ["empty", "G3"]

    def test_a_train_delayed_past_now_has_not_run(self):
        assert frozen([G1, replace(G2, departure=at("09:45"))], "09:30") == ["empty", "G1"]

    def test_a_unit_still_on_a_late_train_has_begun_no_other(self):
        assert frozen([replace(G1, arrival=at("09:40")), G2], "09:30") == ["empty", "G1"]

    def test_a_train_cut_short_ends_where_it_ended(self):
        last = freeze(scenario([replace(G1, destination="C", km=60), G2]), OLD, at("12:00"))["U1"][-1]
        assert (last.train, last.destination, last.km, last.frozen) == ("G1", "C", 60, True)

    def test_the_dispatcher_may_freeze_less_or_more(self):
        assert frozen(DAY.trains, "10:00", ["G1"]) == ["empty", "G1"]
        assert frozen(DAY.trains, "06:00", ["G1", "G2"]) == ["empty", "G1", "G2"]

    def test_a_plan_of_yesterday_hands_over_what_it_has_for_today(self):
        both = replace(scenario([G1, G2]), days=2)
        old = plan(both, U1="Depot>A 07:35, G1, G2, A>Depot 10:30, Depot>A 07:35+1, G1+1, G2+1, A>Depot 10:30+1")
        today = scenario([G1, G2], date=key("G1", 1)[1])
        assert [act.start for act in freeze(today, old, at("08:30"))["U1"]] == [at("07:35"), at("08:00")]


@pytest.mark.parametrize(
    ("fields", "rule"),
    [
        ({"trains": (replace(G1, arrival=at("09:10")), G2, G3, G4)}, "turn"),
        ({"trains": (replace(G1, cars=16), G2, G3, G4)}, "cover"),
        ({"outages": (Outage("U1", moment("08:30"), moment("09:30")),)}, "outage"),
    ],
)
def test_a_rule_broken_by_facts_is_a_notice(fields, rule):
    day = replace(DAY, **fields)
    new = replan(day, "10:00", U1="G3, G4, A>Depot 13:30")
    report = validate(day, new, previous=OLD)
    assert report.valid
    assert [notice.rule for notice in report.notices] == [rule]
    assert [fault.rule for fault in validate(day, replace(new, now=None)).faults] == [rule]


def test_the_rest_of_a_half_done_uncoupling_may_go_home_apart():
    trains = [replace(G1, cars=16), replace(G2, cars=16), G3]
    old = plan(scenario(trains, 2), U1="Depot>A 07:35, G1, G2, G3", U2="Depot>A 07:35, G1, G2, A>Depot 10:30")
    day = scenario(trains[:2], 2)
    report = validate(day, replan(day, "10:45", old, U1="A>Depot 10:45"), previous=old)
    assert report.valid
    assert [notice.rule for notice in report.notices] == ["formation"]


def test_inspections_under_way_keep_their_tracks_but_no_more_begin():
    old = plan(scenario([], 2), U1="inspect Depot 03:00")
    day = scenario([], 2, depots=[depot(inspection_tracks=0)])
    assert validate(day, replan(day, "04:00", old), previous=old).valid
    assert not validate(day, replan(day, "04:00", old, U2="inspect Depot 04:00"), previous=old).valid


def test_a_night_forced_on_one_unit_gives_no_room_to_another():
    day = scenario([G1], [unit("U1"), unit("U2", "B", km=5000)], stations=[Station("B", overnight_units=1)])
    assert validate(day, plan(day)).valid
    assert not validate(day, plan(day, U1="Depot>A 07:35, G1")).valid


def test_nothing_new_starts_in_the_past():
    new = replan(DAY, "10:40", U1="A>Depot 10:40", U2="Depot>A 10:35, G3, G4, A>Depot 13:30")
    assert [(fault.rule, fault.unit) for fault in validate(DAY, new, previous=OLD).faults] == [("frozen", "U2")]


def test_the_past_cannot_be_rewritten():
    other = mark_frozen(DAY, plan(DAY, U2="Depot>A 07:35, G1, G2, G3, G4, A>Depot 13:30"), at("10:00"))
    assert validate(DAY, other).valid
    assert {fault.rule for fault in validate(DAY, other, previous=OLD).faults} == {"frozen"}


def test_each_train_still_to_run_with_other_units_is_a_change():
    new = replan(DAY, "10:00", U1="A>Depot 10:30", U2="Depot>A 10:35, G3, B>Depot 12:15")
    report = validate(DAY, new, previous=OLD)
    assert (report.changed, report.change_cost) == ((key("G3"), key("G4")), 1000)
    assert not validate(DAY, replace(new, cost=report.cost, change_cost=500), previous=OLD).valid
