"""What the reader of a sheet must know: that the plan breaks rules, or that a unit runs under a waiver."""

from __future__ import annotations

from collections.abc import Iterator

from scheduler.formats.plans.papers.paper import Paper
from scheduler.formats.plans.papers.wording import Wording
from scheduler.model import DAY, NEVER, Text

NOT_VALID = Text("Not valid: this plan breaks rules", "无效：此计划违反规则")
_NEXT_MORNING = 12 * 60  # a day's papers reach into it, with the night shift


def with_notes(words: Wording, paper: Paper, *, valid: bool) -> Paper:
    notes = [NOT_VALID] * (not valid) + list(dict.fromkeys(_waivers(words, paper)))
    return paper._replace(notes=tuple(map(words.said, notes)))


def _waivers(words: Wording, paper: Paper) -> Iterator[Text]:
    """Each is on the papers of its unit's depots, from its start until the inspection or the waiver that ends it."""
    scenario, midnight = words.scenario, (paper.date - words.plan.date).days * DAY
    for unit, waivers in scenario.waivers_by_unit.items():
        own = words.plan.activities.get(unit, ())
        depots = {place for act in own for place in (act.origin, act.destination) if scenario.is_depot(place)}
        if paper.depot and depots and paper.depot not in depots:
            continue
        for (since, waiver), following in zip(waivers, [*(at for at, _ in waivers[1:]), NEVER], strict=True):
            until = min([following, *(act.end for act in own if act.is_inspection and act.start >= since)])
            if since < midnight + DAY + _NEXT_MORNING and midnight + scenario.start < until:
                yield waiver.describe()
