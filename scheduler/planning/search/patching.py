"""Mends a large plan around a disruption, while most units keep their rosters. This proves nothing."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

from scheduler.model import Activity, Roster, units_by_trip
from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.options import Options
from scheduler.planning.scope import ALL_PLANS
from scheduler.planning.search.rounds import search
from scheduler.rules.starts import Starts
from scheduler.validation import Report

LARGE_TRIPS = 1500  # still to run; up to here the whole search answers in a few seconds
HELPING_TRIPS = (0, 100, 300)  # run by the further units that each try sets free
SHARE = 0.2  # of the time and the work, for each try
SHARED_ROOM = ("room", "inspection", "night")  # rules that any unit at the place may help to keep

ToCome = Mapping[str, tuple[Activity, ...]]


class _Patch(Incumbent):
    """To the search the kept rosters are frozen; to the validator they are part of the plan."""

    def __init__(self, whole: Incumbent, starts: Starts, deadline: Deadline) -> None:
        super().__init__(starts, deadline, whole.previous, whole.now)
        self.whole = whole

    def judge(self, rosters: Iterable[Roster]) -> Report:
        return self.whole.judge(self.whole.thawed(rosters))


def is_large(incumbent: Incumbent) -> bool:
    counts_changes = bool(incumbent.previous and incumbent.scenario.costs.change) and incumbent.now is not None
    may_keep_rosters = incumbent.scope == ALL_PLANS and not incumbent.has_packages
    return counts_changes and may_keep_rosters and not incumbent.undisturbed and incumbent.to_run > LARGE_TRIPS


def patch(incumbent: Incumbent, options: Options) -> Options:
    """Offers each mended plan to the incumbent, and returns the options with the work that is left."""
    to_come, broken = incumbent.to_come, _broken(incumbent)
    helpers = _nearest_first(incumbent, broken)
    work = options.work_limit and SHARE * options.work_limit
    tried = None
    for trips in HELPING_TRIPS:
        run = accumulate(sum(act.key is not None for act in to_come[unit]) for unit in helpers)
        free = _with_partners(to_come, broken.union(helpers[: bisect_right(list(run), trips)]))
        if free != tried:
            tried, seconds = free, incumbent.deadline.left * (1 if work else SHARE)
            better = _try(incumbent, free, replace(options, time_limit=seconds, work_limit=work))
            if incumbent.built_in_parts and not better:
                break
            incumbent.built_in_parts |= better
    return replace(options, work_limit=work and (1 / SHARE - len(HELPING_TRIPS)) * work)


def _try(whole: Incumbent, free: set[str], options: Options) -> bool:
    """Whether it found a better plan."""
    whole.deadline.check()
    frozen = dict(whole.starts.frozen)
    for unit in whole.to_come.keys() - free:
        frozen[unit] = (*frozen.get(unit, ()), *(replace(act, frozen=True) for act in whole.to_come[unit]))
    starts = Starts(whole.scenario, dict(sorted(frozen.items())), whole.starts.now)
    with Deadline(options.time_limit, lambda: whole.deadline.halted) as deadline:
        incumbent = _Patch(whole, starts.within(whole.starts.excuses.breaches), deadline)
        with suppress(Halted):
            search(incumbent, options)
    return bool(incumbent.rosters) and whole.offer(whole.thawed(incumbent.rosters), by="patch")


def _broken(incumbent: Incumbent) -> set[str]:
    to_come = incumbent.to_come
    faults = incumbent.judge(incumbent.after_facts(to_come)).faults
    crowded = {fault.place for fault in faults if fault.rule in SHARED_ROOM}
    units = {unit for unit, rest in to_come.items() if any(act.destination in crowded for act in rest)}
    pinned = {
        unit
        for key, pins in incumbent.scenario.pinned.items()
        if incumbent.previous and not pins <= (aboard := incumbent.previous.units_on.get(key, frozenset()))
        for unit in pins | aboard
    }
    return units | pinned | {fault.unit for fault in faults if fault.unit}


def _nearest_first(incumbent: Incumbent, broken: set[str]) -> list[str]:
    """The other units, by how nearly they meet a train that is in want of units."""
    scenario, to_come = incumbent.scenario, incumbent.to_come
    safe = {act.key for unit, rest in to_come.items() if unit not in broken for act in rest}
    calls: dict[tuple[str, str], list[int]] = defaultdict(list)  # by station and type
    for trip in scenario.trips.values():
        if trip.start >= incumbent.starts.now and trip.key not in safe:
            for kind, _ in scenario.formations(trip):
                calls[trip.origin, kind.name].append(trip.start)
                calls[trip.destination, kind.name].append(trip.end)
    waits = {}
    for unit, rest in to_come.items():
        unit_type = scenario.unit_by_name[unit].type
        # A disruption is cheapest to mend soon after it, so later meetings count as less near.
        meetings = [
            abs(time - act.start) + (time - incumbent.starts.now) / 8
            for act in rest
            for time in calls.get((act.origin, unit_type), ())
        ]
        if meetings and unit not in broken and any(act.key for act in rest):
            waits[unit] = min(meetings)
    return sorted(waits, key=waits.__getitem__)


def _with_partners(to_come: ToCome, units: set[str]) -> set[str]:
    """A train is kept or planned anew as a whole, so all that are coupled on it go together."""
    aboard, found, waiting = units_by_trip(to_come), set(units), list(units)
    while waiting:
        partners = {other for act in to_come.get(waiting.pop(), ()) if act.key for other in aboard[act.key]} - found
        found |= partners
        waiting += partners
    return found
