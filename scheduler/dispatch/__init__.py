"""The dispatcher's work around the solver: disruptions, orders, hand edits, closing the day, and studies."""

from scheduler.dispatch.applying import apply
from scheduler.dispatch.breakage import breaks, carried_over
from scheduler.dispatch.comparison import Comparison, RosterDifference, Row, compare
from scheduler.dispatch.disruptions import DISRUPTION_KINDS, Disruption
from scheduler.dispatch.duty import Duty, duties
from scheduler.dispatch.editing import legal_swaps, legal_units, move_train, repair_pins, swap_units
from scheduler.dispatch.fixed import assign_fixed_duties
from scheduler.dispatch.fleet import fleet_of
from scheduler.dispatch.ordering import Order, orders
from scheduler.dispatch.records import Kind
from scheduler.dispatch.remedies import Remedy, how_to_cover
from scheduler.dispatch.rollover import DayRun, RollOver, roll_over
from scheduler.dispatch.timetables import TrainChange, timetable_difference
from scheduler.dispatch.tonight import InspectionDue, inspections_tonight
from scheduler.dispatch.whatif import CHANGE_KINDS, COST_NAMES, RULE_NAMES, Change, what_if
from scheduler.dispatch.why import Other, Why, why_this_unit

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
    "TrainChange",
    "Why",
    "apply",
    "assign_fixed_duties",
    "breaks",
    "carried_over",
    "compare",
    "duties",
    "fleet_of",
    "how_to_cover",
    "inspections_tonight",
    "legal_swaps",
    "legal_units",
    "move_train",
    "orders",
    "repair_pins",
    "roll_over",
    "swap_units",
    "timetable_difference",
    "what_if",
    "why_this_unit",
]
