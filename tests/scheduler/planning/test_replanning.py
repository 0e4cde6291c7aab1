"""Re-plans worked out by hand. U1 is to run four trains between A and B; U2 is spare."""

from dataclasses import replace

import pytest

from scheduler import Costs, Options, Outage, freeze, solve, validate
from tests.builders import at, key, moment, plan, scenario, train, unit

G1, G2 = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "09:15", "10:15")
G3, G4 = train("G3", "A", "B", "11:00", "12:00"), train("G4", "B", "A", "12:15", "13:15")
DAY = scenario([G1, G2, G3, G4], [unit("U1"), unit("U2", km=1000)])
OLD = plan(DAY, U1="Depot>A 07:35, G1, G2, G3, G4, A>Depot 13:30")
AS_PLANNED = 10_000 + 400 + 20


def replan(day, now, old=OLD, ran=None):
    new = solve(day, Options(gap=0, work_limit=2), previous=old, now=at(now), ran=ran)
    assert validate(day, new, previous=old).faults == ()
    for name, facts in freeze(day, old, at(now), ran).items():
        assert new.activities[name][: len(facts)] == facts
    return new


@pytest.mark.parametrize("now", ["03:00", "07:40", "09:05", "13:20", "23:00"])
def test_without_a_disruption_nothing_changes(now):
    new = replan(DAY, now)
    assert (new.cost, new.change_cost, new.units_on) == (AS_PLANNED, 0, OLD.units_on)


def test_the_spare_takes_over_from_a_failed_unit():
    new = replan(replace(DAY, outages=(Outage("U1", moment("10:20")),)), "10:20")
    assert (new.units_on[key("G3")], new.units_on[key("G4")], new.change_cost) == ({"U2"}, {"U2"}, 1000)
    assert new.cost == (10_000 + 210 + 1440 + 100_000) + (10_000 + 220)


def test_nothing_new_starts_in_the_past():
    """The spare would have had to leave the depot at 10:35, so it runs empty to B for G4."""
    new = replan(replace(DAY, outages=(Outage("U1", moment("10:20")),)), "10:36")
    assert [row.train for row in new.uncovered] == ["G3"]
    assert new.units_on[key("G4")] == {"U2"}


def test_a_unit_left_by_a_cancellation_is_reused_or_brought_home():
    assert replan(replace(DAY, trains=(G1, G4)), "09:05").cost == 10_000 + 200 + 20
    assert replan(replace(DAY, trains=(G1,)), "09:05").cost == 10_000 + 110 + 210


def test_a_turn_that_was_too_short_is_a_fact():
    new = replan(replace(DAY, trains=(replace(G1, arrival=at("09:10")), G2, G3, G4)), "10:00")
    assert (new.cost, new.change_cost) == (AS_PLANNED, 0)
    assert any("5 min" in notice for notice in new.notices)


def test_trains_frozen_ahead_of_time_keep_their_unit():
    day = replace(DAY, outages=(Outage("U1", moment("09:10"), moment("09:20")),))
    assert replan(day, "06:00").units_on[key("G1")] == {"U2"}
    assert replan(day, "06:00", ran=[key("G1"), key("G2")]).units_on == OLD.units_on


@pytest.mark.parametrize(("change", "units"), [(5000, 1), (5020, 2)])
def test_changes_are_made_only_if_they_are_worth_it(change, units):
    """G2 is late, so U1 cannot go in as planned. Giving G3 and G4 to it saves a unit and 10 empty km: 10,020."""
    day = replace(DAY, trains=(G1, replace(G2, arrival=at("10:20")), G3, G4), costs=Costs(change=change))
    old = plan(DAY, U1="Depot>A 07:35, G1, G2, A>Depot 10:30", U2="Depot>A 10:35, G3, G4, A>Depot 13:30")
    assert replan(day, "08:30", old).kpis["units"] == units


@pytest.mark.parametrize("method", ["default", "pool"])
@pytest.mark.parametrize("hours", [0, 30])
def test_a_failed_unit_does_not_strand_its_partner_beside_the_depot(method, hours):
    """After 30 hours the failed unit runs out of date where it stands."""
    trains = [replace(G1, cars=16), replace(G2, cars=16), replace(G3, departure=at("11:40"), arrival=at("12:00")), G4]
    day = scenario(trains, [unit("U1", hours=hours), unit("U2", hours=hours)])
    old = solve(day, Options(gap=0, work_limit=2))
    day = replace(day, outages=(Outage("U1", moment("10:15")),))
    new = solve(day, Options(gap=0, work_limit=2, method=method), previous=old, now=at("10:16"))
    assert (new.units_on[key("G3")], new.units_on[key("G4")]) == ({"U2"}, {"U2"})
