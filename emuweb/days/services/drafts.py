"""A stored plan at the day's clock. Hand edits, remedies and further searches all start from this."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from emuweb.days.services.clock import day_clock
from emuweb.days.services.inputs import DayInput, current_input, governing, in_force
from emuweb.days.services.reach import descends_from
from emuweb.days.services.record import clock_of, past_of
from emuweb.planning.by_hand import own_pins, told
from emuweb.planning.models import StoredPlan
from emuweb.planning.storing import inherited
from scheduler import DAY, InputError, Pin, Plan, Scenario, Text, TripKey, dispatch, freeze


@dataclass(frozen=True)
class PlanAtClock:
    stored: StoredPlan
    day: DayInput | None = None  # the live input, where that has taken the place of the plan's own
    past: dispatch.Past | None = None  # where more has happened than the plan knows of
    in_force: StoredPlan | None = None  # whose past that is

    @classmethod
    def of(cls, stored: StoredPlan, *, live: bool = False) -> PlanAtClock:
        """On a day that has begun it rests on the live input. With `live` it does so on a day to come as well."""
        day = None
        with contextlib.suppress(*(() if live else (InputError,))):  # a plan outlives its timetable
            day = current_input(stored)
        if day is None:
            return cls._on_its_own_input(stored)
        is_current, held = day.is_input_of(stored), governing(stored.date)
        past = past_of(day, max(clock_of(day), stored.plan.now or 0))
        if not (held and past and past.now > day.scenario.start):
            return cls(stored, day if live and not is_current else None)
        if is_current and past.now == stored.plan.now and _follows(stored, held):
            return cls(stored)
        return cls(stored, day, past, held)

    @classmethod
    def _on_its_own_input(cls, stored: StoredPlan) -> PlanAtClock:
        """There is no live input to go by, as on a closed day. The clock runs all the same."""
        publication = None if stored.is_study or stored.is_option else in_force(stored.date)
        if not (publication and _follows(stored, held := publication.plan)):
            return cls(stored)
        if (now := day_clock(stored.scenario, held, ())) <= (stored.plan.now or stored.scenario.start):
            return cls(stored)
        return cls(stored, None, dispatch.Past(held.scenario, held.plan, stored.scenario, now), held)

    @property
    def now(self) -> int | None:
        return self.past.now if self.past else self.stored.plan.now

    @cached_property
    def ran(self) -> set[TripKey] | None:
        """Up to its own freeze, a re-plan has the dispatcher's word on which trains ran."""
        own, past = self.stored.plan, self.past
        frozen = {act.key for acts in own.activities.values() for act in acts if act.key and act.frozen}
        if not (past and self.in_force):
            return None if own.now is None else frozen
        if own.now is None or self.stored == self.in_force or not _follows(self.stored, self.in_force):
            return set(past.left)
        return frozen | {key for key, trip in past.left.items() if trip.start >= own.now or key in past.recorded}

    @cached_property
    def scenario(self) -> Scenario:
        if self.day is None:
            return self.stored.scenario
        live = self.past.scenario if self.past else self.day.scenario
        if live.pins and self.day.is_input_of(self.stored):  # an edit may have lifted one of the input's pins
            return with_standing_pins(replace(live, pins=()), dispatch.pins_of(self.stored.scenario), self.now)
        return with_standing_pins(live, own_pins(self.stored), self.now)

    @cached_property
    def plan(self) -> Plan:
        """What has begun is frozen as it ran. `dropped` says what that has cost of the dispatcher's choices."""
        plan = self.stored.plan
        if self.past:
            plan = dispatch.up_to_the_clock(self.scenario, plan, self.past.plan, self.past.now, self.ran)
        elif self.day:
            plan = replace(dispatch.carried_over(self.scenario, plan), uncovered=plan.uncovered)
        return told(self.scenario, plan, self.stored)

    @property
    def ties(self) -> dict[str, Any]:
        return self.day.ties if self.day else inherited(self.stored)

    def question(self, pins: Iterable[Pin] = ()) -> dict[str, Any]:
        """For `start_run`: to plan again from the clock, as near to this plan as may be. `pins` join its own."""
        scenario = self.scenario
        if self.day:
            scenario = with_standing_pins(scenario, pins, self.now)
        else:
            scenario = replace(scenario, pins=tuple(dict.fromkeys((*scenario.pins, *pins))))
        previous = self.stored if self._ran_as_planned() else self.in_force
        asked = {"scenario": scenario, "previous": previous, "source": self.stored, "now": self.now, "ran": self.ran}
        return asked | self.ties

    def _ran_as_planned(self) -> bool:
        if (past := self.past) is None:
            return True
        own, real = (freeze(self.scenario, plan, past.now, self.ran) for plan in (self.stored.plan, past.plan))
        return own == real and _shunted(self.stored.plan, past) == _shunted(past.plan, past)


def _shunted(plan: Plan, past: dispatch.Past) -> set[tuple[object, ...]]:
    """The day's moves in the yards before the clock."""
    shift = DAY * (plan.date - past.scenario.date).days
    moves = ((step, (step.time or 0) + shift) for step in plan.shunting if step.kind == "shunt")
    return {(step.units, step.track, time) for step, time in moves if past.scenario.start <= time < past.now}


def lost_by_publishing(draft: StoredPlan) -> tuple[Text, ...]:
    """Notices of what was placed by hand and is not in the draft, which may be older than the plan in force."""
    held = None if draft.is_study else governing(draft.date)
    if held is None or _follows(draft, held):
        return draft.plan.dropped
    return tuple(dict.fromkeys((*draft.plan.dropped, *told(draft.scenario, draft.plan, held).dropped)))


def _follows(stored: StoredPlan, held: StoredPlan) -> bool:
    return stored == held or descends_from(stored, held)


def with_standing_pins(scenario: Scenario, pins: Iterable[Pin], now: int | None) -> Scenario:
    standing = dispatch.standing_pins(scenario, pins, now or 0)
    return replace(scenario, pins=(*scenario.pins, *standing)) if standing else scenario
