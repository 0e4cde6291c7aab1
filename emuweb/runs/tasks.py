from celery import shared_task

from emuweb.runs.services.queue import TASK
from emuweb.runs.worker.supervision import execute


@shared_task(name=TASK)
def execute_run(run_id: int) -> None:
    execute(run_id)
