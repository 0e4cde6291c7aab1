"""All that pages, the API and tasks may do to plans."""

from emuweb.planning.services.actuals import record_times
from emuweb.planning.services.closing import close_day
from emuweb.planning.services.disruptions import (
    end_disruption,
    report_disruption,
    report_disruptions,
    withdraw_disruption,
)
from emuweb.planning.services.endings import recover_runs, stop_run
from emuweb.planning.services.errors import Refused
from emuweb.planning.services.inputs import current_input, day_input, in_force, is_stale
from emuweb.planning.services.manual import import_plan
from emuweb.planning.services.orders import acknowledge
from emuweb.planning.services.plans import discard, listed_plans, save_draft, store_plan
from emuweb.planning.services.publishing import publish
from emuweb.planning.services.recovery import apply_option, start_recovery
from emuweb.planning.services.requests import (
    plan_day,
    replan,
    search_longer,
    start_alternatives,
    start_fixed_duties,
    start_repair,
)
from emuweb.planning.services.runs import start_run

__all__ = [
    "Refused",
    "acknowledge",
    "apply_option",
    "close_day",
    "current_input",
    "day_input",
    "discard",
    "end_disruption",
    "import_plan",
    "in_force",
    "is_stale",
    "listed_plans",
    "plan_day",
    "publish",
    "record_times",
    "recover_runs",
    "replan",
    "report_disruption",
    "report_disruptions",
    "save_draft",
    "search_longer",
    "start_alternatives",
    "start_fixed_duties",
    "start_recovery",
    "start_repair",
    "start_run",
    "stop_run",
    "store_plan",
    "withdraw_disruption",
]
