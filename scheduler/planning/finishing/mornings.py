"""The search has left units fit for the work after the plan's end. No step may undo that."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from scheduler.model import Activity, Scenario
from scheduler.planning.rosters.inspections import first_overrun, without_needless_inspections
from scheduler.rules.mornings import Morning, mornings
from scheduler.rules.state import Start


class Mornings:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self._work = scenario, mornings(scenario)

    def after(self, start: Start, activities: Sequence[Activity]) -> Morning | None:
        return self._work.get((activities[-1].destination if activities else start.place, start.unit.type))

    def is_fit(self, start: Start, activities: Sequence[Activity]) -> bool:
        """Whether the unit could go on to the usual work of the place where these activities leave it."""
        morning, start = self.after(start, activities), replace(start, packages=())  # these rosters lack their work
        return morning is None or morning.suits(self.scenario, start.after(self.scenario, *activities))

    def fit_until(self, start: Start, activities: Sequence[Activity]) -> int:
        """When that work ends, if the unit is fit for it; else 0."""
        morning = self.after(start, activities)
        return self.scenario.end + morning.minutes if morning and self.is_fit(start, activities) else 0

    def lasts(self, start: Start, activities: Sequence[Activity], *, fit: bool) -> bool:
        """Whether the unit keeps within its limits, and ends `fit` for its morning if that is asked."""
        return not first_overrun(self.scenario, start, activities) and (not fit or self.is_fit(start, activities))

    def needed(self, start: Start, activities: Sequence[Activity]) -> tuple[Activity, ...]:
        """The activities, less the inspections that neither the unit's limits nor its morning call for."""
        lasts = partial(self.lasts, fit=self.is_fit(start, activities))
        return tuple(without_needless_inspections(self.scenario, start, activities, lasts))
