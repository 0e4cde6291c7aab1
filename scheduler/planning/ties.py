"""Among plans of equal cost: as little change as may be, the fewest inspections, and worn units first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from scheduler.model import Activity
from scheduler.planning.incumbent import Incumbent
from scheduler.rules.starts import Start, Starts

Activities = tuple[Activity, ...]
OVERTIME = 0.5  # seconds past the time limit that ties may take


def settle_ties(incumbent: Incumbent) -> None:
    if incumbent.undisturbed or not incumbent.scenario.units or incumbent.scenario.repeating:
        return
    starts = incumbent.starts
    new = {roster.unit: roster.activities[len(starts.frozen.get(roster.unit, ())) :] for roster in incumbent.rosters}
    settled = {unit: without_needless_inspections(starts, starts.by_unit[unit], acts) for unit, acts in new.items()}
    if incumbent.previous is None:
        for group in _interchangeable(starts):
            if _has_time(incumbent):
                settled |= _name_units(starts, group, [settled.get(start.unit.name, ()) for start in group])
    if settled != new and _offer(incumbent, settled):
        new = settled
    if incumbent.previous:
        _keep_old_rosters(incumbent, new)


def _has_time(incumbent: Incumbent) -> bool:
    """Half of the reserve is left for judging the result."""
    return incumbent.deadline.left > incumbent.deadline.reserve / 2 - OVERTIME


def _offer(incumbent: Incumbent, new: dict[str, Activities]) -> bool:
    return incumbent.offer(incumbent.after_facts(new), on_a_tie=True)


def within_limits(starts: Starts, start: Start, activities: Sequence[Activity]) -> bool:
    scenario = starts.scenario
    for wear in start.wear:
        km, minutes, since, place = wear.km, wear.minutes, start.since, start.place
        away = wear.level == 1 and scenario.rules.clock == "away"
        for act in activities:
            if act.kind != "inspection":
                km += act.km
                minutes += act.end - (act.start if away and scenario.is_depot(place) else since)
                if km > wear.max_km or minutes > wear.max_minutes:
                    return False
                since, place = act.end, act.destination
            elif act.level >= wear.level:
                km, minutes, since = 0, 0, act.end
        if not scenario.is_depot(place):
            home_km, home_minutes = scenario.routes.way_home(place)
            if km + home_km > wear.max_km or minutes + max(0, scenario.end - since) + home_minutes > wear.max_minutes:
                return False
    return True


def without_needless_inspections(starts: Starts, start: Start, activities: Activities) -> Activities:
    for inspection in [act for act in activities if not act.is_move]:
        fewer = tuple(act for act in activities if act is not inspection)
        if within_limits(starts, start, fewer):
            activities = fewer
    return activities


def _interchangeable(starts: Starts) -> list[list[Start]]:
    """Units that differ in nothing but their wear, so that swapping their rosters changes no cost."""
    scenario = starts.scenario
    bound = set(scenario.outage_spans).union(*scenario.pinned.values())
    groups = defaultdict(list)
    for start in starts.by_unit.values():
        if scenario.is_depot(start.place) and start.unit.name not in bound:
            groups[start.place, start.unit.type].append(start)
    return [group for group in groups.values() if len({start.wear for start in group}) > 1]


def _name_units(starts: Starts, group: list[Start], rosters: list[Activities]) -> dict[str, Activities]:
    """Gives the rosters of a group to its units anew."""
    from scheduler.planning import cpsat  # OR-Tools takes half a second to load

    model = cpsat.cp_model.CpModel()
    one_inspection = 1 + sum(abs(start.wear[0].max_km - start.wear[0].km) for start in group)
    alike = defaultdict(list)
    for start in group:
        alike[start.wear, start.free].append(start)
    choices, by_roster, by_units = [], defaultdict(list), defaultdict(list)
    for index, roster in enumerate(filter(None, rosters)):
        for key, (start, *_) in alike.items():
            if roster[0].start >= start.free and within_limits(starts, start, roster):
                own, taken = without_needless_inspections(starts, start, roster), model.new_bool_var("")
                price = one_inspection * sum(not act.is_move for act in own) + start.wear[0].max_km - start.wear[0].km
                choices.append((taken, price, key, own))
                by_roster[index].append(taken)
                by_units[key].append(taken)
    for takers in by_roster.values():
        model.add_exactly_one(takers)
    for key, takers in by_units.items():
        model.add(sum(takers) <= len(alike[key]))
    model.minimize(sum(taken * price for taken, price, _, _ in choices))
    outcome = cpsat.run(model, None, effort=1)
    if not outcome.finished or not outcome.found:
        return {}
    named: dict[str, Activities] = {start.unit.name: () for start in group}
    for taken, _, key, own in choices:
        if outcome.solver.value(taken):
            named[alike[key].pop(0).unit.name] = own
    return named


def _keep_old_rosters(incumbent: Incumbent, new: dict[str, Activities]) -> None:
    """A unit that keeps its trains also keeps its empty runs and inspections, where that costs nothing."""
    old = {}
    for unit, rest in incumbent.to_come.items():
        now = new.get(unit, ())
        if rest != now and [act for act in rest if act.key] == [act for act in now if act.key]:
            old[unit] = rest
    pending = [list(old)]
    while pending and _has_time(incumbent):
        units = pending.pop()
        tried = new | {unit: old[unit] for unit in units}
        if units and _offer(incumbent, tried):
            new = tried
        elif len(units) > 1:
            pending += [units[: len(units) // 2], units[len(units) // 2 :]]
