"""A plan that people made: a sheet of duties or rosters, or the blocks of a GTFS feed."""

from __future__ import annotations

from scheduler.formats.cells.words import listed
from scheduler.formats.files.opening import Opened
from scheduler.formats.log import Log, Origin, Row, in_order
from scheduler.formats.options import refusal
from scheduler.formats.plans.manual.assign import assign_units
from scheduler.formats.plans.manual.chains import Timetable
from scheduler.formats.plans.manual.duties import Duty, duties_of
from scheduler.formats.plans.manual.rosters import rosters_of
from scheduler.formats.plans.manual.sheet import read_rows
from scheduler.model import InputError, Plan, Scenario, Text


def manual_plan(opened: Opened, name: str, scenario: Scenario) -> Plan:
    """The plan as it was given, with units and empty runs where it gives none. It is not validated here."""
    log = opened.log
    if opened.feeds:
        duties = _blocks(opened, scenario, log)
    else:
        duties = duties_of(read_rows(opened, name, scenario), scenario, log)
    return plan_of(duties, scenario, name, log)


def plan_of(duties: list[Duty], scenario: Scenario, name: str, log: Log) -> Plan:
    if not log.problems:
        assign_units(duties, scenario, log)
    rosters = () if log.problems else rosters_of(duties, scenario, name, log)
    if log.problems:
        raise InputError(in_order(log.problems))
    if not rosters:
        raise refusal(name, "it holds no duties", "其中没有交路")
    notices = tuple(Text(str(notice), notice.in_language("zh")) for notice in in_order(log.notices))
    return Plan(scenario.date, rosters, notices=notices)


def _blocks(opened: Opened, scenario: Scenario, log: Log) -> list[Duty]:
    from scheduler.formats import gtfs

    source = gtfs.Source(*opened.feeds[0], opened.options, Log())
    trains, file = gtfs.named_trains(source, opened.options.date or scenario.date), source.file("trips")
    timetable = Timetable(scenario)
    known = {train.name: block for train, block in trains.items() if train.name in timetable.trips}
    if not known:
        raise refusal(file, "none of its trains is in the scenario's timetable", "其中的车次都不在场景的时刻表中")
    if not any(known.values()):
        raise refusal(
            file, "the day's trips have no block_id, so the feed holds no plan", "当日车次没有 block_id，数据中不含交路"
        )
    for names, en, zh in (
        ([train.name for train in trains if train.name not in known], "not in the timetable", "不在时刻表中"),
        ([name for name, block in known.items() if not block], "in no block", "不属于任何交路"),
    ):
        if names:
            log.note_file(file, f"left out, being {en}: {listed(names)}", f"{zh}，已略过：{listed(names).zh}")
    blocks: dict[str, list[Row]] = {}
    for name, block in known.items():
        if block:
            blocks.setdefault(block, []).append(Row(Origin(file, {}), None, {"duty": block, "train": name}))
    return duties_of([row for rows in blocks.values() for row in rows], scenario, log)
