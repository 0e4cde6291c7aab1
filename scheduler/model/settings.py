"""The `[rules]` and `[costs]` of a scenario."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Literal


@dataclass(frozen=True)
class Rules:
    day_break: int = 180
    turnaround_min: int = 15
    depot_min: int = 30
    couple_min: int = 12
    uncouple_min: int = 8
    inspection_min: int = 240
    recompose_at_stations: bool = True
    empty_between_stations: bool = False
    clock: Literal["elapsed", "away"] = "elapsed"
    _: KW_ONLY
    night_window: str = "none"  # or "00:30-04:00"
    unpathed_runs: bool = True
    buffer_min: int = 0
    path_notice_min: int = 0  # that control needs for a path which the plan before did not have
    waiver_km: int = 0  # these two are the most by which a waiver may let a unit pass its routine limits
    waiver_min: int = 0
    before_inspection_min: int = 0
    after_inspection_min: int = 0


@dataclass(frozen=True)
class Costs:
    empty_km: int = 1
    unit: int = 10_000
    couple: int = 100
    uncouple: int = 100
    overnight: int = 1440
    imbalance: int = 100_000
    uncovered: int = 1_000_000
    change: int = 500
    _: KW_ONLY
    unit_day: int = 0
    inspection: int = 0
    unpathed: int = 0
    substitute: int = 20_000
    standby: int = 100_000
    tight: int = 10
    look_ahead_change: int = 1500  # takes the place of `change` against a plan of an earlier day
    # These three are part of the change cost, and only in a scenario with precedents.
    type_change: int = 600
    pair_change: int = 1000
    turn_change: int = 100
