"""The dispatcher's work around the solver: disruptions, orders, hand edits, closing the day, and studies."""

from scheduler.explain.remedies import Remedy, how_to_cover
from scheduler.explain.why import Other, Why, why_this_unit
from scheduler.model.duty import Duty, duties
from scheduler.operations.applying import apply
from scheduler.operations.disruptions import DISRUPTION_KINDS, Disruption
from scheduler.operations.editing.edits import legal_swaps, legal_units, move_train, repair_pins, swap_units
from scheduler.operations.fields import Kind
from scheduler.operations.impact import breaks, carried_over
from scheduler.operations.orders import Order, orders
from scheduler.operations.rollover import DayRun, RollOver, rest_of_plan, roll_over
from scheduler.operations.timetables import TrainChange, timetable_difference
from scheduler.operations.tonight import InspectionDue, inspections_tonight
from scheduler.planning.fixed import assign_fixed_duties
from scheduler.planning.spares import Spares, fit_spares
from scheduler.studies.comparison import Comparison, RosterDifference, Row, compare
from scheduler.studies.fleet import fleet_of
from scheduler.studies.whatif import CHANGE_KINDS, COST_NAMES, RULE_NAMES, Change, what_if

__all__ = [
    "CHANGE_KINDS",
    "COST_NAMES",
    "DISRUPTION_KINDS",
    "RULE_NAMES",
    "Change",
    "Comparison",
    "DayRun",
    "Disruption",
    "Duty",
    "InspectionDue",
    "Kind",
    "Order",
    "Other",
    "Remedy",
    "RollOver",
    "RosterDifference",
    "Row",
    "Spares",
    "TrainChange",
    "Why",
    "apply",
    "assign_fixed_duties",
    "breaks",
    "carried_over",
    "compare",
    "duties",
    "fit_spares",
    "fleet_of",
    "how_to_cover",
    "inspections_tonight",
    "legal_swaps",
    "legal_units",
    "move_train",
    "orders",
    "repair_pins",
    "rest_of_plan",
    "roll_over",
    "swap_units",
    "timetable_difference",
    "what_if",
    "why_this_unit",
]
