"""The in/out table (动车所时刻表) for the signallers: arrivals on the left, departures on the right."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from itertools import zip_longest

from scheduler.formats.plans.papers.cells import Cells, with_rows
from scheduler.formats.plans.papers.paper import Paper
from scheduler.formats.plans.papers.visits import shift_sheets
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
    arrivals: dict[tuple[dt.date, str], list[Cells]] = {}
    departures: dict[tuple[dt.date, str], list[Cells]] = {}
    weekend = {row.name for row in words.scenario.trains if row.days and min(row.days) >= 5}
    weekend -= {row.name for row in words.scenario.trains if not row.date and min(row.days, default=1) < 5}
    items = _items(words)
    for run, units in depot_runs(words).items():
        notes = [words.say(f"item {number}", f"-{number}钩") for number in items.get(run, ())]
        notes += [words.say("weekend", "周末")] if run.train and run.train.train in weekend else []
        half = departures if run.leaves else arrivals
        half.setdefault((words.day(run.time), run.depot), []).append(_half(words, run, units, notes))
    left, right = words.headers(_IN), words.headers(_OUT)
    groups = (words.say("In", "入所"), len(left)), (words.say("Out", "出所"), len(right))
    depots = list(words.scenario.depot_by_name)
    for key in sorted(arrivals.keys() | departures.keys(), key=lambda key: (key[0], depots.index(key[1]))):
        date, depot = key
        halves = zip_longest(arrivals.get(key, ()), departures.get(key, ()))
        rows = ((inward or ("",) * len(left)) + (outward or ("",) * len(right)) for inward, outward in halves)
        title = words.say(f"{depot}: in/out table, {date}", f"{depot}时刻表 {chinese_date(date)}")
        yield with_rows(Paper(title, depot, date, groups, left + right, ()), rows)


def _items(words: Wording) -> dict[DepotRun, list[int]]:
    """In a depot with a yard, each run's items in the shunting plan of the shift in which it runs."""
    items: dict[DepotRun, list[int]] = {}
    yards = {step.depot for step in words.plan.shunting}
    for sheet in (sheet for sheet in (shift_sheets(words) if yards else ()) if sheet.depot in yards):
        for number, visit in enumerate(sheet.visits, 1):
            for run in (visit.arrival, visit.departure):
                if run and sheet.start <= run.time < sheet.following:
                    items.setdefault(run, []).append(number)
    return items


def _half(words: Wording, run: DepotRun, units: list[str], notes: list[str]) -> Cells:
    move, tracks = run.move, (words.said(place.for_signallers) for place in words.places_of(run, units))
    steps = (words.shunting.run(run.depot, unit, run.time, leaves=run.leaves) for unit in units)
    track = "/".join(tracks) or words.open(words.run_cell(run, "track"))
    line = "/".join(dict.fromkeys(step.line for step in steps if step)) or words.open(words.run_cell(run, "line"))
    platform = words.open(words.run_cell(run, "station_track"))
    named, leaves, arrives = (words.run_name(run), words.numbers(units)), clock(move.start), clock(move.end)
    if run.leaves:
        return " ".join(notes), *named, track, leaves, line, arrives, platform, move.destination
    if [link.station for link in words.scenario.depot_by_name[run.depot].links] != [move.origin]:
        notes = [
            *notes,
            words.say(f"from {move.origin}", f"{move.origin}来"),
        ]  # this half has no column for the station
    return " ".join(notes), *named, platform, leaves, track, arrives, line
