"""What pages, the API and tasks may do to plans."""

from emuweb.plans.services.discarding import discard_draft
from emuweb.plans.services.manual import import_plan
from emuweb.plans.services.requests import search_longer, start_alternatives, start_fixed_duties, start_repair

__all__ = ["discard_draft", "import_plan", "search_longer", "start_alternatives", "start_fixed_duties", "start_repair"]
