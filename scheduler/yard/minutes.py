"""Sets of minutes as the bits of an integer, so that one operation deals with all times at once.

The last minute is bit 0. Going back in time is then a shift to the left, and the carry of an addition runs that way.
"""

from __future__ import annotations

Minutes = int


class Clock:
    def __init__(self, first: int, last: int) -> None:
        """`first` stands for all earlier minutes too, and `last` for all later ones."""
        self.first, self.last = first, last
        self.always = self.between(first, last)

    def at(self, minute: int) -> Minutes:
        return 1 << (self.last - min(max(minute, self.first), self.last))

    def between(self, first: int, last: int) -> Minutes:
        """Both included."""
        if last < first:
            return 0
        return (self.at(first) << 1) - self.at(last)

    def span(self, start: int, end: int) -> Minutes:
        """Without its end."""
        return self.between(start, end - 1)

    def earliest(self, minutes: Minutes) -> int:
        return self.last + 1 - minutes.bit_length()

    def latest(self, minutes: Minutes) -> int:
        return self.earliest(minutes & -minutes)

    def nearest(self, minutes: Minutes, wanted: int) -> int:
        """The first from the wanted minute on, or else the last before it."""
        after = minutes & self.between(wanted, self.last)
        return self.earliest(after) if after else self.latest(minutes)

    def stay_from(self, minute: int, free: Minutes) -> Minutes:
        """The minutes until which a place can be kept from that one on."""
        taken = ~free & self.between(minute, self.last)
        return self.between(minute, self.earliest(taken) if taken else self.last)


def lasting(free: Minutes, length: int) -> Minutes:
    """The minutes from which so many in a row are free."""
    covered = 1
    while covered < length:
        step = min(covered, length - covered)
        free &= free << step
        covered += step
    return free


def waiting_for(goals: Minutes, free: Minutes) -> Minutes:
    """The minutes from which one can wait, through free ones, until a goal."""
    seeds = (goals << 1) & free
    return goals | ((((free + seeds) ^ free) | seeds) & free)
