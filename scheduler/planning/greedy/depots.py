"""Which units a depot sends out, and which it inspects first."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from scheduler.model import NEVER, Activity, Unit
from scheduler.planning.greedy.position import Formation, Position
from scheduler.planning.greedy.railway import Railway
from scheduler.rules.starts import Starts

EVENING_BEFORE = 12 * 60  # an earlier inspection would use up the unit's hours while it stands


class Need(NamedTuple):
    """What a unit must have left when it leaves: so many km, and hours until that time."""

    km: int
    until: int


def draw(
    railway: Railway,
    run: Activity,
    kind: str,
    size: int,
    needs: tuple[Need, ...],
    *,
    pinned: Collection[str] = (),
    barred: Collection[str] = (),
) -> Formation | None:
    """Units for the empty run out of a depot, as they are after it. `needs` holds the ample first, the least last."""
    stabled = railway.stabled[run.origin, kind]
    ready = [unit for unit in stabled.values() if unit.free <= run.start and unit.name not in barred]
    ready.sort(key=lambda unit: unit.left[0].km)
    chosen: dict[str, Position] = {}
    groups = [[unit for unit in ready if unit.name == name] for name in sorted(pinned)]
    groups += [[unit for unit in ready if unit.used], [unit for unit in ready if not unit.used]]
    for index, group in enumerate(groups):
        # A unit that is out already is worth sending with less in hand: another would cost a unit more.
        wanted = min(size, index + 1) if index < len(pinned) else size
        offers = _offers(railway, run, group, needs, chosen)
        while len(chosen) < wanted and (unit := next(offers, None)):
            chosen[unit.name] = unit
    if railway.scenario.repeating and not railway.scenario.units:
        fresh = _new_units(railway, run, kind)
        while len(chosen) < size and (unit := next(fresh, None)):
            chosen[unit.name] = unit
    if len(chosen) < size or any(name not in chosen for name in pinned):
        return None
    railway.bookings.stable(run.origin, kind, -size, run.start)
    return tuple(chosen.values())


def _offers(
    railway: Railway, run: Activity, units: list[Position], needs: tuple[Need, ...], taken: Collection[str]
) -> Iterator[Position]:
    """The most worn units that meet a need come first, then those that meet it once inspected."""
    scenario = railway.scenario
    for need in needs:
        for inspect in (False,) if scenario.repeating else (False, True):
            no_track_from: dict[int, int] = {}
            for unit in units:
                level = unit.due(scenario, need.km, run.start, need.until)
                if unit.name in taken or bool(level) != inspect or unit.inspect_from >= no_track_from.get(level, NEVER):
                    continue
                mark = len(railway.bookings.journal)
                fit = _inspected(railway, unit, level, run.start, need) if inspect else unit
                if fit is None:
                    no_track_from[level] = unit.inspect_from
                elif not fit.due(scenario, need.km, run.start, need.until) and (out := fit.moved(scenario, run)):
                    yield out
                    continue
                railway.bookings.undo(mark)


def _inspected(railway: Railway, unit: Position, due: int, leaves: int, need: Need) -> Position | None:
    """The unit after the lowest inspection that this depot can make and that resets the level due."""
    scenario = railway.scenario
    higher = (row for row in scenario.levels if row.type == unit.type and (not row.depots or unit.place in row.depots))
    levels = [(1, 0), *((row.level, row.duration_min) for row in higher)]
    level, minutes = min((pair for pair in levels if pair[0] >= due), default=(0, 0))
    minutes = max(minutes, scenario.rules.inspection_min)
    wanted = max(leaves - EVENING_BEFORE, need.until - unit.left[0].max_minutes) - minutes
    start = railway.bookings.inspect(unit.place, minutes, unit.inspect_from, wanted, leaves) if level else None
    if start is None:
        return None
    return unit.inspected(Activity("inspection", unit.place, unit.place, start, start + minutes, level=level))


def _new_units(railway: Railway, run: Activity, kind: str) -> Iterator[Position]:
    """Where the fleet is unlimited: fresh units, for as long as the depot has room for them."""
    fresh = Position.of_start(Starts(replace(railway.scenario, units=(Unit("", kind, run.origin),))).by_unit[""])
    for number in count(railway.named[kind] + 1):
        first = fresh._replace(name=f"{kind}-{number:03}")
        out = first.moved(railway.scenario, run)
        if out is None or not railway.bookings.stable(run.origin, kind, 1, railway.scenario.start, run.start):
            return
        # `draw` gives back the room of all that leave.
        railway.bookings.stable(run.origin, kind, 1, run.start, forced=True)
        railway.first[first.name] = first
        yield out
