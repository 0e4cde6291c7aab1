"""Which units a depot sends out, and which it inspects first."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator
from itertools import count
from typing import NamedTuple

from scheduler.model import NEVER, Activity, Unit
from scheduler.planning.greedy.railway import Formation, Railway
from scheduler.planning.rosters import find_inspection
from scheduler.rules.state import Start
from scheduler.rules.workshops import inspect_before, inspection_minutes

EVENING_BEFORE = 12 * 60  # an earlier inspection would use up the unit's hours while it stands


class Need(NamedTuple):
    """What a unit must have left when it leaves: so many km, and hours until that time."""

    km: int
    until: int


def draw(
    railway: Railway,
    move: Activity,
    kind: str,
    size: int,
    needs: tuple[Need, ...],
    *,
    pinned: Collection[str] = (),
    barred: Collection[str] = (),
) -> Formation | None:
    """Units in a depot, made fit for the move. `needs` holds the ample first, the least last."""
    stabled = railway.stabled[move.origin, kind]
    ready = [state for name, state in stabled.items() if state.free <= move.start and name not in barred]
    ready.sort(key=lambda state: state.km_left)
    chosen: dict[str, Start] = {}
    groups = [[state for state in ready if state.unit.name == name] for name in sorted(pinned)]
    # A unit that is out already is worth sending with less in hand: another would cost a unit more.
    groups += [[state for state in ready if state.used], [state for state in ready if not state.used]]
    for index, group in enumerate(groups):
        wanted = min(size, index + 1) if index < len(pinned) else size
        offers = _offers(railway, move, group, needs, chosen)
        while len(chosen) < wanted and (state := next(offers, None)):
            chosen[state.unit.name] = state
    if railway.scenario.repeating and not railway.scenario.units:
        fresh = _new_units(railway, move, kind)
        while len(chosen) < size and (state := next(fresh, None)):
            chosen[state.unit.name] = state
    return tuple(chosen.values()) if len(chosen) == size and all(name in chosen for name in pinned) else None


def _offers(
    railway: Railway, move: Activity, units: list[Start], needs: tuple[Need, ...], taken: Collection[str]
) -> Iterator[Start]:
    """The most worn units that meet a need come first, then those that meet it once inspected."""
    scenario = railway.scenario
    for need in needs:
        due = []
        for state in (state for state in units if state.unit.name not in taken):
            if level := state.due(scenario, need.km, move.start, need.until):
                due.append((state, level))
            elif state.may_make(scenario, move):
                yield state
        yield from () if scenario.repeating else _inspected(railway, move, due, need)


def _inspected(railway: Railway, move: Activity, due: list[tuple[Start, int]], need: Need) -> Iterator[Start]:
    scenario, no_track_from = railway.scenario, dict[Hashable, int]()
    for state, level in due:
        if state.inspect_from >= no_track_from.get((level, state.unit.home), NEVER):
            continue
        kind = state.kind
        ends = max(move.start - EVENING_BEFORE, need.until - kind.max_minutes)
        wanted = ends - inspection_minutes(scenario, kind, level)
        until = inspect_before(scenario, move)
        if not (inspection := find_inspection(railway.bookings.workshops, state, level, until, wanted)):
            no_track_from[level, state.unit.home] = state.inspect_from
            continue
        fit = state.after(scenario, inspection)
        if not fit.due(scenario, need.km, move.start, need.until) and fit.may_make(scenario, move):
            railway.bookings.inspect(inspection, kind)
            yield fit


def _new_units(railway: Railway, move: Activity, kind: str) -> Iterator[Start]:
    """Where the fleet is unlimited: fresh units, for as long as the depot has room for them until they leave."""
    scenario, bookings = railway.scenario, railway.bookings
    for number in count(railway.named[kind] + 1):
        state = railway.starts.follow(Unit(f"{kind}-{number:03}", kind, move.origin), ())
        if not state.may_make(scenario, move) or not bookings.stable(move.origin, kind, 1, scenario.start, move.start):
            return
        bookings.stable(move.origin, kind, 1, move.start, forced=True)
        railway.first[state.unit.name] = state
        yield state
