"""Room, blocking and closed tracks: rules 1, 3 and 8 of the yard."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from scheduler.model import NEVER, Scenario, ShuntingStep, Text, to_minute
from scheduler.validation.case import names
from scheduler.validation.yard.case import YardCase, since_text, when
from scheduler.validation.yard.steps import Claim


def check_room(case: YardCase, claims: Sequence[Claim], earlier: Sequence[ShuntingStep]) -> None:
    by_track: dict[tuple[str, str], list[Claim]] = defaultdict(list)
    for claim in sorted(claims, key=lambda claim: (claim.start, claim.passing)):
        if claim.start < claim.end:
            by_track[claim.depot, claim.track].append(claim)
    carried = set(earlier)
    for own in by_track.values():
        _check_track(case, own, carried)
    for closure in case.source.track_closures:
        start = to_minute(case.source.date, closure.start)
        end = to_minute(case.source.date, closure.end) if closure.end else NEVER
        _check_closure(case, by_track.get((closure.depot, closure.track), []), start, end, carried)


def _check_track(case: YardCase, claims: Sequence[Claim], carried: set[ShuntingStep]) -> None:
    present: list[Claim] = []
    told: dict[frozenset[str], int] = {}  # two formations in each other's way are one fault while it lasts
    for claim in claims:
        present = [other for other in present if other.end > claim.start]
        for other in present:
            if set(claim.halves).isdisjoint(other.halves) or not set(claim.units).isdisjoint(other.units):
                continue
            units = frozenset(other.step.units + claim.step.units)
            if told.get(units, -2 * NEVER) < claim.start:
                _tell(case, other, claim, all(case.is_fact(c.step) or c.step in carried for c in (claim, other)))
            told[units] = max(told.get(units, -NEVER), min(claim.end, other.end))
        present.append(claim)


def _tell(case: YardCase, first: Claim, second: Claim, fact: bool) -> None:
    track, since = second.track, since_text(second.start)
    if first.passing != second.passing:
        mover, other = (names(claim.units) for claim in sorted((first, second), key=lambda claim: not claim.passing))
        message = Text(
            f"On track {track}, {other} stands in the way of {mover} {since}",
            f"{track} 道{since.zh}，{other} 挡住了 {mover} 的进路",
        )
    else:
        one, other = names(first.units), names(second.units)
        message = Text(
            f"{one} and {other} need the same place on track {track} {since}",
            f"{one} 与 {other} {since.zh}占用 {track} 道的同一位置",
        )
    span = second.start, min(first.end, second.end)
    case.add("track", message, second.depot, second.units + first.units, span, track, fact=fact)


def _check_closure(case: YardCase, claims: Sequence[Claim], start: int, end: int, carried: set[ShuntingStep]) -> None:
    """Units that a closure finds on its track, with no time to get away, break no rule by being there or leaving."""
    inside = [claim for claim in claims if max(claim.start, start) < min(claim.end, end)]
    caught = {unit for claim in inside if _is_caught(case, claim, start, carried) for unit in claim.units}
    told: set[str] = set()
    for claim in inside:
        fact = caught.issuperset(claim.units) and (claim.passing or _is_caught(case, claim, start, carried))
        if not (claim.passing and told.issuperset(claim.units)):
            told.update(claim.units)
            span = max(claim.start, start), min(claim.end, end)
            who, since = names(claim.units), since_text(span[0])
            message = Text(
                f"{who} is on track {claim.track} {since}, while it is closed",
                f"{who} {since.zh}占用已封锁的 {claim.track} 道",
            )
            case.add("track_closure", message, claim.depot, claim.units, span, claim.track, fact=fact)


def _is_caught(case: YardCase, claim: Claim, closed: int, carried: set[ShuntingStep]) -> bool:
    call = case.call_at(claim.units[0], when(claim.step))
    given = claim.step.kind == "stand" and call is not None and bool(call.track)
    if claim.passing or not (given or case.is_fact(claim.step) or claim.step in carried):
        return False
    begin = case.source.start if isinstance(case.source, Scenario) else -NEVER
    first_move = max(case.now, begin, *((call.ready, call.start + case.yard.arrival_min) if call else ()))
    return closed < first_move + 2 * case.yard.move_min
