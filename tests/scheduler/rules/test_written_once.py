"""A rule that is changed once for the planners and once for the validator reaches every way of making a plan.

The rule on trial gives the depot a turn of its own, in place of the 30 minutes of `depot_min`. A unit from G1 at A can
reach G2 at C only through the depot, where it is from 09:25 until 25 minutes before G2 leaves.
"""

from dataclasses import replace

import pytest

from scheduler import Activity, Depot, Link, Options, Scenario, solve, validate
from scheduler.dispatch import assign_fixed_duties
from scheduler.planning.rosters import Builder
from scheduler.rules.starts import Starts
from scheduler.validation.case import Case
from tests.builders import plan, scenario, train


@pytest.fixture(params=[(10, "10:00", 1), (90, "11:19", 2)], ids=["shorter", "longer"])
def trial(request, monkeypatch):
    """The day, and the units that it needs. With `depot_min` it would need the other number."""
    turn, leaves, units = request.param
    planned, judged = Scenario.turn_minutes, Case.least_turn
    monkeypatch.setattr(Scenario, "turn_minutes", lambda self, at: turn if at == "Depot" else planned(self, at))
    monkeypatch.setattr(Case, "least_turn", lambda self, unit, at: turn if at == "Depot" else judged(self, unit, at))
    trains = [train("G1", "A", "A", "08:00", "09:00"), train("G2", "C", "C", leaves, "13:00")]
    return scenario(trains, 2, depots=[Depot("Depot", (Link("A", 5, 10), Link("C", 5, 10)))], sections=[]), units


@pytest.mark.parametrize("method", ["default", "pool", "greedy"])
def test_each_method_and_its_bound(trial, method, proofs):
    day, units = trial
    found = solve(day, Options(gap=0, work_limit=1, method=method))
    assert (validate(day, found).faults, found.cost) == ((), 10_000 * units + 200 + 4 * 10)
    assert max(proofs) == (200 if method == "greedy" else found.cost)


def test_fixed_duties(trial):
    day, units = trial
    duties = plan(day, U1="Depot>A 07:35, G1, A>Depot 09:15", U2="Depot>C 09:35, G2, C>Depot 13:15")
    found = assign_fixed_duties(replace(day, days=2), duties, Options(work_limit=1))
    assert (found.uncovered, found.kpis["units"]) == ((), units)


def test_the_roster_builder(trial):
    day, units = trial
    draft = Builder(Starts(day), {}).draft({"U1": [Activity.of_trip(trip) for trip in day.trips.values()]})
    assert [refusal.rule for refusal in draft.refusals] == ["turn"] * (units - 1)
