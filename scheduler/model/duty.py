"""A plan's duties: what a formation does from leaving a depot until it is back in one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scheduler.model.plan import Activity, Plan
from scheduler.model.scenario import Scenario


@dataclass(frozen=True)
class Duty:
    name: str
    type: str
    units: tuple[str, ...]  # several if they stay coupled throughout
    activities: tuple[Activity, ...]

    @property
    def origin(self) -> str:
        return self.activities[0].origin

    @property
    def destination(self) -> str:
        return self.activities[-1].destination

    @property
    def start(self) -> int:
        return self.activities[0].start

    @property
    def end(self) -> int:
        return self.activities[-1].end

    @property
    def km(self) -> int:
        return sum(act.km for act in self.activities)

    @property
    def trains(self) -> tuple[str, ...]:
        return tuple(act.train for act in self.activities if act.kind == "train")


def duties(scenario: Scenario, plan: Plan) -> list[Duty]:
    """Numbered by their start. One that the plan's start or end cuts off begins or ends at a station."""
    crews: dict[tuple[str, tuple[Activity, ...]], list[str]] = defaultdict(list)
    for roster in plan.rosters:
        unit = scenario.unit_by_name.get(roster.unit)
        for moves in outings(scenario, roster.activities):
            crews[unit.type if unit else roster.type, moves].append(roster.unit)
    ordered = sorted(crews.items(), key=lambda item: (item[0][1][0].start, sorted(item[1])))
    digits = max(2, len(str(len(ordered))))
    return [
        Duty(f"{number:0{digits}}", kind, tuple(sorted(units)), moves)
        for number, ((kind, moves), units) in enumerate(ordered, 1)
    ]


def outings(scenario: Scenario, activities: Sequence[Activity]) -> Iterator[tuple[Activity, ...]]:
    """A roster's moves, cut at each arrival in a depot."""
    moves: list[Activity] = []
    for act in activities:
        if act.is_move:
            moves.append(replace(act, frozen=False) if act.frozen else act)
            if scenario.is_depot(act.destination):
                yield tuple(moves)
                moves = []
    if moves:
        yield tuple(moves)
