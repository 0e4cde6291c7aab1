from celery import shared_task

from emuweb.planning.worker.supervision import execute


@shared_task
def execute_run(run_id: int) -> None:
    execute(run_id)
