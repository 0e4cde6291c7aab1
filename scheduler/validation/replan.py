"""A plan against the one before it: the facts are kept, and changes cost."""

from __future__ import annotations

from itertools import zip_longest

from scheduler.model import Activity, Plan, Text, TripKey
from scheduler.rules.freezing import freeze
from scheduler.validation.case import Case, describe
from scheduler.validation.report import Fault


def changed_trips(case: Case, previous: Plan) -> tuple[TripKey, ...]:
    """The trains still to run whose units differ from the previous plan's."""
    return tuple(
        key
        for key, trip in case.scenario.trips.items()
        if (case.now is None or trip.start >= case.now)
        and key not in case.frozen_trips
        and previous.units_on.get(key, frozenset()) != frozenset(case.aboard.get(key, ()))
    )


def check_facts(case: Case, previous: Plan) -> None:
    """The plan says which trains have run, as the dispatcher may correct that; the rest of what is frozen follows."""
    if case.now is None:
        return
    facts = freeze(case.scenario, previous, case.now, case.frozen_trips)
    for name in case.units:
        for fact, stated in zip_longest(facts.get(name, ()), case.frozen.get(name, ())):
            if fact is None or stated is None or _outline(fact) != _outline(stated):
                act: Activity = fact or stated
                why = (
                    Text("it has begun, and must stay as it was", "已经开始，必须保持不变")
                    if fact
                    else Text("it is frozen, but is not what the previous plan ran", "已冻结，但与原计划不符")
                )
                message = Text(f"{name}, {describe(act)}: {why}", f"{name}，{describe(act).zh}：{why.zh}")
                case.add(Fault("frozen", message, name, act.key, act.origin, act.start))
                break


def _outline(act: Activity) -> tuple[object, ...]:
    return act.kind, act.key, act.origin, act.destination, act.start, act.end, act.level
