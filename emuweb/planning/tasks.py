from celery import shared_task

from emuweb.planning.services.queue import TASK
from emuweb.planning.worker.supervision import execute


@shared_task(name=TASK)
def execute_run(run_id: int) -> None:
    execute(run_id)
