"""Whether each unit comes, stands, is worked on and leaves as asked: rules 6 and 7 of the yard."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from scheduler.model import NEVER, ShuntingStep, Text, clock_text
from scheduler.model.yard import work_text
from scheduler.validation.case import names
from scheduler.validation.report import TrackStay, TrackWork
from scheduler.validation.yard.case import YardCase, when
from scheduler.validation.yard.demands import Call, Need, Run


def check_runs(case: YardCase) -> None:
    made = {(unit, step.kind, step.depot, when(step)): step for step in case.steps for unit in step.units}
    asked = set()
    for call in (call for calls in case.calls.values() for call in calls):
        keys = [(call.unit, "arrive" if call.arrival else "stand", call.depot, call.start)]
        keys += [(call.unit, "depart", call.depot, call.end)] if call.departure else []
        asked.update(keys)
        for key, run in zip(keys, (call.arrival, call.departure), strict=False):
            if key not in made:
                _tell_missing(case, call, key[1], key[3])
            elif run:
                _check_formation(case, made[key], run)
            else:
                _check_stand(case, made[key], call)
    for key, step in made.items():
        if step.kind != "shunt" and key not in asked:
            case.broken("coupling", step, f"nothing asks this of {key[0]}", f"{key[0]} 没有这项出入所或停放安排")


def _tell_missing(case: YardCase, call: Call, kind: str, time: int) -> None:
    unit, depot, at = call.unit, call.depot, clock_text(time)
    message = {
        "stand": Text(f"{unit} has no track in {depot} at the start", f"{unit} 开始时在{depot}没有股道"),
        "arrive": Text(f"{unit} has no track for its arrival at {at}", f"{unit} {at} 入所，但未安排股道"),
        "depart": Text(f"{unit} has no track for its departure at {at}", f"{unit} {at} 出所，但未安排股道"),
    }[kind]
    case.add("track", message, depot, [unit], (time, time))


def _check_formation(case: YardCase, step: ShuntingStep, run: Run) -> None:
    if run.units is not None and run.units != set(step.units):
        units = names(run.units)
        if not any(case.is_left_out(unit, run.time) for unit in run.units):
            case.broken("coupling", step, f"its train is formed of {units}", f"该车次的编组为 {units}")


def _check_stand(case: YardCase, step: ShuntingStep, call: Call) -> None:
    if call.track not in ("", step.track):
        case.broken("track", step, f"{call.unit} stands on track {call.track}", f"{call.unit} 实际停于 {call.track} 道")
    elif len(step.units) == 1 and step.position and call.position not in ("", step.position):
        case.broken("track", step, "it stands in the other position", "实际停于另一列位")


def check_work(case: YardCase, stays: Sequence[TrackStay]) -> list[TrackWork]:
    by_unit: dict[str, list[TrackStay]] = defaultdict(list)
    for stay in stays:
        by_unit[stay.unit].append(stay)
    return [task for unit, calls in case.calls.items() for call in calls for task in _work(case, call, by_unit[unit])]


def _work(case: YardCase, call: Call, stays: Sequence[TrackStay]) -> Iterator[TrackWork]:
    """Tasks without times of their own are taken in each stay one after another, the most urgent first."""
    waiting = sorted(call.needs, key=lambda need: (need.latest, need.earliest))
    for stay in (stay for stay in stays if stay.depot == call.depot):
        works, free = case.tracks[stay.depot, stay.track].works, max(stay.start, call.ready)
        for need in [need for need in waiting if need.work in works]:
            start = max(need.earliest, stay.start if need.timed else free)
            if (end := start + need.minutes) <= min(stay.end, need.latest):
                waiting.remove(need)
                free = end
                known = start > -NEVER // 2
                yield TrackWork(
                    call.unit, call.depot, need.work, stay.track, *((start, end) if known else (None, None))
                )
    for need in waiting:
        if need.timed:
            _tell_undone(case, call, need)
        yield TrackWork(
            call.unit, call.depot, need.work, "", *((need.earliest, need.latest) if need.timed else (None, None))
        )


def _tell_undone(case: YardCase, call: Call, need: Need) -> None:
    listed = (row for row, time in case.unplaced if (row.work, time) == (need.work, need.earliest))
    if not any(call.unit in row.units for row in listed):
        span = f"{clock_text(need.earliest)}–{clock_text(need.latest)}"
        message = Text(
            f"{call.unit} is not on a track for {need.work} throughout {span}",
            f"{call.unit} 在 {span} 未全程停于可办理“{work_text(need.work).zh}”的股道",
        )
        case.add(
            "work_track", message, call.depot, [call.unit], (need.earliest, need.latest), fact=need.earliest < case.now
        )
