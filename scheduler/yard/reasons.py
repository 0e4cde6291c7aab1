"""Why a unit has no track, or a task is left undone."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from scheduler.model import NEVER, Text, Unplaced, clock_text
from scheduler.model.yard import work_text
from scheduler.rules.shunting import WHOLE
from scheduler.yard.aliases import real_name
from scheduler.yard.chores import Chore
from scheduler.yard.draft import Draft
from scheduler.yard.itineraries import Attempt
from scheduler.yard.legs import run_times
from scheduler.yard.problem import Call, Group, Itinerary
from scheduler.yard.taste import Mood


def unplaced(draft: Draft, empty: Draft) -> Iterator[Unplaced]:
    """`empty` is the same yard with nothing but the facts: what fails there too is no fault of the others."""
    for group, itinerary in draft.itineraries.items():
        undone = [(call, chore) for call in group.calls for chore in call.chores if chore not in itinerary.starts]
        if itinerary.left_out or undone:
            alone = Attempt(empty, group, Mood(Random(0))).make()
            for call in itinerary.left_out:
                yield _left_out(draft, group, call, itinerary, call in alone.left_out)
            for call, chore in undone:
                if call not in itinerary.left_out:
                    yield _undone(draft, call, chore, chore not in alone.starts)


def _left_out(draft: Draft, group: Group, call: Call, itinerary: Itinerary, even_alone: bool) -> Unplaced:
    unit = real_name(call.unit)
    depot, why = draft.yard.depot, _why_no_room(draft, group, call, itinerary, even_alone)
    time = None if call.arrival is None else itinerary.times.get(call.arrival, call.start)
    since = Text("from the start", "自计划开始时起")
    if time is not None:
        since = Text(f"from its arrival at {clock_text(time)}", f"自 {clock_text(time)} 入所起")
    reason = Text(f"{unit} has no place in {depot} {since}: {why}", f"{unit} {since.zh}在{depot}无法安排：{why.zh}")
    return Unplaced(depot, (unit,), reason, time=time)


def _why_no_room(draft: Draft, group: Group, call: Call, itinerary: Itinerary, even_alone: bool) -> Text:
    yard, runs = draft.yard, [run for run in (call.arrival, call.departure) if run]
    cars = max(yard.cars_of(units) for units in ([call.unit], *(run.units for run in runs)))
    tracks = [track for track in yard.tracks.values() if track.cars >= cars]
    if not tracks:
        return Text(f"no track holds its {cars} cars", f"没有股道能容纳 {cars} 辆")
    if runs and not any(draft.layout.spot(track.name, WHOLE).lines for track in tracks):
        return Text("no link line reaches a track that is long enough", "出入段线不通任何长度足够的股道")
    for run in (run for run in runs if run not in itinerary.times and not (call.parked and run is call.arrival)):
        if next(run_times(draft, run), None) is None:
            at = clock_text(run.time)
            return Text(f"no link line is free for its run at {at}", f"{at} 没有空闲的出入段线")
    if len(group.entries) > 1 or len({each.departure for each in group.calls}) > 1:
        if any(len(run.units) > 2 for run in runs):
            return Text("a formation of more than two units cannot be changed", "无法安排两组以上动车组的重联或解编")
        return Text("no track is free for it to be coupled or parted in time", "没有股道可供其及时重联或解编")
    if even_alone:
        return Text(
            "tracks that are closed or taken already, or the times of its moves, leave it no way",
            "受股道封锁、既有占用或调车时间所限，没有可行的进路",
        )
    return Text(
        "the tracks that it could use are taken, or others stand in its way", "可用股道均被占用或被其他车组阻挡"
    )


def _undone(draft: Draft, call: Call, chore: Chore, even_alone: bool) -> Unplaced:
    unit = real_name(call.unit)
    work, why = work_text(chore.work), _why_undone(draft, call, chore, even_alone)
    start = chore.activity.start if chore.activity else None
    at = Text("") if start is None else Text(f" at {clock_text(start)}", f"{clock_text(start)} ")
    reason = Text(f"The {work} of {unit}{at} has no track: {why}", f"{unit} {at.zh}的{work.zh}无法安排股道：{why.zh}")
    return Unplaced(draft.yard.depot, (unit,), reason, chore.work, start)


def _why_undone(draft: Draft, call: Call, chore: Chore, even_alone: bool) -> Text:
    tracks = [track for track in draft.yard.tracks.values() if chore.work in track.works]
    if not tracks:
        return Text("no track is listed for this work", "没有股道可办理此项作业")
    if all(track.cars < draft.yard.cars[call.unit] for track in tracks):
        return Text("the tracks for this work are too short", "可办理此项作业的股道长度不够")
    if not even_alone:
        return Text(
            "the tracks for this work are taken whenever it could be there", "其可作业的时间内，作业股道均被占用"
        )
    window = min(chore.latest, call.end) - max(chore.earliest, call.start)
    if window < min(chore.minutes, NEVER // 2):
        minutes, left = chore.minutes, max(window, 0)
        return Text(
            f"it takes {minutes} min, and only {left} are left for it", f"需要 {minutes} 分钟，但只有 {left} 分钟可用"
        )
    return Text(
        "there is no open way to such a track and back in time, beside its other tasks",
        "计入调车时间和其他作业后，无法及时往返作业股道",
    )
