"""A plan against the one before it: the facts are kept, and changes cost."""

from __future__ import annotations

from collections.abc import Sequence

from scheduler.model import Activity, Plan, Text, TripKey, activities_by_unit
from scheduler.validation.case import Case, describe
from scheduler.validation.report import Fault


def changed_trips(case: Case, previous: Plan) -> tuple[TripKey, ...]:
    """The trains still to run whose units differ from the previous plan's."""
    return tuple(
        key
        for key in case.still_to_run
        if previous.speaks_of(key[1], case.scenario.date)
        and previous.units_on.get(key, frozenset()) != frozenset(case.aboard.get(key, ()))
    )


def check_facts(case: Case, previous: Plan) -> None:
    """The plan says which trains have run, as the dispatcher may correct that; the rest of what is frozen follows."""
    if case.now is None:
        return
    scenario = case.scenario
    planned = activities_by_unit(previous, scenario.date)
    for name in case.units:
        ours = [act for act in planned.get(name, ()) if previous.date >= scenario.date or act.start >= scenario.start]
        ours = [act for act in ours if act.frozen or act.start >= (case.units[name].ready or 0)]
        if found := _first_misfit(case, name, ours, case.now):
            act, why = found
            message = Text(f"{name}, {describe(act)}: {why}", f"{name}，{describe(act).zh}：{why.zh}")
            case.add(Fault("frozen", message, name, act.key, act.origin, act.start))


def _first_misfit(case: Case, name: str, planned: Sequence[Activity], now: int) -> tuple[Activity, Text] | None:
    facts = list(case.frozen.get(name, ()))
    invented = Text("it is frozen, but is not what the previous plan ran", "已冻结，但与原计划不符")
    if facts and not facts[-1].key and facts[-1].start >= now:
        return facts[-1], invented
    place, busy_until, came_in = case.units[name].location, 0, 0
    for old in planned:
        trip = case.scenario.trips.get(old.key) if old.key else None
        act = Activity.of_trip(trip) if trip else old
        began = old.key in case.frozen_trips if old.key else old.start < now
        if facts and _outline(facts[0]) == _outline(act):
            facts.pop(0)
            if not act.is_work:  # other work and an inspection may go on beside it
                place, busy_until = act.destination, act.end
                came_in = act.end if act.is_move else came_in
        elif (
            began
            and act.origin == place
            and (came_in if act.is_work else busy_until) <= (act.start if act.rescue else max(now, act.start))
        ):
            return act, Text("it has begun, and must stay as it was", "已经开始，必须保持不变")
    return (facts[0], invented) if facts else None


def _outline(act: Activity) -> tuple[object, ...]:
    return act.kind, act.key, act.origin, act.destination, act.start, act.end, act.level, act.path, act.package
