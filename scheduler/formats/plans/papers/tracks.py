"""Where a plan's shunting has each unit, and the ways in which the papers write a place."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from scheduler.model import NEVER, ShuntingStep, Text
from scheduler.model.recouplings import Recoupling

_ENDS = {"W": Text("west", "西"), "E": Text("east", "东")}


class Place(NamedTuple):
    track: str  # blank: not known
    position: str = ""

    @classmethod
    def of(cls, step: ShuntingStep, units: Sequence[str] = ()) -> Place:
        """Of all the step's units, or of those among these."""
        own = [unit for unit in step.units if unit in units]
        return cls(step.track, step.position_of(own[0]) if len(own) == 1 else step.position)

    @classmethod
    def typed(cls, text: str) -> Place:
        """From any of the ways below."""
        found = re.fullmatch(r"(?:(\d+)G([12]?)|(.*?)道?(?:([西东])端?)?)", text, re.DOTALL)
        assert found
        return cls(found[1] or found[3], {"1": "W", "西": "W", "2": "E", "东": "E"}.get(found[2] or found[4], ""))

    @property
    def brief(self) -> Text:
        """`41`, or `JC4东`."""
        end = _ENDS.get(self.position)
        return Text(f"{self.track} {self.position}", f"{self.track}{end.zh}") if end else Text(self.track)

    @property
    def for_signallers(self) -> Text:
        """`33G`, and `33G1` or `33G2` for its two positions."""
        if not self.track.isdigit():
            return self.brief
        return Text(f"{self.track}G" + {"W": "1", "E": "2"}.get(self.position, ""))

    @property
    def in_full(self) -> Text:
        """`35道西端`, with room for the pen if it is not known."""
        track, end = self.track or "____", _ENDS.get(self.position)
        return Text(f"track {track} {end}", f"{track}道{end.zh}端") if end else Text(f"track {track}", f"{track}道")


def time_of(step: ShuntingStep) -> int:
    return -NEVER if step.time is None else step.time


class Shunting:
    def __init__(self, steps: Iterable[ShuntingStep]) -> None:
        self._steps: dict[tuple[str, str], list[ShuntingStep]] = defaultdict(list)
        for step in sorted(steps, key=time_of):
            for unit in step.units:
                self._steps[step.depot, unit].append(step)

    def steps(self, depot: str, unit: str, since: int, until: int) -> list[ShuntingStep]:
        return [step for step in self._steps.get((depot, unit), ()) if since <= time_of(step) <= until]

    def run(self, depot: str, unit: str, time: int, *, leaves: bool) -> ShuntingStep | None:
        kind = "depart" if leaves else "arrive"
        return next((step for step in self.steps(depot, unit, time, time) if step.kind == kind), None)

    def standing(self, depot: str, unit: str, minute: int) -> ShuntingStep | None:
        """The step that has brought the unit to where it stands then."""
        last = self.steps(depot, unit, -NEVER, minute)[-1:]
        return next((step for step in last if step.kind != "depart" or step.time == minute), None)

    def before_recoupling(self, change: Recoupling) -> ShuntingStep | None:
        """The step that brings the units to where they are parted, or the later of two to where they are coupled."""
        own = (step for unit in change.units for step in self.steps(change.depot, unit, change.since, change.until))
        for step in sorted(own, key=time_of):
            is_whole = set(change.units) <= set(step.units)
            if step.kind in ("shunt", "depart") and is_whole == (change.kind == "couple"):
                came = (self.standing(change.depot, unit, time_of(step) - 1) for unit in change.units)
                return max(filter(None, came), key=time_of, default=None)
        return None

    def last_place(self, depot: str, unit: str, time: int) -> Place | None:
        """Where it stands just before it leaves then. A departure does not name its position."""
        step = self.standing(depot, unit, time - 1) if self.run(depot, unit, time, leaves=True) else None
        return Place.of(step, [unit]) if step else None
