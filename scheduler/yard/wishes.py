"""The tracks that a dispatcher has chosen by hand, and whether an itinerary has them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from scheduler.model import ShuntingStep
from scheduler.rules.shunting import Yard
from scheduler.yard.problem import Call, Wish


def wishes_in(yard: Yard, call: Call, steps: Sequence[ShuntingStep]) -> list[Wish]:
    """`steps` are all of the call's in a plan. A stay that is neither first, last nor for work is not held to."""
    stays = [step for step in steps if step.kind != "depart"]
    wishes = []
    for step in (step for step in stays if step.by_hand and step in call.former and step.track in yard.tracks):
        if step.kind == "shunt" and any(chore.work in yard.tracks[step.track].works for chore in call.chores):
            wishes.append(Wish("work", step.track, step.position))
        elif step is stays[0] or step is stays[-1]:
            wishes.append(Wish("first" if step is stays[0] else "last", step.track, step.position))
    return wishes


def _step_for(call: Call, wish: Wish, steps: Iterable[ShuntingStep]) -> ShuntingStep | None:
    stays = [step for step in steps if call.unit in step.units and step.kind != "depart"]
    candidates = {"first": stays[:1], "work": stays, "last": stays[-1:]}[wish.stay]
    return next((step for step in candidates if suits(wish, step.track, step.position)), None)


def suits(wish: Wish, track: str, position: str) -> bool:
    return wish.track == track and (not wish.position or position in ("", wish.position))


def unmet_wishes(call: Call, steps: Sequence[ShuntingStep]) -> list[Wish]:
    return [wish for wish in call.wishes if not _step_for(call, wish, steps)]


def marked(calls: Iterable[Call], steps: Sequence[ShuntingStep]) -> list[ShuntingStep]:
    """The steps, with those that meet a wish marked as placed by hand."""
    met = {_step_for(call, wish, steps) for call in calls for wish in call.wishes}
    return [replace(step, by_hand=True) if step in met else step for step in steps]
