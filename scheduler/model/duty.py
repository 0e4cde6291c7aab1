"""A plan's duties: what a formation does from leaving a depot until it is back in one."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, groupby

from scheduler.model.clock import DAY
from scheduler.model.plan import Activity, Plan
from scheduler.model.scenario import Scenario


@dataclass(frozen=True)
class Duty:
    name: str
    type: str
    units: tuple[str, ...]  # several if they stay coupled throughout
    activities: tuple[Activity, ...]
    number: int = 0  # the same from day to day; `name` adds `+1` for the plan's second day, and so on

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
    """By day and number. One that the plan's start or end cuts off begins or ends at a station.

    A duty takes the number of the one that held its trains before, by the scenario's precedents or earlier in the plan.
    """
    formations: dict[tuple[str, tuple[Activity, ...], str], list[str]] = defaultdict(list)
    for roster in plan.rosters:
        unit = scenario.unit_by_name.get(roster.unit)
        for moves in outings(scenario, roster.activities):
            # Only a train or a path makes a formation of units whose moves are equal.
            alone = "" if any(move.key or move.path for move in moves) else roster.unit
            formations[unit.type if unit else roster.type, moves, alone].append(roster.unit)
    found = [Duty("", kind, tuple(sorted(units)), moves) for (kind, moves, _), units in formations.items()]
    found.sort(key=lambda duty: (_day(scenario, plan, duty), duty.start, duty.trains, duty.units))
    held_by = {row.train: row.duty for row in scenario.precedents if row.duty}
    numbered: list[Duty] = []
    for day, group in groupby(found, key=lambda duty: _day(scenario, plan, duty)):
        today = list(group)
        for number, index in sorted(_numbers(today, held_by).items()):
            name = f"{number:02}+{day}" if day else f"{number:02}"
            numbered.append(replace(today[index], name=name, number=number))
            held_by |= dict.fromkeys(first_days_trains(today[index]), number)
    return numbered


def first_days_trains(duty: Duty) -> list[str]:
    """What follows a night away is a duty of its own in the next day's plan, with its own number."""
    trains = [act for act in duty.activities if act.key]
    return [act.train for act in trains if act.date == trains[0].date]


def _day(scenario: Scenario, plan: Plan, duty: Duty) -> int:
    date = next((act.date for act in duty.activities if act.date), None)
    return max(0, (date - plan.date).days if date else (duty.start - scenario.start) // DAY)


def _numbers(today: Sequence[Duty], held_by: Mapping[str, int]) -> dict[int, int]:
    """The index of the duty that gets each number. Of two that claim one, it goes to that with more of its trains."""
    claims = Counter(
        (held_by[train], index)
        for index, duty in enumerate(today)
        for train in first_days_trains(duty)
        if train in held_by
    )
    given: dict[int, int] = {}
    waiting = dict.fromkeys(range(len(today)))
    for (number, index), _ in claims.most_common():
        if number not in given and index in waiting:
            given[number] = index
            del waiting[index]
    taken = set(held_by.values())
    return given | dict(zip((number for number in count(1) if number not in taken), waiting, strict=False))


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


def train_beside(scenario: Scenario, activities: Sequence[Activity], at: int, after: bool) -> Activity | None:
    """The nearest train after or before an empty run, with no depot between them."""
    for act in activities[at + 1 :] if after else reversed(activities[:at]):
        if scenario.is_depot(act.origin if after else act.destination):
            break
        if act.key:
            return act
    return None
