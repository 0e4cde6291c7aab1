"""Rosters for high-speed trainsets. Plain Python: nothing here imports Django or Celery."""

from importlib import import_module
from typing import TYPE_CHECKING

from scheduler.model import (
    DAY,
    NEVER,
    RESCUE_LABELS,
    Activity,
    Closure,
    Costs,
    Depot,
    DepotLimit,
    EmptyPath,
    InputError,
    Level,
    Link,
    Outage,
    PastInspection,
    PathRun,
    Pin,
    Plan,
    Precedent,
    Problem,
    Rescue,
    Roster,
    Rules,
    Scenario,
    Section,
    Shift,
    Station,
    Stop,
    Target,
    Text,
    Train,
    Trip,
    TripKey,
    Uncovered,
    Unit,
    UnitLevel,
    UnitType,
    Wear,
    clock_text,
    runs_on,
    to_datetime,
    to_minute,
)
from scheduler.planning.options import METHODS, Options, Progress
from scheduler.rules.freezing import freeze
from scheduler.validation import (
    COST_LABELS,
    KPI_LABELS,
    PENALTIES,
    RULE_LABELS,
    Fault,
    Report,
    UnitTrace,
    kpi_label,
    validate,
)

if TYPE_CHECKING:
    from scheduler.planning.alternatives import alternatives
    from scheduler.planning.planner import solve

__all__ = [
    "COST_LABELS",
    "DAY",
    "KPI_LABELS",
    "METHODS",
    "NEVER",
    "PENALTIES",
    "RESCUE_LABELS",
    "RULE_LABELS",
    "Activity",
    "Closure",
    "Costs",
    "Depot",
    "DepotLimit",
    "EmptyPath",
    "Fault",
    "InputError",
    "Level",
    "Link",
    "Options",
    "Outage",
    "PastInspection",
    "PathRun",
    "Pin",
    "Plan",
    "Precedent",
    "Problem",
    "Progress",
    "Report",
    "Rescue",
    "Roster",
    "Rules",
    "Scenario",
    "Section",
    "Shift",
    "Station",
    "Stop",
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
    "runs_on",
    "solve",
    "to_datetime",
    "to_minute",
    "validate",
]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The solver loads on first use, so that checking a plan needs none."""
        if name in ("alternatives", "solve"):
            return getattr(import_module(f"scheduler.planning.{'planner' if name == 'solve' else name}"), name)
        raise AttributeError(f"module 'scheduler' has no attribute {name!r}")
