"""The dispatcher's work around the solver: disruptions, orders, hand edits, closing the day, and studies."""

from scheduler.dispatch.applying import apply
from scheduler.dispatch.breakage import breaks, carried_over
from scheduler.dispatch.comparison import Comparison, RosterDifference, Row, compare
from scheduler.dispatch.disruptions import DISRUPTION_KINDS, Disruption
from scheduler.dispatch.duty import Duty, duties
from scheduler.dispatch.fleet import fleet_of
from scheduler.dispatch.ordering import Order, orders
from scheduler.dispatch.records import Kind
from scheduler.dispatch.rollover import DayRun, RollOver, roll_over
from scheduler.dispatch.timetables import TrainChange, timetable_difference
from scheduler.dispatch.tonight import InspectionDue, inspections_tonight
from scheduler.dispatch.whatif import CHANGE_KINDS, COST_NAMES, RULE_NAMES, Change, what_if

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
    "RollOver",
    "RosterDifference",
    "Row",
    "TrainChange",
    "apply",
    "breaks",
    "carried_over",
    "compare",
    "duties",
    "fleet_of",
    "inspections_tonight",
    "orders",
    "roll_over",
    "timetable_difference",
    "what_if",
]
