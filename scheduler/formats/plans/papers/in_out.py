"""The in/out table (动车所时刻表) for the signallers: arrivals on the left, departures on the right."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from itertools import zip_longest

from scheduler.formats.files.writing import Paper
from scheduler.formats.plans.papers.wording import DepotRun, Wording, chinese_date, clock

_IN = "Notes 备注,Run 车次,Units 车型车号,Station track 股道,Leaves 发出,Depot track 股道,Arrives 到达,Line 线别"
_OUT = (
    "Notes 备注,Run 车次,Units 车型车号,Depot track 股道,Leaves 时刻,Line 线别,"
    "Arrives 到达,Station track 股道,To 终到站"
)


def depot_runs(words: Wording) -> dict[DepotRun, list[str]]:
    """The units of each run out of a depot or into one, in order of their time at the depot."""
    runs: dict[DepotRun, list[str]] = {}
    for unit, activities in sorted(words.plan.activities.items()):
        for at, act in enumerate(activities):
            for leaves, place in ((True, act.origin), (False, act.destination)):
                if act.kind == "empty" and words.scenario.is_depot(place):
                    runs.setdefault(words.depot_run(unit, at, leaves=leaves), []).append(unit)
    return dict(sorted(runs.items(), key=lambda item: item[0].time))


def in_out_tables(words: Wording) -> Iterator[Paper]:
    arrivals: dict[tuple[dt.date, str], list[tuple[str, ...]]] = {}
    departures: dict[tuple[dt.date, str], list[tuple[str, ...]]] = {}
    weekend = {row.name for row in words.scenario.trains if row.days and min(row.days) >= 5}
    weekend -= {row.name for row in words.scenario.trains if not row.date and min(row.days, default=1) < 5}
    for run, units in depot_runs(words).items():
        move, sheet = run.move, (words.day(run.time), run.depot)
        name, numbers = words.run_name(move, run.train), words.numbers(units)
        notes = [words.say("weekend", "周末")] if run.train and run.train.train in weekend else []
        if run.leaves:
            row = (" ".join(notes), name, numbers, "", clock(move.start), "", clock(move.end), "", move.destination)
            departures.setdefault(sheet, []).append(row)
        else:
            links = words.scenario.depot_by_name[run.depot].links
            if [link.station for link in links] != [move.origin]:  # this half has no column for the station
                notes.append(words.say(f"from {move.origin}", f"{move.origin}来"))
            cells = (" ".join(notes), name, numbers, "", clock(move.start), "", clock(move.end), "")
            arrivals.setdefault(sheet, []).append(cells)
    left, right = words.headers(_IN), words.headers(_OUT)
    groups = (words.say("In", "入所"), len(left)), (words.say("Out", "出所"), len(right))
    depots = list(words.scenario.depot_by_name)
    for key in sorted(arrivals.keys() | departures.keys(), key=lambda key: (key[0], depots.index(key[1]))):
        date, depot = key
        halves = zip_longest(arrivals.get(key, ()), departures.get(key, ()))
        rows = tuple((inward or ("",) * len(left)) + (outward or ("",) * len(right)) for inward, outward in halves)
        title = words.say(f"{depot}: in/out table, {date}", f"{depot}时刻表 {chinese_date(date)}")
        yield Paper(title, depot, date, groups, left + right, rows)
