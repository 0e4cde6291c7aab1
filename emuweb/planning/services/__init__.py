"""All that pages, the API and tasks may do to plans."""

from emuweb.planning.services.errors import Conflict, Refused
from emuweb.planning.services.inputs import current_input, day_input, in_force, is_stale
from emuweb.planning.services.plans import discard, listed_plans, save_draft, store_plan
from emuweb.planning.services.publishing import publish
from emuweb.planning.services.requests import start_repair
from emuweb.planning.services.runs import start_run
