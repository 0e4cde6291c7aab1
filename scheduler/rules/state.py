"""One unit, followed from activity to activity under the rules of turns and wear."""

from __future__ import annotations

from dataclasses import dataclass, field

from scheduler.model import NEVER, Activity, Scenario, Unit, UnitType, Wear
from scheduler.rules.availability import leaves_fleet, restricted_from
from scheduler.rules.packages import PACKAGE_DUE, Count, counts_after, passed
from scheduler.rules.turns import in_outage, turn_minutes
from scheduler.rules.wear import Allowance, clock_stops, km_in_hand, level_passed, way_home, wear_after
from scheduler.rules.workshops import inspect_after, move_after


@dataclass(frozen=True, slots=True)
class Start:
    """Where a unit starts from for whatever it does next."""

    unit: Unit
    kind: UnitType
    place: str
    since: int  # the end of its last activity, or the plan's start; `wear` is as at this time
    arrived: int  # when it came to the place; a standby does not break its stay
    free: int  # the first time at which it may start a move
    inspect_from: int
    wear: tuple[Wear, ...]  # level 1 first
    used: bool  # its `unit` cost is already owed
    done: tuple[Activity, ...] = field(default=(), compare=False)  # since the plan's start
    packages: tuple[Count, ...] = field(default=(), kw_only=True)
    turned: int | None = field(default=None, kw_only=True)  # what `free` would be, where a package makes it later

    @property
    def km_left(self) -> int:
        """Until its routine inspection."""
        return self.wear[0].max_km - self.wear[0].km

    @property
    def last_move(self) -> Activity | None:
        return next((act for act in reversed(self.done) if act.is_move), None)

    def allowance(self, scenario: Scenario) -> Allowance:
        return Allowance.of(scenario, self.wear, self.since)

    def after(self, scenario: Scenario, *activities: Activity) -> Start:
        """The state after the activities, be they legal or not."""
        since, arrived, free, wear, used = self.since, self.arrived, self.free, self.wear, self.used
        unit, kind, place, inspect_from = self.unit, self.kind, self.place, self.inspect_from
        packages, worked_on = self.packages, 0
        if self.turned is not None:
            free, worked_on = self.turned, free
        for act in activities:
            packages = packages and counts_after(packages, act)
            if act.is_work:  # it may go on beside an inspection, and holds up only the moves
                worked_on = max(worked_on, act.end)
                continue
            wear = wear_after(scenario, wear, since, act)
            place, since, free = act.destination, act.end, max(free, act.end)
            inspect_from = max(inspect_from, inspect_after(scenario, act))
            if act.is_move:
                arrived = arrived if is_standby(scenario, act) else act.end
                free, used = max(free, act.end + turn_minutes(scenario, place, kind)), True
            elif act.is_inspection:
                free = max(free, move_after(scenario, act.end))
        times, turned = (since, arrived, max(free, worked_on), inspect_from), free if worked_on > free else None
        return Start(unit, kind, place, *times, wear, used, self.done + activities, packages=packages, turned=turned)

    def first_start(self, act: Activity) -> int:
        """The first time at which it may begin the activity. Only a move waits for the turn."""
        return self.free if act.is_move else self.inspect_from

    def may_make(self, scenario: Scenario, move: Activity) -> bool:
        """Whether it has had its turn, is in service and unrestricted, and ends the move within its limits."""
        on_hand = move.start >= self.free and not in_outage(scenario, self.unit.name, move.start)
        return on_hand and not self.due_after(scenario, move) and not restricted_from(scenario, self.unit.name, move)

    def due(self, scenario: Scenario, km: int, leaves: int, until: int, in_hand: int = 0) -> int:
        """The highest level whose limits it would pass by running so far from `leaves` to `until`; 0 if none."""
        if self.packages and passed(self.packages, km, until):
            return PACKAGE_DUE
        stopped = leaves - self.since if clock_stops(scenario, self.place) else 0
        return level_passed(self.wear, km, until - self.since, in_hand, stopped)

    def due_after(self, scenario: Scenario, move: Activity) -> int:
        return self.due(scenario, move.km, move.start, move.end, km_in_hand(scenario, move))

    def due_at_end(self, scenario: Scenario) -> int:
        """The highest level whose limits leave it no way home, if it stays here to the plan's end; 0 if none.

        A unit that is to go away is due in a depot whatever its limits.
        """
        if scenario.is_depot(self.place):
            return 0
        if leaves_fleet(scenario, self.unit.name) < NEVER:
            return 1
        km, minutes = way_home(scenario, self.place, self.unit)
        return self.due(scenario, km, self.since, max(self.since, scenario.end) + minutes)


def is_standby(scenario: Scenario, act: Activity) -> bool:
    trip = scenario.trips.get(act.key) if act.origin == act.destination and act.key else None
    return trip is not None and trip.kind == "standby"
