"""A rule that is changed once for the planners and once for the validator reaches every way of making a plan.

The first rule on trial gives the depot a turn of its own, in place of the 30 minutes of `depot_min`. A unit from G1 at
A can reach G2 at C only through the depot, where it is from 09:25 until 25 minutes before G2 leaves.

The others are about recomposition. Each has other figures than the scenario's settings, and must work as if they were
the settings. Whoever reads the settings instead of asking the rule gets another result.
"""

from dataclasses import replace

import pytest

from scheduler import Activity, Depot, Link, Options, Scenario, solve, validate
from scheduler.dispatch import assign_fixed_duties, roll_over
from scheduler.operations.recovery.day import Day
from scheduler.operations.recovery.forecast import Forecast
from scheduler.operations.recovery.right_shift import pushed_back
from scheduler.planning.network.frozen_part import frozen_cost
from scheduler.planning.rosters import Builder
from scheduler.rules.recomposition import Change
from scheduler.rules.starts import Starts
from scheduler.validation.case import Case
from tests.builders import at, plan, scenario, train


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


# One of a pair runs G2 alone, with 2 minutes to spare for the uncoupling and 3 for the coupling.
TRAINS = [
    train("G1", "A", "A", "08:00", "09:00", cars=16),
    train("G2", "A", "A", "09:25", "10:00"),
    train("G3", "A", "A", "10:30", "11:00", cars=16),
]
ROSTERS = {
    "U1": "Depot>A 07:35, G1, G2, G3, A>Depot 11:15",
    "U2": "Depot>A 07:35, G1, A>Depot 09:15, Depot>A 10:05, G3, A>Depot 11:15",
}
TIMES = [("rules", "uncouple_min", 11), ("rules", "couple_min", 16)]
PLACES = [("rules", "recompose_at_stations", False)]
COSTS = [("costs", "uncouple", 300), ("costs", "couple", 300)]


def solved(method):
    def outcome(day):
        found = solve(day, Options(gap=0, work_limit=1, method=method))
        return found.cost, found.lower_bound

    return outcome


def drafted(day):
    """The second unit stays as it was, and the first is given its trains afresh."""
    builder = Builder(Starts(day), plan(day, U2=ROSTERS["U2"]).activities)
    draft = builder.draft({"U1": [Activity.of_trip(trip) for trip in day.trips.values()]})
    return [(refusal.rule, refusal.text) for refusal in draft.refusals]


def forecast(day):
    return Forecast(Day(day, plan(day, **ROSTERS), at("07:00"), None, [day.date])).holds


def shifted(day):
    return pushed_back(Day(day, plan(day, **ROSTERS), at("07:00"), None, [day.date]))


def frozen(day):
    return frozen_cost(Starts(replace(day, rules=replace(day.rules, buffer_min=5)), plan(day, **ROSTERS).activities))


def closed(day):
    """The pair could just be recomposed by the day break, so tomorrow need not know when it came."""
    late = replace(day, trains=(train("G1", "A", "A", "23:00", "02:25", cars=16),))
    rolled = roll_over(late, plan(late, U1="Depot>A 22:35, G1", U2="Depot>A 22:35, G1"))
    return [unit.arrived for unit in rolled.units]


WAYS = {
    "default": (solved("default"), TIMES + PLACES + COSTS),
    "pool": (solved("pool"), TIMES + PLACES + COSTS),
    "greedy": (solved("greedy"), TIMES + PLACES),
    "builder": (drafted, TIMES + PLACES),
    "forecast": (forecast, TIMES + PLACES),
    "right shift": (shifted, TIMES),
    "frozen part": (frozen, TIMES + COSTS),
    "roll-over": (closed, TIMES),
}


def with_setting(day, group, name, value):
    return replace(day, **{group: replace(getattr(day, group), **{name: value})})


def rewrite_recomposition(patch, *setting):
    """In the planners' rule and in the validator, and nowhere else."""

    def rewritten(method):
        return lambda self, day, *rest: method(self, with_setting(day, *setting), *rest)

    for owner, name in ((Change, "is_allowed"), (Change, "minutes"), (Change, "cost"), (Case, "__init__")):
        patch.setattr(owner, name, rewritten(getattr(owner, name)))


@pytest.mark.parametrize(
    ("way", "group", "name", "value"), [(way, *setting) for way, (_, settings) in WAYS.items() for setting in settings]
)
def test_recomposition(way, group, name, value, monkeypatch):
    outcome, usual = WAYS[way][0], scenario(TRAINS, 3)
    days = usual, with_setting(usual, group, name, value)
    outcomes = [outcome(day) for day in days]
    assert outcomes[0] != outcomes[1]
    for day, other, expected in zip(days, reversed(days), reversed(outcomes), strict=True):
        with monkeypatch.context() as patch:
            rewrite_recomposition(patch, group, name, getattr(getattr(other, group), name))
            assert outcome(day) == expected
