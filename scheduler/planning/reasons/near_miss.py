"""A formation that is at the train's station without other work, and only just cannot run it."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from itertools import pairwise

from scheduler.model import NEVER, Activity, Plan, Scenario, Text, Trip, clock_text
from scheduler.rules.availability import restricted_from_train
from scheduler.rules.costs import uncovered_cost
from scheduler.rules.recomposition import Turnaround
from scheduler.rules.turns import in_outage, minutes_short

_NEARLY = 60  # minutes


class NearMisses:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.plan = scenario, plan

    @cached_property
    def _arrivals(self) -> dict[str, dict[tuple[Activity, int], list[str]]]:
        """By station: each train whose units go on to no other, with the time at which they leave, and those units."""
        arrivals: dict[str, dict[tuple[Activity, int], list[str]]] = defaultdict(lambda: defaultdict(list))
        for roster in self.plan.rosters:
            for act, following in pairwise((*roster.activities, None)):
                if act and act.key and not (following and (following.key or following.frozen)):
                    arrivals[act.destination][act, following.start if following else NEVER].append(roster.unit)
        return arrivals

    def of(self, trip: Trip) -> Text | None:
        scenario, formations = self.scenario, self.scenario.formations(trip)
        near = sorted(self._arrivals.get(trip.origin, {}).items(), key=lambda item: abs(item[0][0].end - trip.start))
        for (arrival, leaves), units in near:
            kind = scenario.type_of(units[0])
            turnaround = Turnaround.after(scenario, kind, arrival)
            late = turnaround.ready() - trip.start
            crew, suits, due = " + ".join(units), (kind, len(units)) in formations, clock_text(trip.start)
            out = [unit for unit in units if in_outage(scenario, unit, trip.start)]
            if suits and out and late <= 0 and leaves > trip.start:
                return Text(
                    f"{out[0]} is at {trip.origin}, but out of service at {due}",
                    f"{out[0]} 在{trip.origin}，但 {due} 处于停用状态",
                )
            for unit in units if suits and late <= 0 and leaves > trip.start else ():
                if why := restricted_from_train(scenario, unit, trip, len(units)):
                    return Text(f"{unit} is at {trip.origin}, but {why}", f"{unit} 在{trip.origin}，但{why.zh}")
            if suits and not out and 0 < late <= _NEARLY:
                own, turn = kind.turnaround_min or 0, Text("")
                if own > scenario.turn_minutes(trip.origin):
                    turn = Text(f", as a {kind.name} needs {own} min to turn", f"（{kind.name} 折返需 {own} 分钟）")
                return Text(
                    f"{crew} comes in on {arrival.train}, but is ready {late} min too late{turn}",
                    f"{crew} 担当 {arrival.train} 到达，但接续时间差 {late} 分钟{turn.zh}",
                )
            if suits and not out and late <= 0 and turnaround.cost(trip.start) >= uncovered_cost(scenario, trip) > 0:
                short = minutes_short(scenario, -late)
                return Text(
                    f"{crew} comes in on {arrival.train}, but {short} min short of the buffer, which costs too much",
                    f"{crew} 担当 {arrival.train} 到达，但接续余量差 {short} 分钟，费用过高",
                )
            if not suits and kind.name in trip.types and -_NEARLY <= late <= 0:
                cars = len(units) * kind.cars
                return Text(
                    f"{crew} comes in on {arrival.train}, but has {cars} cars",
                    f"{crew} 担当 {arrival.train} 到达，但为 {cars} 辆编组",
                )
        return None
