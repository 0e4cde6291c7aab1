"""The blocks of a GTFS feed, and the circuits of a diagram, as duties."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise

from scheduler.formats import gtfs
from scheduler.formats.cells.words import listed, shown
from scheduler.formats.files.opening import Opened
from scheduler.formats.gtfs.journeys import Run
from scheduler.formats.log import Log, Origin, Row
from scheduler.formats.options import refusal
from scheduler.formats.plans.manual.duties import Duty, duties_of
from scheduler.model import Scenario

RunsByTrain = dict[str, Run]  # those of one block, in order


def duties_of_blocks(opened: Opened, scenario: Scenario, log: Log) -> list[Duty]:
    source = gtfs.choose_feed(opened, Log(opened.options.answers))
    runs, file = gtfs.named_runs(source, opened.options.date or scenario.date), source.file("trips")
    timetable = {train for train, _ in scenario.trips}
    blocks: dict[str, RunsByTrain] = {}
    for name, run in runs.items():
        if name in timetable:
            blocks.setdefault("" if run.repeated else run.trips[0].block, {})[name] = run
    loose = blocks.pop("", {})
    _refuse_unless_a_plan(blocks, loose, file)
    for names, en, zh in (
        ([name for name in runs if name not in timetable], "not in the timetable", "不在时刻表中"),
        (list(loose), "in no block", "不属于任何交路"),
    ):
        if names:
            log.note_file(file, f"left out, being {en}: {listed(names)}", f"{zh}，已略过：{listed(names).zh}")
    chains = [chain for name, block in blocks.items() for chain in _one_unit_each(name, block, file, log).items()]
    return duties_of_chains(chains, file, scenario, log)


def duties_of_chains(
    chains: Iterable[tuple[str, Iterable[str]]], file: str, scenario: Scenario, log: Log
) -> list[Duty]:
    """From each duty's name and trains."""
    rows = [Row(Origin(file, {}), None, {"duty": duty, "train": train}) for duty, trains in chains for train in trains]
    return duties_of(rows, scenario, log)


def _refuse_unless_a_plan(blocks: dict[str, RunsByTrain], loose: RunsByTrain, file: str) -> None:
    if not blocks and not loose:
        raise refusal(file, "none of its trains is in the scenario's timetable", "其中的车次都不在场景的时刻表中")
    if not blocks and any(run.trips[0].block for run in loose.values()):
        raise refusal(
            file,
            "its blocks are all on trips that frequencies.txt repeats, which does not say what vehicle makes each "
            "run, so the feed holds no plan",
            "带 block_id 的车次都由 frequencies.txt 按间隔开行，未说明各班由哪组车担当，数据中不含交路",
        )
    if not blocks:
        raise refusal(
            file, "the day's trips have no block_id, so the feed holds no plan", "当日车次没有 block_id，数据中不含交路"
        )
    if len(blocks) > 1 and all(len(block) == 1 for block in blocks.values()):
        raise refusal(
            file,
            "each block is one train alone, so the feed holds no plan",
            "每个 block_id 只有一个车次，数据中不含交路",
        )


def _one_unit_each(name: str, block: RunsByTrain, file: str, log: Log) -> dict[str, RunsByTrain]:
    """Two services may use one id for two units at once. A block that one unit can run is one unit."""
    if not _overlap(block):
        return {name: block}
    by_service: dict[str, RunsByTrain] = {}
    for train, run in block.items():
        by_service.setdefault(f"{name} ({run.trips[0].service})", {})[train] = run
    what = shown(name)
    if clash := next(filter(None, map(_overlap, by_service.values())), None):
        log.fault_file(
            file,
            f"block {what} overlaps itself: {clash[0]} and {clash[1]} run at the same time",
            f"交路{what}自身重叠：{clash[0]} 与 {clash[1]} 同时运行",
            block[clash[1]].trips[0].row,
            "block_id",
        )
    else:
        log.note_file(
            file,
            f"block {what} overlaps itself, so it was read as one unit for each of its services",
            f"交路{what}自身重叠，已按每个 service_id 一组车读取",
        )
    return by_service


def _overlap(block: RunsByTrain) -> tuple[str, str] | None:
    return next(((one, two) for one, two in pairwise(block) if block[two].journey.start < block[one].journey.end), None)
