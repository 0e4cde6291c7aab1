"""Timetables with one row a stop, as booking sites list them."""

from __future__ import annotations

from itertools import pairwise

from scheduler.formats.cells.words import plain
from scheduler.formats.log import Log, Origin, Row
from scheduler.model import DAY

_OF_TRAIN = ("train", "date", "cars", "max_cars", "types", "booked", "kind", "days", "first_date", "last_date")


def trains_from_stops(stops: list[Row], log: Log) -> list[Row]:
    _keep_first_number(stops, log)
    runs = _runs(stops, log)
    # Most lists give the km from the origin. Where they mostly go up and down, they are from the stop before.
    distances = [[stop["km"] for stop in run if "km" in stop] for run in runs]
    falling = [later < earlier for each in distances for earlier, later in pairwise(each[1:])]
    header = plain(stops[0].origin.headers.get("km", "")) if stops else ""
    by_leg = 3 * sum(falling) > max(len(falling), 3) or "区间" in header or "站间" in header
    if by_leg:
        log.note(stops[0], "km", "read as the km from stop to stop, and added up", "按站间里程读取并已累加")
    return [_train(run, by_leg, log) for run in runs]


def _keep_first_number(stops: list[Row], log: Log) -> None:
    """A train that changes its number on the way, and goes on counting its stops, is one train."""
    starting = {stop.get("train") for stop in stops if stop.get("sequence") in (0, 1)}
    renumbered = []
    for before, stop in pairwise(stops):
        follows = "departure" in before and "train" in before and stop.get("sequence") == before.get("sequence", -9) + 1
        renamed = "train" in stop and stop["train"] != before.get("train") and stop["train"] not in starting
        if follows and renamed and "arrival" in stop:
            stop["train"] = before["train"]
            renumbered.append(stop)
    log.note_all(
        renumbered, "train", "the number changes on the way; the first was kept", "途中变更车次，已沿用始发车次"
    )


def _runs(stops: list[Row], log: Log) -> list[list[Row]]:
    runs: dict[tuple[object, ...], list[Row]] = {}
    numbered = all("sequence" in stop for stop in stops)
    key: tuple[object, ...] = ()
    before = None
    for stop in stops:
        if before and "train" not in stop and "train" in before:
            stop["train"] = before["train"]
        if not before or not _goes_on(before, stop, numbered):
            key = (stop.get("train"), stop.get("date")) if numbered else (stop.number,)
        runs.setdefault(key, []).append(stop)
        before = stop
    for run in runs.values() if numbered else ():
        run.sort(key=lambda stop: stop["sequence"])
        for one, other in pairwise(run):
            if one["sequence"] == other["sequence"]:
                log.fault(
                    other, "sequence", f"this stop is also in row {one.number}", f"与第 {one.number} 行的站序重复"
                )
    return list(runs.values())


def _goes_on(before: Row, stop: Row, numbered: bool) -> bool:
    if before.get("train") != stop.get("train"):
        return False
    if numbered:
        return bool(stop["sequence"] > before["sequence"])
    return "arrival" in stop or "arrival" in stop.bad or ("departure" in before and "date" not in stop)


def _train(run: list[Row], by_leg: bool, log: Log) -> Row:
    first, last = run[0], run[-1]
    headers = first.origin.headers
    origin = Origin(first.origin.file, {**headers, "from": headers["station"], "to": headers["station"]}, False)
    train = Row(origin, first.number)
    train.bad = tuple({column for stop in run for column in stop.bad})
    for column in _OF_TRAIN:
        given = [stop for stop in run if column in stop]
        if given:
            train[column] = given[0][column]
        other = next((stop for stop in given if stop[column] != train[column]), None)
        if other and column != "date":
            log.fault(
                other,
                column,
                f"differs from row {given[0].number} of the same train",
                f"与同一车次第 {given[0].number} 行不一致",
            )
    if len(run) == 1:
        log.fault(train, "to", "this train has only one stop", "该车次只有一个车站")
        train.bad += ("departure", "arrival", "km")
    elif first.get("sequence", 1) > 1:
        log.note(first, "sequence", "the train's first stops seem to be missing", "该车次似乎缺少前面的车站")
    for column, stop, own in (
        ("from", first, "station"),
        ("to", last, "station"),
        ("departure", first, "departure"),
        ("arrival", last, "arrival"),
    ):
        if own in stop:
            train[column] = stop[own]
        elif own not in stop.bad and column not in train.bad:
            log.fault(stop, own, "must be given at a train's first and last stop", "始发站和终到站的此项不能为空")
        train.bad += (column,) * (own not in stop)
    _count_days(train, run)
    _measure(train, run, by_leg, log)
    return train


def _count_days(train: Row, run: list[Row]) -> None:
    """A train that passes midnight on the way may be out for more than a day."""
    clocks = [stop[column] for stop in run for column in ("arrival", "departure") if column in stop]
    clocks = clocks["arrival" in run[0] : len(clocks) - ("departure" in run[-1])]
    if "departure" in train and "arrival" in train and all(isinstance(c, int) and c < DAY for c in clocks):
        days = sum(later < earlier - 120 for earlier, later in pairwise(clocks))
        if days > (train["arrival"] < train["departure"]):
            train["arrival"] += days * DAY


def _measure(train: Row, run: list[Row], by_leg: bool, log: Log) -> None:
    given = [stop for stop in run if "km" in stop]
    values = [stop["km"] for stop in given]
    if by_leg:
        if len(given) >= len(run) - 1:
            train["km"] = sum(values)
    elif len(set(values)) == 1 and values[0] and (given[0] is run[0] or given[0] is run[-1]):
        train["km"] = values[0]  # the whole run's, given once or on each row
    elif given and given[-1] is run[-1] and any(values):
        if values[-1] < max(values):
            log.note(
                run[-1],
                "km",
                "less than at an earlier stop, but taken as the train's km",
                "小于前面车站的里程，仍作为全程里程",
            )
        train["km"] = values[-1] - run[0].get("km", 0)
