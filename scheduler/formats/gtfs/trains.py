"""A feed's trips as trains: each one once, and a through train as one."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator

from scheduler.formats.cells.words import listed
from scheduler.formats.gtfs.journeys import Run
from scheduler.formats.gtfs.source import Source
from scheduler.formats.gtfs.vehicles import note_splits, tied, with_blocks_as_tied
from scheduler.model import Rules, Text

_DUPLICATES = {"drop": Text("read each once", "只读取一次"), "keep": Text("keep them all", "全部保留")}
_THROUGH = {"join": Text("join each into one train", "合并为一个车次"), "apart": Text("keep them apart", "保持分开")}


def without_duplicates(source: Source, runs: list[Run]) -> list[Run]:
    """Two services that both run may hold the same trip. Trips with different numbers are different trains."""
    alike: dict[object, list[Run]] = {}
    twins: dict[int, str] = {}
    for run in sorted(runs, key=lambda run: (not run.trips[0].block, run.trips[0].row)):
        journey = run.journey
        kept = alike.setdefault((journey.start, journey.end, journey.calls[0].station, journey.calls[-1].station), [])
        if first := next((other for other in kept if _is_same(source, run, other)), None):
            twins[id(run)] = f"{run.trips[0].id} = {first.trips[0].id}"
        else:
            kept.append(run)
    pairs = listed(dict.fromkeys(twins.values()))
    doubt = Text(f"some trips duplicate others, in stops and times: {pairs}", f"部分车次的停站和时刻重复：{pairs.zh}")
    if twins and source.ask("trips", "duplicate_trips", doubt, _DUPLICATES, "drop") == "drop":
        return [run for run in runs if id(run) not in twins]
    return runs


def _is_same(source: Source, run: Run, other: Run) -> bool:
    one, two = run.trips[0], other.trips[0]
    if one.number and two.number:
        return one.number == two.number
    if one.service == two.service and one.block and two.block and one.block != two.block:
        return False  # the feed itself gives them two vehicles
    same_route = source.routes[one.route].name == source.routes[two.route].name
    return same_route and run.journey.stations == other.journey.stations


def with_through_trains(source: Source, runs: list[Run]) -> list[Run]:
    """Where a train only calls, a feed may end one trip and begin another. It needs no time to turn there."""
    ties = tied(source, runs)
    runs = with_blocks_as_tied(runs, ties)
    links = list(_links(source, runs, ties))
    note_splits(source, runs, ties | set(links))
    onward, inward = Counter(one for one, _ in links), Counter(other for _, other in links)
    following = {one: other for one, other in links if onward[one] == inward[other] == 1}  # or else it splits or joins
    pairs = listed(f"{runs[one].trips[0].id} + {runs[other].trips[0].id}" for one, other in following.items())
    doubt = Text(
        f"some trips are two parts of a through train: {pairs}", f"部分车次是同一直通列车的前后两段：{pairs.zh}"
    )
    if not pairs or source.ask("trips", "through_trains", doubt, _THROUGH, "join") != "join":
        return runs
    joined = []
    for at in sorted(set(range(len(runs))) - set(following.values())):
        run, last = runs[at], at
        while last in following:
            last = following[last]
            run = run._replace(trips=run.trips + runs[last].trips, journey=run.journey.then(runs[last].journey))
        joined.append(run)
    return joined


def _links(source: Source, runs: list[Run], ties: set[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Runs that the feed ties together, of which the second goes on the same way sooner than a unit could turn."""
    tied_on, tied_from = {one for one, _ in ties}, {other for _, other in ties}
    leaving: dict[str, list[tuple[int, int]]] = {}
    for at, run in enumerate(runs):
        leaving.setdefault(run.journey.calls[0].station, []).append((run.journey.start, at))
    for at, run in enumerate(runs):
        journey, one = run.journey, run.trips[0]
        starts = leaving.get(journey.calls[-1].station, []) if source.routes[one.route].rail else []
        first, last = (
            bisect_left(starts, (journey.end + wait, at + 1)) for wait in (0, 60 * Rules().turnaround_min - 1)
        )
        for _, later in starts[first:last]:
            two = runs[later].trips[0]
            same_number = one.number and one.number == two.number and not (one.block and two.block)
            untied = at not in tied_on and later not in tied_from  # the GTFS reference lets a transfer win
            one_vehicle = (at, later) in ties or (untied and ((one.block and one.block == two.block) or same_number))
            if one_vehicle and set(journey.stations[:-1]).isdisjoint(runs[later].journey.stations[1:]):
                yield at, later
