"""What pages, the API and tasks may do to disruptions."""

from emuweb.disruptions.services.actuals import record_times
from emuweb.disruptions.services.ending import end_disruption, withdraw_disruption
from emuweb.disruptions.services.recovery import apply_option, start_recovery
from emuweb.disruptions.services.reporting import (
    report_disruption,
    report_disruptions,
)

__all__ = [
    "apply_option",
    "end_disruption",
    "record_times",
    "report_disruption",
    "report_disruptions",
    "start_recovery",
    "withdraw_disruption",
]
