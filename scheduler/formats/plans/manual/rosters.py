"""Duties as rosters, with the empty runs that a list of trains takes for granted."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from scheduler.formats.log import Log
from scheduler.formats.plans.manual.duties import Duty
from scheduler.model import Activity, Roster, Scenario

if TYPE_CHECKING:
    from scheduler.model import Route


def rosters_of(duties: list[Duty], scenario: Scenario, file: str, log: Log) -> tuple[Roster, ...]:
    by_unit: dict[str, list[Duty]] = {}
    for duty in duties:
        for unit in duty.units:
            by_unit.setdefault(unit, []).append(duty)
    runs = _EmptyRuns(scenario)
    work = {unit: runs.through(unit, own) for unit, own in by_unit.items()}
    last = {unit: max(own, key=lambda duty: max(act.start for act in duty.activities)) for unit, own in by_unit.items()}
    # A sheet that lists its own runs into depots means it when it leaves a unit at a station.
    ends = [duty.activities[-1] for duty in duties if any(act.key for act in duty.activities)]
    if not any(act.kind == "empty" and scenario.is_depot(act.destination) for act in ends):
        runs.go_home(work, last)
    if runs.added:
        log.note_file(
            file, f"{runs.added} empty runs were added, by the shortest routes", f"已按最短径路补上 {runs.added} 次空驶"
        )
    return tuple(Roster(unit, tuple(own), last[unit].type if scenario.repeating else "") for unit, own in work.items())


class _EmptyRuns:
    """Where no run fits, none is made up: the validator then names the gap."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.routes, self.added = scenario, scenario.routes, 0

    def through(self, unit: str, duties: list[Duty]) -> list[Activity]:
        given = sorted(((act, duty) for duty in duties for act in duty.activities), key=lambda pair: pair[0].start)
        first, duty = given[0]
        if self.scenario.repeating:
            place = first.origin if self.scenario.is_depot(first.origin) else duty.origin or self.nearest(first.origin)
        else:
            place = self.scenario.unit_by_name[unit].location
        known = self.scenario.unit_by_name.get(unit)
        free = known.ready if known and known.ready is not None and not self.scenario.repeating else self.scenario.start
        activities: list[Activity] = []
        for activity, own in given:
            via = (duty.destination or own.origin or self.nearest(place)) if own is not duty else ""
            activities += [*self.between(place, free, activity, via), activity]
            place, duty = activity.destination, own
            free = activity.end + self.scenario.turn_minutes(place) * activity.is_move
        return activities

    def nearest(self, place: str) -> str:
        return next((route.destination for route in self.routes.to_depots(place)), place)

    def between(self, place: str, free: int, activity: Activity, via: str) -> list[Activity]:
        """`via` is a depot to call at if there is time, as between two duties."""
        scenario, origin = self.scenario, activity.origin
        due = activity.start - scenario.turn_minutes(origin) * activity.is_move
        direct = self.routes.between(place, origin)
        if scenario.is_depot(place) or scenario.is_depot(origin):
            return [self.run(direct, due - direct.minutes if scenario.is_depot(place) else free)] if direct else []
        detours = [
            (out, back)
            for out in self.routes.to_depots(place)
            if (back := self.routes.between(out.destination, origin))
            and free + out.minutes + scenario.rules.depot_min + back.minutes <= due
        ]
        if place == origin or scenario.rules.empty_between_stations:
            detours = [pair for pair in detours if pair[0].destination == via]
        if detours:
            out, back = min(detours, key=lambda pair: (pair[0].destination != via, pair[0].km + pair[1].km))
            return [self.run(out, free), self.run(back, due - back.minutes)]
        return [self.run(direct, free)] if direct else []

    def run(self, route: Route, start: int) -> Activity:
        self.added += 1
        return Activity("empty", route.origin, route.destination, start, start + route.minutes, route.km)

    def go_home(self, work: dict[str, list[Activity]], last: dict[str, Duty]) -> None:
        """Units that end together go together: where their duty says, or else to where the targets want them."""
        scenario = self.scenario
        wanted = Counter() if scenario.repeating else Counter(scenario.target_units)
        wanted.subtract((unit.location, unit.type) for unit in scenario.units if unit.name not in work)
        ending: dict[Activity, list[str]] = {}
        for unit, activities in work.items():
            ending.setdefault(activities[-1], []).append(unit)
        aboard = Counter(act for activities in work.values() for act in activities)
        for activity in sorted(ending, key=lambda act: (not scenario.is_depot(act.destination), -act.end)):
            units, place = ending[activity], activity.destination
            duty = last[units[0]]
            if scenario.is_depot(place):
                end = place
            elif duty.destination or aboard[activity] > len(units):  # or else it is uncoupled, for the linked depot
                end = duty.destination or self.nearest(place)
            else:
                places = [place, *(route.destination for route in self.routes.to_depots(place))]
                end = next((each for each in places if wanted[each, duty.type] >= len(units)), self.nearest(place))
            wanted[end, duty.type] -= len(units)
            if route := self.routes.between(place, end):
                for unit in units:
                    work[unit].append(self.run(route, activity.end + scenario.turn_minutes(place)))
