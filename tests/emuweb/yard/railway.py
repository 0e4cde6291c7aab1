"""The small railway with a yard: three stabling tracks between the link line and a dead-end shed track."""

from dataclasses import replace

from scheduler import LinkLine, Track, UnitType
from tests.builders import unit
from tests.emuweb.small import SMALL

TRACKS = (
    *(Track("Depot", name, 16, 2, ("shed",), ("main",)) for name in ("1", "2", "3")),
    Track("Depot", "J", 16, 2, (), ("shed",), ("inspection",)),
)
LINES = (LinkLine("Depot", "L", ("main",), 5),)
YARD = replace(
    SMALL,
    types=(UnitType("E", cars=8, max_coupled=2),),
    units=(unit("U1", km=2000, track="1", position="E"), unit("U2", hours=20, track="2", position="E")),
    tracks=TRACKS,
    link_lines=LINES,
)
