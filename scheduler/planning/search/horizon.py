"""Searches several days at once, and turns to windows of a day or two where that goes badly."""

from __future__ import annotations

from threading import Event

from scheduler.planning.deadline import Halted
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.native.engine import STEPS, Engine
from scheduler.planning.options import Options
from scheduler.planning.search.cores import side_by_side
from scheduler.planning.search.opening import wear_matters
from scheduler.planning.search.rolling import GAP, WINDOW_DAYS, Windows, days_to_plan
from scheduler.planning.search.rounds import HUGE_CYCLE, SLOW_CYCLE, Rounds, network_for
from scheduler.planning.search.steps import TINY_TRIPS

BUILDING_SHARE = 0.35  # of the time; a network that takes longer to build leaves too little to search it
WIDE_GAP = 0.02  # that a search of the whole seldom closes as soon as windows do


def may_use_windows(incumbent: Incumbent) -> bool:
    if incumbent.now is not None and incumbent.previous and incumbent.scenario.costs.change:
        return False  # a window cannot see the changes that it forces on later days
    return not incumbent.scenario.repeating and days_to_plan(incumbent) > 1 and incumbent.to_run > TINY_TRIPS


def search_days(incumbent: Incumbent, options: Options, *, led: bool) -> None:
    """Windows find plans, which prove nothing. The master and the relaxation of the whole horizon give the bound."""
    deadline = incumbent.deadline
    passes = _Passes(incumbent, options, led)
    until = deadline.seconds + deadline.left * (1 if options.work_limit else BUILDING_SHARE)

    def check() -> None:
        if deadline.halted or deadline.seconds > until:
            raise Halted

    try:
        network = network_for(incumbent, check)
    except Halted:
        deadline.check()
        passes.next(led=led).roll()
        network = network_for(incumbent)
    passes.rounds = Rounds(Engine(*network, options.seed, deadline.flag), incumbent, options, led=led)
    passes.rounds.run(passes)


class _Passes:
    """The signs on which the search of the whole gives way to a pass of windows."""

    rounds: Rounds

    def __init__(self, incumbent: Incumbent, options: Options, led: bool) -> None:
        self.incumbent, self.options, self.led = incumbent, options, led
        self.is_long, self.wear_matters = days_to_plan(incumbent) > WINDOW_DAYS, wear_matters(incumbent)
        self.spans = [WINDOW_DAYS, 1] if self.is_long else [1]  # the days in a window, for each pass still to come
        self.rolled = False

    def next(self, *, led: bool) -> Windows:
        """Where few units need an inspection, the next day has little to say to this one."""
        self.rolled = True
        return Windows(self.incumbent, self.options, self.spans.pop(0 if self.wear_matters else -1), led=led)

    @property
    def are_quicker(self) -> bool:
        """Neither the master nor a dive will soon plan many days of heavy work in which wear matters.

        But a window cannot tell which trains a fleet that is too small had best give up.
        """
        cycle = self.rounds.steps.cycle_work
        return (
            cycle > HUGE_CYCLE
            if self.rounds.steps.is_short
            else self.is_long and self.wear_matters and cycle > SLOW_CYCLE
        )

    @property
    def are_in_vain(self) -> bool:
        """A first day on its own inspects nothing for the second, and huge days leave no time to try both ways."""
        return not self.is_long and self.wear_matters and self.rounds.is_huge

    def before_diving(self) -> None:
        steps = self.rounds.steps
        is_slow = not self.rounds.opening.settled if self.is_long else steps.is_rough
        if self.spans and not self.rolled and (self.are_quicker or (is_slow and not steps.is_short)):
            self._roll()

    def after_diving(self) -> None:
        """Where wear matters, days without the next in view are only better than the rule of thumb, if that."""
        incumbent = self.incumbent
        self.rounds.gap.offer()
        is_in_vain = (self.rolled and self.wear_matters) or self.rounds.steps.is_short
        is_worth_it = not is_in_vain or incumbent.found_by == "greedy"
        if self.spans and is_worth_it and not incumbent.within(max(WIDE_GAP, self.options.gap)):
            self._roll()

    def _roll(self) -> None:
        iteration = self.rounds.iteration
        has_failed = bool(iteration.prices) and not iteration.flow  # no units could run the master's flow
        _beside_the_bound(self.next(led=self.led and not has_failed), self.rounds)


def _beside_the_bound(windows: Windows, rounds: Rounds) -> None:
    engine, options, deadline = rounds.engine, rounds.options, rounds.incumbent.deadline
    rolled, relaxed, tolerance = Event(), Event(), max(options.gap, GAP) / 3
    # With a work limit the bound must repeat, so it does the same work however long the windows take.
    until = options.work_limit and engine.status.work + windows.share * options.work_limit / 2 * STEPS

    def roll() -> None:
        try:
            windows.roll(lambda: options.cores if relaxed.is_set() else 1)
        finally:
            rolled.set()

    def relax() -> None:
        while not deadline.halted and (engine.status.work < until if until else not rolled.is_set()):
            engine.relax()
            status = engine.status
            if abs(status.estimate - status.bound) < tolerance * status.bound and not rounds.steps.is_rough:
                break
        relaxed.set()

    engine.use_cores(1)
    side_by_side(roll, relax, options.cores)
    engine.use_cores(options.cores)
    rounds.gap.note_incumbent()
    rounds.gap.prove_by_core(engine.status.bound)
    rounds.gap.check()
