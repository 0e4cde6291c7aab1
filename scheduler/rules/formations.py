"""Rule 1: which units may run a train together."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from scheduler.model import Scenario, Trip, TripKey


def is_formation(scenario: Scenario, trip: Trip, types: Sequence[str]) -> bool:
    """Whether units of these types, one for each, may run the train together."""
    return any(list(types) == [kind.name] * size for kind, size in scenario.formations(trip))


def tied_units(scenario: Scenario) -> set[str]:
    """Those that a like unit cannot stand in for, as they have an outage, an absence, a restriction or a pin."""
    return set(scenario.outage_spans).union(scenario.restrictions_by_unit, *scenario.pinned.values())


def last_partners(aboard: Mapping[TripKey, frozenset[str]], trains: Iterable[TripKey]) -> dict[str, frozenset[str]]:
    """For each unit that is coupled on any of the trains, the other units of the last such one."""
    formations = (aboard[key] for key in trains if len(aboard.get(key, ())) > 1)
    return {unit: units - {unit} for units in formations for unit in units}
