"""Timetables with one row a stop, as booking sites list them."""

from __future__ import annotations

from itertools import accumulate, pairwise
from statistics import median

from scheduler.formats.cells.running import speaks_of_running
from scheduler.formats.cells.words import plain, shown
from scheduler.formats.log import Log, Origin, Row
from scheduler.formats.tables.names import station_key
from scheduler.formats.timetables.stop_order import clock_of, runs_of
from scheduler.model import DAY, Stop, Text

OF_TRAIN = ("date", "cars", "max_cars", "types", "booked", "kind", "days", "first_date", "last_date")
_KM_CHOICES = {
    "again": Text("add the km before the change", "加上变更前的里程"),
    "on": Text("take the km as written", "按原里程读取"),
}


def trains_from_stops(stops: list[Row], log: Log) -> list[Row]:
    runs = runs_of(stops, log)
    # Most lists give the km from the origin. Where they mostly go up and down, they are from the stop before.
    falling = [
        stop["km"] < before["km"]
        for run in runs
        for before, stop in pairwise([stop for stop in run if "km" in stop][1:])
        if not (before.get("renumbered") or stop.get("renumbered"))
    ]
    header = plain(stops[0].origin.headers.get("km", "")) if stops else ""
    by_leg = 3 * sum(falling) > max(len(falling), 3) or "区间" in header or "站间" in header
    if by_leg:
        log.note(stops[0], "km", "read as the km from stop to stop, and added up", "按站间里程读取并已累加")
    for run in () if by_leg else runs:
        _count_km_on(run, log)
    return [_train(run, by_leg, log) for run in runs]


def _count_km_on(run: list[Row], log: Log) -> None:
    """The km may start again where the number changes: they fall there, or else only that gives the usual speed."""
    legs = [(one, other) for one, other in pairwise(run) if "km" in one and "km" in other]
    steps = [other["km"] - one["km"] for one, other in legs]
    minutes = [((clock_of(other, "arrival") or 0) - (clock_of(one, "departure") or 0)) % DAY for one, other in legs]
    changes = [other.get("renumbered") or (one.get("renumbered") and one is not run[0]) for one, other in legs]
    speeds = [
        km / time for km, time, changed in zip(steps, minutes, changes, strict=True) if time and km > 0 and not changed
    ]
    behind = 0
    for (one, other), step, time, changed in zip(legs, steps, minutes, changes, strict=True):
        expected = median(speeds) * time if speeds else step
        if changed and (step < 0 or (other["km"] * step < expected**2 and not behind and _starts_again(other, log))):
            behind = one["km"]
        other["km"] += behind


def _starts_again(stop: Row, log: Log) -> bool:
    """A slow leg looks the same, so the reader is told."""
    doubt = Text("the km seem to start again where the train's number changes", "车次变更处的里程似乎重新起算")
    return log.ask("km_at_number_change", stop.problem("km", doubt), _KM_CHOICES, "again") == "again"


def _train(run: list[Row], by_leg: bool, log: Log) -> Row:
    first, last = run[0], run[-1]
    headers = first.origin.headers
    origin = Origin(first.origin.file, {**headers, "from": headers["station"], "to": headers["station"]}, False)
    train = Row(origin, first.number)
    train.bad = tuple({column for stop in run for column in stop.bad})
    for column in ("train", *OF_TRAIN):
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
    for end in ("from", "to"):
        if end in first and end in train and station_key(first[end]) != station_key(train[end]):
            stated, listed = shown(first[end]), shown(train[end])
            en = f"the train's stops reach only {listed}, and not {stated}: it was read as far as they go"
            log.note(first, end, en, f"该车次的停站只列到{listed}，未到{stated}：只读取了所列区段")
    train.words = first.words
    for stop in run[1:]:
        for header, text in stop.words.items():
            if text != first.words.get(header) and speaks_of_running(text):
                log.note(
                    stop,
                    header,
                    f"{shown(text)} was not read: only a train's first stop says when it runs",
                    f"{shown(text)}未读取：开行日期以始发站一行为准",
                )
    _count_days(train, run)
    _measure(train, run, by_leg, log)
    if not train.bad and all(isinstance(train[end], int) for end in ("departure", "arrival")) and len(run) > 2:
        train["stop_minutes"] = _calls(train, run, by_leg)
    return train


def _count_days(train: Row, run: list[Row]) -> None:
    """A train that passes midnight on the way may be out for more than a day."""
    clocks = [stop[column] for stop in run for column in ("arrival", "departure") if column in stop]
    clocks = clocks["arrival" in run[0] : len(clocks) - ("departure" in run[-1])]
    if "departure" in train and "arrival" in train and all(isinstance(c, int) and c < DAY for c in clocks):
        days = sum(later < earlier - 120 for earlier, later in pairwise(clocks))
        if run[0].get("day") is not None and run[-1].get("day") is not None:
            days = max(days, run[-1]["day"] - run[0]["day"])
        if days > (train["arrival"] < train["departure"]):
            train["arrival"] += days * DAY


def _calls(train: Row, run: list[Row], by_leg: bool) -> tuple[Stop, ...]:
    """The timed stops between the ends."""
    posts = [stop.get("km") for stop in run]
    if by_leg:
        posts = list(accumulate(km or 0 for km in posts))
    stops: list[Stop] = []
    minute = 0
    for stop, post in zip(run[1:-1], posts[1:], strict=False):
        arrives, leaves = clock_of(stop, "arrival", "departure"), clock_of(stop, "departure", "arrival")
        if (
            arrives is None
            or leaves is None
            or "station" not in stop
            or (stops and stops[-1].station == stop["station"])
        ):
            continue
        arrival = minute + (arrives - train["departure"] - minute) % DAY
        minute = arrival + (leaves - arrives) % DAY
        km = abs(post - (posts[0] or 0)) if post is not None else 0
        stops.append(Stop(stop["station"], arrival, minute, km if 0 < km < train.get("km", 0) else None))
    running = train["arrival"] - train["departure"] + DAY * (train["arrival"] < train["departure"])
    return tuple(stops) if minute <= running else ()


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
