"""The inspection plan of each shift (夜班作业计划): the formations in the depot, and the work on them."""

from __future__ import annotations

from collections.abc import Iterator

from scheduler.formats.plans.papers.cells import Cells, Open, with_rows
from scheduler.formats.plans.papers.paper import Paper, SheetCell
from scheduler.formats.plans.papers.tracks import Place, time_of
from scheduler.formats.plans.papers.visits import Sheet, Task, Visit, recoupling_name, shift_sheets
from scheduler.formats.plans.papers.wording import Wording
from scheduler.model import NEVER, ShuntingStep, Text
from scheduler.model.recouplings import Recoupling
from scheduler.rules.shunting import end_on, moves_between

_HEADERS = (
    "No. 序号,Run in 车次,In at 入所时间,Formation 车组号,Track 检修股道,Task 检修任务,Team 检修部门,Stage 作业项目,"
    "From 开始时间,To 结束时间,Track out 出所股道,Out at 出所时间,Run out 出所车次"
)
_NOT_APPLICABLE = "\\"


def night_plans(words: Wording) -> Iterator[Paper]:
    """A paper for each night shift of the plan, and for any other shift that has work."""
    scenario = words.scenario
    for sheet in shift_sheets(words):
        busy = any(visit.recouplings or sheet.shed_from(visit) < NEVER for visit in sheet.visits)
        if busy or (sheet.is_night and scenario.start <= sheet.start < scenario.end):
            title = words.said(sheet.title(Text("plan", "作业计划")))
            paper = Paper(title, sheet.depot, sheet.date, (), words.headers(_HEADERS), (), words.signatures)
            numbered = enumerate(sheet.visits, 1)
            yield with_rows(paper, (row for number, visit in numbered for row in _rows(words, sheet, number, visit)))


def _rows(words: Wording, sheet: Sheet, number: int, visit: Visit) -> Iterator[Cells]:
    """A row a task. Only the first names the formation and its runs."""
    came = words.say("in depot", "库停"), _NOT_APPLICABLE
    leaves: Cells = "", "", ""  # past the plan's end, none is known
    if visit.arrival and visit.start >= sheet.start:
        came = words.run_name(visit.arrival), sheet.when(visit.start)
    if run := visit.departure:
        tracks = (words.said(place.brief) for place in words.places_of(run, visit.units))
        track = "/".join(tracks) or words.open(words.run_cell(run, "track"))
        leaves = track, sheet.when(visit.end), words.run_name(run)
    tasks = [_task(words, sheet, visit, task, units) for task, units in sheet.tasks(visit).items()]
    for change in visit.recouplings:
        tasks.insert(0 if change.kind == "part" else len(tasks), _recoupling(words, sheet, visit, change))
    stabled = _stabled_on(words, sheet, visit), words.say("stabled", "停放"), *[_NOT_APPLICABLE] * 4
    first, *others = tasks or [stabled]
    yield str(number), *came, words.formation(visit.units), *first, *leaves
    yield from (("",) * 4 + task + ("",) * 3 for task in others)


def _task(words: Wording, sheet: Sheet, visit: Visit, task: Task, units: list[str]) -> Cells:
    name = words.said(task.name) + ("" if units == visit.units else f" ({words.numbers(units)})")
    step = words.shunting.standing(sheet.depot, units[0], task.start)
    track = words.said(_place(words, sheet, units, task.start)) if step else words.open(task_cell(sheet, task, units))
    team = task.crew or words.open(task_cell(sheet, task, units)._replace(column="team"))
    return track, name, team, _NOT_APPLICABLE, sheet.when(task.start), sheet.when(task.end)


def _recoupling(words: Wording, sheet: Sheet, visit: Visit, change: Recoupling) -> Cells:
    """Only the plan's shunting gives it a time."""
    name, rules = words.said(recoupling_name(words, change, visit)), words.scenario.rules
    team = words.open(SheetCell(sheet.depot, sheet.date, f"{change.units[0]} {change.kind}", "team"))
    if step := words.shunting.before_recoupling(change):
        start = max(words.scenario.start, _standing_from(words, step))
        end = start + (rules.couple_min if change.kind == "couple" else rules.uncouple_min)
        return step.track, name, team, _NOT_APPLICABLE, sheet.when(start), sheet.when(end)
    return _stabled_on(words, sheet, visit, leaving=change.kind == "couple"), name, team, _NOT_APPLICABLE, "", ""


def _standing_from(words: Wording, step: ShuntingStep) -> int:
    if step.kind != "shunt":
        return time_of(step)
    came = words.shunting.standing(step.depot, step.units[0], time_of(step) - 1) or step
    tracks = (row for row in words.scenario.tracks if row.depot == step.depot and row.name in (came.track, step.track))
    ends = [end_on(row, step.throat) for row in tracks] or [""]
    return time_of(step) + words.scenario.yard.move_min * moves_between(ends[0], ends[-1])


def _place(words: Wording, sheet: Sheet, units: list[str], minute: int) -> Text:
    """Units that share a task need not share a track."""
    steps = (words.shunting.standing(sheet.depot, unit, minute) for unit in units)
    places = list(dict.fromkeys(Place.of(step, units) for step in steps if step))
    if len(places) > 1 and len({place.track for place in places}) == 1:
        return Place(places[0].track).brief
    return Text("/".join(place.brief for place in places), "/".join(place.brief.zh for place in places))


def _stabled_on(words: Wording, sheet: Sheet, visit: Visit, *, leaving: bool = False) -> str | Open:
    minute = visit.end - 1 if leaving else max(visit.start, sheet.start, words.scenario.start)
    if words.shunting.standing(sheet.depot, visit.units[0], minute):
        return words.said(_place(words, sheet, visit.units, minute))
    return words.open(stabling_cell(words, sheet, visit, leaving=leaving))


def task_cell(sheet: Sheet, task: Task, units: list[str]) -> SheetCell:
    """It does not name the time, so what is typed outlasts a re-plan that moves the task."""
    return SheetCell(sheet.depot, sheet.date, f"{units[0]} {task.name}", "track")


def stabling_cell(words: Wording, sheet: Sheet, visit: Visit, *, leaving: bool = False) -> SheetCell:
    """That of its run in or out, so that a track is typed once for all the sheets."""
    run = (visit.departure or visit.arrival) if leaving else (visit.arrival or visit.departure)
    return words.run_cell(run, "track") if run else SheetCell(sheet.depot, sheet.date, visit.units[0], "track")
