"""Plays steps on a railway, and runs every check after each."""

import contextlib
import random
from collections import Counter

import pytest
from django.db import transaction
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from tests.emuweb.days.sequences import (
    fleet_steps,  # noqa: F401 - its steps and its check join the others
    packages,  # noqa: F401
    permissions,  # noqa: F401 - its steps and checks join
    sheets,  # noqa: F401
    yard,  # noqa: F401
)
from tests.emuweb.days.sequences.checks import CHECKS
from tests.emuweb.days.sequences.logbook import ONE_DAY
from tests.emuweb.days.sequences.railways import RAILWAYS
from tests.emuweb.days.sequences.shift import Declined, Shift
from tests.emuweb.days.sequences.steps import STEPS, WEIGHTS
from tests.emuweb.steps import DATE

DICE = st.integers(0, 255)


class Sequence:
    """Its script, such as `small plan_today:0 delay:17`, names the railway and each step with the seed of its dice."""

    def __init__(self, railway, user, clock, counts):
        self.script, self.counts = [railway], counts
        self.shift = Shift(RAILWAYS[railway], user, clock, counts)
        counts["sequences"] += 1

    def __str__(self):
        return "\n".join([*self.shift.story, f"EMUPLAN_TEST_REPLAY='{' '.join(self.script)}'"])

    def play(self, name, seed):
        shift, outcome = self.shift, "done"
        self.script.append(f"{name}:{seed}")
        self.counts["steps"] += 1
        shift.wait(1)
        shift.begin_step()
        try:
            STEPS[name](shift, random.Random(seed))
        except Declined as declined:
            outcome = str(declined)
        self.counts[f"{name}: {outcome}"] += 1
        shift.look()
        for check in CHECKS:
            check(shift)
        shift.take_in_the_new_plans()
        self.counts.update(f"seen: {state}" for state in self._depths())

    def _depths(self):
        shift = self.shift
        for stored in shift.published:
            rescues = {act.rescue for acts in stored.plan.activities.values() for act in acts if act.rescue}
            yield from (f"a published rescue ({kind})" for kind in rescues)
            if stored.date + ONE_DAY in shift.plans:
                yield "a new plan on the eve of a published day"
        if shift.today > DATE:
            yield "a step on a later day"
        if any(date > DATE for date in shift.closed):
            yield "a second closing"


@contextlib.contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def replay(script, user, clock):
    railway, *steps = script.split()
    with rolled_back():
        sequence = Sequence(railway, user, clock, Counter())
        try:
            for name, seed in (step.split(":") for step in steps):
                sequence.play(name, int(seed))
        finally:
            print(sequence)
    return sequence.counts


class Dispatching(RuleBasedStateMachine):
    """One rule draws the step, since Hypothesis has no weights for rules and most steps need others before them.

    No draw depends on what a search has found. `on_failure` gets the sequence and its error, and the sequence ends.
    """

    def __init__(self, user, clock, counts, on_failure):
        super().__init__()
        self.about, self.on_failure, self.sequence = (user, clock, counts), on_failure, None
        self.database = contextlib.ExitStack()

    @initialize(railway=st.sampled_from(sorted(RAILWAYS)), dice=DICE)
    def publish_the_first_day(self, railway, dice):
        self.database.enter_context(rolled_back())
        self.sequence = Sequence(railway, *self.about)
        self._play("plan_today", dice)
        self._play("wait_for_a_train", dice)

    @rule(name=st.sampled_from([name for name, weight in WEIGHTS.items() for _ in range(weight)]), dice=DICE)
    def take_a_step(self, name, dice):
        self._play(name, dice)

    def _play(self, name, dice):
        try:
            if self.sequence:
                self.sequence.play(name, dice)
        except (Exception, pytest.fail.Exception) as error:
            self.on_failure(self.sequence, error)
            self.sequence = None

    def teardown(self):
        self.database.close()
