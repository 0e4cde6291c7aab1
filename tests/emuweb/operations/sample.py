"""A small installation with some history: a day planned, published, disrupted, re-planned and closed."""

import datetime as dt

from emuweb.accounts.models import User
from emuweb.accounts.tokens import issue_token
from emuweb.days.services import close_day, plan_day, publish, replan
from emuweb.disruptions.services import report_disruption
from emuweb.handovers.services import add_note, sign_over
from emuweb.imports.services import load_scenario
from emuweb.runs.tasks import execute_run
from scheduler import demos, dispatch
from tests.servers import PASSWORD

FIRST_DAY = dt.date(2026, 3, 2)
SECOND_DAY = dt.date(2026, 3, 3)


def solved(run):
    execute_run(run.pk)
    return run.plans.get()


def fill():
    """Returns a key to the API for the dispatcher 王芳, whose password is the cast's."""
    user = User.objects.create_user("王芳", PASSWORD, "dispatcher")
    example = demos.example(FIRST_DAY)
    load_scenario(scenario=example, user=user)
    plan = solved(plan_day(date=FIRST_DAY, days=1, user=user))
    publish(plan=plan, user=user, replaces=0, reason="首版")

    last_train = max(example.trains, key=lambda train: train.departure).name
    delay = dispatch.Disruption(kind="delay", train=last_train, minutes=10)
    report_disruption(date=FIRST_DAY, record=delay, user=user, note="大风")
    noon = dt.datetime.combine(FIRST_DAY, dt.time(12))
    plan = solved(replan(date=FIRST_DAY, now=noon, user=user))
    publish(plan=plan, user=user, replaces=1, reason="wind")
    close_day(date=FIRST_DAY, user=user)
    add_note(text="风未停", user=user)
    sign_over(handed_by="王芳", taken_by="李强", user=user)

    plan = solved(plan_day(date=SECOND_DAY, days=1, user=user))
    publish(plan=plan, user=user, replaces=0)
    return issue_token(user=user, name="night export", by=user)
