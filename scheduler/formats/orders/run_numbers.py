"""The numbers that an order gives to the link runs, which then hold on the days that follow too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from scheduler.formats.orders.notation import OrderDuty
from scheduler.model import RunNumber, RunNumbers, Scenario


def with_run_numbers(scenario: Scenario, duties: Sequence[OrderDuty]) -> Scenario:
    """A row is added only where the order says something new."""
    rows = {(row.train, row.date): row for row in scenario.run_numbers}
    known = RunNumbers(scenario.run_numbers)
    for duty in duties:
        timetabled = {*duty.trains, *duty.paths}
        for one, then in pairwise(duty.chain):
            train, run = (one, then.upper()) if one in timetabled else (then, one.upper())
            is_link_run = (one in timetabled) != (then in timetabled) and run.startswith("0")
            if is_link_run and known.of(train, duty.date, before=train == then) != run:
                row = rows.get((train, duty.date), RunNumber(train, date=duty.date))
                rows[train, duty.date] = replace(row, before=run) if train == then else replace(row, after=run)
    numbers = tuple(rows.values())
    return scenario if numbers == scenario.run_numbers else replace(scenario, run_numbers=numbers)
