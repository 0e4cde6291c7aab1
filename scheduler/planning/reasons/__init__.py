"""Why a train has no units, in words that a dispatcher can act on."""

from __future__ import annotations

from collections.abc import Iterable

from scheduler.model import Plan, Text, Trip, TripKey, Uncovered
from scheduler.planning.reasons.diagnosis import Diagnosis, Stage
from scheduler.planning.reasons.lifted_rules import lifted_rules
from scheduler.planning.reasons.portions import Portions
from scheduler.rules.duties import FixedDuties
from scheduler.rules.starts import Starts


def explain_uncovered(
    starts: Starts, plan: Plan, keys: Iterable[TripKey], duties: FixedDuties | None = None
) -> tuple[Uncovered, ...]:
    """A reason for each of the trips, which the plan leaves without units."""
    trips = [starts.scenario.trips[key] for key in keys]
    if not trips:
        return ()
    diagnosis, portions = Diagnosis(starts, plan), Portions(starts)
    without = [
        (rule, Diagnosis(Starts(lifted, starts.frozen, starts.now), plan))
        for rule, lifted in lifted_rules(starts.scenario)
    ]

    def reason(trip: Trip) -> Text:
        if duties and trip.train not in duties.links:
            return Text("it is in none of the fixed duties", "不在任何固定交路中")
        return _reason(diagnosis, portions, without, trip)

    return tuple(Uncovered(*trip.key, reason(trip)) for trip in trips)


def _reason(diagnosis: Diagnosis, portions: Portions, without: list[tuple[Text, Diagnosis]], trip: Trip) -> Text:
    """A rule is named as the cause where the same diagnosis gets further without it."""
    stage, cause = diagnosis.cause(trip)
    if Stage.REACH <= stage < Stage.UNEXPLAINED:
        if split := portions.of(trip):
            return Text(f"{split}; {cause}", f"{split.zh}；{cause.zh}")
        if rule := next((rule for rule, other in without if other.cause(trip)[0] > stage), None):
            return Text(f"{rule}: {cause}", f"{rule.zh}：{cause.zh}")
    return cause
