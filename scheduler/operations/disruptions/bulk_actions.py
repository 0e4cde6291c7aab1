"""Many trains at once: holding, cutting short or cancelling a list of them."""

from __future__ import annotations

from collections.abc import Iterable

from scheduler.model import InputError, Problem, Scenario, Trip, TripKey, refusal
from scheduler.operations.disruptions.effects import apply, spelled_out
from scheduler.operations.disruptions.itineraries import passing_at
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.disruptions.restrictions import Touch, trains_touched
from scheduler.operations.forms import one_of
from scheduler.operations.lookup import find_trip

ACTIONS = ("hold", "cut_short", "cancel")


def for_trains(
    scenario: Scenario,
    keys: Iterable[TripKey],
    action: str,
    now: int,
    *,
    minutes: int | None = None,
    station: str = "",
    clear_of: Disruption | None = None,
) -> list[Disruption]:
    """The records that hold, cut short or cancel the trains. InputError lists each train that does not fit.

    With a closure as `clear_of`, no `minutes` means until it ends, and no `station` the last one before it.
    """
    if action not in ACTIONS:
        wanted = one_of(*ACTIONS).wanted
        raise refusal("action", f"“{action}” is not {wanted}", f"“{action}”不是{wanted.zh}")
    if action == "hold" and not (minutes or clear_of):
        raise refusal("minutes", "this is required", "此项必填")
    if action == "cut_short" and not (station or clear_of):
        raise refusal("station", "this is required", "此项必填")
    touches = {touch.trip.key: touch for touch in trains_touched(scenario, clear_of, now)} if clear_of else {}
    records: list[Disruption] = []
    problems: list[Problem] = []
    for key in dict.fromkeys(keys):
        try:
            trip = find_trip(scenario, *key)
            if action == "cancel":
                record = _cancellation(trip, now)
            elif action == "hold":
                record = _hold(trip, now, minutes, touches.get(trip.key))
            else:
                record = _cut(scenario, trip, now, station, touches.get(trip.key))
            if record:
                apply(scenario, [record])
                records.append(spelled_out(scenario, record))
        except InputError as error:
            problems += (Problem(each.cause, key[0]) for each in error.problems)
    if problems:
        raise InputError(problems)
    return records


def _cancellation(trip: Trip, now: int) -> Disruption | None:
    if trip.start < now:
        raise refusal(
            "", "it has already left, so it can only be held or cut short", "列车已经发车，只能等待或中途终到"
        )
    return Disruption("cancel", *trip.key)


def _hold(trip: Trip, now: int, minutes: int | None, touch: Touch | None) -> Disruption | None:
    """None where the closure asks for no wait."""
    if not minutes and touch and touch.minutes is None:
        raise refusal("", "the line is closed until further notice, so give the minutes", "恢复时间待定，请填写分钟数")
    minutes, running = minutes or (touch.minutes if touch else 0), trip.start < now
    waits_at = touch.station if touch and running and touch.station != trip.origin else ""
    return Disruption("delay", *trip.key, minutes=minutes, running=running, location=waits_at) if minutes else None


def _cut(scenario: Scenario, trip: Trip, now: int, station: str, touch: Touch | None) -> Disruption | None:
    """A train that the closure stops at its very origin is cancelled. None where it does not stop the train."""
    if not station:
        if touch is None or touch.minutes == 0:
            return None
        if touch.station == trip.origin:
            return _cancellation(trip, now)
        return Disruption("cut_short", *trip.key, destination=touch.station)
    record = spelled_out(scenario, Disruption("cut_short", *trip.key, destination=station))
    place = passing_at(scenario, trip, record.destination)
    if place and place.departure < now:
        raise refusal("", f"it has already passed {place.station}", f"列车已经过{place.station}")
    return record
