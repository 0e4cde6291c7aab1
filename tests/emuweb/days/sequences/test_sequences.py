"""The short seeded run, the long run with fresh seeds, and the replay of one sequence."""

import logging
import os
import random
import time
import traceback
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.internal.conjecture.providers import HypothesisProvider
from hypothesis.stateful import run_state_machine_as_test

from emuweb.fleet.models import Absence, Unit
from tests.emuweb.days.sequences.machine import Dispatching, Sequence, replay
from tests.emuweb.days.sequences.steps import report_of_train

MINUTES = float(os.environ.get("EMUPLAN_TEST_SEQUENCES", 0))
SCRIPT = os.environ.get("EMUPLAN_TEST_REPLAY")


class Trial:
    """Goes on after a failure, and keeps the shortest sequence for each distinct one."""

    def __init__(self, user, clock):
        self.about, self.counts, self.failures = (user, clock), Counter(), {}

    def run(self, number, sequences, steps):
        def note(sequence, error):
            self._note(number, sequence, error)

        chosen = settings(
            max_examples=sequences,
            stateful_step_count=steps,
            phases=[Phase.generate],
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        )
        machine = seed(number)(lambda: Dispatching(*self.about, self.counts, note))
        run_state_machine_as_test(machine, settings=chosen)

    def _note(self, number, sequence, error):
        place = traceback.extract_tb(error.__traceback__)[-1]
        kind = f"{Path(place.filename).name}:{place.lineno} {type(error).__name__}"
        why = f"{error}" if isinstance(error, AssertionError) else "".join(traceback.format_exception(error, limit=-6))
        account = f"{kind}, with seed {number}\n{why}\n{sequence}"
        self.counts[f"failed: {kind}"] += 1
        if kind not in self.failures:
            print(f"\nNEW FAILURE {account}", flush=True)
        self.failures[kind] = min(account, self.failures.get(kind, account), key=len)

    def conclude(self):
        totals = ("sequences", "steps")
        print("", *(f"{count:7} {what}" for what, count in sorted(self.counts.items()) if what not in totals), sep="\n")
        print(f"{self.counts['sequences']} sequences, {self.counts['steps']} steps, {len(self.failures)} failures")
        if self.failures:
            pytest.fail("\n\n".join(self.failures.values()), pytrace=False)


@pytest.fixture
def trial(dispatcher, clock, monkeypatch, caplog):
    caplog.set_level(logging.WARNING, "emuweb")
    # Hypothesis mixes in constants from whichever modules are loaded, so a seed alone would not fix its draws.
    monkeypatch.setattr(HypothesisProvider, "_maybe_draw_constant", lambda *_, **__: None)
    return Trial(dispatcher, clock)


def test_the_nine_hold_after_every_step(trial):
    trial.run(21, sequences=6, steps=40)
    trial.conclude()


@pytest.mark.parametrize(
    ("steps", "reached"),
    [
        ("rescue:1 rescue:1 rescue:1 wait:0 catch_up:1", "seen: a published rescue (tow)"),
        ("rescue:1 rescue:1 rescue:0 wait:0 catch_up:1", "seen: a published rescue (waiver)"),
        ("confirm_an_order:1 catch_up:1 undo_a_timetable:1 catch_up:1", "undo_a_timetable: done"),
    ],
)
def test_the_nine_hold_where_a_short_run_seldom_gets(dispatcher, clock, steps, reached):
    assert replay(f"small plan_today:1 wait_for_a_train:28 {steps}", dispatcher, clock)[reached]


def test_the_nine_hold_with_a_booking_and_work_that_was_not_done(dispatcher, clock):
    steps = "plan_today:1 book_a_package:1 catch_up:1 wait_for_the_night:1 close_with_work_undone:1 plan_today:1"
    assert replay(f"packages {steps}", dispatcher, clock)["seen: a closing with work undone"]


def test_the_nine_hold_when_a_unit_in_the_yard_is_lent(dispatcher, clock):
    sequence = Sequence("yard", dispatcher, clock, Counter())
    Absence.objects.create(unit=Unit.objects.get(name="U3"), kind="lent", first_date=sequence.shift.today)
    sequence.play("plan_today", 66)
    assert {unit for step in sequence.shift.published[0].plan.shunting for unit in step.units} == {"U1", "U2"}


def test_the_nine_hold_when_a_train_is_cut_short_before_it_leaves(dispatcher, clock):
    steps = "plan_today:66 wait_for_a_train:66 cut_short:224 wait:163 catch_up:187"
    assert replay(f"yard {steps}", dispatcher, clock)["catch_up: done"]


def test_the_nine_hold_when_late_word_keeps_a_unit_from_its_empty_run(dispatcher, clock):
    sequence = Sequence("pairs", dispatcher, clock, Counter())
    sequence.play("plan_today", 18)
    shift = sequence.shift
    for minutes, late, waits in ((525, 20, 23), (16, 45, 0)):  # at 11:46 and 12:26; the run is due out at 11:55
        shift.wait(minutes)
        train = next(work for work in shift.in_force if work.what == "G2")
        report_of_train(shift, random.Random(0), "delay", train, "end", minutes=late, running=True)
        shift.wait(waits)
        sequence.play("plan_again", 1)
    runs = [work for work in shift.in_force if (work.unit, work.origin) == (train.unit, "North")]
    assert f"{runs[0].start:%H:%M}" == "13:00"


def test_a_train_is_not_recorded_as_run_by_a_unit_that_the_eve_left_elsewhere(dispatcher, clock):
    steps = (
        "plan_today:247 wait_for_a_train:247 edit_the_timetable:228 rescue:129 wait_for_a_train:173 cancel:128 "
        "ask_for_a_path:246 catch_up:89 cut_short:11 fail_a_unit:19 fail_on_the_way:212 refuse_a_path:156 "
        "take_a_remedy:216 wait_for_a_train:100 wait:13 end:0 delay:192 record_a_time:98 catch_up:214"
    )
    assert replay(f"small {steps}", dispatcher, clock)["record_a_time: refused"]


@pytest.mark.skipif(not MINUTES, reason="EMUPLAN_TEST_SEQUENCES gives the minutes of the long run")
def test_the_long_run(trial):
    ends = time.monotonic() + 60 * MINUTES
    while time.monotonic() < ends:
        trial.run(random.SystemRandom().randrange(10**9), sequences=8, steps=50)
    trial.conclude()


@pytest.mark.skipif(not SCRIPT, reason="EMUPLAN_TEST_REPLAY gives the sequence to replay")
def test_replay(dispatcher, clock):
    replay(SCRIPT, dispatcher, clock)
