"""What the parts of a plan cost, where that is more than one figure of `Scenario.costs`. Rule 13 is all cost."""

from __future__ import annotations

from scheduler.model import DAY, Activity, Route, Scenario, Trip, TripKey, UnitType
from scheduler.rules.empty_runs import needs_path
from scheduler.rules.turns import minutes_short

WEEK = 7


def empty_cost(scenario: Scenario, kind: UnitType, km: int) -> int:
    """For one unit on a timetabled path."""
    return km * (kind.cost_per_km + scenario.costs.empty_km)


def route_cost(scenario: Scenario, kind: UnitType, route: Route) -> int:
    """For one unit on no path."""
    return empty_cost(scenario, kind, route.km) + scenario.costs.unpathed * needs_path(route)


def activity_cost(scenario: Scenario, kind: UnitType, act: Activity) -> int:
    """For one unit. What a whole formation pays once, such as a substitute or a tight turn, is left out."""
    if act.is_work:
        package = scenario.packages_of(kind.name).get(act.package)
        return package.cost if package else 0
    if not act.is_move:
        return scenario.costs.inspection if act.is_inspection else 0
    if act.kind == "train":
        return act.km * kind.cost_per_km
    route = scenario.routes.between(act.origin, act.destination) if scenario.costs.unpathed and not act.path else None
    return route_cost(scenario, kind, route) if route else empty_cost(scenario, kind, act.km)


def substitute_cost(scenario: Scenario, trip: Trip, kind: UnitType) -> int:
    return scenario.costs.substitute if trip.booked and trip.booked != kind.name else 0


def train_cost(scenario: Scenario, trip: Trip, kind: UnitType, size: int) -> int:
    """For the whole formation."""
    return trip.km * kind.cost_per_km * size + substitute_cost(scenario, trip, kind)


def uncovered_cost(scenario: Scenario, trip: Trip) -> int:
    return scenario.costs.standby if trip.kind == "standby" else scenario.costs.uncovered


def tight_cost(scenario: Scenario, slack: int) -> int:
    """For a whole formation that turns from train to train at a station, with `slack` beyond its least stand."""
    return scenario.costs.tight * minutes_short(scenario, slack)


def first_use_cost(scenario: Scenario) -> int:
    """What it costs to bring a unit into use. Where days follow one another, a plan bears its share of a week."""
    return scenario.costs.unit * min(scenario.days, WEEK) // WEEK if scenario.precedents else scenario.costs.unit


def usual_turns(scenario: Scenario) -> dict[TripKey, TripKey]:
    """The train that each turns into at a station by its precedent. Any other way on costs `turn_change`."""
    if scenario.repeating or not scenario.costs.turn_change:
        return {}
    usual, trips = {row.train: row.next_train for row in scenario.precedents}, scenario.trips
    both = ((trip, trips.get((usual.get(trip.train, ""), trip.date))) for trip in trips.values() if usual)
    return {
        trip.key: then.key
        for trip, then in both
        if then and then.origin == trip.destination and not scenario.is_depot(then.origin)
    }


def first_night_cost(scenario: Scenario) -> int:
    """For each unit missing from a target when the first day is closed. The look-ahead can still make up for it."""
    return scenario.costs.imbalance // 10


def spare_cost(scenario: Scenario) -> int:
    """For each spare that no idle unit is left for. One that only rests a day finds the night's tracks taken."""
    return scenario.costs.standby // 20


def day_of(scenario: Scenario, minute: int) -> int:
    """The day of the plan, from 0, that a minute counts for in `unit_day`. The last takes in what follows it."""
    return min(max(0, minute - scenario.start) // DAY, len(scenario.nights) - 1)


def days_out(scenario: Scenario, place: str, arrives: int, leaves: int) -> range:
    """The days of `unit_day` for a stay and the move that ends it: in a depot only that of the move."""
    return range(day_of(scenario, leaves if scenario.is_depot(place) else arrives), day_of(scenario, leaves) + 1)
