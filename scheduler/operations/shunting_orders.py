"""What the shunters and signallers must be told when a plan's shunting changes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from scheduler.model import DAY, Plan, Scenario, ShuntingStep, Text, clock_text, to_datetime
from scheduler.model.yard import steps_on, steps_that_hold
from scheduler.yard.inheritance import when

_ENDS = {"": Text(""), "W": Text(" west", "西端"), "E": Text(" east", "东端")}


class ShuntingChange(NamedTuple):
    """Of one formation in one depot."""

    depot: str
    units: tuple[str, ...]
    start: int
    end: int
    text: Text
    subjects: tuple[tuple[str, str, str], ...]  # the steps that it settles
    drops: tuple[tuple[str, str, str], ...]  # those that they take the place of


def shunting_changes(scenario: Scenario, old: Plan, new: Plan, until: int) -> Iterator[ShuntingChange]:
    """Of the steps before `until`. Nothing where either plan has no shunting: the sheet is the first word of it."""
    if not (old.has_yard and new.has_yard):
        return
    was, now = (_to_come(scenario, plan, max(scenario.start, new.now or 0)) for plan in (old, new))
    changed: dict[tuple[str, frozenset[str]], list[ShuntingStep]] = defaultdict(list)
    for step in sorted(was ^ now, key=lambda step: (when(step), step in now, step.units, step.kind)):
        if when(step) < until:
            changed[step.depot, frozenset(step.units)].append(step)
    for steps in changed.values():
        for spell in _spells(steps):
            yield _change(scenario, [step for step in spell if step in now], [step for step in spell if step in was])


def _to_come(scenario: Scenario, plan: Plan, since: int) -> set[ShuntingStep]:
    steps = {replace(step, by_hand=False) for step in steps_on(plan.shunting, plan.date, scenario.date)}
    closed = steps_that_hold(scenario.past_shunting, scenario.unit_by_name, scenario.date)
    return {step for step in steps.difference(closed) if when(step) >= since}


def _spells(steps: Sequence[ShuntingStep]) -> list[list[ShuntingStep]]:
    """An order is about one stay, or little more."""
    spells: list[list[ShuntingStep]] = []
    for step in steps:
        last = spells[-1][-1] if spells else None
        if not last or when(step) - when(last) > DAY or (last.kind, step.kind) == ("depart", "arrive"):
            spells.append([])
        spells[-1].append(step)
    return spells


def _change(scenario: Scenario, new: Sequence[ShuntingStep], old: Sequence[ShuntingStep]) -> ShuntingChange:
    first, times = (new or old)[0], [when(step) for step in (*new, *old)]
    who, now, was = " + ".join(first.units), _listed(new), _listed(old)
    if new and old:
        what = Text(f"{now} (instead of: {was})", f"改为 {now.zh}（原为 {was.zh}）")
    else:
        what = now if new else Text(f"called off: {was}", f"取消 {was.zh}")
    text = Text(f"Shunting in {first.depot}, {who}: {what}", f"{first.depot}调车，{who}：{what.zh}")
    subjects, drops = _subjects(scenario, new or old), _subjects(scenario, old if new else ())
    end = max(times) + scenario.yard.move_min
    return ShuntingChange(first.depot, first.units, min(times), end, text, subjects, drops)


def _listed(steps: Sequence[ShuntingStep]) -> Text:
    texts = [_step_text(step) for step in steps]
    return Text(", ".join(texts), "，".join(text.zh for text in texts))


def _step_text(step: ShuntingStep) -> Text:
    at, end = clock_text(when(step)), _ENDS.get(step.position, Text(""))
    track = Text(f"track {step.track}{end}", f"{step.track} 道{end.zh}")
    if step.kind == "arrive":
        return Text(f"{at} in by line {step.line} to {track}", f"{at} 经 {step.line} 线进 {track.zh}")
    if step.kind == "depart":
        return Text(f"{at} out from {track} by line {step.line}", f"{at} 由 {track.zh}经 {step.line} 线出所")
    return Text(f"{at} to {track}", f"{at} 转 {track.zh}")


def _subjects(scenario: Scenario, steps: Sequence[ShuntingStep]) -> tuple[tuple[str, str, str], ...]:
    return tuple(
        ("shunting", unit, f"{step.kind} {to_datetime(scenario.date, when(step)).isoformat()}")
        for step in steps
        for unit in step.units
    )
