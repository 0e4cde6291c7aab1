"""The formations that are parted and made in depots. That costs nothing, but it is work that somebody must do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from scheduler.model.clock import NEVER
from scheduler.model.duty import train_beside
from scheduler.model.plan import Activity
from scheduler.model.scenario import Scenario


class Recoupling(NamedTuple):
    """It is done some time between the last arrival of its units and the first departure."""

    kind: Literal["part", "couple"]
    depot: str
    units: tuple[str, ...]  # the formation that came in, or the one that goes out
    since: int
    until: int


class _Run(NamedTuple):
    """Units that share all of this are one formation."""

    depot: str
    time: int
    identity: Hashable


class _Stay(NamedTuple):
    unit: str
    came: _Run | None  # None: it is there at the start, and how it came is not known
    goes: _Run | None


def recouplings(scenario: Scenario, rosters: Mapping[str, Sequence[Activity]]) -> list[Recoupling]:
    """By time. Units that are all in the depot from the start are taken to stand as they leave."""
    arrivals: dict[_Run, list[_Stay]] = defaultdict(list)
    departures: dict[_Run, list[_Stay]] = defaultdict(list)
    for stay in (stay for unit in sorted(rosters) for stay in _stays(scenario, unit, rosters[unit])):
        if stay.came:
            arrivals[stay.came].append(stay)
        if stay.goes:
            departures[stay.goes].append(stay)
    parted = (_done("part", run, own) for run, own in arrivals.items() if len({stay.goes for stay in own}) > 1)
    made = (_done("couple", run, own) for run, own in departures.items() if len({stay.came for stay in own}) > 1)
    return sorted((*parted, *made), key=lambda each: each.since)


def _done(kind: Literal["part", "couple"], run: _Run, stays: list[_Stay]) -> Recoupling:
    since = max((stay.came.time for stay in stays if stay.came), default=0)
    until = min((stay.goes.time for stay in stays if stay.goes), default=NEVER)
    return Recoupling(kind, run.depot, tuple(stay.unit for stay in stays), since, until)


def _stays(scenario: Scenario, unit: str, activities: Sequence[Activity]) -> Iterator[_Stay]:
    """On a run that serves no train and takes no path, a unit stays with those that it came with."""
    came: _Run | None = None
    identity: Hashable = unit
    depots = scenario.depot_by_name
    for at, act in enumerate(activities):
        if act.kind != "empty":
            continue
        for leaves, place, time in ((True, act.origin, act.start), (False, act.destination, act.end)):
            if place in depots:
                train = train_beside(scenario, activities, at, leaves)
                identity = act.path or (train and train.key) or identity
                run = _Run(place, time, identity)
                if leaves:
                    yield _Stay(unit, came, run)
                came = None if leaves else run
    if came:
        yield _Stay(unit, came, None)
