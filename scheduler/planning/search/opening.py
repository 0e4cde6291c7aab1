"""The start of a search: the master's first round on one core, and the relaxation or the slices on the other."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial

from scheduler.planning.incumbent import Incumbent
from scheduler.planning.network.limits import due_higher
from scheduler.planning.search.iteration import fits_the_master
from scheduler.planning.search.slicing import Slicing
from scheduler.planning.search.steps import LEAD_SHARE, Steps

FEW_INSPECTIONS = 0.25  # for each unit
LONG_ROSTER = 8  # trains a unit and day
SLICED_ROSTER = 4  # trains a unit


def wear_matters(incumbent: Incumbent) -> bool:
    """Whether the best plan so far needs more than a few inspections."""
    inspections = sum(act.is_inspection for roster in incumbent.rosters for act in roster.activities)
    return inspections >= FEW_INSPECTIONS * len(incumbent.rosters)


class Opening:
    def __init__(self, steps: Steps, *, led: bool) -> None:
        self.steps, self.led, self.network = steps, led, steps.engine.network
        self.slicing = Slicing(steps, wear_matters=wear_matters(steps.incumbent))
        self.settled = False  # whether the relaxation came to rest in its first cycles
        self.by_slices = False  # whether they lead the search, in place of dives

    def run(self, windows_are_quicker: Callable[[], bool]) -> None:
        steps = self.steps
        # Long formations split in too many ways for rounding to settle them well.
        has_long_formations = any(option.units > 2 for option in self.network.options)
        if self.fits_the_master and (self.led or has_long_formations):
            self._lead(windows_are_quicker, is_hard=has_long_formations or self._prices_swing)
        elif self._prices_swing and self._may_roll:
            self._roll()
        else:
            self._first_cycles()
            if not self.settled and not steps.is_tiny and self._prices_swing and self.fits_the_master:
                steps.lead(self._first_cycles, hopeful=False, long=True)

    @cached_property
    def fits_the_master(self) -> bool:
        return fits_the_master(self.network)

    @cached_property
    def has_slices(self) -> bool:
        """They are of use only where they are much shorter than the rosters."""
        fleet = sum(block.count for block in self.network.blocks)
        return self.steps.trips > SLICED_ROSTER * fleet and not self.steps.is_tiny

    @cached_property
    def _may_roll(self) -> bool:
        """A plan from nothing would change all that an earlier day has planned ahead."""
        is_fresh = self.led and not self.steps.incumbent.previous and not self.network.scenario.repeating
        return is_fresh and self.has_slices and not any(due_higher(self.network, own) for own in self.network.blocks)

    @property
    def _prices_swing(self) -> bool:
        """They do where rosters are long, or where all units are alike and rush for the same paths."""
        scenario = self.network.scenario
        fleet = len(self.steps.incumbent.rosters or scenario.units)
        return self.steps.trips > LONG_ROSTER * fleet * scenario.days or len(self.network.blocks) == 1

    def _lead(self, windows_are_quicker: Callable[[], bool], *, is_hard: bool) -> None:
        """Where the relaxation is known or seen to be slow, slices take its place, or else the master gets longer."""
        steps, hopeful = self.steps, not self.slicing.wear_matters
        if is_hard and self._may_roll:
            return self._roll()
        follows = self.led and self.steps.incumbent.previous is not None  # the master knows no costs of change
        if follows or not (is_hard and hopeful):
            steps.lead(partial(self._first_cycles, finer=True), hopeful=hopeful)
            if hopeful and self._may_roll and (steps.is_short or not self.settled):
                return self._roll()
            if follows or steps.iteration.has_led or (self.settled and not is_hard) or windows_are_quicker():
                return None
        return steps.lead(self._first_cycles, hopeful=hopeful or steps.is_short, long=True)

    def _roll(self) -> None:
        self.by_slices = self.steps.gap.has_dived = True
        self.slicing.open(led=self.fits_the_master)

    def _first_cycles(self, *, finer: bool = False) -> None:
        steps, gap = self.steps, self.steps.gap
        until = gap.work + steps.opening_work
        self.settled = steps.relax(1e-3, LEAD_SHARE, until - gap.work)
        if finer and self.settled:
            steps.relax(steps.options.gap / 4, LEAD_SHARE, until - gap.work)
