"""Rosters for high-speed trainsets. Plain Python: nothing here imports Django or Celery."""

from importlib import import_module
from typing import TYPE_CHECKING

from scheduler.clock import DAY, NEVER, clock_text, to_datetime, to_minute
from scheduler.errors import InputError, Problem
from scheduler.freeze import freeze
from scheduler.kpis import COST_LABELS, KPI_LABELS, kpi_label
from scheduler.plan import Activity, Plan, Roster, Uncovered
from scheduler.scenario import (
    Closure,
    Costs,
    Depot,
    DepotLimit,
    Level,
    Link,
    Outage,
    Pin,
    Rules,
    Scenario,
    Section,
    Station,
    Target,
    Train,
    Trip,
    TripKey,
    Unit,
    UnitLevel,
    UnitType,
)
from scheduler.starts import Wear
from scheduler.text import Text
from scheduler.validation import RULE_LABELS, Fault, Report, UnitTrace, validate

if TYPE_CHECKING:
    from scheduler.solver import METHODS, Options, Progress, alternatives, solve

__all__ = [
    "COST_LABELS",
    "DAY",
    "KPI_LABELS",
    "METHODS",
    "NEVER",
    "RULE_LABELS",
    "Activity",
    "Closure",
    "Costs",
    "Depot",
    "DepotLimit",
    "Fault",
    "InputError",
    "Level",
    "Link",
    "Options",
    "Outage",
    "Pin",
    "Plan",
    "Problem",
    "Progress",
    "Report",
    "Roster",
    "Rules",
    "Scenario",
    "Section",
    "Station",
    "Target",
    "Text",
    "Train",
    "Trip",
    "TripKey",
    "Uncovered",
    "Unit",
    "UnitLevel",
    "UnitTrace",
    "UnitType",
    "Wear",
    "alternatives",
    "clock_text",
    "freeze",
    "kpi_label",
    "solve",
    "to_datetime",
    "to_minute",
    "validate",
]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The solver loads on first use, so that checking a plan needs none."""
        if name in ("METHODS", "Options", "Progress"):
            return getattr(import_module("scheduler.solver.options"), name)
        if name in ("alternatives", "solve"):
            return getattr(import_module("scheduler.solver"), name)
        raise AttributeError(f"module 'scheduler' has no attribute {name!r}")
