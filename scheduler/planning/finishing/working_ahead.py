"""Inspections that tonight's shift takes off tomorrow's, where that would have more than it can make.

A plan of two days inspects tonight only for its second day. Left at that, the next plan would have to add to a shift
whose plan is issued by then, or lose trains. Like the spares, these are made even though they cost more.

Where a depot has tracks, the two nights are also evened out. Each inspection takes two moves, and with a limit of two
days a busy night would come back every other day.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from scheduler.model import DAY, Activity, Roster, Scenario
from scheduler.planning.finishing.next_day import Reserve, Work, match, next_days_work
from scheduler.planning.incumbent import Incumbent, Rosters
from scheduler.planning.rosters.inspections import inspection_windows
from scheduler.rules.shifts import issued_until
from scheduler.rules.state import Start
from scheduler.rules.workshops import Workshops, may_inspect

FULL = 0.95  # of the inspections that a day's shifts make; the count of tomorrow's is on the low side


def work_ahead(incumbent: Incumbent) -> None:
    """Only a depot that keeps spares has asked for any inspection that its plan does not need."""
    scenario, starts = incumbent.scenario, incumbent.starts
    room = _room(scenario)
    if scenario.days != 2 or not room or not any(kind.spares for kind in scenario.types):
        return
    rosters, work = incumbent.open_part(), next_days_work(scenario, incumbent.rosters)
    fit = match({unit: _reserve(scenario, own, rosters.get(unit, ())) for unit, own in starts.by_unit.items()}, work)
    left = list((Counter(work) - Counter(fit.values())).elements())
    tomorrow = Counter(own.place for own in left if own.place in room)
    excess = (tomorrow - room) | _unevenness(scenario, incumbent.rosters, tomorrow)
    others = [start for unit, start in starts.by_unit.items() if unit not in fit]
    if added := _inspected(incumbent, rosters, others, [own for own in left if own.place in excess], excess):
        incumbent.offer(incumbent.after_facts(rosters | added), at_any_cost=True)


def _room(scenario: Scenario) -> Counter[str]:
    """By depot whose shifts all have a limit, the inspections that a day can be asked for."""
    unlimited = {shift.depot for shift in scenario.shifts if shift.units is None}
    units = Counter[str]()
    for shift in (shift for shift in scenario.shifts if shift.depot not in unlimited):
        units[shift.depot] += shift.units or 0
    return Counter({depot: round(FULL * count) for depot, count in units.items()})


def _unevenness(scenario: Scenario, rosters: Iterable[Roster], tomorrow: Counter[str]) -> Counter[str]:
    """By depot with tracks, the inspections that tonight must take over for both nights to have as many."""
    since = issued_until(scenario, scenario.start)
    activities = (act for roster in rosters for act in roster.activities)  # a re-plan counts those that are made too
    tonight = Counter(act.origin for act in activities if act.is_inspection and act.start >= since)
    return Counter({depot: more // 2 for depot, more in (tomorrow - tonight).items() if depot in scenario.yards})


def _reserve(scenario: Scenario, start: Start, activities: Sequence[Activity]) -> Reserve:
    return Reserve.of(scenario, start.after(scenario, *activities))


def _inspected(
    incumbent: Incumbent, rosters: Rosters, units: list[Start], work: list[Work], excess: Counter[str]
) -> Rosters:
    """The rosters of those that get an inspection tonight, and so need none before some of this work."""
    scenario, old = incumbent.scenario, incumbent.to_come
    workshops, added = incumbent.starts.workshops(rosters), Rosters()

    def tonight(start: Start) -> tuple[Activity, ...] | None:
        return _with_inspection(workshops, start, rosters.get(start.unit.name, ()), old.get(start.unit.name, ()))

    def reserve(start: Start) -> Reserve | None:
        return _reserve(scenario, start, own) if (own := tonight(start)) else None

    # Those that the previous plan inspects come first, so that a re-plan gives no needless orders. Then the most worn.
    units.sort(key=lambda start: (not any(act.is_inspection for act in old.get(start.unit.name, ())), start.km_left))
    helpful = match({start.unit.name: own for start in units if work and (own := reserve(start))}, work)
    for start in units:
        name = start.unit.name
        if name in helpful and excess[helpful[name].place] > 0 and (new := tonight(start)):
            workshops.book_rosters({name: [act for act in new if act not in rosters.get(name, ())]})
            added[name] = new
            excess[helpful[name].place] -= 1
    return added


def _with_inspection(
    workshops: Workshops, start: Start, activities: tuple[Activity, ...], old: Sequence[Activity]
) -> tuple[Activity, ...] | None:
    """With one in the stay that spans tonight's day break: at its old time, or else as late as may be."""
    scenario = workshops.scenario
    night = scenario.start + DAY
    for index, depot, since, until in inspection_windows(scenario, start, activities):
        if since <= night <= until and may_inspect(scenario, start.unit, depot):
            until = min(until, issued_until(scenario, night))
            within = (act for act in old if act.is_inspection and since <= act.start and act.end <= until)
            kept = next((act for act in within if act.origin == depot and workshops.fits(act, start.kind)), None)
            if inspection := kept or workshops.find(depot, start.kind, 1, since, until):
                return (*activities[:index], inspection, *activities[index:])
    return None
