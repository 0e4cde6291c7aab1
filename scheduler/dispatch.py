"""The dispatcher's work around the solver: disruptions, orders, hand edits, closing the day, and studies."""

from scheduler.explain.held import why_held
from scheduler.explain.remedies import Remedy, can_cover, how_to_cover
from scheduler.explain.why import Other, Why, why_this_unit
from scheduler.maintenance.outlook import CrewLoad, Outlook, PackageDue, PlannedWork, outlook
from scheduler.model.duty import Duty, duties
from scheduler.operations.by_hand import (
    inspections_not_kept,
    keep_placed,
    pins_not_kept,
    pins_of,
    standing_pins,
    tracks_not_kept,
)
from scheduler.operations.closing.rollover import DayRun, RollOver, closed_part, depot_work, rest_of_plan, roll_over
from scheduler.operations.closing.tonight import InspectionDue, inspections_tonight
from scheduler.operations.disruptions.bulk_actions import for_trains
from scheduler.operations.disruptions.delay_lists import read_delays
from scheduler.operations.disruptions.effects import apply, spelled_out
from scheduler.operations.disruptions.failures import lasting_part
from scheduler.operations.disruptions.impact import breaks, carried_over
from scheduler.operations.disruptions.itineraries import stations_ahead
from scheduler.operations.disruptions.kinds import DISRUPTION_KINDS, RESCUES
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.disruptions.rescues import StrandedUnit, rescue_from, stranded_units
from scheduler.operations.disruptions.restrictions import Touch, trains_touched
from scheduler.operations.disruptions.timetables import TrainChange, timetable_difference
from scheduler.operations.disruptions.train_effects import reported_running
from scheduler.operations.editing.edits import (
    legal_swaps,
    legal_units,
    move_train,
    repair_pins,
    return_trains,
    swap_units,
)
from scheduler.operations.editing.inspections import (
    Slot,
    add_inspection,
    inspection_slots,
    move_inspection,
    remove_inspection,
)
from scheduler.operations.editing.overtaking import up_to_the_clock
from scheduler.operations.editing.stays import Place, legal_places, move_stay
from scheduler.operations.forms import Kind
from scheduler.operations.lookup import match_name, names_fitting
from scheduler.operations.orders import Order, orders, orders_text, waiver_orders
from scheduler.operations.parties import PARTIES
from scheduler.operations.past import Past, is_carried_out
from scheduler.operations.punctuality import Punctuality, minutes_late, punctuality
from scheduler.operations.recovery.figures import RECOVERY_LABELS, Recovery, RecoveryFigures
from scheduler.operations.recovery.options import recover
from scheduler.planning.finishing.spares import Spares, fit_spares
from scheduler.planning.fixed import assign_fixed_duties
from scheduler.rules.shifts import issued_until
from scheduler.rules.turns import in_outage
from scheduler.rules.wear import minutes_standing
from scheduler.rules.workshops import may_inspect
from scheduler.studies.changes import CHANGE_KINDS, COST_NAMES, RULE_NAMES, Change
from scheduler.studies.comparison import Comparison, RosterDifference, Row, compare
from scheduler.studies.fleet import fleet_of
from scheduler.studies.whatif import what_if
from scheduler.yard.nights import shunt
from scheduler.yard.rostered import with_yard

__all__ = [
    "CHANGE_KINDS",
    "COST_NAMES",
    "DISRUPTION_KINDS",
    "PARTIES",
    "RECOVERY_LABELS",
    "RESCUES",
    "RULE_NAMES",
    "Change",
    "Comparison",
    "CrewLoad",
    "DayRun",
    "Disruption",
    "Duty",
    "InspectionDue",
    "Kind",
    "Order",
    "Other",
    "Outlook",
    "PackageDue",
    "Past",
    "Place",
    "PlannedWork",
    "Punctuality",
    "Recovery",
    "RecoveryFigures",
    "Remedy",
    "RollOver",
    "RosterDifference",
    "Row",
    "Slot",
    "Spares",
    "StrandedUnit",
    "Touch",
    "TrainChange",
    "Why",
    "add_inspection",
    "apply",
    "assign_fixed_duties",
    "breaks",
    "can_cover",
    "carried_over",
    "closed_part",
    "compare",
    "depot_work",
    "duties",
    "fit_spares",
    "fleet_of",
    "for_trains",
    "how_to_cover",
    "in_outage",
    "inspection_slots",
    "inspections_not_kept",
    "inspections_tonight",
    "is_carried_out",
    "issued_until",
    "keep_placed",
    "lasting_part",
    "legal_places",
    "legal_swaps",
    "legal_units",
    "match_name",
    "may_inspect",
    "minutes_late",
    "minutes_standing",
    "move_inspection",
    "move_stay",
    "move_train",
    "names_fitting",
    "orders",
    "orders_text",
    "outlook",
    "pins_not_kept",
    "pins_of",
    "punctuality",
    "read_delays",
    "recover",
    "remove_inspection",
    "repair_pins",
    "reported_running",
    "rescue_from",
    "rest_of_plan",
    "return_trains",
    "roll_over",
    "shunt",
    "spelled_out",
    "standing_pins",
    "stations_ahead",
    "stranded_units",
    "swap_units",
    "timetable_difference",
    "tracks_not_kept",
    "trains_touched",
    "up_to_the_clock",
    "waiver_orders",
    "what_if",
    "why_held",
    "why_this_unit",
    "with_yard",
]
