"""A unit may leave and come back to the partner that it left, and so have two calls in one group.

The planner knows a call by its unit's name. While it works, such a later call goes by another.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from scheduler.model import ShuntingStep
from scheduler.yard.problem import Call, Group, Problem

_MARK = "\n"  # no name has it


def real_name(unit: str) -> str:
    return unit.partition(_MARK)[0]


def with_real_names(step: ShuntingStep) -> ShuntingStep:
    return replace(step, units=tuple(map(real_name, step.units)))


@contextmanager
def one_name_a_call(problem: Problem) -> Iterator[None]:
    renamed = []
    for group in problem.groups:
        seen: set[str] = set()
        for number, call in enumerate(sorted(group.calls, key=lambda call: call.start)):
            if call.unit in seen:
                problem.yard.cars[f"{call.unit}{_MARK}{number}"] = problem.yard.cars[call.unit]
                _rename(group, call, f"{call.unit}{_MARK}{number}")
                renamed.append((group, call))
            seen.add(call.unit)
    yield
    for group, call in renamed:
        _rename(group, call, real_name(call.unit))


def _rename(group: Group, call: Call, name: str) -> None:
    old, call.unit = call.unit, name
    for run in filter(None, (call.arrival, call.departure)):
        run.units[run.units.index(old)] = name
    steps = {
        step: replace(step, units=tuple(name if unit == old else unit for unit in step.units)) for step in call.former
    }
    for each in group.calls:
        each.former = [steps.get(step, step) for step in each.former]
