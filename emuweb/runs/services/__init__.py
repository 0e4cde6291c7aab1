"""What pages, the API and tasks may do to runs."""

from emuweb.runs.services.endings import recover_runs, stop_run
from emuweb.runs.services.starting import start_run

__all__ = ["recover_runs", "start_run", "stop_run"]
