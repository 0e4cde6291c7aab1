"""What a formation may become at A, where a turn takes 15 minutes, uncoupling 8 more and coupling 12 more."""

import pytest

from scheduler import NEVER, Activity, Plan, Roster, Rules, freeze, validate
from scheduler.operations.recovery.day import Day
from scheduler.operations.recovery.forecast import Forecast
from scheduler.planning.rosters import Builder
from scheduler.rules.recomposition import Change, Turnaround
from scheduler.rules.starts import Starts
from tests.builders import DATE, TYPE, at, key, plan, roster, scenario, train, unit

PAIR = train("G1", "A", "A", "08:00", "09:00", cars=16)
PARTED = {"U1": "Depot>A 07:35, G1, G2, A>Depot 10:15", "U2": "Depot>A 07:35, G1, A>Depot 09:15"}


def after(day, step):
    return Turnaround.after(day, TYPE, roster(day, "U1", step).activities[0])


@pytest.mark.parametrize(
    ("change", "ready", "cost"),
    [
        (Change.NONE, "09:15", 0),
        (Change.UNCOUPLE, "09:23", 100),
        (Change.COUPLE, "09:27", 120),
        (Change.BOTH, "09:35", 300),
    ],
)
def test_each_change_has_its_time_and_its_cost_with_the_buffer_that_it_uses_up(change, ready, cost):
    turn = after(scenario([PAIR], rules=Rules(buffer_min=10)), "G1")
    assert (turn.ready(change), turn.cost(at("09:35"), change)) == (at(ready), cost)


def test_a_formation_changes_only_at_a_station_linked_to_the_depot():
    day = scenario([PAIR, train("G3", "A", "B", "08:00", "09:00", cars=16)])
    assert [after(day, name).allows(Change.UNCOUPLE, "Depot") for name in ("G1", "G3")] == [True, False]
    assert [after(day, name).ready_as({"U1", "U2"}, {"U1"}) for name in ("G1", "G3")] == [at("09:23"), NEVER]


def test_units_that_came_empty_may_join_a_formation_but_none_may_join_them():
    turn = after(scenario(), "Depot>A 07:35")
    assert (turn.may_join, turn.ready(Change.COUPLE), turn.ready(Change.UNCOUPLE)) == (True, NEVER, NEVER)


def test_what_is_left_of_an_uncoupling_may_still_be_coupled_but_may_not_run_empty():
    rest = after(scenario([PAIR]), "G1").uncoupled()
    assert (rest.ready(), rest.ready(Change.COUPLE), rest.ready(Change.UNCOUPLE)) == (at("09:23"), at("09:35"), NEVER)
    assert not rest.may_run_empty


@pytest.mark.parametrize(("leaves", "late"), [("09:23", 0), ("09:20", 3)])
def test_the_builder_and_the_forecast_remember_an_uncoupling_that_is_frozen(leaves, late):
    day = scenario([PAIR, train("G2", "A", "A", leaves, "10:00")], 2)
    old, now = plan(day, **PARTED), at("09:16")
    assert Forecast(Day(day, old, now, None, [day.date])).start[key("G2")] == at(leaves) + late
    frozen = freeze(day, old, now)
    draft = Builder(Starts(day, frozen, now), frozen).draft({"U1": [Activity.of_trip(day.trips[key("G2")])]})
    assert bool(draft.refusals) == bool(late)


def test_the_builder_sends_in_a_unit_that_came_empty_the_day_before_to_be_coupled():
    day = scenario([PAIR], [unit("U1", "A", came_from="Depot"), unit("U2")])
    draft = Builder(Starts(day), {}).draft({name: [Activity.of_trip(day.trips[key("G1")])] for name in ("U2", "U1")})
    report = validate(day, Plan(DATE, tuple(Roster(*pair) for pair in draft.rosters.items())))
    assert (list(draft.refusals), report.faults) == ([], ())
