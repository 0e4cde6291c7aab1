"""Who must act on an order, and who gets a copy of it."""

from __future__ import annotations

from typing import Literal

from scheduler.model import Activity, Scenario, Text
from scheduler.rules.new_paths import asks_for_path

Party = Literal["control", "depot", "workshop", "stations"]

PARTIES: dict[Party, Text] = {
    "control": Text("Train control", "列车调度"),
    "depot": Text("Depot signallers and shunters", "动车所信号与调车"),
    "workshop": Text("Workshop", "检修车间"),
    "stations": Text("Stations", "车站"),
}


def parties_to(scenario: Scenario, act: Activity, *, changes_the_run: bool) -> list[Party]:
    """The one that must act comes first. Control has no part where only the units change, or on link lines."""
    if not act.is_move:
        return ["workshop", "depot"]
    in_depot = [scenario.is_depot(place) for place in (act.origin, act.destination)]
    is_on_the_line = act.origin != act.destination and bool(act.key or act.path or asks_for_path(scenario, act))
    concerned: dict[Party, bool] = {
        "control": changes_the_run and is_on_the_line,
        "depot": any(in_depot),
        "stations": not all(in_depot),
    }
    return [party for party, is_concerned in concerned.items() if is_concerned]
