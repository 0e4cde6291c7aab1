"""The steps that follow every search. Each offers its result, so the validator has passed whatever is kept.

A wish that the search can weigh is a cost in `network/steadiness.py`. Those here have no price, or need units' names.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from scheduler.planning.finishing.connections import keep_connections
from scheduler.planning.finishing.early_inspections import inspect_early
from scheduler.planning.finishing.homecoming import bring_home_in_time
from scheduler.planning.finishing.inspections import tidy_inspections
from scheduler.planning.finishing.old_rosters import keep_old_rosters
from scheduler.planning.finishing.spares import keep_spares_fit
from scheduler.planning.finishing.working_ahead import work_ahead
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.packages import fill_free_stays


class Step(NamedTuple):
    run: Callable[[Incumbent], None]
    after: tuple[str, ...]  # the kinds of plan that it is for


def reassign_units(incumbent: Incumbent) -> None:
    from scheduler.planning.finishing.reassignment import reassign  # a re-plan has no need to load OR-Tools

    reassign(incumbent)


STEPS = (
    Step(tidy_inspections, after=("plan",)),
    Step(keep_connections, after=("plan",)),
    Step(reassign_units, after=("plan",)),
    Step(tidy_inspections, after=("plan",)),
    Step(keep_old_rosters, after=("re-plan",)),
    Step(work_ahead, after=("plan", "re-plan")),
    Step(inspect_early, after=("plan", "re-plan")),
    Step(bring_home_in_time, after=("plan", "re-plan", "first plan")),
    Step(keep_spares_fit, after=("plan", "re-plan", "first plan")),
    Step(fill_free_stays, after=("plan", "first plan")),
)


def finish(incumbent: Incumbent, *, searched: bool) -> None:
    """A previous plan that still holds is left as it is."""
    if incumbent.undisturbed or not incumbent.scenario.units or incumbent.scenario.repeating:
        return
    kind = "first plan" if not searched else "plan" if incumbent.now is None else "re-plan"
    incumbent.reserve_work_of(incumbent.rosters)
    for step in STEPS:
        if kind in step.after:
            step.run(incumbent)
