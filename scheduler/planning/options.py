"""How long and how to search, and what a search reports on its way."""

from __future__ import annotations

from dataclasses import dataclass

from scheduler.model import Plan

METHODS = ("default", "pool", "greedy")


@dataclass(frozen=True)
class Options:
    time_limit: float = 120.0
    gap: float = 0.0001
    seed: int = 0
    method: str = "default"
    work_limit: float | None = None  # in steps that do not depend on the clock, so that runs repeat


@dataclass(frozen=True)
class Progress:
    """Sent for each better plan and each better bound."""

    seconds: float
    objective: int | None  # cost + change_cost of the best plan so far
    lower_bound: int
    plan: Plan | None = None  # set when the plan is new; the validator has passed it
