"""Editing a plan by hand. The results carry no cost and may be invalid: the validator says."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise, takewhile

from scheduler.model import NEVER, Activity, Pin, Plan, Scenario, Trip, TripKey, refusal
from scheduler.operations.editing.delta_evaluation import DeltaEvaluator
from scheduler.operations.editing.rebuilding import Rebuilder, Work
from scheduler.operations.names import find_trip, find_unit
from scheduler.rules.starts import Start


def move_train(
    scenario: Scenario, plan: Plan, key: TripKey, from_unit: str | None, to_unit: str, *, rest: bool = False
) -> Plan:
    """Gives a train to another unit; without `from_unit`, adds a unit to it.

    With `rest`, the later trains go too. If they clash with the other unit's own, the two exchange what is left.
    """
    editor = Editor(scenario, plan)
    return editor.plan_of(editor.draft(editor.moved(key, from_unit, to_unit, rest=rest)))


def swap_units(scenario: Scenario, plan: Plan, one: str, other: str, *, since: int | None = None) -> Plan:
    """Two units exchange the trains that leave from `since` on; by default, all that are not frozen."""
    editor = Editor(scenario, plan)
    return editor.plan_of(editor.draft(editor.swapped(one, other, since or 0)))


def legal_units(
    scenario: Scenario, plan: Plan, key: TripKey, from_unit: str | None, *, rest: bool = False, time_limit: float = 1.0
) -> list[str]:
    """The units for which `move_train` breaks no rule that the plan keeps. On a huge plan, the nearest of them."""
    trip = find_trip(scenario, *key)
    if scenario.repeating or (editor := Editor(scenario, plan)).is_past(trip):
        return []
    edits = ((unit, editor.moved(key, from_unit, unit, rest=rest)) for unit in editor.candidates(trip))
    return _legal(editor, edits, time_limit)


def legal_swaps(
    scenario: Scenario, plan: Plan, unit: str, *, since: int | None = None, time_limit: float = 1.0
) -> list[str]:
    """The units for which `swap_units` changes something and breaks no rule that the plan keeps."""
    if scenario.repeating:
        return []
    editor, kind = Editor(scenario, plan), find_unit(scenario, unit).type
    place = editor.starts.by_unit[unit].place
    starts = sorted(editor.starts.by_unit.values(), key=lambda start: (start.unit.type != kind, start.place != place))
    edits = ((s.unit.name, editor.swapped(unit, s.unit.name, since or 0)) for s in starts if s.unit.name != unit)
    return _legal(editor, ((other, work) for other, work in edits if work[unit] != editor.trains[unit]), time_limit)


def _legal(editor: Editor, edits: Iterable[tuple[str, Work]], time_limit: float) -> list[str]:
    deadline = time.monotonic() + time_limit
    in_time = takewhile(lambda _: time.monotonic() < deadline, edits)
    return sorted(unit for unit, work in in_time if not editor.evaluator.verdict(editor.draft(work)).fault)


def repair_pins(base: Plan, edited: Plan) -> tuple[Pin, ...]:
    """The dispatcher's choices: each unit on a train that it did not have before."""
    return tuple(
        Pin(key[0], unit, key[1])
        for key, units in sorted(edited.units_on.items())
        for unit in sorted(units - base.units_on.get(key, frozenset()))
    )


class Editor(Rebuilder):
    """Says which trains each unit has after an edit, for the rebuilder to make rosters of."""

    @cached_property
    def evaluator(self) -> DeltaEvaluator:
        return DeltaEvaluator(self)

    def is_past(self, trip: Trip) -> bool:
        aboard = self.plan.units_on.get(trip.key, ())
        frozen = any(act.key == trip.key for unit in aboard for act in self.starts.frozen.get(unit, ()))
        return frozen or trip.start < self.starts.now

    def candidates(self, trip: Trip) -> list[str]:
        """The other units whose type suits the train, those that start nearest first."""
        kinds = {kind.name for kind, _ in self.scenario.formations(trip)}
        aboard, near = self.plan.units_on.get(trip.key, ()), self.scenario.routes.leaving(trip.origin)
        starts = [
            start for name, start in self.starts.by_unit.items() if start.unit.type in kinds and name not in aboard
        ]
        starts.sort(key=lambda start: route.km if (route := near.get(start.place)) else 0)
        return [start.unit.name for start in starts]

    def moved(self, key: TripKey, giver: str | None, taker: str, *, rest: bool = False) -> Work:
        trip = find_trip(self.scenario, *key)
        self._check_move(trip, giver, taker)
        train, own = Activity.of_trip(trip), self.trains[taker]
        if giver is None:
            return self._without_misfits({taker: [*own, train]}, taker, [train])
        going = [act for act in self.trains[giver] if act.key == key or (rest and act.start > train.start)]
        going = [act for act in going if act not in own]  # where the two are coupled, both stay
        kept = [act for act in self.trains[giver] if act not in going]
        if rest and self._clash([*own, *going]):
            back = [act for act in own if act.end > train.start and act not in kept]
            own, kept = [act for act in own if act not in back], [*kept, *back]
        return self._without_misfits({taker: [*own, *going], giver: kept}, taker, going)

    def swapped(self, one: str, other: str, since: int) -> Work:
        find_unit(self.scenario, one, "one")
        find_unit(self.scenario, other, "other")
        if one == other:
            raise refusal("other", "choose two different units", "请选择两组不同的动车组")
        return {
            unit: [
                *(act for act in self.trains[unit] if act.start < since),
                *(act for act in self.trains[partner] if act.start >= since),
            ]
            for unit, partner in ((one, other), (other, one))
        }

    def _check_move(self, trip: Trip, giver: str | None, taker: str) -> None:
        find_unit(self.scenario, taker, "to_unit")
        aboard = self.plan.units_on.get(trip.key, frozenset())
        if self.is_past(trip):
            raise refusal(
                "train", f"{trip.train} is frozen, or its time has passed", f"{trip.train} 已冻结或已过发车时间"
            )
        if giver is not None and (giver not in aboard or giver not in self.trains):
            raise refusal("from_unit", f"{giver} is not on {trip.train}", f"{giver} 并未担当 {trip.train}")
        if taker in aboard:
            raise refusal("to_unit", f"{taker} is already on {trip.train}", f"{taker} 已担当 {trip.train}")

    def _clash(self, trains: Sequence[Activity]) -> bool:
        ordered = sorted(trains, key=lambda train: train.start)
        return any(self.first_ready(first, second.origin) > second.start for first, second in pairwise(ordered))

    def first_ready(self, last: Activity | Start, station: str) -> int:
        """When a unit could leave the station at best, after that train or from that start."""
        scenario, turn = self.scenario, self.scenario.turn_minutes
        place, free = (
            (last.place, last.free)
            if isinstance(last, Start)
            else (last.destination, last.end + turn(last.destination))
        )
        if place == station:
            return free
        stops = [(place, free)] if scenario.is_depot(place) or scenario.rules.empty_between_stations else []
        for route in () if scenario.is_depot(place) else scenario.routes.to_depots(place):
            if (start := route.first_start(free)) is not None:
                stops.append((route.destination, start + route.minutes + scenario.rules.depot_min))
        onward = ((scenario.routes.between(stop, station), ready) for stop, ready in stops)
        starts = ((route, route.first_start(ready)) for route, ready in onward if route)
        return min((at + route.minutes + turn(station) for route, at in starts if at is not None), default=NEVER)

    def _without_misfits(self, work: dict[str, list[Activity]], taker: str, trains: Sequence[Activity]) -> Work:
        """A unit that can run a train alone, but not with its other units, replaces them all: a 16-car for a pair."""
        kind = self.scenario.unit_by_name[taker].type
        for train in trains:
            trip = self.scenario.trips[train.train, train.date or self.scenario.date]
            sizes = {size for allowed, size in self.scenario.formations(trip) if allowed.name == kind}
            aboard = sorted(name for name in self.plan.units_on.get(trip.key, ()) if name in self.trains)
            others = [name for name in aboard if train in work.get(name, self.trains[name]) and name != taker]
            alike = all(self.scenario.unit_by_name[name].type == kind for name in others)
            if 1 in sizes and not (alike and len(others) + 1 in sizes):
                work |= {name: [act for act in work.get(name, self.trains[name]) if act != train] for name in others}
        return work
