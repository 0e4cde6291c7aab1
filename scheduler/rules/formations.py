"""Rules 1 and 3: where a formation may change. `Scenario.formations` says which ones a train takes."""

from __future__ import annotations

from scheduler.model import Scenario


def may_recompose(scenario: Scenario, station: str, depot: str) -> bool:
    """Whether some units of a formation may leave the station for that depot, or join from it."""
    links = scenario.depot_by_name[depot].links if scenario.is_depot(depot) else ()
    return scenario.rules.recompose_at_stations and any(link.station == station for link in links)


def recomposing_depots(scenario: Scenario, station: str) -> list[str]:
    return [depot.name for depot in scenario.depots if may_recompose(scenario, station, depot.name)]
