"""The lower bound of a plan with packages. Its own search is held to the month's programme, and so proves nothing."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.native import abi
from scheduler.planning.native.engine import Engine
from scheduler.planning.options import Options
from scheduler.planning.search.gap import Gap
from scheduler.planning.search.rounds import network_for
from scheduler.rules.packages import without_work
from scheduler.rules.starts import Starts

SHARE = 0.15  # of the time, at most
NEAR = 0.002  # the packages' own cost is a larger share than this, so a finer bound would tell no more
MOST_ROUNDS = 60


def prove_without_packages(incumbent: Incumbent, options: Options) -> None:
    """Any plan less its work is a plan of the scenario without packages, and costs no more. So that bound holds.

    It does not where a package strands a unit, since only the package excuses the nights that the unit stays out.
    """
    whole, facts = incumbent.deadline, incumbent.starts
    if not incumbent.has_packages or incumbent.scope.duties or incumbent.within(options.gap) or whole.halted:
        return
    scenario = replace(incumbent.scenario, packages=(), past_work=())
    starts = Starts(scenario, {unit: without_work(done) for unit, done in facts.frozen.items()}, facts.now)
    if facts.excuses.breaches - starts.excuses.breaches:
        return
    abi.library()  # a checkout's first plan compiles the core, which would use up the bound's share
    seconds = whole.left if options.work_limit else min(SHARE * whole.limit, whole.left - whole.reserve)
    with Deadline(seconds, lambda: whole.halted) as deadline, suppress(Halted):
        bare = Incumbent(starts, deadline, incumbent.previous, incumbent.now)
        engine = Engine(*network_for(bare), options.seed, deadline.flag)
        gap = Gap(engine, bare, options)
        engine.use_cores(options.cores)
        for _ in range(MOST_ROUNDS):
            engine.relax()
            status = engine.status
            gap.prove_by_core(status.bound)
            is_settled = status.residual < 0.02 * incumbent.to_run
            if deadline.halted or (is_settled and abs(status.estimate - status.bound) < NEAR * status.bound):
                break
        incumbent.prove_by("relaxation", bare.lower_bound)
