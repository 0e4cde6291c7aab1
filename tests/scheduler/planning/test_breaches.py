"""The facts excuse some broken rules, so that a plan always exists. The planner must not break one to save money."""

from dataclasses import replace

import pytest

from scheduler import Costs, Options, Outage, Rules, Station, alternatives, solve, validate
from scheduler.dispatch import roll_over
from scheduler.formats import read_scenario, write_scenario
from tests.builders import at, depot, key, moment, plan, scenario, train, unit
from tests.lived import joined
from tests.random_days import disrupted, moments, random_day
from tests.scheduler.planning.exhaustive import cheapest

PATHS_ONLY, FREE = Rules(unpathed_runs=False), Costs(change=0, imbalance=0)
OUT, BACK = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "10:00", "11:00")
OUT_LATE, BACK_LATE = train("G3", "A", "B", "14:00", "15:00"), train("G4", "B", "A", "16:00", "17:00")
BOTH_ROUNDS = "Depot>A 07:35, G1, G2, G3, G4, A>Depot 17:15"


def planned(day, old=None, now=None, method="default"):
    """The plan, and the rules that its notices name."""
    new = solve(day, Options(gap=0, work_limit=1, method=method), previous=old, now=now and at(now))
    report = validate(day, new, previous=old)
    assert report.valid
    return new, [notice.rule for notice in report.notices]


class TestAUnitThatOnlyATrainCanBringHome:
    @pytest.mark.parametrize("method", ["default", "pool"])
    def test_it_takes_a_later_train_though_another_is_then_uncovered(self, method):
        """G2 is cancelled. B has no room for the night, so only one of U1 and G3's unit can get away."""
        day = scenario([OUT, BACK, OUT_LATE, BACK_LATE], 2, rules=PATHS_ONLY)
        old, day = plan(day, U1=BOTH_ROUNDS), replace(day, trains=(OUT, OUT_LATE, BACK_LATE))
        new, notices = planned(day, old, "09:30", method)
        assert (notices, [row.train for row in new.uncovered], new.units_on[key("G4")]) == ([], ["G3"], {"U1"})
        assert new.lower_bound == new.objective
        others = alternatives(day, new, 2, Options(work_limit=0.2), previous=old)
        assert [other.notices for other in others if other.notices] == []

    def test_it_stays_if_no_train_is_left(self):
        day = scenario([OUT, BACK], 2, rules=PATHS_ONLY)
        old = plan(day, U1="Depot>A 07:35, G1, G2, A>Depot 11:15")
        assert sorted(planned(replace(day, trains=(OUT,)), old, "09:30")[1]) == ["night", "stranded"]

    def test_one_of_two_stays_if_one_train_is_left(self):
        day = scenario([BACK], [unit("U1", "B"), unit("U2", "B")], rules=PATHS_ONLY)
        new, notices = planned(day)
        assert (new.uncovered, sorted(notices)) == ((), ["night", "stranded"])

    def test_it_leaves_no_bed_behind_for_another_unit(self):
        day = scenario([BACK, OUT_LATE], [unit("U1", "B"), unit("U2")], rules=PATHS_ONLY, costs=FREE)
        new, notices = planned(day)
        assert (notices, [row.train for row in new.uncovered]) == ([], ["G3"])

    def test_it_is_not_left_to_run_out_of_date_in_a_bed(self):
        """Only G2 leads on from B, and the fresh U2 beside it would do as well."""
        units = [unit("U1", "B", hours=30), unit("U2", "B")]
        beds = [Station("B", overnight_units=2)]
        for fleet in (units, units[::-1]):
            assert planned(scenario([BACK], fleet, rules=PATHS_ONLY, stations=beds))[0].units_on[key("G2")] == {"U1"}


def test_the_fit_partner_of_a_failed_unit_does_not_run_out_of_date_beside_it():
    units = [unit("U1", "A", formation="F"), unit("U2", "A", formation="F", hours=30)]
    costs, failed = Costs(uncouple=9000), [Outage("U1", moment("03:00"))]
    new, _ = planned(scenario([], units, outages=failed, stations=[Station("A", overnight_units=2)], costs=costs))
    assert new.activities["U2"][0].destination == "Depot"


def test_the_rest_of_an_uncoupled_pair_takes_a_train_and_does_not_follow_its_partner():
    """Sending U2 home and the spare out would save the cost of uncoupling."""
    pair = train("G1", "B", "A", "08:00", "09:00", cars=16)
    units = [unit("U1", "B", formation="F"), unit("U2", "B", formation="F"), unit("U3")]
    day = scenario([pair, OUT_LATE, BACK_LATE], units, costs=replace(FREE, unit=0))
    old = plan(day, U1="G1, A>Depot 09:15", U2="G1, G3, G4, A>Depot 17:15")
    dear = replace(day, costs=replace(day.costs, uncouple=5000))
    new, notices = planned(dear, replace(old, cost=1), "09:30")
    assert (notices, new.units_on[key("G3")]) == ([], {"U2"})


class TestAUnitOnItsWayToAFullDepot:
    """South holds one unit. U2 makes room for U1, which is on its way there at the day break."""

    DAY = scenario(
        [],
        [unit("U1"), unit("U2", "South")],
        depots=[depot(), depot("South", "B", capacity_units=1)],
        costs=replace(FREE, unit=0),
        days=2,
    )
    OLD = plan(DAY, U1="Depot>South 02:30+1", U2="South>Depot 03:00+1")

    def test_tomorrow_knows_when_it_comes(self, tmp_path):
        tomorrow = roll_over(self.DAY, self.OLD).into(self.DAY)
        assert (tomorrow.units[0].location, tomorrow.units[0].arrived) == ("South", at("03:50"))
        assert validate(tomorrow, plan(tomorrow, U2="South>Depot 03:50")).notices == ()
        assert [row.rule for row in validate(tomorrow, plan(tomorrow, U2="South>Depot 03:51")).notices] == ["room"]
        write_scenario(tomorrow, tmp_path)
        assert read_scenario(tmp_path) == tomorrow

    @pytest.mark.parametrize("knows_yesterday", [True, False])
    def test_the_days_joined_keep_the_depots_room(self, knows_yesterday):
        tomorrow = roll_over(self.DAY, self.OLD).into(self.DAY)
        new, notices = planned(tomorrow, self.OLD if knows_yesterday else None)
        assert (notices, validate(self.DAY, joined(self.DAY, [self.OLD, new])).faults) == ([], ())

    def test_a_replan_keeps_it_too(self):
        assert planned(self.DAY, replace(self.OLD, cost=1), "02:45+1")[1] == []

    def test_the_depot_takes_it_where_no_room_can_be_made(self):
        day = replace(self.DAY, outages=(Outage("U2", moment("02:40+1")),))
        assert "room" in planned(day, self.OLD, "02:45+1")[1]


@pytest.mark.parametrize("seed", range(240, 280))
def test_a_replan_has_no_notice_where_some_plan_has_none(seed):
    day = replace(random_day(seed), rules=PATHS_ONLY)
    old = solve(day, Options(method="greedy"))
    for now in moments(old)[seed % 3 :: 3]:
        after = disrupted(seed + now, day, now)[0]
        new = solve(after, Options(gap=0, work_limit=1), previous=replace(old, cost=1), now=now)
        if any(notice.rule != "stranded" for notice in validate(after, new).notices):
            assert cheapest(after, old, now, lambda _, report: not report.notices)[1] is None
