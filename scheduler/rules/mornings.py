"""The work that waits for a unit which ends the plan at a station. The way home alone is seldom enough for it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from scheduler.model import Activity, Scenario, Unit
from scheduler.rules.empty_runs import to_nearest_depot
from scheduler.rules.state import Start
from scheduler.rules.wear import way_home


class Morning(NamedTuple):
    km: int
    minutes: int  # from the plan's end
    cost: int  # for each unit that could not do it

    def suits(self, scenario: Scenario, state: Start) -> bool:
        """Whether a unit that ends the plan in this state has the km and the hours for it."""
        return not state.due(scenario, self.km, state.since, max(state.since, scenario.end + self.minutes))


def mornings(scenario: Scenario) -> dict[tuple[str, str], Morning]:
    """By station and type, the longest day's work that begins there by the precedents, with the run to a depot."""
    usual = {row.train: row for row in scenario.precedents if not scenario.repeating}
    trips = {train: trip for (train, date), trip in scenario.trips.items() if date == scenario.date and train in usual}
    found: dict[tuple[str, str], Morning] = {}
    for first in trips.keys() - {usual[train].next_train for train in trips}:
        work = [trips[first]]
        while (then := trips.get(usual[work[-1].train].next_train)) and then.start > work[-1].start:
            work.append(then)
        home = to_nearest_depot(scenario, work[-1].destination)
        morning = Morning(
            km=sum(move.km for move in work) + home.km,
            minutes=work[-1].end - scenario.start + home.minutes,
            cost=scenario.costs.look_ahead_change * len(work),
        )
        key = work[0].origin, usual[first].type
        found[key] = max(found.get(key, morning), morning)
    return found


def with_way_home(
    scenario: Scenario, unit: Unit, activities: Sequence[Activity], morning: Morning | None = None
) -> Sequence[Activity]:
    """Where they end at a station, with one more move that stands for the way home, or for the morning's work."""
    last = next((act for act in reversed(activities) if act.is_move), None)
    if last is None or scenario.is_depot(place := last.destination):
        return activities
    (km, minutes), morning = way_home(scenario, place, unit), morning or Morning(0, 0, 0)
    leaves = max(last.end, scenario.end)
    until = max(leaves + minutes, scenario.end + morning.minutes)
    return (*activities, Activity("empty", place, place, leaves, until, max(km, morning.km)))
