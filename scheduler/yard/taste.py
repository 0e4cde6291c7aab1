"""Which of several tracks suits a formation: the usual ones, and those that leave the most room for others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from scheduler.model import ShuntingStep
from scheduler.rules.shunting import OTHER, WHOLE, Hold
from scheduler.yard.board import Board
from scheduler.yard.draft import Draft
from scheduler.yard.layout import Spot
from scheduler.yard.problem import Call

FORMER_TRACK, FORMER_POSITION, USUAL_TRACK, SAME_TRACK = -400, -60, -12, -10
FAR_FROM_MATES = 25  # in a part of the yard from which the rest of its group is out of easy reach
WASTED_POSITION, SHARED_TRACK, AT_THE_MOUTH = 8, -8, 3
WORK_TRACK = 20  # and more, the more work there is for it
OTHERS_IN_THE_WAY = 30


@dataclass
class Mood:
    """What varies from one try at a group to the next."""

    chance: Random
    noise: float = 0.0
    patient: bool = False  # a formation that stays for good leaves the shed even where it need not
    rival: Board | None = None  # the draft on which the itinerary will have to find room
    linger: int = 0  # minutes for which a unit waits after its work, so that another can come in front of it


class Taste:
    def __init__(self, draft: Draft, calls: Sequence[Call], earlier: Sequence[ShuntingStep], mood: Mood) -> None:
        """`earlier` are the steps that the group has so far."""
        self.draft, self.calls, self.mood = draft, calls, mood
        self.cars = draft.yard.cars_of(call.unit for call in calls)
        self.former = [step for call in calls for step in call.former]
        self.places = {(step.track, step.position) for step in self.former if step.kind != "depart"}
        self.tracks = {step.track for step in self.former}
        self.usual = set().union(*(call.usual for call in calls))
        self.parts = {(track.west, track.east) for track in (draft.yard.tracks[step.track] for step in earlier[:1])}
        self.end = max(call.end for call in calls)

    def of_spot(self, spot: Spot, time: int, for_work: bool, came_from: Spot | None) -> float:
        track, name, mood = spot.track, spot.track.name, self.mood
        cost = mood.noise * mood.chance.random() + (track.cars - self.cars) / 4 * (spot.halves == WHOLE)
        cost += FORMER_TRACK * (name in self.tracks) + FORMER_POSITION * ((name, spot.position) in self.places)
        cost += USUAL_TRACK * (name in self.usual) + SAME_TRACK * (came_from is spot)
        if not for_work:
            cost += WORK_TRACK * bool(track.works) + self.draft.layout.work_minutes[name] / 10
            cost += FAR_FROM_MATES * bool(self.parts and (track.west, track.east) not in self.parts)
        if mood.rival:
            cost += OTHERS_IN_THE_WAY * sum(
                len(mood.rival.owners(Hold((name, h), time, self.end))) for h in spot.halves
            )
        return cost + self._packing(spot, time)

    def _packing(self, spot: Spot, time: int) -> float:
        """A short unit goes beside another where tracks are scarce, and else to the far end of an empty one.

        A stay goes where it leaves the least gap.
        """
        board, clock, name = self.draft.board, self.draft.clock, spot.track.name
        if spot.halves == WHOLE:
            cost = WASTED_POSITION * (spot.track.positions == 2)
        elif not board.free((name, OTHER[spot.halves])) & clock.at(time):
            cost = -SHARED_TRACK if self.draft.layout.is_roomy and not spot.track.works else SHARED_TRACK
        else:
            cost = AT_THE_MOUTH * (spot.halves == self.draft.layout.line_side(name))
        kept_until = clock.latest(clock.stay_from(time, board.free((name, spot.halves[0]))))
        return cost + min(kept_until - max(time, self.draft.problem.begin), 1200) / 200

    def move_time(self, here: Spot, target: Spot, soonest: int) -> int:
        """At once, which leaves the most time in hand, or else a little later if it was so before."""
        if self.mood.linger and here.track.works and all(gate.halves != here.halves for gate in here.gates):
            return max(soonest, self.draft.problem.begin) + self.mood.linger
        for step in self.former:
            if step.kind == "shunt" and step.track == target.track.name and 0 <= (step.time or 0) - soonest <= 30:
                return step.time or 0
        return max(soonest, self.draft.problem.begin)
