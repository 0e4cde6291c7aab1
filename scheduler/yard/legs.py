"""A leg: one formation's way from where it comes in or stands, to a departure or to a rest on some track."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from scheduler.model import NEVER, ShuntingStep
from scheduler.rules.shunting import WHOLE, Parked, Resource
from scheduler.yard.draft import CLOSURES, Draft
from scheduler.yard.jobs import jobs_of
from scheduler.yard.layout import Spot
from scheduler.yard.minutes import Minutes
from scheduler.yard.problem import Call, Itinerary, Run
from scheduler.yard.reach import Ground
from scheduler.yard.routing import Origin, Route, Router
from scheduler.yard.taste import Mood, Taste
from scheduler.yard.wishes import suits

OTHER_TIMES = 3  # that are tried for a run before its formation is given up


class Goal(NamedTuple):
    minutes: Callable[[Ground, Spot], Minutes]  # at which the formation may be found on the spot, with nothing to do
    last_move: int = NEVER  # its end
    departure: int | None = None
    last_arrival: int = NEVER
    is_final: bool = True


@dataclass
class Leg:
    draft: Draft
    calls: Sequence[Call]
    parked: dict[str, Parked]  # of the whole group, as far as its itinerary has got
    itinerary: Itinerary
    mood: Mood
    with_chores: bool = True
    all_chores: bool = False
    side_by_side: bool = True
    heeds_wishes: bool = True
    most_moves: int | None = None

    @property
    def units(self) -> list[str]:
        return [call.unit for call in self.calls]

    @property
    def is_parked(self) -> bool:
        return self.calls[0].unit in self.parked

    def route(self, goal: Goal) -> Route | None:
        run = None if self.is_parked else self.calls[0].arrival
        for time in run_times(self.draft, run) if run else [-NEVER]:
            if time <= goal.last_arrival and (found := self._route(goal, time)):
                return found
        if self.is_parked and self.draft.yard.closures:
            return self._route(goal, -NEVER, grace=NEVER)
        return None

    def _route(self, goal: Goal, arrival: int, grace: int = 0) -> Route | None:
        draft, yard, problem, done = self.draft, self.draft.yard, self.draft.problem, self.itinerary.starts
        own = [chore for call in self.calls for chore in call.chores]
        busy_until = max((done[chore] + chore.minutes for chore in own if chore in done), default=-NEVER)
        first_move = max(problem.now, busy_until, arrival + yard.settings.arrival_min, *(c.ready for c in self.calls))
        spots = list(draft.layout.spots(yard.cars_of(self.units), len(self.calls)))
        ground = Ground(draft.board, spots, yard.settings.move_min, first_move, goal.last_move)
        if self.is_parked:
            if goal.departure is not None and goal.departure < yard.first_departure(self.parked, self.units):
                return None
            origins = [self._where_it_stands(ground, busy_until, grace)]
            spots += [origins[0].spot] * (origins[0].spot not in spots)
        else:
            origins = list(self._entries(ground, arrival))
        came = self.itinerary.times.get(self.calls[0].arrival, arrival) if self.calls[0].arrival else arrival
        span = max(came, *(call.start for call in self.calls)), goal.departure or min(call.end for call in self.calls)
        chores = [chore for chore in own if chore not in done and self.with_chores]
        jobs = tuple(jobs_of(problem, draft.clock, draft.shed, chores, span, side_by_side=self.side_by_side))
        for job in jobs:
            able = [spot for spot in spots if spot.track.works and job.works.issubset(spot.track.works)]
            ground.work_spots[job] = self._wished("work", able) or able
        ends = self._wished("last", spots) if goal.is_final else spots
        goals = {spot: minutes for spot in ends if (minutes := goal.minutes(ground, spot))}
        router = Router(ground, origins, goals, Taste(draft, self.calls, self.itinerary.steps, self.mood))
        return router.route(jobs, all_jobs=self.all_chores, most_moves=self.most_moves)

    def _wished(self, stay: str, spots: list[Spot]) -> list[Spot]:
        wishes = [wish for call in self.calls for wish in call.wishes if wish.stay == stay and self.heeds_wishes]
        if not wishes:
            return spots
        return [spot for spot in spots if any(suits(wish, spot.track.name, spot.position) for wish in wishes)]

    def _where_it_stands(self, ground: Ground, busy_until: int, grace: int) -> Origin:
        """Its place has been its own up to now, and a closure that finds it there lets it get away."""
        draft, clock, own = self.draft, self.draft.clock, [self.parked[unit] for unit in self.units]
        spot = draft.layout.spot(own[0].track, own[0].halves if len(own) == 1 else WHOLE)
        ground.first_move = max(ground.first_move, draft.yard.first_move(self.parked, self.units))
        away = max(ground.first_move, draft.problem.begin) + 2 * ground.move_min
        is_given = any(call.parked is self.parked[call.unit] for call in self.calls)
        for half in WHOLE:
            resource: Resource = spot.track.name, half
            free = draft.board.free(resource)
            if is_given and any(hold.resource == resource and hold.start < away for hold in draft.yard.closures):
                free |= draft.board.free_of(resource, CLOSURES) & clock.span(clock.first, away + grace + 1)
            ground.patched[resource] = free | clock.span(clock.first, own[0].held_from) * (half in spot.halves)
        return Origin(spot, max(busy_until, *(each.since for each in own)))

    def _entries(self, ground: Ground, time: int) -> Iterator[Origin]:
        call, spots = self.calls[0], self._wished("first", list(ground.spots))
        if call.arrival is None:
            tracks, position = {call.track for call in self.calls} - {""}, call.position
            spots = [spot for spot in spots if tracks <= {spot.track.name}]
            yield from (Origin(spot, time) for spot in spots if not position or spot.position in ("", position))
            return
        lines, entering = free_lines(self.draft, "arrive", time), self.draft.clock.at(time - ground.move_min)
        for spot in spots:
            if line := self._line(ground, spot, lines, entering, "arrive"):
                yield Origin(spot, time, line)

    def _line(self, ground: Ground, spot: Spot, lines: set[str], when: Minutes, kind: str) -> str:
        usable = [
            name
            for name, gate in spot.lines.items()
            if name in lines and ground.free(spot, gate.halves, ground.move_min) & when
        ]
        former = (step.line for step in self.calls[0].former if step.kind == kind and step.line in usable)
        if usable and self.mood.noise:
            usable = usable[-1:] if self.mood.chance.random() < 0.2 else usable
        return next(former, usable[0] if usable else "")

    def leaving(self, time: int, fits: Callable[[Ground, Spot], bool] | None = None, coupling: int = 0) -> Goal:
        """The goal of a departure at that time, from a spot that `fits` and that is reached `coupling` before."""
        lines, when = free_lines(self.draft, "depart", time), self.draft.clock.at(time)

        def minutes(ground: Ground, spot: Spot) -> Minutes:
            return when if (not fits or fits(ground, spot)) and self._line(ground, spot, lines, when, "depart") else 0

        return Goal(
            minutes, time - max(self.draft.yard.settings.departure_min, coupling), time, time - max(coupling, 1)
        )

    def line_out(self, spot: Spot, time: int) -> str:
        """For the departure at the end of a route, whose goal has made sure that there is one."""
        lines, clock = free_lines(self.draft, "depart", time), self.draft.clock
        ground = Ground(self.draft.board, [spot], self.draft.yard.settings.move_min, time, time)
        return self._line(ground, spot, lines, clock.at(time), "depart") or min(lines & spot.lines.keys())

    def steps(self, route: Route, units: Sequence[str]) -> Iterator[ShuntingStep]:
        depot, named, (spot, time, line) = self.draft.yard.depot, tuple(units), route.origin
        if line:
            yield ShuntingStep("arrive", depot, named, spot.track.name, time, position=spot.position, line=line)
        elif not self.is_parked:
            yield ShuntingStep("stand", depot, named, spot.track.name, position=spot.position)
        for spot, time, throat in route.hops:
            yield ShuntingStep("shunt", depot, named, spot.track.name, time, position=spot.position, throat=throat)


def free_lines(draft: Draft, kind: str, time: int) -> set[str]:
    return {name for name in draft.yard.lines if draft.board.free((name, kind)) & draft.clock.at(time)}


def run_times(draft: Draft, run: Run) -> Iterator[int]:
    """The best time at which some link line is free, and then others at which more or later ones are."""

    def distinct() -> Iterator[int]:
        last, known = -NEVER, set[str]()
        for time in run.times:
            lines = free_lines(draft, run.kind, time)
            if lines and (not lines <= known or abs(time - last) >= 2 * draft.yard.settings.move_min):
                last, known = time, lines
                yield time

    return islice(distinct(), OTHER_TIMES)
