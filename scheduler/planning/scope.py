"""The plans among which a search chooses."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from scheduler.model import Roster
from scheduler.planning import greedy
from scheduler.planning.network.build import build_network
from scheduler.planning.network.graph import Network
from scheduler.planning.network.occupancy import Pools
from scheduler.rules.duties import FixedDuties
from scheduler.rules.starts import Starts


class Scope(NamedTuple):
    """Every part of a search, such as a window, takes its network and its first plan from here.

    A network that leaves plans out or alters their costs must clear `complete`, so that it proves no bound.
    """

    network: Callable[..., tuple[Network, Pools]] = build_network
    first_plan: Callable[[Starts, Callable[[], bool]], Sequence[Roster]] = greedy.rosters
    duties: FixedDuties | None = None  # that both keep to; finishing may then not change which train follows which

    def surcharge(self, rosters: Sequence[Roster]) -> int:
        """What its network adds to their cost."""
        return sum(lapse.price for lapse in self.duties.lapses(rosters)) if self.duties else 0


ALL_PLANS = Scope()
