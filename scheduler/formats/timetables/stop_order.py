"""Which rows of a list of stops are one train, and in what order."""

from __future__ import annotations

from itertools import pairwise

from scheduler.formats.cells.words import listed
from scheduler.formats.log import Log, Row
from scheduler.model import DAY, Text

_LONGEST_LEG = 6 * 60  # minutes between two stops, beyond which another number is another train
_RENUMBERED = {
    "join": Text("read each as one train, under its first number", "按同一列车读取，沿用始发车次"),
    "apart": Text("read each number as a train", "按不同列车读取"),
}


def runs_of(stops: list[Row], log: Log) -> list[list[Row]]:
    """Each train's stops in running order. A stop whose train had another number there is marked `renumbered`."""
    for before, stop in pairwise(stops):
        if "train" not in stop and "train" in before:
            stop["train"] = before["train"]
    _keep_first_number(stops, log)
    if all("sequence" in stop for stop in stops):
        return _by_sequence(stops, log)
    by_train: dict[object, list[Row]] = {}
    for stop in stops:
        by_train.setdefault(stop.get("train"), []).append(stop)
    return [run for own in by_train.values() for run in _by_times(own)]


def clock_of(stop: Row, *columns: str) -> int | None:
    return next((stop[column] for column in columns if isinstance(stop.get(column), int)), None)


def _is_origin(stop: Row) -> bool:
    return stop.get("sequence") in (0, 1) or ("arrival" not in stop and "arrival" not in stop.bad)


def _keep_first_number(stops: list[Row], log: Log) -> None:
    """A number that starts nowhere, and takes up a train that has not ended, is that train's."""
    starting = {stop.get("train") for stop in stops if _is_origin(stop)}
    first_numbers: dict[int, str] = {}
    changes = []
    for before, stop in pairwise(stops):
        if "train" not in before or stop["train"] in starting or "departure" not in before:
            continue
        first = first_numbers.get(id(before), before["train"])
        if stop["train"] == before["train"]:
            first_numbers |= {id(stop): first} if id(before) in first_numbers else {}
        elif _follows(before, stop, bool(starting)):
            first_numbers[id(stop)] = first
            changes.append((before, stop))
    pairs = listed(f"{before['train']} → {stop['train']}" for before, stop in changes)
    doubt = Text(f"the number changes on the way: {pairs}", f"途中变更车次：{pairs.zh}")
    if changes and log.ask("number_changes", changes[0][1].problem("train", doubt), _RENUMBERED, "join") == "join":
        for before, stop in pairwise(stops):
            stop["renumbered"] = stop.get("train") != before.get("train")
        for stop in stops:
            if id(stop) in first_numbers:
                stop["train"] = first_numbers[id(stop)]


def _follows(before: Row, stop: Row, ends_are_blank: bool) -> bool:
    if "sequence" in before and "sequence" in stop:
        return bool(stop["sequence"] == before["sequence"] + 1)
    leaves, arrives = clock_of(before, "departure"), clock_of(stop, "arrival")
    if leaves is None or arrives is None:
        return False
    # Where ends have both times, only a dwell shows that a stop is none.
    calls = ends_are_blank or (before.get("arrival") != leaves and stop.get("departure") != arrives)
    listed_twice = stop.get("station") == before.get("station") and stop.get("departure") == leaves
    return calls and (listed_twice or (arrives - leaves) % DAY <= _LONGEST_LEG)


def _by_sequence(stops: list[Row], log: Log) -> list[list[Row]]:
    by_train: dict[object, list[Row]] = {}
    for stop in stops:
        by_train.setdefault(stop.get("train"), []).append(stop)
    runs = [run for own in by_train.values() for run in _versions(own)]
    for run in runs:
        run.sort(key=lambda stop: stop["sequence"])
        for one, other in pairwise(run):
            if one["sequence"] == other["sequence"]:
                log.fault(
                    other, "sequence", f"this stop is also in row {one.number}", f"与第 {one.number} 行的站序重复"
                )
    return runs


def _calendar(stop: Row) -> tuple[object, ...]:
    """All that the row's columns for dates and days say, whether or not it has been understood yet."""
    columns = ("date", "days", "first_date", "last_date")
    words = (stop.words.get(stop.origin.headers.get(column, column)) for column in columns)
    return tuple(filter(None, (*map(stop.get, columns), *words)))


def _versions(stops: list[Row]) -> list[list[Row]]:
    """A number may have one list of stops for some days, and another for others."""
    numbers = [stop["sequence"] for stop in stops]
    if len(set(numbers)) == len(numbers):
        return [stops]
    versions: dict[tuple[object, ...], list[Row]] = {}
    key: tuple[object, ...] = ()
    first = min(numbers)
    for before, stop in zip([first, *numbers], stops, strict=False):
        own = _calendar(stop)
        if stop["sequence"] == first:
            key = own or tuple(filter(None, stop.words.values()))
        elif own and (own in versions or stop["sequence"] <= before):  # or else it is the day of a later stop
            key = own if "date" not in stop or stop["sequence"] <= before else key
        versions.setdefault(key, []).append(stop)
    return list(versions.values())


def _by_times(stops: list[Row]) -> list[list[Row]]:
    """One number's stops. It may be listed more than once, as for several dates."""
    origins = [stop for stop in stops if _is_origin(stop)]
    if len(origins) <= 1:
        return [_sorted(stops, origins)]
    runs = [[stops[0]]]
    for before, stop in pairwise(stops):
        if _is_origin(stop) and ("departure" not in before or _calendar(stop)):
            runs.append([])
        runs[-1].append(stop)
    return runs


def _sorted(stops: list[Row], origins: list[Row]) -> list[Row]:
    """As written, unless the ends, the km or the times show that to be wrong."""
    clocks = [clock for stop in stops if (clock := clock_of(stop, "arrival", "departure")) is not None]
    if len(clocks) < len(stops):
        return stops
    km = [stop.get("km", 0) for stop in stops]
    ends_fit = all(stop is stops[0] for stop in origins) and all("departure" in stop for stop in stops[:-1])
    minutes = sum((later - earlier) % DAY for earlier, later in pairwise(clocks))
    if ends_fit and (minutes < DAY // 2 or (any(km) and km == sorted(km)) or (origins and minutes < DAY)):
        return stops
    if len(set(km)) == len(km) and all(stop.get("km", 0) == min(km) for stop in origins) and min(km) == 0:
        by_km = sorted(stops, key=lambda stop: stop.get("km", 0))
        if origins and "departure" not in by_km[-1]:
            return by_km
    if origins:
        start = clock_of(origins[0], "departure") or 0
    else:  # the train's day begins after its longest rest
        day = sorted(clock % DAY for clock in clocks)
        start = max(zip(day, [day[-1], *day], strict=False), key=lambda pair: (pair[0] - pair[1]) % DAY)[0]
    days = all(stop.get("day") is not None for stop in stops)
    order = [
        (stop["day"], clock) if days else (0, (clock - start) % DAY) for stop, clock in zip(stops, clocks, strict=True)
    ]
    return [stops[at] for at in sorted(range(len(stops)), key=order.__getitem__)]
