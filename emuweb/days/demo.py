"""The demo opens on a day that is planned and published already."""

from __future__ import annotations

import datetime as dt
import time

from emuweb.days import services
from emuweb.days.services.overview import DEMO_REASON
from emuweb.days.services.working_date import working_date
from emuweb.planning.models import Publication, Run
from emuweb.runs.worker.supervision import OVERRUN, execute

TIME_LIMIT = 10  # seconds; a first start should not keep its user waiting
GAP = 0.002


def publish_demo_day(date: dt.date | None = None) -> Publication | None:
    """Plans the loaded demo here and now, so that it needs no worker. None if that gave no plan."""
    run = services.plan_day(date=date or working_date(), user=None, time_limit=TIME_LIMIT, gap=GAP)
    give_up = time.monotonic() + TIME_LIMIT + OVERRUN
    execute(run.pk)
    while Run.objects.filter(pk=run.pk, status__in=Run.ACTIVE).exists() and time.monotonic() < give_up:
        time.sleep(0.2)  # a worker was quicker to claim it, or its solver is being started again
        execute(run.pk)
    plan = run.plans.first()
    return services.publish(plan=plan, user=None, replaces=0, reason=DEMO_REASON) if plan else None
