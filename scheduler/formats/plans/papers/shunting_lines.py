"""One formation's line in a shunting plan, from its run in to its run out."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from scheduler.formats.plans.papers.tracks import Place
from scheduler.formats.plans.papers.wording import clock
from scheduler.model import LinkLine, Text, Track, to_datetime


class Spell(NamedTuple):
    """A stay on one track."""

    time: int | None  # of the move there; None if the plan does not give it
    place: Place
    work: tuple[Text, ...]  # none: it only stands
    units: str = ""  # where it is not the whole formation's


class Run(NamedTuple):
    number: str
    time: int


class Line(NamedTuple):
    formation: str
    arrival: Run | None  # None: it is in the depot when the shift starts
    spells: Sequence[Spell]
    departure: Run | None
    yard: str = ""
    partings: Sequence[Text] = ()
    couplings: Sequence[Text] = ()

    def text(self, date: dt.date, when: Callable[[int], str]) -> Text:
        """`date` is that of the plan's clock."""
        sentences = [self._first(when), *self.partings, *self._moves(when), *self.couplings, *self._last(date)]
        en = " ".join(f"{own[:1].upper()}{own[1:]}." for own in sentences) + f" (Yard {self.yard})" * bool(self.yard)
        return Text(en, "".join(f"{own.zh}。" for own in sentences) + f"（{self.yard}场）" * bool(self.yard))

    def _first(self, when: Callable[[int], str]) -> Text:
        there = _there(self.spells[0])
        if self.arrival is None:
            return Text(f"in depot ({self.formation}): on {there}", f"库停({self.formation})在{there.zh}")
        number, at = self.arrival.number, when(self.arrival.time)
        en = f"{number or 'run'} ({self.formation}) comes in at {at} to {there}"
        return Text(en, f"{number}{'次' * bool(number)}({self.formation}){at}进{there.zh}")

    def _moves(self, when: Callable[[int], str]) -> Iterator[Text]:
        for index, spell in enumerate(self.spells[1:], 1):
            own = (
                before
                for before in reversed(self.spells[:index])
                if before.units in ("", spell.units) or not spell.units
            )
            done = bool(next(own, spell._replace(work=())).work)
            at, there = "" if spell.time is None else when(spell.time), _there(spell)
            words = "when done," * done, f"at {at}" * bool(at), spell.units, f"to {there}"
            zh = f"{'完毕后' * done}{at}{f'({spell.units})' * bool(spell.units)}转{there.zh}"
            yield Text(" ".join(filter(None, words)), zh)

    def _last(self, date: dt.date) -> Iterator[Text]:
        if self.departure:
            number, day, at = self.departure.number, to_datetime(date, self.departure.time), clock(self.departure.time)
            en = f"ready for {number or 'its run'} on {day:%m-%d} at {at}"
            yield Text(en, f"备开{day.day}日({at}){number}{'次' * bool(number)}")


def _there(spell: Spell) -> Text:
    place = spell.place.in_full
    if not spell.work:
        return Text(f"{place}, to stand", f"{place.zh}停放")
    return Text(f"{place}, for {' and '.join(spell.work)}", f"{place.zh}进行{'、'.join(own.zh for own in spell.work)}")


class Yards:
    """A large depot has several yards (场). Each is known by the throat that leads from its tracks to the sheds."""

    def __init__(self, tracks: Sequence[Track], link_lines: Sequence[LinkLine]) -> None:
        outer = {(line.depot, throat) for line in link_lines for throat in line.throats}
        self._names = {
            (track.depot, track.name): "/".join(
                own for own in track.west + track.east if (track.depot, own) not in outer
            )
            for track in tracks
        }

    def of(self, depot: str, spells: Sequence[Spell]) -> str:
        """Blank in a depot that has only one."""
        has_several = len({name for (own, _), name in self._names.items() if own == depot and name}) > 1
        return self._names.get((depot, spells[-1].place.track), "") if has_several else ""
