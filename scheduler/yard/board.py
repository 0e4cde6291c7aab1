"""Who holds each half of a track, each throat and each link line, minute by minute."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable

from scheduler.rules.shunting import SHUNTERS, Hold, Resource
from scheduler.yard.minutes import Clock, Minutes, lasting


class Board:
    def __init__(self, clock: Clock, shunters: int | None) -> None:
        self.clock, self.shunters = clock, shunters
        self.clashes = 0
        self._held: dict[Resource, list[tuple[Hashable, Minutes]]] = defaultdict(list)
        self._resources: dict[Hashable, dict[Resource, None]] = defaultdict(dict)  # by owner
        self._free: dict[Resource, dict[int, Minutes]] = defaultdict(dict)  # by the length of the spell

    def add(self, owner: Hashable, holds: Iterable[Hold]) -> None:
        for resource, start, end in holds:
            if minutes := self.clock.span(start, end):
                if resource[1] == "throat":
                    self.clashes += len(self._overlapping(resource, minutes))
                self._held[resource].append((owner, minutes))
                self._resources[owner][resource] = None
                self._free.pop(resource, None)

    def remove(self, owner: Hashable) -> None:
        for resource in self._resources.pop(owner, ()):
            held = self._held[resource]
            for entry in [entry for entry in held if entry[0] == owner]:
                held.remove(entry)
                if resource[1] == "throat":
                    self.clashes -= len(self._overlapping(resource, entry[1]))
            self._free.pop(resource, None)

    def free(self, resource: Resource, length: int = 1) -> Minutes:
        """The minutes from which it is free for so long."""
        known = self._free[resource]
        if length not in known:
            known[length] = lasting(self.free(resource), length) if length > 1 else self._spare(resource)
        return known[length]

    def free_of(self, resource: Resource, ignored: Hashable) -> Minutes:
        """As if one owner held nothing."""
        free = self.clock.always
        for owner, minutes in self._held[resource]:
            free &= ~minutes if owner != ignored else free
        return free

    def _spare(self, resource: Resource) -> Minutes:
        if resource != SHUNTERS:
            return self.free_of(resource, self)
        if self.shunters is None or self.shunters > len(self._held[resource]):
            return self.clock.always
        at_least = [self.clock.always] + [0] * self.shunters
        for _, minutes in self._held[resource]:
            for count in range(self.shunters, 0, -1):
                at_least[count] |= at_least[count - 1] & minutes
        return self.clock.always & ~at_least[-1]

    def has_room(self, hold: Hold) -> bool:
        return not self.clock.span(hold.start, hold.end) & ~self.free(hold.resource)

    def owners(self, hold: Hold) -> list[Hashable]:
        return self._overlapping(hold.resource, self.clock.span(hold.start, hold.end))

    def _overlapping(self, resource: Resource, minutes: Minutes) -> list[Hashable]:
        return [owner for owner, held in self._held[resource] if held & minutes]

    def clashes_of(self, owner: Hashable) -> int:
        throats = (resource for resource in self._resources.get(owner, ()) if resource[1] == "throat")
        own = ((throat, minutes) for throat in throats for each, minutes in self._held[throat] if each == owner)
        return sum(len(self._overlapping(*move)) - 1 for move in own)
