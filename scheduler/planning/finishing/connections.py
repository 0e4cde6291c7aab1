"""Brings back the connections of the day before, where two like formations can exchange their rosters for nothing."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from scheduler.maintenance.stays import keeps_to_its_packages
from scheduler.model import NEVER, Activity, TripKey, UnitType, units_by_trip
from scheduler.planning.finishing.mornings import Mornings
from scheduler.planning.incumbent import Incumbent, Rosters
from scheduler.planning.rosters.inspections import place_inspections
from scheduler.rules.costs import tight_cost
from scheduler.rules.formations import tied_units
from scheduler.rules.starts import Starts
from scheduler.rules.turns import turn_minutes


class Pause(NamedTuple):
    """Where a formation stands between two of its moves. Either is None at an end of the plan."""

    place: str
    came: Activity | None
    goes: Activity | None


def keep_connections(incumbent: Incumbent) -> None:
    """Each day's trains are followed as on the day before, or on the first day as in the scenario's precedents."""
    scenario = incumbent.scenario
    for day in range(0 if scenario.precedents else 1, scenario.days):
        date = scenario.date + dt.timedelta(day)
        if _may_exchange(incumbent, date) and incumbent.deadline.has_time_to_finish():
            exchanges = _Exchanges(incumbent.starts, incumbent.open_part())
            usual = {row.train: row.next_train for row in scenario.precedents}
            usual |= _connections(exchanges.rosters, date - dt.timedelta(1))
            for key in (key for key in scenario.trips if key[1] == date and usual.get(key[0])):
                exchanges.connect(key, (usual[key[0]], date), usual)
            incumbent.refine(exchanges.rosters)


def _may_exchange(incumbent: Incumbent, date: dt.date) -> bool:
    """Not where the duties are fixed, nor where other units on a train would have a change cost."""
    scenario, previous = incumbent.scenario, incumbent.previous
    is_priced = previous and scenario.costs.change and previous.speaks_of(date, scenario.date)
    return not is_priced and not incumbent.scope.duties


def _connections(rosters: Mapping[str, Sequence[Activity]], date: dt.date) -> dict[str, str]:
    trains = ([act.train for act in activities if act.date == date] for activities in rosters.values())
    return {train: then for own in trains for train, then in pairwise([*own, ""])}


class _Exchanges:
    def __init__(self, starts: Starts, rosters: Rosters) -> None:
        self.starts, self.scenario, self.rosters = starts, starts.scenario, dict(rosters)
        self.named, self.mornings = tied_units(self.scenario), Mornings(self.scenario)
        self.units_on = units_by_trip(rosters)
        self.workshops = starts.workshops(rosters)

    def connect(self, first: TripKey, second: TripKey, usual: Mapping[str, str]) -> None:
        """Gives the second train to the formation of the first, if that brings back more connections than it ends."""
        ours, theirs = (sorted(self.units_on.get(key, ())) for key in (first, second))
        units = {*ours, *theirs}
        if not ours or len(ours) != len(theirs) or len(units) < 2 * len(ours) or units & self.named:
            return
        if len({self.scenario.type_of(unit) for unit in units}) > 1:
            return
        for one in self._pauses(ours, first, after=True):
            for other in self._pauses(theirs, second, after=False):
                if one.place == other.place and self._costs_nothing(self.scenario.type_of(ours[0]), one, other):
                    new = self._exchanged(ours, one, theirs, other) | self._exchanged(theirs, other, ours, one)
                    old = {unit: self.rosters[unit] for unit in (*ours, *theirs)}
                    if _kept(new, first[1], usual) > _kept(old, first[1], usual) and self._adopt(old, new):
                        return

    def _moves(self, unit: str) -> list[Activity]:
        return [act for act in self.rosters[unit] if act.is_move]

    def _pauses(self, units: list[str], train: TripKey, *, after: bool) -> Iterator[Pause]:
        """The formation's pauses from the train to its next one, or back to its last, as long as it is whole."""
        found = []
        for unit in units:
            moves = self._moves(unit)
            places = [self.starts.by_unit[unit].place, *(move.destination for move in moves)]
            pauses = [Pause(place, *ends) for place, ends in zip(places, pairwise([None, *moves, None]), strict=True)]
            at = next(index for index, move in enumerate(moves) if move.key == train)
            found.append(pauses[at + 1 :] if after else pauses[at::-1])
        for pause, *others in zip(*found, strict=False):
            trains = [move.key for move in (pause.came, pause.goes) if move and move.key]
            whole = all(own == pause for own in others) and all(len(self.units_on[key]) == len(units) for key in trains)
            if not whole or (pause.came is None and not self.scenario.is_depot(pause.place)):
                return
            yield pause
            if (move := pause.goes if after else pause.came) and move.key:
                return

    def _costs_nothing(self, kind: UnitType, one: Pause, other: Pause) -> bool:
        """Whether each formation is in time for the other's next move, with no less of a buffer."""

        def cost(came: Activity | None, goes: Activity | None) -> int:
            if came is None or goes is None:
                return 0
            slack = goes.start - came.end - turn_minutes(self.scenario, one.place, kind)
            is_turn = came.key and goes.key and not self.scenario.is_depot(one.place)
            return NEVER if slack < 0 else tight_cost(self.scenario, slack) if is_turn else 0

        return cost(one.came, other.goes) + cost(other.came, one.goes) <= cost(*one[1:]) + cost(*other[1:])

    def _exchanged(self, units: list[str], pause: Pause, others: list[str], other_dwell: Pause) -> Rosters:
        new = {}
        for unit, other in zip(units, others, strict=True):
            head, tail = self._moves(unit), self._moves(other)
            head = head[: head.index(pause.came) + 1] if pause.came else []
            new[unit] = (*head, *(tail[tail.index(other_dwell.goes) :] if other_dwell.goes else ()))
        return new

    def _adopt(self, old: Rosters, moves: Rosters) -> bool:
        """Takes the new moves if their units can make them with no more inspections, and end as fit, as before."""
        wanted = [act for activities in old.values() for act in activities if act.is_inspection]
        self.workshops.book_rosters(old, -1)
        new: Rosters = {}
        for unit, own in sorted(moves.items()):
            start = self.starts.by_unit[unit]
            built = place_inspections(start, own, self.workshops, wanted)
            if (
                built.refusal
                or (own and own[0].start < start.free)
                or not keeps_to_its_packages(self.starts, unit, own, self.mornings.after(start, own))
            ):
                break
            new[unit] = self.mornings.needed(start, built.activities)
            self.workshops.book_rosters({unit: new[unit]})
        inspections = sum(act.is_inspection for activities in new.values() for act in activities)
        if len(new) < len(old) or inspections > len(wanted) or self._fit(new) < self._fit(old):
            self.workshops.book_rosters(new, -1)
            self.workshops.book_rosters(old)
            return False
        self.rosters |= new
        for unit, activities in new.items():
            for key in filter(None, (act.key for act in old[unit])):
                self.units_on[key] -= {unit}
            for key in filter(None, (act.key for act in activities)):
                self.units_on[key] |= {unit}
        return True

    def _fit(self, rosters: Rosters) -> int:
        return sum(self.mornings.is_fit(self.starts.by_unit[unit], own) for unit, own in rosters.items())


def _kept(rosters: Rosters, date: dt.date, usual: Mapping[str, str]) -> int:
    return sum(usual.get(train) == then for train, then in _connections(rosters, date).items())
