"""A shift's plan, once issued, changes only for a reason.

The night shift works on past the day break, by the plan of the day before. The plan that takes over is therefore first
searched with the shift's inspections, its runs and their first trains held as they are. The search of all plans then
gives the bound, and its own plan only if that serves the timetable better.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from scheduler.maintenance.programme import with_packages
from scheduler.model import DAY, Activity, Plan, Roster, activities_by_unit, units_by_trip
from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.finishing.steps import finish
from scheduler.planning.incumbent import Incumbent, Rosters
from scheduler.planning.options import Options
from scheduler.planning.scope import ALL_PLANS
from scheduler.rules.shifts import issued_until
from scheduler.rules.starts import Starts
from scheduler.rules.wear import way_home

SHARE = 0.6  # of the time that is left, at most
BOUND_GAP = 0.001  # where the search of all plans can find no reason, and so only gives the bound
QUICK_TRIPS = 100  # up to this size it closes its gap all the same

Search = Callable[[Incumbent, Options], None]


class _Held(Incumbent):
    """To the search the shift's work is frozen; to the validator it is part of the plan. Its bound is never shown."""

    def __init__(self, whole: Incumbent, starts: Starts, deadline: Deadline) -> None:
        super().__init__(starts, deadline, whole.previous, whole.now, breaches=whole.breaches)
        self.whole = whole

    def offer(self, rosters: Iterable[Roster], **terms: Any) -> bool:
        if kept := super().offer(rosters, **terms):
            self.whole.offer(self.rosters, by=self.found_by, own_work=True)
        return kept


class IssuedShift:
    """It does nothing for a plan that takes over from no other."""

    def __init__(self, whole: Incumbent) -> None:
        self.whole = whole
        self._held: _Held | None = None

    def search(self, search: Search, options: Options) -> None:
        whole = self.whole
        if whole.previous and _takes_over(whole, whole.previous):
            for starts in _held_starts(whole, whole.previous):
                if held := self._try(starts, search, options):
                    self._held = min(self._held or held, held, key=_failings)
                whole.deadline.check()
                if self._held and _serves_as_before(self._held, whole.previous):
                    break
            if self._held and not any(_failings(self._held)) and whole.has_packages:
                return  # that search would give no bound
            if self._held and not any(_failings(self._held)) and whole.to_run > QUICK_TRIPS:
                whole.built_in_parts, options = True, replace(options, gap=max(options.gap, BOUND_GAP))
        search(whole, options)

    def _try(self, starts: Starts, search: Search, options: Options) -> _Held | None:
        whole = self.whole
        seconds = (whole.deadline.left - whole.deadline.reserve) * (1 if options.work_limit else SHARE)
        with Deadline(seconds, lambda: whole.deadline.halted) as deadline, suppress(Halted):
            held = _Held(whole, with_packages(starts, whole.previous), deadline)
            search(held, replace(options, time_limit=seconds))
        return held if held.report else None

    def finish(self, *, searched: bool) -> None:
        """Finishes the plan that keeps the shift, unless the other has a reason."""
        whole, held = self.whole, self._held
        if held and _failings(held) <= _failings(whole):
            held.deadline = whole.deadline
            finish(held, searched=searched)
            whole.offer(held.rosters, at_any_cost=True, by=held.found_by, own_work=True)
        else:
            finish(whole, searched=searched)


def _takes_over(whole: Incumbent, previous: Plan) -> bool:
    """Whether it is the next day's plan, or one that looks further ahead than the plan in force."""
    scenario = whole.scenario
    is_whole = whole.undisturbed and whole.report and not whole.report.uncovered
    if is_whole or whole.scope != ALL_PLANS or not scenario.costs.change:
        return False
    dates = {date for _, date in previous.units_on} | {row.date for row in previous.uncovered}
    looks_further = max(dates, default=previous.date) < scenario.date + dt.timedelta(scenario.days - 1)
    is_issued = issued_until(scenario, whole.starts.now) > whole.starts.now and scenario.date in dates
    return is_issued and (whole.now is None or looks_further)


def _failings(incumbent: Incumbent) -> tuple[int, int, int]:
    """What is reason enough to change an issued plan: a rule that need not be broken, and trains not run as sold."""
    assert incumbent.report
    stranded = len(incumbent.crowded_out(incumbent.report))
    avoidable = incumbent.breaches.avoidable(incumbent.rosters) if incumbent.breaches else 0
    avoidable += sum(notice.rule == "booking" for notice in incumbent.report.notices)
    return stranded, avoidable, sum(incumbent.report.cost_parts[part] for part in ("uncovered", "substitutes"))


def _serves_as_before(held: Incumbent, previous: Plan) -> bool:
    assert held.report
    return all(held.report.kpis.get(name, 0) <= previous.kpis.get(name, 0) for name in ("uncovered", "substitutes"))


def _held_starts(whole: Incumbent, previous: Plan) -> Iterator[Starts]:
    """First with nothing added to the shift, if all of its plan still holds; then with the shift open to more work."""
    scenario, facts = whole.scenario, whole.starts
    until, rest = issued_until(scenario, facts.now), _rest_of(whole, previous)
    issued = _with_partners(rest, {unit: _in_shift(own, until, scenario.start + DAY) for unit, own in rest.items()})
    broken = _broken(whole, previous, rest, issued)
    held = {unit: own for unit, own in issued.items() if unit not in broken}
    known = units_by_trip(held).keys() | {(row.train, row.date) for row in previous.uncovered}
    has_new_trains = any(facts.now <= trip.start < until for key, trip in scenario.trips.items() if key not in known)
    frozen = {unit: (*facts.frozen.get(unit, ()), *held.get(unit, ())) for unit in facts.by_unit}
    if not broken and not has_new_trains:
        yield Starts(scenario, frozen, until, facts)
    yield Starts(scenario, frozen, facts.now, facts)


def _rest_of(whole: Incumbent, previous: Plan) -> Rosters:
    """What the previous plan has still to come, with any trains that no longer run."""
    rest = {}
    for unit, activities in activities_by_unit(previous, whole.scenario.date).items():
        if start := whole.starts.by_unit.get(unit):
            closed = (act.end for act in activities if act.date and act.date < whole.scenario.date)
            since = max(whole.starts.now, start.since, *closed)
            rest[unit] = tuple(
                replace(act, frozen=False) for act in activities if act.start >= since and not act.rescue
            )
    return rest


def _in_shift(activities: Sequence[Activity], until: int, day_break: int) -> tuple[Activity, ...]:
    """What begins in the shift. The sheet also names each formation's next run out, and so its first train."""
    count = sum(act.start < until for act in activities)
    if not count or not activities[count - 1].key:
        trains = (number for number, act in enumerate(activities, 1) if act.key and until <= act.start < day_break)
        count = next(trains, count)
    return tuple(activities[:count])


def _with_partners(rest: Rosters, issued: Rosters) -> Rosters:
    """A train is held for all its units or for none."""
    while True:
        trains, longer = units_by_trip(issued), {}
        for unit, own in rest.items():
            count = max((number for number, act in enumerate(own, 1) if act.key in trains), default=0)
            if count > len(issued[unit]):
                longer[unit] = own[:count]
        if not longer:
            return issued
        issued = issued | longer


def _broken(whole: Incumbent, previous: Plan, rest: Rosters, issued: Rosters) -> set[str]:
    """The units whose part of the shift's plan no longer holds, and those that run coupled to them."""
    report, aboard = whole.judge(whole.after_facts(rest)), units_by_trip(issued)
    ends = {unit: own[-1].end for unit, own in issued.items() if own}
    broken = {
        fault.unit
        for fault in report.faults
        if fault.unit in ends and fault.minute is not None and fault.minute <= ends[fault.unit]
    }
    for unit in ends if whole.has_packages else ():  # the validator asks no way home of a unit's packages
        after = whole.starts.by_unit[unit].after(whole.scenario, *issued[unit])
        if any(count.km_left < way_home(whole.scenario, after.place, after.unit)[0] for count in after.packages):
            broken.add(unit)
    if len(report.substitutes) > previous.kpis.get("substitutes", 0):  # an order has booked other types since
        broken.update(*(aboard.get(key, ()) for key in report.substitutes))
    while partners := {unit for units in aboard.values() if units & broken for unit in units} - broken:
        broken |= partners
    return broken
