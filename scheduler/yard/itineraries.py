"""A group's itinerary, leg by leg: pairs as far as they stay together, and then each unit on its own.

Where a choice cannot be judged until later legs are known, a rule of thumb makes it. A search may flip any of them.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import replace

from scheduler.model import NEVER, ShuntingStep
from scheduler.rules.shunting import OTHER, WHOLE, standing
from scheduler.yard.draft import Draft
from scheduler.yard.layout import Spot
from scheduler.yard.legs import Goal, Leg, run_times
from scheduler.yard.problem import Call, Group, Itinerary, Run
from scheduler.yard.reach import Ground
from scheduler.yard.routing import Route
from scheduler.yard.taste import Mood

PARTING_MIN = 30  # for which a pair likes to have the track on which it is parted


class Attempt:
    def __init__(self, draft: Draft, group: Group, mood: Mood, flips: Collection[Hashable] = ()) -> None:
        self.draft, self.group, self.mood, self.flips = draft, group, mood, flips
        self.yard, self.clock = draft.yard, draft.clock
        self.choices: dict[Hashable, None] = {}  # those that came up
        self.parked, self.itinerary = group.parked(), Itinerary()
        self._hosts: dict[Run, ShuntingStep] = {}  # departures of units that the other of their pair has yet to join
        self._host_halves: dict[Run, str] = {}
        self._open = list(group.calls)

    def make(self) -> Itinerary:
        """The board is left as it was."""
        for call in self.group.calls:
            self._wait(call)
        self._couple_early()
        for entry in self.group.entries:
            if len(entry) > 1 and entry[0] in self._open:
                self._route_formation(entry)
        while self._open:
            self._route_unit(min(self._open, key=self._turn))
        self.draft.board.remove(self)
        self.draft.release(self.group.calls)
        for chore, start in self.itinerary.starts.items() if self.draft.shed else ():
            self.draft.shed.book(chore, start, -1)  # type: ignore[union-attr]
        self.itinerary.steps.sort(key=lambda step: -NEVER if step.time is None else step.time)
        return self.itinerary

    def _flipped(self, *choice: Hashable) -> bool:
        self.choices[choice] = None
        return choice in self.flips

    def _leg(self, calls: Sequence[Call], **how: object) -> Leg:
        self.draft.release(calls)
        return Leg(self.draft, calls, self.parked, self.itinerary, self.mood, **how)  # type: ignore[arg-type]

    def _has_chores(self, call: Call) -> bool:
        return any(chore not in self.itinerary.starts for chore in call.chores)

    def _is_mover(self, call: Call) -> bool:
        parked = self.parked.get(call.unit)
        return self.draft.has_to_move(call, parked, self._has_chores(call)) if parked else self._has_chores(call)

    def _busy_until(self, call: Call) -> int:
        starts = self.itinerary.starts
        return max((starts[chore] + chore.minutes for chore in call.chores if chore in starts), default=-NEVER)

    def _wait(self, call: Call) -> None:
        """Keeps its place until its own leg is routed."""
        if parked := self.parked.get(call.unit):
            self.draft.release([call])
            self.draft.board.add(
                call, self.draft.likely_stay(call, parked, self._has_chores(call), self._busy_until(call))
            )

    def _turn(self, call: Call) -> tuple[object, ...]:
        """Those that may stay where they are go first. Of two that must move, the one nearer the way out does."""
        parked = self.parked.get(call.unit)
        is_behind = parked is not None and parked.halves not in self.draft.layout.open_ends[parked.track]
        is_late = len(self._open) > 1 and self._flipped("turn", call)
        return is_late, self._is_mover(call), parked is None, call.start, is_behind

    def _take(self, leg: Leg, route: Route, units: Sequence[str], departure: int | None = None) -> None:
        steps, run = list(leg.steps(route, units)), leg.calls[0].departure
        if route.origin.line and (arrival := leg.calls[0].arrival):
            self.itinerary.times[arrival] = route.origin.time
        if run and departure is not None:
            line = leg.line_out(route.last, departure)
            steps.append(
                ShuntingStep("depart", self.yard.depot, tuple(units), route.last.track.name, departure, line=line)
            )
            self.itinerary.times[run] = departure
        for step in steps:
            self.draft.board.add(self, self.yard.take(self.parked, step))
        for chore, start in route.starts.items() if self.draft.shed else ():
            self.draft.shed.book(chore, start)  # type: ignore[union-attr]
        self.itinerary.steps += steps
        self.itinerary.starts |= route.starts

    def _close(self, calls: Sequence[Call], *, failed: bool = False) -> None:
        for call in calls:
            self._open.remove(call)
            self.itinerary.left_out += [call] * failed
            if parked := self.parked.get(call.unit):
                self.draft.board.add(self, standing(parked, call.end))

    # Formations

    def _route_formation(self, calls: list[Call]) -> None:
        stays_whole = len({call.departure for call in calls}) == 1
        run = calls[0].departure
        may_part = len(calls) == 2 and (not stays_whole or run is None or run.may_be_coupled)
        if stays_whole and not (may_part and self._flipped("part", calls[0])) and self._route_whole(calls):
            return
        if not may_part or not self._part(calls):
            self._close(calls, failed=True)

    def _in_order(self, calls: Sequence[Call]) -> list[str]:
        """From west to east, as they stand already."""
        parked = self.parked.get(calls[0].unit)
        if parked and len(calls) > 2:
            return list(parked.came.units)
        return sorted((call.unit for call in calls), key=lambda unit: (parked and self.parked[unit].halves != "W") or 0)

    def _route_whole(self, calls: list[Call]) -> bool:
        run = calls[0].departure
        if run and len(run.units) > len(calls):
            return False
        apart = all(call.chores for call in calls) and self._flipped("one after another", calls[0])
        leg = self._leg(calls, side_by_side=not apart, heeds_wishes=self._heeds_wishes())
        for goal in self._ends(leg):
            if route := leg.route(goal):
                self._take(leg, route, self._in_order(calls), goal.departure)
                self._close(calls)
                return True
        return False

    def _heeds_wishes(self) -> bool:
        return not (any(call.wishes for call in self.group.calls) and self._flipped("wishes"))

    def _ends(self, leg: Leg) -> Iterator[Goal]:
        """A departure at each time that is worth a try, or else a place for good."""
        if run := leg.calls[0].departure:
            yield from (leg.leaving(time) for time in self._departures(run))
            return
        for_good, layout = self.clock.at(NEVER), self.draft.layout
        if self.mood.patient or leg.calls[0].clears_the_shed:
            leg.all_chores = True
            yield Goal(lambda _, spot: 0 if layout.is_in_demand(spot.track.name) else for_good)
            leg.all_chores = False
        yield Goal(lambda _, spot: for_good)

    def _departures(self, run: Run) -> list[int]:
        after = self.yard.rules.after_inspection_min
        busy = max(self._busy_until(call) for call in self.group.calls if call.departure is run)
        return [time for time in run_times(self.draft, run) if time >= min(busy + after, run.time)]

    def _part(self, calls: list[Call]) -> bool:
        """Brings a pair to the track on which it is parted, through the shed if both units have work there."""
        together = all(call.chores for call in calls) != (
            any(c.chores for c in calls) and self._flipped("work", calls[0])
        )
        for with_chores in (True, False) if together else (False,):
            if not with_chores and calls[0].unit in self.parked:
                break
            leg = self._leg(calls, with_chores=with_chores, all_chores=True, heeds_wishes=self._heeds_wishes())
            for goal, leg.most_moves in self._places_to_part(calls, with_chores):
                if route := leg.route(goal):
                    units = self._in_order(calls) if leg.is_parked else self._chosen_order(calls, route)
                    self._take(leg, route, units)
                    break
            if route:
                break
        for call in calls:
            self._wait(call)
        return calls[0].unit in self.parked

    def _places_to_part(self, calls: list[Call], with_chores: bool) -> Iterator[tuple[Goal, int | None]]:
        settings, parting = self.yard.settings, self.yard.rules.uncouple_min
        last_move = min(call.end for call in calls) - max(settings.departure_min, parting)
        most = None if with_chores else 0
        couples = any(call.departure and len(call.departure.units) > 1 for call in calls)
        if not with_chores or couples == self._flipped("back together", calls[0]):
            end = self.clock.at(max(call.end for call in calls))
            yield Goal(lambda _, spot: end if spot.lines else 0, last_move, is_final=False), most
        for minutes, moves in ((parting + PARTING_MIN, most), (parting + settings.move_min, None)):
            yield Goal(_resting(minutes), last_move, is_final=False), moves

    def _chosen_order(self, calls: list[Call], route: Route) -> list[str]:
        """The unit that leaves first stands at the link lines' end, and one that has work to go to at the other."""

        def eagerness(call: Call) -> tuple[bool, int]:
            return any(chore not in route.starts for chore in call.chores), call.end

        units = [call.unit for call in sorted(calls, key=eagerness)]
        is_east = self.draft.layout.line_side(route.last.track.name) == "E"
        return units[::-1] if is_east != self._flipped("order", calls[0]) else units

    def _couple_early(self) -> None:
        """Two units that come alone and leave as one are coupled first, if both have work to go to."""
        calls = sorted(self.group.calls, key=lambda call: call.start)
        if len(self.group.entries) != 2 or len(calls) != 2 or not all(c.chores and c.may_couple_early for c in calls):
            return
        if self._flipped("couple late"):
            return
        first, second = calls
        minutes = self.yard.rules.couple_min + self.yard.settings.arrival_min + 2 * self.yard.settings.move_min
        coupled = max(second.start, self.draft.problem.now, self.draft.problem.begin) + minutes
        span = self.clock.span(
            second.start - self.yard.settings.move_min if second.arrival else coupled - minutes, coupled
        )

        def hosting(ground: Ground, spot: Spot) -> int:
            return self.clock.at(coupled) * (
                _is_half(spot) and self._is_far(first, spot) and not span & ~ground.free(spot, WHOLE)
            )

        self.draft.release([second])
        if host := self._gather(first, Goal(hosting, is_final=False), coupled):
            beside = self.draft.layout.spot(host.track.name, OTHER[host.halves])
            joined = self._gather(
                second, Goal(lambda _, spot: self.clock.at(coupled) * (spot is beside), is_final=False), coupled
            )
            if joined and self._route_whole(calls):
                return
        for call in calls:
            self._wait(call)

    def _is_far(self, call: Call, spot: Spot) -> bool:
        return call.unit in self.parked or spot.halves != self.draft.layout.line_side(spot.track.name)

    def _gather(self, call: Call, goal: Goal, until: int) -> Spot | None:
        leg = self._leg([call], with_chores=False, most_moves=2)
        if route := leg.route(goal):
            self._take(leg, route, [call.unit])
            self.draft.board.add(call, standing(self.parked[call.unit], until))
        return route.last if route else None

    # Single units

    def _route_unit(self, call: Call) -> None:
        run = call.departure
        mates = [other for other in self._open if other is not call and run and other.departure is run]
        leg = self._leg([call], heeds_wishes=self._heeds_wishes())
        if run and len(run.units) > 2:
            self._close([call], failed=True)
        elif run in self._hosts:
            self._close([call], failed=not self._join(leg, run))
        elif run and mates:
            self._close([call], failed=not self._host(leg, run, mates[0]))
        elif not self._route_whole([call]):
            self._close([call], failed=True)

    def _host(self, leg: Leg, run: Run, mate: Call) -> bool:
        """Takes one position of a track on which the other unit of its departure can join it."""
        call, coupling, move = leg.calls[0], self.yard.rules.couple_min, self.yard.settings.move_min
        parked, from_the_line = self.parked.get(call.unit), not self._is_mover(mate) and mate.unit not in self.parked
        flipped = self._flipped("side", call)

        def is_chosen(spot: Spot) -> bool:
            if parked and not self._is_mover(call):
                return (spot.halves == parked.halves) != flipped
            return ((spot.halves != self.draft.layout.line_side(spot.track.name)) == from_the_line) != flipped

        self.draft.release(
            [mate] * (mate.unit in self.parked and parked is not None and self.parked[mate.unit].track == parked.track)
        )
        for time in self._departures(run):
            joining = time - max(coupling, self.yard.settings.departure_min) - 2 * move
            span = self.clock.span(min(joining, mate.start - move) if from_the_line else joining, time + move)
            for chosen in (True, False):

                def fits(ground: Ground, spot: Spot, span: int = span, chosen: bool = chosen) -> bool:
                    return (
                        _is_half(spot)
                        and is_chosen(spot) == chosen
                        and not span & ~ground.free(spot, OTHER[spot.halves])
                    )

                if route := leg.route(leg.leaving(time, fits, coupling)):
                    self._take(leg, route, [call.unit], time)
                    self._hosts[run], self._host_halves[run] = self.itinerary.steps[-1], route.last.halves
                    self._wait(mate)
                    return True
        self._wait(mate)
        return False

    def _join(self, leg: Leg, run: Run) -> bool:
        host, half, unit = self._hosts[run], OTHER[self._host_halves[run]], leg.calls[0].unit
        time, coupling = self.itinerary.times[run], self.yard.rules.couple_min
        beside, when = self.draft.layout.spot(host.track, half), self.clock.at(time)
        last_move = time - max(coupling, self.yard.settings.departure_min)
        route = leg.route(Goal(lambda _, spot: when * (spot is beside), last_move, time, time - coupling))
        if route is None:
            return False
        self._take(leg, route, [unit])
        self.draft.board.add(self, standing(self.parked.pop(unit), time + self.yard.settings.move_min))
        units = (unit, *host.units) if half == "W" else (*host.units, unit)
        self.itinerary.steps[self.itinerary.steps.index(host)] = replace(host, units=units)
        return True


def _resting(minutes: int) -> Callable[[Ground, Spot], int]:
    return lambda ground, spot: ground.free(spot, spot.halves, minutes)


def _is_half(spot: Spot) -> bool:
    return spot.is_open and spot.halves != WHOLE
