"""What pages, the API and tasks may do to days."""

from emuweb.days.services.closing import close_day
from emuweb.days.services.inputs import current_input, day_input, in_force, is_stale
from emuweb.days.services.orders import acknowledge
from emuweb.days.services.publishing import publish
from emuweb.days.services.requests import plan_day, replan

__all__ = [
    "acknowledge",
    "close_day",
    "current_input",
    "day_input",
    "in_force",
    "is_stale",
    "plan_day",
    "publish",
    "replan",
]
