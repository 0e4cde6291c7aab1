"""Frozen data: the scenario, the plan, the clock, bilingual text and errors.

Fields that format 1 did not have are keyword-only, and JSON leaves them out at their defaults.
"""

from scheduler.model.clock import DAY, NEVER, clock_text, daily_span, to_datetime, to_minute
from scheduler.model.errors import InputError, Problem, refusal
from scheduler.model.fleet import Level, Outage, PastInspection, Pin, Rescue, Target, Unit, UnitLevel, UnitType, Wear
from scheduler.model.plan import RESCUE_LABELS, Activity, Plan, Roster, Uncovered, activities_by_unit, units_by_trip
from scheduler.model.railway import Closure, Depot, DepotLimit, Link, Section, Shift, Station
from scheduler.model.routes import Route, Routes
from scheduler.model.scenario import Scenario
from scheduler.model.settings import Costs, Rules
from scheduler.model.text import Text
from scheduler.model.timetable import EmptyPath, PathRun, Precedent, Stop, Train, TrainKind, Trip, TripKey, runs_on

__all__ = [
    "DAY",
    "NEVER",
    "RESCUE_LABELS",
    "Activity",
    "Closure",
    "Costs",
    "Depot",
    "DepotLimit",
    "EmptyPath",
    "InputError",
    "Level",
    "Link",
    "Outage",
    "PastInspection",
    "PathRun",
    "Pin",
    "Plan",
    "Precedent",
    "Problem",
    "Rescue",
    "Roster",
    "Route",
    "Routes",
    "Rules",
    "Scenario",
    "Section",
    "Shift",
    "Station",
    "Stop",
    "Target",
    "Text",
    "Train",
    "TrainKind",
    "Trip",
    "TripKey",
    "Uncovered",
    "Unit",
    "UnitLevel",
    "UnitType",
    "Wear",
    "activities_by_unit",
    "clock_text",
    "daily_span",
    "refusal",
    "runs_on",
    "to_datetime",
    "to_minute",
    "units_by_trip",
]
