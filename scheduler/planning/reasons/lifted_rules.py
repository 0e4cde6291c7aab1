"""The scenario without one of the rules that slow or bar a unit's way, to see whether that rule is to blame."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from scheduler.model import Scenario, Text


def lifted_rules(scenario: Scenario) -> Iterator[tuple[Text, Scenario]]:
    """For each such rule that the scenario uses: what to say of it, and the scenario without it."""
    rules = scenario.rules
    if {row.night_window or rules.night_window for row in scenario.sections} - {"none"}:
        sections = tuple(replace(row, night_window="none") for row in scenario.sections)
        yield Text("the night window bars the empty run", "天窗内不能空驶"), replace(scenario, sections=sections)
    if not rules.unpathed_runs:
        said = Text("no timetabled path fits, and empty runs need one", "没有合适的图定空送，且不允许图外空驶")
        yield said, replace(scenario, rules=replace(rules, unpathed_runs=True))
    if scenario.path_answers:
        said = Text("control has refused the path, or needs more notice", "运行线申请未获批准，或申请提前量不足")
        yield said, replace(scenario, path_answers=())
    if scenario.packages:
        said = Text("the units are held for their packages, or are near their limits", "动车组因作业包扣车或即将到期")
        yield said, replace(scenario, packages=(), past_work=())
    if any(kind.turnaround_min for kind in scenario.types):
        types = tuple(replace(kind, turnaround_min=None) for kind in scenario.types)
        yield Text("the type's own turn time is too long", "该车型的折返时间过长"), replace(scenario, types=types)
