"""A shunting plan with what it was made for, be that a day's rosters or a night on its own."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import scheduler
from scheduler import DepotNight, Plan, Scenario, ShuntingStep, YardReport, formats


@dataclass(frozen=True)
class Shunting:
    source: Scenario | DepotNight
    plan: Plan
    report: YardReport

    @classmethod
    def of_rosters(cls, scenario: Scenario, plan: Plan, report: scheduler.Report | None = None) -> Shunting | None:
        """None unless the plan has a yard. `report` is the validator's, if that is at hand."""
        yard = (report or scheduler.validate(scenario, plan)).yard if scenario.yards else None
        return cls(scenario, plan, yard) if yard else None

    @property
    def depots(self) -> list[str]:
        return list(dict.fromkeys(track.depot for track in self.source.tracks))

    def cars(self, unit: str) -> int | None:
        """None for a unit that only an imported plan names."""
        if isinstance(self.source, Scenario):
            return self.source.type_of(unit).cars if unit in self.source.unit_by_name else None
        return next((visit.cars for visit in self.source.visits if visit.formation == unit), None)

    def train(self, step: ShuntingStep, unit: str) -> str:
        """The number of the run that arrives or leaves."""
        if isinstance(self.source, Scenario):
            return self._run_numbers.get((unit, step.kind, step.time or 0), "")
        visits = (visit for visit in self.source.visits if visit.formation == unit)
        return next((visit.train_in if step.kind == "arrive" else visit.train_out for visit in visits), "")

    @cached_property
    def _run_numbers(self) -> dict[tuple[str, str, int], str]:
        assert isinstance(self.source, Scenario)
        return formats.depot_run_numbers(self.source, self.plan)
