"""What pages, the API and tasks may do to disruptions."""

from emuweb.disruptions.services.actuals import record_times
from emuweb.disruptions.services.recovery import apply_option, start_recovery
from emuweb.disruptions.services.reporting import (
    end_disruption,
    report_disruption,
    report_disruptions,
    withdraw_disruption,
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
