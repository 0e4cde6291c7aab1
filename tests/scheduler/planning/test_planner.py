"""Whatever is asked for goes the same way, so it keeps the same costs, spares and method."""

import datetime as dt
from dataclasses import replace

import pytest

from scheduler import Costs, Options, Rules, alternatives, solve, validate
from scheduler.dispatch import Disruption, apply, fit_spares, recover
from tests.builders import DATE, TYPE, at, moment, plan, scenario, train, unit

QUICK = Options(gap=0, work_limit=0.5)
# Either formation can take either train back from B, so there is more than one plan.
TRAINS = [
    train("G1", "A", "B", "08:00", "09:00"),
    train("G2", "B", "A", "10:00", "11:00"),
    train("G3", "A", "B", "08:05", "09:05"),
    train("G4", "B", "A", "10:05", "11:05"),
]


@pytest.fixture
def no_compiled_core(monkeypatch):
    monkeypatch.setattr("scheduler.planning.native.engine.Engine.__init__", lambda *_: pytest.fail("the core ran"))


def others(day, best, options=QUICK, previous=None):
    """Each search is shaken at random, so several seeds are tried."""
    seeds = (replace(options, seed=10 * seed) for seed in range(4))
    found = [other for own in seeds for other in alternatives(day, best, 2, own, previous=previous)]
    assert found
    return found


def test_an_alternative_keeps_the_spares_fit_and_pays_for_it():
    units = [unit("U1"), unit("U2"), unit("U3", hours=120)]
    day = scenario(TRAINS, units, types=[replace(TYPE, spares=1)], costs=Costs(inspection=50))
    best = solve(day, QUICK)
    for other in others(day, best):
        assert (other.cost, fit_spares(day, other)[0].fit) == (best.cost, ("U3",))


def test_an_alternative_to_a_following_day_prices_a_change_as_the_validator_does():
    """U3's inspection costs more than two changes in a re-plan, and less than two against the look-ahead."""
    units = [unit("U1"), unit("U2"), unit("U3", hours=47)]
    day = scenario(TRAINS, units, days=2, costs=Costs(inspection=2000, unit=100_000))
    eve = plan(replace(day, date=DATE - dt.timedelta(1)), U1="G1+1, G2+1", U3="G3+1, G4+1")
    best = solve(day, QUICK, previous=eve)
    for other in others(day, best, previous=eve):
        assert (other.objective, validate(day, other, previous=eve).changed) == (best.objective, ())


@pytest.mark.usefixtures("no_compiled_core")
class TestThePoolMethodNeedsNoCompiledCore:
    POOL = replace(QUICK, method="pool")

    def test_for_alternatives(self):
        day = scenario(TRAINS, 2)
        best = solve(day, self.POOL)
        assert {other.cost for other in others(day, best, self.POOL)} == {best.cost}

    def test_for_a_plan_that_breaks_fewer_rules_than_the_first(self):
        """Only G2 leads on from B, and the rule of thumb gives it to the unit that comes with G1."""
        trains = [TRAINS[0], replace(TRAINS[1], departure=at("16:00"), arrival=at("17:00"))]
        day = scenario(trains, [unit("U1", "B"), unit("U2")], rules=Rules(unpathed_runs=False))
        assert solve(day, replace(QUICK, method="greedy")).notices
        assert solve(day, self.POOL).notices == ()


def test_a_way_out_that_takes_the_spare_makes_another_unit_fit():
    units = [unit("U1"), unit("U2"), unit("U3", hours=120)]
    day = scenario(TRAINS[:2], units, types=[replace(TYPE, spares=1)])
    old = plan(day, U1="Depot>A 07:35, G1, G2, A>Depot 11:15")
    failed = apply(day, [Disruption("unit_failed", unit="U1", start=moment("03:30"))])
    best = recover(failed, old, at("03:30"))[0]
    assert fit_spares(best.scenario, best.plan)[0].fit == ("U3",)
