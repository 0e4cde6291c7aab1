"""Made-up yards for the bureau: stabling tracks, with link lines to their east and a dead-end shed to their west."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from scheduler.model import Depot, LinkLine, Scenario, Text, Track

_SHED, _GATE = Text("shed", "库前"), Text("gate", "所口")
_WASHING = 6  # one stabling track in so many has a platform for washing


def with_yards(bureau: Scenario, language: str = "zh") -> Scenario:
    """The bureau of `demos.bureau`, with tracks and link lines in both depots."""
    shed, gate = _SHED.in_language(language), _GATE.in_language(language)
    main, city = bureau.depots
    tracks = (*_tracks(main, 36, 16, shed, gate), *_tracks(city, 8, 8, shed, gate))
    lines = [(main, "1"), (main, "2"), (main, "3"), (city, "1"), (city, "2")]
    link_lines = tuple(LinkLine(depot.name, name, (gate,), 6, 4) for depot, name in lines)
    return replace(bureau, tracks=tracks, link_lines=link_lines)


def _tracks(depot: Depot, stabling: int, cars: int, shed: str, gate: str) -> Iterator[Track]:
    for index in range(stabling):
        works = ("wash",) if index * _WASHING < stabling else ()
        yield Track(depot.name, str(index + 1), cars, cars // 8, (shed,), (gate,), works)
    for index in range(depot.inspection_tracks or 0):
        yield Track(depot.name, f"JC{index + 1}", cars, cars // 8, (), (shed,), ("inspection",))
