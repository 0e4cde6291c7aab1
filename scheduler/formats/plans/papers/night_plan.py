"""The inspection plan of each shift (夜班作业计划): the formations in the depot, and the work on them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from scheduler.formats.files.writing import Paper
from scheduler.formats.plans.papers.wording import DepotRun, Wording, chinese_date, clock
from scheduler.model import DAY, NEVER, Activity, Shift, to_datetime

_HEADERS = (
    "No. 序号,Run in 车次,In at 入所时间,Formation 车组号,Track 检修股道,Task 检修任务,Team 检修部门,Stage 作业项目,"
    "From 开始时间,To 结束时间,Track out 出所股道,Out at 出所时间,Run out 出所车次"
)
_USUAL_SHIFTS = (Shift("", 8 * 60, 17 * 60), Shift("", 17 * 60, 8 * 60))  # of a depot that states none
_NOT_APPLICABLE = "\\"


@dataclass
class _Visit:
    """A formation's time in a depot."""

    arrival: DepotRun | None
    departure: DepotRun | None
    units: list[str] = field(default_factory=list)
    tasks: dict[Activity, list[str]] = field(default_factory=dict)  # inspections and standbys, with their units
    spell: tuple[int, int] = (-NEVER, NEVER)  # in which its units are not away

    @property
    def start(self) -> int:
        return self.arrival.time if self.arrival else self.spell[0]

    @property
    def end(self) -> int:
        return self.departure.time if self.departure else self.spell[1]

    def during(self, start: int, end: int) -> _Visit:
        tasks = sorted(self.tasks.items(), key=lambda task: task[0].start)
        return replace(self, tasks={act: units for act, units in tasks if act.start < end and start < act.end})

    def place_in_sheet(self) -> tuple[int, int, int]:
        """Those with work in the shed come first, by its start."""
        shed = [act.start for act in self.tasks if act.kind == "inspection"]
        return min(shed, default=NEVER), max(self.start, 0) or NEVER, self.end


def night_plans(words: Wording) -> Iterator[Paper]:
    """A paper for each night shift of the plan, and for any other shift that has an inspection."""
    scenario, sheets = words.scenario, []
    for depot, stays in _stays(words).items():
        shifts = [shift for shift in scenario.shifts if shift.depot == depot] or _USUAL_SHIFTS
        spans = sorted(span for shift in shifts for span in scenario.daily(shift.start, shift.end))
        for (start, end), (following, _) in pairwise(spans):
            # Work between two shifts is shown with the earlier, so that none is on no sheet.
            present = [stay.during(start, following) for stay in stays if stay.start < following and start < stay.end]
            present = sorted((stay for stay in present if stay.tasks or stay.start < end), key=_Visit.place_in_sheet)
            busy = any(act.kind == "inspection" for stay in present for act in stay.tasks)
            if busy or (present and _is_night(start, end) and scenario.start <= start < scenario.end):
                sheets.append((start, end, depot, present))
    for sheet in sorted(sheets, key=lambda sheet: sheet[0] // DAY):
        yield _paper(words, *sheet)


def _is_night(start: int, end: int) -> bool:
    return (start - 120) // DAY != (end - 121) // DAY  # it is at work at 02:00


def _stays(words: Wording) -> dict[str, list[_Visit]]:
    scenario = words.scenario
    found: dict[str, dict[object, _Visit]] = {depot: {} for depot in scenario.depot_by_name}
    for unit in sorted(words.plan.activities if scenario.repeating else words.type_of):
        presence = scenario.presence.get(unit)
        spell = (presence.joins if presence.before else -NEVER, presence.leaves) if presence else (-NEVER, NEVER)
        for depot, arrival, departure, tasks in _stays_of(words, unit):
            if depot in found:
                key = (arrival, departure, spell) if arrival or departure else unit
                stay = found[depot].setdefault(key, _Visit(arrival, departure, spell=spell))
                stay.units.append(unit)
                for task in tasks:
                    stay.tasks.setdefault(replace(task, frozen=False), []).append(unit)
    return {depot: list(stays.values()) for depot, stays in found.items()}


def _stays_of(words: Wording, unit: str) -> Iterator[tuple[str, DepotRun | None, DepotRun | None, list[Activity]]]:
    """Each place that the unit stands in, with its runs in and out, and its tasks there."""
    scenario, activities = words.scenario, words.plan.activities.get(unit, ())
    place = activities[0].origin if activities else scenario.unit_by_name[unit].location
    arrival = None
    tasks = [
        Activity("inspection", past.depot, past.depot, *scenario.span(past), level=past.level)
        for past in scenario.past_inspections
        if past.unit == unit and scenario.span(past)[1] > scenario.start
    ]
    for at, act in enumerate(activities):
        if act.origin != place:  # the plans of two days do not join
            yield place, arrival, None, tasks
            place, arrival, tasks = act.origin, None, []
        if act.origin == act.destination:
            tasks.append(act)
        else:
            yield place, arrival, words.depot_run(unit, at, leaves=True), tasks
            place, arrival, tasks = act.destination, words.depot_run(unit, at, leaves=False), []
    yield place, arrival, None, tasks


def _paper(words: Wording, start: int, end: int, depot: str, stays: list[_Visit]) -> Paper:
    date, hours = to_datetime(words.plan.date, start).date(), f"{clock(start)}–{clock(end)}"
    en, zh = ("night", "夜班") if _is_night(start, end) else ("day", "白班")
    title = words.say(f"{depot}: {en} shift plan, {date} {hours}", f"{depot}{zh}作业计划 {chinese_date(date)} {hours}")
    rows = tuple(row for number, stay in enumerate(stays, 1) for row in _rows(words, number, stay, start))
    footer = words.headers("Sheet no.: 编号：,Written by: 编制：,Checked by: 审核：,Received by: 接收：")
    return Paper(title, depot, date, (), words.headers(_HEADERS), rows, footer)


def _rows(words: Wording, number: int, stay: _Visit, start: int) -> Iterator[tuple[str, ...]]:
    """A row a task. Only the first names the formation and its runs."""

    def when(minute: int) -> str:
        day = "" if abs(minute - start) < DAY else f"{to_datetime(words.plan.date, minute):%m-%d} "
        return day + clock(minute)

    came, leaves = (words.say("in depot", "库停"), _NOT_APPLICABLE), ("", "")  # past the plan's end, none is known
    if stay.arrival and stay.start >= start:
        came = words.run_name(stay.arrival.move, stay.arrival.train), when(stay.start)
    if stay.departure:
        leaves = when(stay.end), words.run_name(stay.departure.move, stay.departure.train)
    tasks: list[tuple[str, ...]] = [
        (_task(words, act, units, stay), "", "", when(act.start), when(act.end)) for act, units in stay.tasks.items()
    ]
    first, *others = tasks or [(words.say("stabled", "停放"), *[_NOT_APPLICABLE] * 4)]
    yield str(number), *came, words.formation(stay.units), "", *first, "", *leaves
    yield from (("",) * 5 + task + ("",) * 3 for task in others)


def _task(words: Wording, act: Activity, units: list[str], stay: _Visit) -> str:
    level = "一二三四五"[min(max(act.level, 1), 5) - 1]
    if act.is_inspection:
        task = words.say(f"level {act.level} inspection", f"{level}级修")
    else:
        task = words.say("standby", "热备") if act.is_move else words.say("work", "作业")
    return task if units == stay.units else f"{task} ({words.numbers(units)})"
