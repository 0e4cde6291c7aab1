"""Runs through a real solver process. Stand-ins for a solver that misbehaves are real processes too."""

import datetime as dt
import json
import os
import subprocess
import sys

import psutil
import pytest
from django.db import OperationalError
from django.db.models.functions import Now
from django.utils import timezone

from emuweb.celery import app
from emuweb.days.services import day_input, plan_day, replan
from emuweb.planning.errors import Refused
from emuweb.planning.models import BestSoFar, Run, Snapshot, StoredPlan
from emuweb.plans.services import search_longer, start_repair
from emuweb.runs import tasks
from emuweb.runs.services import endings, recover_runs, stop_run
from emuweb.runs.worker import solver, solver_process, supervision
from scheduler import formats
from tests.emuweb.steps import DATE, broken, planned, solved
from tests.servers import is_running, wait_for

HANG = "import time; time.sleep(600)"


@pytest.fixture
def run(example, dispatcher):
    return plan_day(date=DATE, days=1, user=dispatcher)


@pytest.fixture
def sent(monkeypatch):
    messages = []
    monkeypatch.setattr(app, "send_task", lambda task, args, queue, **_: messages.append((*args, queue)))
    return messages


@pytest.fixture
def good(example, dispatcher):
    return planned(dispatcher, method="greedy")


@pytest.fixture
def solver_that(monkeypatch, tmp_path):
    """A solver process that sends the messages, and then runs the code."""

    def install(messages, then=""):
        script = tmp_path / "solver.py"
        lines = [f"print({json.dumps(message)!r}, flush=True)" for message in [{"listening": True}, *messages]]
        script.write_text("\n".join(["import os", "input()", *lines, then]))
        monkeypatch.setattr(solver, "COMMAND", [sys.executable, str(script)])

    return install


def found(stored, bound=10):
    return {"point": [0.1, stored.cost, bound], "plan": formats.plan_to_json(stored.plan)}


def executed(run):
    tasks.execute_run(run.pk)
    return Run.objects.get(pk=run.pk)


def fall_silent(run):
    Run.objects.filter(pk=run.pk).update(heartbeat_at=Now() - 2 * endings.SILENT_FOR)


def test_a_run_ends_with_one_validated_plan_however_often_it_is_delivered(run):
    executed(run)
    run = executed(run)
    [stored] = run.plans.all()
    assert (run.status, run.attempt, stored.valid, stored.uncovered_count) == ("done", 1, True, 0)
    assert 0 < run.lower_bound <= run.objective == stored.cost == stored.report.cost
    assert stored.scenario == day_input(DATE).scenario
    assert run.points.exists()
    assert not BestSoFar.objects.exists()


def test_a_run_is_sent_on_commit_and_a_double_click_makes_one(
    example, dispatcher, sent, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        first, second = (plan_day(date=DATE, user=dispatcher) for _ in range(2))
        assert sent == []
    assert first == second
    assert sent == [(first.pk, "plans")]
    assert plan_day(date=DATE, user=dispatcher, seed=1) != first
    assert Snapshot.objects.count() == 1


def test_two_requests_that_pass_each_other_make_one_run(run, dispatcher, monkeypatch):
    monkeypatch.setattr("emuweb.runs.services.starting._twin_of", lambda run: None)
    assert plan_day(date=DATE, days=1, user=dispatcher) == run


def test_replans_and_repairs_are_urgent(in_force, dispatcher):
    assert replan(date=DATE, user=dispatcher).queue == "urgent"
    assert start_repair(plan=in_force, user=dispatcher).queue == "urgent"


def test_today_looks_ahead_only_where_tomorrow_has_a_timetable(example, dispatcher):
    from emuweb.timetables.versions import timetable_in_force

    assert plan_day(date=DATE, user=dispatcher).days == 2
    type(daily := timetable_in_force(DATE)).objects.filter(pk=daily.pk).update(daily=False)
    assert plan_day(date=DATE, user=dispatcher).days == 1


def test_a_waiting_run_stops_at_once(run, dispatcher):
    assert stop_run(run=run, user=dispatcher).status == "stopped"
    assert executed(run).attempt == 0


def test_stopping_keeps_the_best_even_of_a_solver_that_does_not_listen(run, good, dispatcher, solver_that, monkeypatch):
    solver_that([found(good)], HANG)
    monkeypatch.setattr(supervision, "STOP_GRACE", 0)
    take = supervision.Attempt._take
    monkeypatch.setattr(supervision.Attempt, "_take", lambda *given: (take(*given), stop_run(run=run, user=dispatcher)))
    run = executed(run)
    assert (run.status, run.plans.get().cost, run.remarks) == ("stopped", good.cost, [])


@pytest.mark.parametrize(
    ("end", "cause"),
    [
        ("raise ValueError", "crashed"),
        ("os.kill(os.getpid(), 9)", "memory"),
        ("print('{\"poi', flush=True)", "crashed"),
    ],
)
def test_a_crash_keeps_the_best_plan_and_its_bound(run, good, solver_that, end, cause):
    solver_that([found(good), {"point": [0.2, good.cost, good.cost - 1], "plan": None}], end)
    run = executed(run)
    assert (run.status, run.plans.get().cost, run.plans.get().lower_bound) == ("stopped", good.cost, good.cost - 1)
    assert cause in run.messages[0]


def test_a_crash_with_nothing_to_keep_is_tried_once_more(run, solver_that):
    solver_that([], "raise ValueError")
    assert executed(run).status == "queued"
    assert executed(run).status == "failed"


def test_a_solver_that_hangs_is_ended(run, solver_that, monkeypatch):
    solver_that([], HANG)
    monkeypatch.setattr(supervision, "OVERRUN", -run.time_limit)
    run = executed(run)
    assert run.status == "failed"
    assert "overran" in run.messages[0]


def test_an_invalid_answer_is_never_stored(run, good, dispatcher, solver_that):
    solver_that([found(good), {"results": [formats.plan_to_json(broken(good, dispatcher).plan)]}])
    run = executed(run)
    assert [stored.plan.rosters for stored in run.plans.all()] == [good.plan.rosters]
    assert "validator rejected" in run.messages[0]


def test_what_is_found_while_the_database_is_away_is_written_later(run, good, solver_that, monkeypatch):
    solver_that([found(good)], "raise ValueError")
    failures, held = iter([True] * 3), endings.held

    def flaky(run):
        if next(failures, False):
            raise OperationalError
        return held(run)

    monkeypatch.setattr(endings, "held", flaky)
    monkeypatch.setattr(supervision, "_reconnect_later", lambda: None)
    run = executed(run)
    assert (run.points.count(), run.plans.get().cost) == (1, good.cost)


def test_a_dead_workers_run_is_started_again_and_that_worker_can_write_no_more(run, good, sent):
    old = supervision.Attempt(supervision.claim(run.pk))
    old._take(found(good))
    old._write()
    assert recover_runs() == 0
    fall_silent(run)
    assert recover_runs() == 1
    assert (run.pk, "plans") in sent
    run = executed(run)
    old.answer = {"results": [formats.plan_to_json(good.plan)]}
    old.conclude(0)
    assert (run.status, run.attempt, run.plans.count()) == ("done", 2, 1)
    assert run.objective <= good.cost


def test_a_run_that_kills_every_worker_ends_with_its_best(run, good, sent):
    for _attempt in range(endings.MOST_ATTEMPTS):
        watch = supervision.Attempt(supervision.claim(run.pk))
        watch._take(found(good))
        watch._write()
        fall_silent(run)
        recover_runs()
    assert StoredPlan.objects.get(run=run).cost == good.cost
    assert Run.objects.get(pk=run.pk).status == "stopped"


def test_a_lost_message_is_sent_again_but_not_at_every_look(run, sent):
    for _look in range(3):
        recover_runs()
    assert len(sent) == 1
    Run.objects.update(sent_at=timezone.now() - dt.timedelta(minutes=2))
    recover_runs()
    assert len(sent) == 2


@pytest.mark.slow
def test_the_solver_dies_with_its_worker(run, tmp_path):
    job = tmp_path / "job.json"
    job.write_text(json.dumps(solver.job_of(run)))
    child = f"from {solver.__package__} import solver_process as s; s.work = lambda *_: exec({HANG!r}); s.main()"
    worker = (
        "import subprocess as s, sys\n"
        f"child = s.Popen([sys.executable, '-c', {child!r}], stdin=s.PIPE, stdout=s.PIPE)\n"
        f"child.stdin.write(open({str(job)!r}, 'rb').read() + b'\\n'); child.stdin.flush()\n"
        f"child.stdout.readline(); print(child.pid, flush=True); {HANG}"
    )
    with subprocess.Popen([sys.executable, "-c", worker], stdout=subprocess.PIPE, env=solver._environment()) as parent:
        try:
            process = psutil.Process(int(parent.stdout.readline()))
            assert is_running(process)
        finally:
            parent.kill()
    wait_for(lambda: not is_running(process), "the solver to go")


def test_a_longer_search_is_never_worse(good, dispatcher, solver_that):
    longer = search_longer(plan=good, user=dispatcher)
    better = solved(longer)
    assert (longer.time_limit, longer.method) == (4 * good.run.time_limit, "default")
    assert better.cost <= good.cost
    with pytest.raises(Refused):
        search_longer(plan=better, user=dispatcher)
    solver_that([], "raise ValueError")
    assert executed(search_longer(plan=good, user=dispatcher, time_limit=2)).plans.get().cost == good.cost


def test_an_error_that_the_planner_outlives_is_shown(run, monkeypatch):
    code = (
        "from scheduler.planning import planner; planner._search = lambda *_: 1 / 0\n"
        f"from {solver.__package__} import solver_process; solver_process.main()"
    )
    monkeypatch.setattr(solver, "COMMAND", [sys.executable, "-c", code])
    run = executed(run)
    assert (run.status, run.plans.get().valid, run.messages[0]) == ("stopped", True, "The solver crashed.")


@pytest.mark.parametrize("urgent", [True, False])
def test_only_a_run_that_is_not_urgent_gives_way_on_the_cores(urgent):
    code = f"from {solver.__package__}.solver_process import os, _know_its_place as go; go({urgent}); print(os.nice(0))"
    niceness = int(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout)
    assert niceness == (os.nice(0) if urgent else min(os.nice(0) + 15, 19))


def test_the_answer_is_stored_though_a_plan_on_the_way_was_cheaper(run, good, dispatcher, solver_that):
    cheaper = planned(dispatcher, seed=1)
    assert cheaper.cost < good.cost
    solver_that([found(cheaper), {"results": [formats.plan_to_json(good.plan)]}])
    assert executed(run).plans.get().plan.rosters == good.plan.rosters


def test_a_solver_gives_way_to_others_only_once_it_has_sent_a_plan(monkeypatch):
    events = []
    monkeypatch.setattr(os, "nice", events.append)
    send = solver_process._giving_way_after_a_plan(events.append, urgent=False)
    bound, plan = {"point": [], "plan": None}, {"point": [], "plan": {"cost": 1}}
    for message in (bound, plan, plan):
        send(message)
    assert events == [bound, plan, 15, plan]
