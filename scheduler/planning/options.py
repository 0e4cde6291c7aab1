"""How long and how to search, and what a search reports on its way."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from scheduler.model import Plan

METHODS = ("default", "pool", "greedy")

# The part of the planner that found a plan.
Finder = Literal["previous", "greedy", "dive", "neighbourhood", "branching", "subproblem", "windows", "patch"]
# What came of a round: a better plan, one that is no better, or none that the units can run.
Verdict = Literal["better", "no_better", "infeasible"]


@dataclass(frozen=True)
class Options:
    time_limit: float = 120.0
    gap: float = 0.0001
    seed: int = 0
    method: str = "default"
    work_limit: float | None = None  # in steps that do not depend on the clock, so that runs repeat
    cores: int = field(default=2, kw_only=True)  # the most that the search keeps busy


@dataclass(frozen=True)
class Round:
    """One turn of the master, which gives a bound, and of the subproblem, which gives its work to named units."""

    number: int  # from 1
    master_bound: int
    verdict: Verdict


@dataclass(frozen=True)
class Progress:
    """Sent for each better plan, each better bound, and the end of each round."""

    seconds: float
    objective: int | None  # cost + change_cost of the best plan so far
    lower_bound: int
    plan: Plan | None = None  # set when the plan is new; the validator has passed it
    found_by: Finder | None = field(default=None, kw_only=True)  # set with `plan`
    round: Round | None = field(default=None, kw_only=True)  # set when a round has just ended
