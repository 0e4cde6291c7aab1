"""The smallest yards: a link line, stabling tracks to its west, and a dead-end shed beyond those."""

from scheduler import DepotNight, LinkLine, Track, Visit
from tests.builders import DATE, moment

SHED = Track("Depot", "J", 16, 2, (), ("shed",), ("inspection",))


def yard(stabling=2, lines=1, positions=2, others=(SHED,)):
    tracks = (Track("Depot", str(n + 1), 16, positions, ("shed",), ("main",)) for n in range(stabling))
    link_lines = tuple(LinkLine("Depot", f"L{n + 1}", ("main",), 5) for n in range(lines))
    return {"tracks": (*tracks, *others), "link_lines": link_lines}


def visit(name, arrival, departure, cars=8, **fields):
    times = {"arrival": arrival and moment(arrival), "departure": departure and moment(departure)}
    return Visit("Depot", name, cars, **times, **fields)


def night(visits, tasks=(), **fields):
    return DepotNight(DATE, visits=tuple(visits), tasks=tuple(tasks), **yard() | fields)
