"""Frozen data: the scenario, the plan, the clock, bilingual text and errors.

Fields that format 1 did not have are keyword-only, and JSON leaves them out at their defaults.
"""

from scheduler.model.availability import AWAY_LABELS, Absence, Presence, Restriction, absence_on, after_a_day_away
from scheduler.model.clock import DAY, NEVER, clock_text, daily_span, to_datetime, to_minute
from scheduler.model.errors import InputError, Problem, refusal
from scheduler.model.fleet import (
    Level,
    Outage,
    PastInspection,
    Pin,
    Rescue,
    Target,
    Unit,
    UnitLevel,
    UnitType,
    Wear,
    most_believable_km,
)
from scheduler.model.packages import Crew, Package, PackageBooking, PastWork, UnitPackage
from scheduler.model.permissions import PathAnswer, Waiver
from scheduler.model.plan import RESCUE_LABELS, Activity, Plan, Roster, Uncovered, activities_by_unit, units_by_trip
from scheduler.model.railway import Closure, Depot, DepotLimit, Link, Section, Shift, Station
from scheduler.model.routes import Route, Routes
from scheduler.model.run_numbers import RunNumber, RunNumbers
from scheduler.model.scenario import Scenario
from scheduler.model.settings import Costs, Rules
from scheduler.model.text import Text
from scheduler.model.timetable import EmptyPath, PathRun, Precedent, Stop, Train, TrainKind, Trip, TripKey, runs_on
from scheduler.model.yard import (
    DepotNight,
    LinkLine,
    PastStep,
    ShuntingStep,
    Task,
    Track,
    TrackClosure,
    Unplaced,
    Visit,
    YardRules,
)

__all__ = [
    "AWAY_LABELS",
    "DAY",
    "NEVER",
    "RESCUE_LABELS",
    "Absence",
    "Activity",
    "Closure",
    "Costs",
    "Crew",
    "Depot",
    "DepotLimit",
    "DepotNight",
    "EmptyPath",
    "InputError",
    "Level",
    "Link",
    "LinkLine",
    "Outage",
    "Package",
    "PackageBooking",
    "PastInspection",
    "PastStep",
    "PastWork",
    "PathAnswer",
    "PathRun",
    "Pin",
    "Plan",
    "Precedent",
    "Presence",
    "Problem",
    "Rescue",
    "Restriction",
    "Roster",
    "Route",
    "Routes",
    "Rules",
    "RunNumber",
    "RunNumbers",
    "Scenario",
    "Section",
    "Shift",
    "ShuntingStep",
    "Station",
    "Stop",
    "Target",
    "Task",
    "Text",
    "Track",
    "TrackClosure",
    "Train",
    "TrainKind",
    "Trip",
    "TripKey",
    "Uncovered",
    "Unit",
    "UnitLevel",
    "UnitPackage",
    "UnitType",
    "Unplaced",
    "Visit",
    "Waiver",
    "Wear",
    "YardRules",
    "absence_on",
    "activities_by_unit",
    "after_a_day_away",
    "clock_text",
    "daily_span",
    "most_believable_km",
    "refusal",
    "runs_on",
    "to_datetime",
    "to_minute",
    "units_by_trip",
]
