"""A local search for the swaps of units that leave the least delay, each judged with all its knock-on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import NamedTuple

from scheduler.model import NEVER, Trip, TripKey
from scheduler.operations.recovery.approaches import Approach
from scheduler.operations.recovery.day import LONGEST_HOLD
from scheduler.operations.recovery.forecast import Forecast, Rosters

MOST_PASSES = 4
MOST_GIVERS = 12  # formations that are tried for one train, those that can be ready first
SAVED_DETOUR = 180  # minutes that a train may be held so as to spare its units a detour
EARLIER_TRAIN = 30  # a formation may give up a train that leaves so many minutes before the one that it takes

Keys = tuple[TripKey, ...]


class Cut(NamedTuple):
    """Some units, each with its roster cut in two."""

    units: tuple[str, ...]
    heads: tuple[Keys, ...]
    tails: tuple[Keys, ...]

    @property
    def shared(self) -> Keys:
        """The trains after the cut that all the units run together."""
        rows = takewhile(lambda row: len(set(row)) == 1, zip(*self.tails, strict=False))
        return tuple(row[0] for row in rows)

    def replacing(self, count: int, keys: Keys) -> Rosters:
        """With other trains for the first so many after the cut."""
        return {unit: (*head, *keys, *tail[count:]) for unit, head, tail in zip(*self, strict=True)}


def with_swaps(forecast: Forecast, stop: Callable[[], bool], since: int = 0) -> Forecast:
    """Goes by time through the trains in trouble from `since` on, and makes the best exchange of work for each."""
    for _ in range(MOST_PASSES):
        before = forecast
        for trip in forecast.day.trips.values():
            if trip.start >= since and _in_trouble(forecast, trip) and not stop():
                trials = (forecast.changed(rosters) for rosters in _exchanges(forecast, trip))
                forecast = min((forecast, *trials), key=lambda trial: trial.cost)
        if forecast is before:
            break
    return forecast


def _in_trouble(forecast: Forecast, trip: Trip) -> bool:
    """Whether other units might get the train away sooner, or spare its own a detour or a dead end."""
    possible = forecast.day.first_start(trip, 0)
    return possible < forecast.start[trip.key] or (
        possible < NEVER and bool(forecast.units_on[trip.key] & forecast.astray)
    )


def _exchanges(forecast: Forecast, trip: Trip) -> Iterator[Rosters]:
    units = sorted(forecast.units_on[trip.key])
    givers = _givers(forecast, trip)
    for leaving in [units, *([unit] for unit in units if len(units) > 1)]:
        taker = _cut(forecast, {unit: forecast.rosters[unit].index(trip.key) for unit in leaving})
        for giver in givers:
            if forecast.day.is_formation(trip, [*set(units).difference(leaving), *giver.units]):
                yield from _crossovers(forecast, trip, taker, giver)


def _cut(forecast: Forecast, at: dict[str, int]) -> Cut:
    heads = tuple(forecast.rosters[unit][:index] for unit, index in at.items())
    return Cut(tuple(at), heads, tuple(forecast.rosters[unit][index:] for unit, index in at.items()))


def _crossovers(forecast: Forecast, trip: Trip, taker: Cut, giver: Cut) -> Iterator[Rosters]:
    """The giver takes over a round trip or a day's work, with or without handing over its own; or all that is left."""
    ours, theirs = taker.shared or (trip.key,), giver.shared
    (our_round, our_day), (their_round, their_day) = _lengths(forecast, ours), _lengths(forecast, theirs)
    for taken, given in dict.fromkeys([(our_round, 0), (our_round, their_round), (our_day, 0), (our_day, their_day)]):
        yield {**taker.replacing(taken, theirs[:given]), **giver.replacing(given, ours[:taken])}
    if len(taker.units) == len(giver.units) and (ours[:our_day], theirs[:their_day]) != (
        taker.tails[0],
        giver.tails[0],
    ):
        tails = zip(taker.units + giver.units, taker.heads + giver.heads, giver.tails + taker.tails, strict=True)
        yield {unit: (*head, *tail) for unit, head, tail in tails}


def _lengths(forecast: Forecast, keys: Keys) -> tuple[int, int]:
    """How many of the trains bring a unit back to where they begin, and how many are of the same day."""
    trips = [forecast.day.trips[key] for key in keys if key[1] == keys[0][1]]
    back = (count for count, trip in enumerate(trips, 1) if trip.destination == trips[0].origin)
    return next(back, len(trips)), len(trips)


class _Offer(NamedTuple):
    """A unit could take a train after so many of its own. The better offer sorts first."""

    start: int
    stands_in: bool
    is_busy: bool  # it has more trains that day
    km: int
    minutes: int
    unit: str
    after: int


def _givers(forecast: Forecast, trip: Trip) -> list[Cut]:
    """The formations that could get the train away sooner: those of later trains, and those with no more work."""
    scenario = forecast.day.scenario
    together: dict[object, list[_Offer]] = defaultdict(list)
    idle: dict[str, list[_Offer]] = defaultdict(list)
    for offer in sorted(_offers(forecast, trip)):
        keys = forecast.rosters[offer.unit]
        together[keys[offer.after] if offer.after < len(keys) else keys[-1:] or offer.unit].append(offer)
        if not offer.is_busy:
            idle[scenario.unit_by_name[offer.unit].type].append(offer)
    formations = [tuple(offers) for offers in together.values()]
    for kind, offers in idle.items():
        for size in range(1, scenario.type_by_name[kind].max_coupled + 1):
            formations += filter(None, [tuple(offers[:size]), tuple(offers[size : 2 * size])])
    by_size: dict[int, list[Cut]] = defaultdict(list)
    for formation in sorted(set(formations), key=lambda offers: offers[::-1]):
        by_size[len(formation)].append(_cut(forecast, {offer.unit: offer.after for offer in formation}))
    return [cut for cuts in by_size.values() for cut in cuts[:MOST_GIVERS]]


def _offers(forecast: Forecast, trip: Trip) -> Iterator[_Offer]:
    own, types = forecast.units_on[trip.key], {kind.name for kind, _ in forecast.day.scenario.formations(trip)}
    to_beat = min(forecast.start[trip.key] + SAVED_DETOUR * bool(own & forecast.astray), NEVER)
    latest = min(to_beat, trip.start + LONGEST_HOLD)
    for unit, keys in forecast.rosters.items():
        kind = forecast.day.scenario.unit_by_name[unit].type
        if kind not in types or unit in own:
            continue
        first = sum(1 for _ in takewhile(lambda key: _leaves(forecast, key) < trip.start - EARLIER_TRAIN, keys))
        # A unit may also come by its next train, however late that is.
        comes = first < len(keys) and forecast.day.trips[keys[first]].destination == trip.origin
        for after in range(first, first + 1 + comes):
            state = forecast.states[unit][after]
            route = forecast.day.scenario.routes.between(state.place, trip.origin)
            if state.free + (route.minutes if route else 0) > latest:
                continue
            way = Approach(state, 0) if state.place == trip.origin else forecast.ways.anew(state, trip)
            if way and (start := forecast.day.first_start(trip, way.state.free, [unit])) < to_beat:
                stands_in, is_busy = trip.booked not in ("", kind), after < len(keys) and keys[after][1] <= trip.date
                yield _Offer(start, stands_in, is_busy, state.wear[0].km, state.wear[0].minutes, unit, after)


def _leaves(forecast: Forecast, key: TripKey) -> int:
    return forecast.start[key] if forecast.start[key] < NEVER else forecast.day.trips[key].start
