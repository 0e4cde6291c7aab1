"""Why a train has no units, in words that a dispatcher can act on."""

from __future__ import annotations

from collections.abc import Iterable

from scheduler.model import Plan, Text, Trip, TripKey, Uncovered
from scheduler.planning.reasons.inquiry import Inquiry, Stage
from scheduler.planning.reasons.lifted_rules import lifted_rules
from scheduler.planning.reasons.portions import Portions
from scheduler.rules.starts import Starts


def explain_uncovered(starts: Starts, plan: Plan, keys: Iterable[TripKey]) -> tuple[Uncovered, ...]:
    """A reason for each of the trips, which the plan leaves without units."""
    trips = [starts.scenario.trips[key] for key in keys]
    if not trips:
        return ()
    inquiry, portions = Inquiry(starts, plan), Portions(starts.scenario)
    without = [
        (rule, Inquiry(Starts(lifted, starts.frozen, starts.now), plan))
        for rule, lifted in lifted_rules(starts.scenario)
    ]
    return tuple(Uncovered(*trip.key, _reason(inquiry, portions, without, trip)) for trip in trips)


def _reason(inquiry: Inquiry, portions: Portions, without: list[tuple[Text, Inquiry]], trip: Trip) -> Text:
    """A rule is named as the cause where the same inquiry gets further without it."""
    stage, cause = inquiry.cause(trip)
    if Stage.REACH <= stage < Stage.UNEXPLAINED:
        if split := portions.of(trip):
            return Text(f"{split}; {cause}", f"{split.zh}；{cause.zh}")
        if rule := next((rule for rule, other in without if other.cause(trip)[0] > stage), None):
            return Text(f"{rule}: {cause}", f"{rule.zh}：{cause.zh}")
    return cause
