"""Rosters built anew around the trains that a hand edit gives to some units."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from scheduler.model import NEVER, Activity, Plan, Roster, Scenario, Text, TripKey, Wear, refusal
from scheduler.operations.impact import carried_over
from scheduler.rules.connections import Gap, Runs, connect, go_home
from scheduler.rules.starts import Starts
from scheduler.rules.tracks import Tracks

Work = Mapping[str, Sequence[Activity]]
"""By unit, all the trains that it is to run after what is frozen."""


class Draft(NamedTuple):
    rosters: Mapping[str, Runs]  # of the edited units, after what is frozen
    doubt: Text | None  # why it cannot be valid, where that is plain without the validator


class Rebuilder:
    """Keeps every connection and inspection of the plan that still fits, and makes the rest."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        if scenario.repeating:
            raise refusal("", "a repeating plan cannot be edited by hand", "循环周期的计划不能手工调整")
        self.scenario, self.original, self.plan = scenario, plan, carried_over(scenario, plan)
        rosters = {name: self.plan.activities.get(name, ()) for name in scenario.unit_by_name}
        facts = {name: tuple(takewhile(lambda act: act.frozen, acts)) for name, acts in rosters.items()}
        self.starts = Starts(scenario, None if self.plan.now is None else facts, self.plan.now)
        self.open = {name: acts[len(self.starts.frozen.get(name, ())) :] for name, acts in rosters.items()}
        self.trains = {name: [act for act in acts if act.key] for name, acts in self.open.items()}
        self.tracks = Tracks(scenario, _inspections(rosters.values()))
        self.standing_with = {
            start.unit.name: [other.unit.name for other in standing.starts]
            for standing in self.starts.standing
            for start in standing.starts
        }

    def draft(self, work: Work) -> Draft:
        """Units come first in `work` whose new trains should keep their old connections."""
        edit = _Edit(self, work)
        for inspection in _inspections(self.open[unit] for unit in work):
            self.tracks.release(inspection)
        for unit, trains in work.items():
            edit.settle(unit, sorted(trains, key=lambda train: train.start))
        for inspection in _inspections(edit.rosters.values()):
            self.tracks.release(inspection)
        for inspection in _inspections(self.open[unit] for unit in work):
            self.tracks.book(inspection)
        return Draft(edit.rosters, edit.doubts[0] if edit.doubts else None)

    def plan_of(self, draft: Draft, units: Iterable[str] | None = None) -> Plan:
        """The edited plan, or only the rosters of some units."""
        rosters = (
            Roster(name, (*self.starts.frozen.get(name, ()), *draft.rosters.get(name, self.open[name])))
            for name in (self.open if units is None else units)
        )
        covered = {act.key for acts in draft.rosters.values() for act in acts}
        uncovered = tuple(row for row in self.original.uncovered if (row.train, row.date) not in covered)
        return replace(self.plan, rosters=tuple(roster for roster in rosters if roster.activities), uncovered=uncovered)


def _inspections(rosters: Iterable[Sequence[Activity]]) -> list[Activity]:
    return [act for activities in rosters for act in activities if not act.is_move]


class _Edit:
    def __init__(self, base: Rebuilder, work: Work) -> None:
        self.base, self.scenario, self.work = base, base.scenario, work
        self.rosters: dict[str, Runs] = {}  # of the units in `work` that are settled
        self.doubts: list[Text] = []
        self.crews: dict[TripKey | None, list[str]] = defaultdict(list)  # of the trains in `work`, settled units only
        for key in {train.key for trains in work.values() for train in trains if train.key}:
            aboard = base.plan.units_on.get(key, ())
            self.crews[key] = sorted(name for name in aboard if name in base.open and name not in work)
        self.old_links = {ends: acts for name in work for ends, acts in self._links(name)}
        self.homes: dict[str, list[str]] = defaultdict(list)  # by type, where the plan left the edited units
        for name in work:
            start = base.starts.by_unit[name]
            self.homes[start.unit.type].append(base.open[name][-1].destination if base.open[name] else start.place)

    def _links(self, unit: str) -> Iterator[tuple[tuple[object, object], Runs]]:
        """What lies between each two of the unit's trains; its own name stands for its start."""
        acts = self.base.open[unit]
        marks = [(-1, unit), *((index, act.key) for index, act in enumerate(acts) if act.key), (len(acts), None)]
        for (first, before), (last, after) in pairwise(marks):
            yield (before, after), acts[first + 1 : last]

    def settle(self, unit: str, trains: Sequence[Activity]) -> None:
        start, own_links = self.base.starts.by_unit[unit], dict(self._links(unit))
        homes, inspections = self.homes[start.unit.type], [act for act in self.base.open[unit] if not act.is_move]
        moves: list[Activity] = []
        for last, train in pairwise((None, *trains, None)):
            ends, gap = (last.key if last else unit, train and train.key), self._gap(unit, last, train)
            old = own_links.get(ends, self.old_links.get(ends))
            inspections += [act for act in old or () if not act.is_move and act.level == 1]
            runs = None if old is None else tuple(act for act in old if act.is_move)
            if runs is None or not self._chains(gap, runs):
                runs = connect(self.scenario, gap, train) if train else go_home(self.scenario, gap, homes)
            if runs is None and train:
                text = Text(f"{unit} cannot get to {train.train} in time", f"{unit} 赶不上 {train.train}")
                self.doubts.append(text)
            moves += [*(runs or ()), *filter(None, [train])]
        if any(
            since <= move.start < until for since, until in self.scenario.outage_spans.get(unit, ()) for move in moves
        ):
            self.doubts.append(Text(f"{unit} is out of service", f"{unit} 已停用"))
        if (home := moves[-1].destination if moves else start.place) in homes:
            homes.remove(home)
        self.rosters[unit] = self._with_inspections(unit, moves, inspections)
        for inspection in _inspections([self.rosters[unit]]):
            self.base.tracks.book(inspection)
        for train in trains:
            self.crews[train.key].append(unit)

    def _gap(self, unit: str, last: Activity | None, train: Activity | None) -> Gap:
        start = self.base.starts.by_unit[unit]
        place = last.destination if last else start.place
        free = last.end + self.scenario.turn_minutes(place) if last else start.free
        came_with = self.crews[last.key] if last else self.base.standing_with.get(unit, ())
        came_with = [name for name in came_with if name in self.rosters or name not in self.work]
        goes_with = self.crews[train.key] if train else []
        before = {name: self._beside(name, train, -1) for name in goes_with}
        strangers = any(name not in came_with and (move is None or move.key) for name, move in before.items())
        return Gap(
            place, free, train, [self._beside(name, last, 1) for name in came_with], [*before.values()], strangers
        )

    def _beside(self, unit: str, train: Activity | None, step: int) -> Activity | None:
        moves = [act for act in self.rosters.get(unit, self.base.open[unit]) if act.is_move]
        index = step + (moves.index(train) if train in moves else -1)
        return moves[index] if 0 <= index < len(moves) else None

    def _chains(self, gap: Gap, runs: Runs) -> bool:
        """An old connection may have been broken by an earlier edit, or by a delay."""
        place, free = gap.place, gap.free
        for move in (*runs, *filter(None, [gap.train])):
            if move.origin != place or move.start < free:
                return False
            place, free = move.destination, move.end + self.scenario.turn_minutes(move.destination)
        return True

    def _with_inspections(self, unit: str, moves: list[Activity], wanted: list[Activity]) -> Runs:
        tracks, acts = self.base.tracks, moves
        for index, depot, free, until in reversed(self._stays(unit, moves)):
            fitting = (act for act in wanted if act.origin == depot and free <= act.start and act.end <= until)
            if kept := next((act for act in fitting if tracks.is_free(depot, act.start, act.end)), None):
                acts = [*acts[:index], kept, *acts[index:]]
        while (over := self._first_over(unit, acts)) is not None:
            mended = self._inspect_before(unit, acts, over, tracks)
            if mended is None or (self._first_over(unit, mended) or NEVER) <= over + 1:
                self.doubts.append(Text(f"{unit} would pass its km or hours limit", f"{unit} 将超过里程或时间限额"))
                break
            acts = mended
        return tuple(acts)

    def _stays(self, unit: str, acts: Sequence[Activity]) -> list[tuple[int, str, int, int]]:
        """Each wait in a depot: the index of what ends it, the depot, and its span."""
        start = self.base.starts.by_unit[unit]
        since = [(start.place, start.inspect_from), *((act.destination, act.end) for act in acts)]
        until = [*(act.start for act in acts), NEVER]
        return [(i, place, free, until[i]) for i, (place, free) in enumerate(since) if self.scenario.is_depot(place)]

    def _first_over(self, unit: str, acts: Sequence[Activity]) -> int | None:
        starts = self.base.starts
        facts, record = starts.frozen.get(unit, ()), starts.by_unit[unit].unit
        # Wear only grows between inspections, so the last move before each tells whether any was over.
        for count in (n for n, act in enumerate(acts, 1) if act.is_move and (n == len(acts) or not acts[n].is_move)):
            if self._is_over(starts.follow(record, (*facts, *acts[:count])).wear):
                states = (starts.follow(record, (*facts, *acts[: i + 1])) for i in range(count))
                return next(i for i, state in enumerate(states) if acts[i].is_move and self._is_over(state.wear))
        return None

    @staticmethod
    def _is_over(wear: Sequence[Wear]) -> bool:
        return any(row.km > row.max_km or row.minutes > row.max_minutes for row in wear)

    def _inspect_before(self, unit: str, acts: list[Activity], over: int, tracks: Tracks) -> list[Activity] | None:
        minutes = self.scenario.rules.inspection_min
        for index, depot, free, until in reversed(self._stays(unit, acts)):
            if index <= over and (at := tracks.last_slot(depot, free, until, minutes)) is not None:
                return [*acts[:index], Activity("inspection", depot, depot, at, at + minutes), *acts[index:]]
        return None
