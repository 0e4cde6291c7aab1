"""Rules 5, 7 and 12: the km and hours that a unit has used, and what it must keep in hand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from scheduler.model import DAY, NEVER, Activity, Scenario, Unit, UnitLevel, UnitType, Waiver, Wear
from scheduler.rules.workshops import may_inspect


def first_wear(scenario: Scenario, unit: Unit, counters: Sequence[UnitLevel] = ()) -> tuple[Wear, ...]:
    """At the plan's start, level 1 first. `counters` are the unit's own rows of `unit_levels`."""
    kind, by_level = scenario.type_by_name[unit.type], {row.level: row for row in counters}
    wear = [Wear(1, unit.km, unit.minutes, kind.max_km, kind.max_minutes)]
    for level in sorted((row for row in scenario.levels if row.type == unit.type), key=lambda row: row.level):
        run = by_level.get(level.level, UnitLevel(unit.name, level.level))
        max_minutes = level.max_days * DAY if level.max_days else NEVER
        wear.append(Wear(level.level, run.km, run.minutes, level.max_km or NEVER, max_minutes))
    return tuple(_after_absence(scenario, unit, row) for row in wear)


def _after_absence(scenario: Scenario, unit: Unit, wear: Wear) -> Wear:
    """The clock runs from the plan's start, so the time until a unit is back is taken off beforehand."""
    presence = scenario.presence.get(unit.name)
    if not (presence and presence.before):
        return wear
    away = minutes_standing(scenario, unit.location, min(presence.joins, scenario.end) - scenario.start, wear.level)
    if resets(presence.before.resets, wear.level):
        return replace(wear, km=0, minutes=-away)
    return replace(wear, minutes=wear.minutes - away) if wear.level == 1 else wear


def fresh_wear(kind: UnitType) -> tuple[Wear, ...]:
    """After a routine inspection; higher levels aside."""
    return (Wear(1, 0, 0, kind.max_km, kind.max_minutes),)


def before_waiver(activities: Sequence[Activity], since: int) -> int:
    """How many of them a waiver given then does not touch. It covers a move that is under way."""
    return sum(act.end <= since if act.is_move else act.start < since for act in activities)


def waived(wear: Sequence[Wear], waiver: Waiver) -> tuple[Wear, ...]:
    """Planners take a waiver off what the unit has used, so that the next inspection ends it."""
    routine, *higher = wear
    return replace(
        routine, km=max(0, routine.km - waiver.km), minutes=max(0, routine.minutes - waiver.minutes)
    ), *higher


def on_away_clock(scenario: Scenario, level: int = 1) -> bool:
    """Whether that level counts only the time outside depots. Higher levels always count all of it."""
    return level == 1 and scenario.rules.clock == "away"


def clock_stops(scenario: Scenario, place: str, level: int = 1) -> bool:
    """Whether the hours of that level stand still while a unit waits there."""
    return on_away_clock(scenario, level) and scenario.is_depot(place)


def minutes_standing(scenario: Scenario, place: str, minutes: int, level: int = 1) -> int:
    """What a wait of so many minutes there adds to the hours of that level."""
    return 0 if clock_stops(scenario, place, level) else minutes


def resets(inspected: int, level: int) -> bool:
    """Whether an inspection of the first level resets the counters of the second."""
    return level <= inspected


def wear_after(scenario: Scenario, wear: Sequence[Wear], since: int, act: Activity) -> tuple[Wear, ...]:
    """At the end of the activity, for a unit that has waited for it from `since`."""
    after, moving = [], act.end - act.start if act.is_move else 0
    for old in wear:
        if act.is_inspection and resets(act.level, old.level):
            km = minutes = 0
        else:
            stood = minutes_standing(scenario, act.origin, act.end - since - moving, old.level)
            km, minutes = old.km + act.km, old.minutes + stood + moving
        after.append(Wear(old.level, km, minutes, old.max_km, old.max_minutes))
    return tuple(after)


def level_passed(wear: Sequence[Wear], km: int = 0, minutes: int = 0, km_in_hand: int = 0, stopped: int = 0) -> int:
    """The highest level whose limits are passed after so many more km and minutes; 0 if none.

    Only the routine level must keep `km_in_hand`, and only its clock stands still for `stopped` of the minutes.
    """
    for row in reversed(wear):
        more_km, more_minutes = (km + km_in_hand, minutes - stopped) if row.level == 1 else (km, minutes)
        if row.km + more_km > row.max_km or row.minutes + more_minutes > row.max_minutes:
            return row.level
    return 0


class Allowance(NamedTuple):
    """The km that a unit may still run, the time by which it must be in, and its minutes on the away clock."""

    km: int
    until: int
    minutes: int

    @classmethod
    def of(cls, scenario: Scenario, wear: Sequence[Wear], since: int) -> Allowance:
        """The least that any of the levels leaves, for wear as at that time."""
        km, until, minutes = NEVER, NEVER, 0
        for row in wear:
            km = min(km, row.max_km - row.km)
            if on_away_clock(scenario, row.level):
                minutes = row.max_minutes - row.minutes
            else:
                until = min(until, since + row.max_minutes - row.minutes)
        return cls(km, until, minutes)

    @classmethod
    def fresh(cls, scenario: Scenario, kind: str, since: int) -> Allowance:
        """After a routine inspection that ended then."""
        return cls.of(scenario, fresh_wear(scenario.type_by_name[kind]), since)


def km_in_hand(scenario: Scenario, act: Activity) -> int:
    """What each unit must have left of its routine limit after the move: something only on a standby."""
    trip = scenario.trips.get(act.key) if act.key and not act.km else None
    return trip.km_in_hand if trip and trip.kind == "standby" else 0


def way_home(scenario: Scenario, station: str, unit: Unit) -> tuple[int, int]:
    """Km and minutes to the nearest depot that may inspect the unit, or else to the nearest of all.

    Only the unit's type and home matter. Nothing in a depot, or where no line leads to one.
    """
    routes = [] if scenario.is_depot(station) else scenario.routes.to_depots(station)
    if not routes:
        return 0, 0
    route = next((route for route in routes if may_inspect(scenario, unit, route.destination)), routes[0])
    return route.km, route.minutes
