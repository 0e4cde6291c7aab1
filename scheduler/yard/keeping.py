"""A group's itinerary from the previous plan, where that still holds."""

from __future__ import annotations

from scheduler.model import NEVER, ShuntingStep
from scheduler.rules.shunting import Unsound
from scheduler.yard.chores import Chore
from scheduler.yard.draft import Draft
from scheduler.yard.jobs import fit_into, jobs_of
from scheduler.yard.problem import Call, Group, Itinerary


def former_itinerary(draft: Draft, group: Group) -> Itinerary | None:
    """None unless it serves the same runs, does every chore, and finds room on the board."""
    steps = sorted(dict.fromkeys(step for call in group.calls for step in call.former), key=_when)
    itinerary = Itinerary(steps)
    if not all(_serves_its_runs(draft, call, itinerary) for call in group.calls) or not _is_sound(draft, group, steps):
        return None
    holds = (hold for hold in draft.holds(group, itinerary) if hold.resource[1] != "throat")
    lines_are_free = all(
        draft.board.free((step.line, step.kind)) & draft.clock.at(_when(step)) for step in steps if step.line
    )
    if not lines_are_free or not all(
        draft.board.has_room(h) for h in holds if h.resource[1] not in ("arrive", "depart")
    ):
        return None
    time_chores(draft, group, itinerary)
    return itinerary if len(itinerary.starts) == len(group.chores) else None


def _when(step: ShuntingStep) -> int:
    return -NEVER if step.time is None else step.time


def _serves_its_runs(draft: Draft, call: Call, itinerary: Itinerary) -> bool:
    own = [step for step in itinerary.steps if call.unit in step.units]
    expected = [] if call.parked else ["arrive" if call.arrival else "stand"]
    expected += ["depart"] if call.departure else []
    if own != call.former or [step.kind for step in own if step.kind != "shunt"] != expected:
        return False
    for step in own:
        run = {"arrive": call.arrival, "depart": call.departure}.get(step.kind)
        if run and (step.time not in run.times or set(step.units) != set(run.units)):
            return False
        if run:
            itinerary.times[run] = _when(step)
        elif (step.kind == "shunt" and _when(step) < max(call.ready, draft.problem.now)) or (
            step.kind == "stand" and (call.track not in ("", step.track) or call.position not in ("", step.position))
        ):
            return False
    return True


def _is_sound(draft: Draft, group: Group, steps: list[ShuntingStep]) -> bool:
    parked, calls = group.parked(), {call.unit: call for call in group.calls}
    try:
        for step in steps:
            if not calls.keys() >= set(step.units):
                return False
            draft.yard.check(parked, step)
            is_new_pair = step.kind == "shunt" and len({parked[unit].came for unit in step.units}) > 1
            if is_new_pair and len({calls[unit].departure or unit for unit in step.units}) > 1:
                return False
            draft.yard.take(parked, step)
    except Unsound:
        return False
    return True


def time_chores(draft: Draft, group: Group, itinerary: Itinerary) -> None:
    """Gives the itinerary the starts of all chores that fit into its stays."""
    for call in group.calls:
        span = tuple(
            itinerary.times.get(run, at) if run else at
            for run, at in ((call.arrival, call.start), (call.departure, call.end))
        )
        jobs = jobs_of(draft.problem, draft.clock, draft.shed, call.chores, (span[0], span[1]))
        parked, starts = group.parked(), dict[Chore, int]()
        for step in (*itinerary.steps, None) if jobs else ():
            if (here := parked.get(call.unit)) and (step is None or call.unit in step.units):
                until = NEVER if step is None else _when(step)
                starts |= fit_into(draft.clock, jobs, draft.yard.tracks[here.track].works, here.since, until)
            if step:
                draft.yard.take(parked, step)
        for chore, start in starts.items() if draft.shed else ():
            draft.shed.book(chore, start)  # type: ignore[union-attr]
        itinerary.starts |= starts
    for chore, start in itinerary.starts.items() if draft.shed else ():
        draft.shed.book(chore, start, -1)  # type: ignore[union-attr]
