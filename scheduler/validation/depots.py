"""Room in depots."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from scheduler.model import NEVER, Scenario, Text, clock_text
from scheduler.validation.case import Case
from scheduler.validation.report import Fault, Stay, steps

Steps = list[tuple[int, int]]


def check_depots(case: Case, stays: Mapping[str, Sequence[Stay]]) -> None:
    for depot, unit_type, room in _rooms(case.scenario):
        there = [stay for stay in stays.get(depot, ()) if unit_type in (None, stay.type)]
        if len(there) > room:
            _check_room(case, depot, unit_type, room, there)


def has_room(
    scenario: Scenario, stays: Mapping[str, Sequence[Stay]], depot: str, unit_type: str, units: int, at: int
) -> bool:
    """Whether the depot could take so many more units from that minute on, beside what the plan puts there."""
    for name, kind, room in _rooms(scenario):
        if name == depot and kind in (None, unit_type):
            there = [stay for stay in stays.get(depot, ()) if kind in (None, stay.type)]
            by_fact = _held_by_facts(scenario, [stay for stay in there if stay.came_by_fact])
            stock = steps((max(stay.start, at), stay.end) for stay in there)
            if max((count for _, count in stock), default=0) + units > max(room, by_fact):
                return False
    return True


def _held_by_facts(scenario: Scenario, facts: Sequence[Stay]) -> int:
    """The units that the depot began with, or that are there when planning takes over if they are more."""
    return max(sum(stay.start == scenario.start for stay in facts), sum(not stay.left_by_fact for stay in facts))


def _rooms(scenario: Scenario) -> Iterator[tuple[str, str | None, int]]:
    yield from (
        (depot.name, None, depot.capacity_units) for depot in scenario.depots if depot.capacity_units is not None
    )
    yield from ((row.depot, row.type, row.capacity_units) for row in scenario.depot_limits)


def _check_room(case: Case, depot: str, unit_type: str | None, room: int, stays: Sequence[Stay]) -> None:
    stock = steps((stay.start, stay.end) for stay in stays)
    if all(count <= room for _, count in stock):
        return
    # What the depot would hold if no unit made a new move is no fault of the plan, unless it chose its own fleet.
    facts = [stay for stay in stays if stay.came_by_fact and case.scenario.units]
    forced = steps((stay.start, stay.end if stay.left_by_fact else NEVER) for stay in facts)
    at_least = _held_by_facts(case.scenario, facts)
    for minute, most, fact in excesses(stock, room, forced, at_least):
        at, what = clock_text(minute), Text(f"{unit_type} units", f" {unit_type}") if unit_type else Text("units", "")
        message = Text(
            f"{depot} holds up to {most} {what} from {at}, but has room for {room}",
            f"{depot}自 {at} 起最多停放 {most} 组{what.zh}，但容量为 {room} 组",
        )
        newcomer = max((stay for stay in stays if stay.start <= minute < stay.end), key=lambda stay: stay.start)
        case.add(Fault("room", message, newcomer.unit, None, depot, minute), fact=fact)


def excesses(counts: Steps, limit: int, forced: Steps, at_least: int) -> Iterator[tuple[int, int, bool]]:
    """Each spell above the limit: its first minute, its highest count, and whether facts force that much."""

    def level(of: Steps, minute: int) -> int:
        index = bisect_right(of, (minute, NEVER))
        return of[index - 1][1] if index else 0

    def verdict(minute: int) -> bool | None:
        count = level(counts, minute)
        return None if count <= limit else count <= max(at_least, level(forced, minute))

    for fact, spell in groupby(sorted({minute for minute, _ in counts + forced}), key=verdict):
        if fact is not None:
            minutes = list(spell)
            yield minutes[0], max(level(counts, minute) for minute in minutes), fact
