"""Giving a stay in a yard another track by hand. The times stay, and the throats and link lines follow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from scheduler.model import NEVER, DepotNight, Plan, Scenario, ShuntingStep, Track, clock_text, refusal, to_minute
from scheduler.operations.lookup import find_track, match_name
from scheduler.rules.shunting import end_on, line_end, positions_on
from scheduler.validation import Fault, TrackStay, YardReport, validate_night
from scheduler.validation.case import Case
from scheduler.validation.yard import check_yard

Steps = dict[ShuntingStep, ShuntingStep]  # by a step of the plan, what it has become


class Place(NamedTuple):
    track: str
    position: str = ""


def move_stay(
    source: Scenario | DepotNight, plan: Plan, unit: str, minute: int, track: str, position: str = ""
) -> Plan:
    """The plan, valid or not, with the stay that the unit has at that minute on another track.

    Units that come or go with it move too. A stay that has begun ends with a new move, as early as may be.
    """
    editor = _StayEditor(source, plan, unit, minute)
    target = find_track(source.tracks, editor.stay.depot, track)
    places = [place for place in editor.places_on(target) if not (position and place.position) or position in place[1:]]
    if not places:
        raise refusal("track", f"{editor.stay.unit} is there already", f"{editor.stay.unit} 已在该位置")
    return min((editor.moved_to(place) for place in places), key=lambda tried: tried.new_faults).plan


def legal_places(source: Scenario | DepotNight, plan: Plan, unit: str, minute: int) -> list[Place]:
    """Where `move_stay` would break no rule that holds now, and leave no more work undone."""
    editor = _StayEditor(source, plan, unit, minute)
    places = (place for track in editor.tracks.values() for place in editor.places_on(track))
    return [place for place in places if editor.may_be_free(place) and not editor.moved_to(place).new_faults]


class _Tried(NamedTuple):
    plan: Plan
    new_faults: int


def _time(step: ShuntingStep) -> int:
    return -NEVER if step.time is None else step.time


def _breach(fault: Fault) -> tuple[object, ...]:
    return fault.rule, frozenset(fault.units), fault.track, fault.minute


class _StayEditor:
    def __init__(self, source: Scenario | DepotNight, plan: Plan, unit: str, minute: int) -> None:
        self.source, self.plan = source, plan
        if not plan.has_yard:
            raise refusal("unit", "this plan has no shunting", "该计划没有调车计划")
        self.rosters = Case(source, plan) if isinstance(source, Scenario) else source  # an edit leaves these alone
        self.report = self._judge(plan)
        self.stay = self._stay_at(unit, minute)
        self.tracks = {track.name: track for track in source.tracks if track.depot == self.stay.depot}
        self.stays = self._with_companions()
        self.has_begun = any(self._has_begun(stay) for stay in self.stays)
        self.first_move = self._first_move()

    def _judge(self, plan: Plan) -> YardReport:
        if isinstance(self.rosters, DepotNight):
            return validate_night(self.rosters, plan)
        return check_yard(self.rosters, plan, None)

    def _stay_at(self, typed: str, minute: int) -> TrackStay:
        unit = match_name(typed, {stay.unit for stay in self.report.stays})
        own = [stay for stay in self.report.stays if stay.unit == unit and _time(stay.came) <= minute <= stay.end]
        if not own:
            at = clock_text(minute)
            raise refusal("unit", f"{typed} is on no track at {at}", f"{typed} 在 {at} 不在任何股道上")
        return max(own, key=lambda stay: _time(stay.came))

    def _with_companions(self) -> list[TrackStay]:
        """Units that come or leave as one stand on one track."""
        stays = [self.stay]
        for stay in stays:
            shares = (
                other
                for other in self.report.stays
                if other.came == stay.came or (stay.left and other.left == stay.left)
            )
            stays += [other for other in shares if other not in stays]
        return stays

    def _has_begun(self, stay: TrackStay) -> bool:
        if stay.came not in self.plan.shunting or (self.plan.now is not None and _time(stay.came) < self.plan.now):
            return True
        return stay.came.kind == "stand" and bool(self._at_the_start(stay.unit)[0])

    def _at_the_start(self, unit: str) -> tuple[str, int]:
        """The track that it is given, and when it may first move."""
        source = self.source
        if isinstance(source, Scenario):
            return source.unit_by_name[unit].track, max(source.start, source.unit_by_name[unit].ready or 0)
        visit = next(visit for visit in source.visits if visit.formation == unit)
        known = [_time(step) for step in self.plan.shunting if step.time is not None]
        return visit.track, to_minute(source.date, visit.ready) if visit.ready else min(known, default=0)

    def _first_move(self) -> int:
        waits = {"arrive": self.source.yard.arrival_min}
        times = [stay.start + waits.get(stay.came.kind, 0) for stay in self.stays]
        times += [self._at_the_start(stay.unit)[1] for stay in self.stays if stay.came.kind == "stand"]
        start = self.source.start if isinstance(self.source, Scenario) else -NEVER
        first = max(*times, start, -NEVER if self.plan.now is None else self.plan.now)
        if self.has_begun and first >= min(stay.end for stay in self.stays):
            unit = self.stay.unit
            raise refusal("unit", f"it is too late to move {unit} from this track", f"{unit} 已来不及从该股道转出")
        return first

    def _cars(self, unit: str) -> int:
        if isinstance(self.source, Scenario):
            return self.source.type_of(unit).cars
        return next(visit.cars for visit in self.source.visits if visit.formation == unit)

    def places_on(self, track: Track) -> list[Place]:
        positions = positions_on(track, self._cars(self.stay.unit), len(self.stays)) or ("",)
        own = self.stay.track, self.stay.position if len(self.stays) == 1 else ""
        return [Place(track.name, position) for position in positions if (track.name, position) != own]

    def may_be_free(self, place: Place) -> bool:
        """A quick test that spares the validator most places."""
        start = self.first_move if self.has_begun else self.stay.start
        return not any(
            (other.depot, other.track) == (self.stay.depot, place.track)
            and other.unit not in {stay.unit for stay in self.stays}
            and max(other.start, start) < min(other.end, self.stay.end)
            and (place.position == other.position or not (place.position and other.position))
            for other in self.report.stays
        )

    def moved_to(self, place: Place) -> _Tried:
        """Each step in turn takes the throat or the link line with which least is broken."""
        target, steps, ways = self.tracks[place.track], self._steps_to(place), {}
        for old, step in steps.items():
            ways[old] = self._ways(step, self._other_end(old, target), target) or [replace(step, throat="")]
        steps = {old: its_ways[0] for old, its_ways in ways.items()}
        best = self._tried(steps)
        for old, way in ((old, way) for old, its_ways in ways.items() for way in its_ways[1:]):
            if best.new_faults and (tried := self._tried(steps | {old: way})).new_faults < best.new_faults:
                best, steps[old] = tried, way
        return best

    def _steps_to(self, place: Place) -> Steps:
        steps: Steps = {}
        for stay in self.stays:
            is_alone = len(stay.came.units) == 1 and self.tracks[place.track].positions == 2
            position = place.position or (stay.position if is_alone and len(self.stays) > 1 else "")
            if not self.has_begun:
                steps[stay.came] = replace(stay.came, track=place.track, position=position, by_hand=True)
            if (left := stay.left) and left.kind == "depart":
                leaving = position if len(left.units) == 1 and len(self.stays) == 1 else left.position
                steps[left] = replace(left, track=place.track, position=leaving if left.position else "")
            elif left:
                steps[left] = left
        if self.has_begun:
            units = tuple(stay.unit for stay in sorted(self.stays, key=lambda stay: stay.position != "W"))
            move = ShuntingStep(
                "shunt", self.stay.depot, units, place.track, self.first_move, position=place.position, by_hand=True
            )
            steps[move] = move
        return steps

    def _other_end(self, step: ShuntingStep, target: Track) -> Track:
        """Of a move to or from the stay's new track."""
        if any(step == stay.left for stay in self.stays):
            return self.tracks[step.track]
        return self.tracks[next((stay.track for stay in self.report.stays if stay.left == step), self.stay.track)]

    def _ways(self, step: ShuntingStep, other: Track, target: Track) -> list[ShuntingStep]:
        """The step by each throat or link line that serves, with its own first."""
        throats = (*target.west, *target.east)
        if step.kind == "shunt":
            shared = [throat for throat in throats if end_on(other, throat) and other is not target]
            return [replace(step, throat=name) for name in sorted(shared, key=lambda name: name != step.throat)]
        lines = (line for line in self.source.link_lines if line.depot == step.depot and step.kind != "stand")
        names = [line.name for line in lines if line_end(target, line)]
        return [replace(step, line=name) for name in sorted(names, key=lambda name: name != step.line)]

    def _tried(self, changed: Steps) -> _Tried:
        steps = [changed.get(step, step) for step in self.plan.shunting]
        steps += [step for old, step in changed.items() if old not in self.plan.shunting]
        shunting = tuple(_without_idle_moves(sorted(steps, key=_time)))
        plan = replace(self.plan, shunting=shunting, moves_bound=None)
        report, known = self._judge(plan), set(map(_breach, self.report.faults))
        undone = max(0, len(report.undone) - len(self.report.undone))
        return _Tried(plan, undone + sum(_breach(fault) not in known for fault in report.faults))


def _without_idle_moves(steps: Sequence[ShuntingStep]) -> Iterator[ShuntingStep]:
    """A move to where the units stand already is left out."""
    places: dict[str, tuple[object, ...]] = {}
    for step in steps:
        place = step.depot, step.track, step.position, step.units
        if step.kind != "shunt" or any(places.get(unit) != place for unit in step.units):
            yield step
        places |= dict.fromkeys(step.units, place)
