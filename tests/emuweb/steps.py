"""A dispatcher's steps through the services, with the solver in this process."""

import datetime as dt
from dataclasses import replace

from emuweb.days.services import in_force, plan_day, publish
from emuweb.disruptions.services import report_disruption
from emuweb.disruptions.services.recovery import options_of
from emuweb.planning.storing import save_draft
from emuweb.runs.services import endings
from emuweb.runs.worker import solver_process
from emuweb.runs.worker.solver import job_of
from emuweb.runs.worker.supervision import claim
from scheduler import Roster, dispatch

DATE = dt.date(2019, 7, 11)
NEXT = DATE + dt.timedelta(1)


def at(clock, date=DATE):
    return dt.datetime.combine(date, dt.time.fromisoformat(clock))


def solved(run):
    """The run's first result."""
    run = claim(run.pk) or run
    if run.is_active:
        endings.finish(run, solver_process.work(job_of(run), lambda message: None, lambda: False))
    return run.plans.order_by("rank").first()


def recovered(run):
    """The run's options, best first."""
    run = claim(run.pk)
    endings.finish_recovery(run, solver_process.recover(job_of(run), lambda: False))
    return options_of(run)


def planned(user, date=DATE, days=1, **options):
    return solved(plan_day(date=date, days=days, user=user, **options))


def published(plan, user):
    held = in_force(plan.date)
    publish(plan=plan, user=user, replaces=held.number if held else 0)
    return plan


def report(user, kind, date=DATE, **fields):
    return report_disruption(date=date, record=dispatch.Disruption(kind, **fields), user=user)


def unit_on(stored, train):
    return min(stored.plan.units_on[train, stored.date])


def broken(stored, user):
    """A hand edit in which a unit skips its first move, and so is in the wrong place."""
    first, *others = [roster for roster in stored.plan.rosters if len(roster.activities) > 2]
    skipped = next(act for act in first.activities if act.is_move)
    roster = Roster(first.unit, tuple(act for act in first.activities if act != skipped))
    return save_draft(base=stored, plan=replace(stored.plan, rosters=(roster, *others)), user=user)
