"""The shunting plan of each shift (调车作业计划). Where the plan has no yard, its tracks are those that were typed."""

from __future__ import annotations

from collections.abc import Iterator

from scheduler.formats.plans.papers.night_plan import stabling_cell, task_cell
from scheduler.formats.plans.papers.paper import Paper, SheetCell
from scheduler.formats.plans.papers.shunting_lines import Line, Run, Spell, Yards
from scheduler.formats.plans.papers.tracks import Place, time_of
from scheduler.formats.plans.papers.visits import Sheet, Visit, recoupling_name, shift_sheets
from scheduler.formats.plans.papers.wording import Wording
from scheduler.model import NEVER, ShuntingStep, Text

HEADERS = Text("No.", "序号"), Text("Work", "作业内容")


def shunting_plans(words: Wording) -> Iterator[Paper]:
    """A paper for each shift in which anything moves. Its items have the numbers of the shift's inspection plan."""
    scenario, yards = words.scenario, Yards(words.scenario.tracks, words.scenario.link_lines)
    for sheet in shift_sheets(words):
        lines = [_line(words, sheet, visit, yards) for visit in sheet.visits]
        if any(line.arrival or line.spells[1:] for line in lines) or _has_other_work(sheet):
            texts = (words.said(line.text(words.plan.date, sheet.when)) for line in lines)
            rows = tuple((str(number), text) for number, text in enumerate(texts, 1))
            rows += tuple(("!", words.said(reason)) for reason in _left_out(words, sheet))
            title, headers = (
                words.said(sheet.title(Text("shunting plan", "调车作业计划"))),
                tuple(map(words.said, HEADERS)),
            )
            if sheet.following > scenario.start:
                yield Paper(title, sheet.depot, sheet.date, (), headers, rows, words.signatures)


def _has_other_work(sheet: Sheet) -> bool:
    return any(visit.recouplings or (visit.departure and visit.end < sheet.following) for visit in sheet.visits)


def _left_out(words: Wording, sheet: Sheet) -> Iterator[Text]:
    for row in words.plan.unplaced:
        minute = words.scenario.start if row.time is None else row.time
        if row.depot == sheet.depot and sheet.start <= minute < sheet.following:
            yield row.reason


def _line(words: Wording, sheet: Sheet, visit: Visit, yards: Yards) -> Line:
    came = visit.arrival if visit.start >= sheet.start else None
    spells = _as_shunted(words, sheet, visit) or _as_typed(words, sheet, visit)
    return Line(
        formation=words.formation(visit.units),
        arrival=came and Run(words.run_name(came), came.time),
        spells=spells,
        departure=visit.departure and Run(words.run_name(visit.departure), visit.end),
        yard=yards.of(sheet.depot, spells),
        partings=[recoupling_name(words, own, visit) for own in visit.recouplings if own.kind == "part"],
        couplings=[recoupling_name(words, own, visit) for own in visit.recouplings if own.kind == "couple"],
    )


def _as_shunted(words: Wording, sheet: Sheet, visit: Visit) -> list[Spell]:
    """Where it stands when the shift starts or it has come in, and then each move of the shift."""
    since, spells = max(visit.start, sheet.start - 1), dict[ShuntingStep, Spell]()
    for unit in visit.units:
        steps = words.shunting.steps(sheet.depot, unit, visit.start, visit.end)
        steps = [step for step in steps if step.kind != "depart"]
        for step, until in zip(steps, [*map(time_of, steps[1:]), NEVER], strict=False):
            if until > since and time_of(step) < sheet.following:
                span = max(time_of(step), sheet.start), until
                work = [
                    t.name
                    for t, units in visit.tasks.items()
                    if unit in units and _within(t.start, t.end, *span, sheet)
                ]
                own = [name for name in visit.units if name in step.units]
                known = spells.get(
                    step, Spell(step.time, Place.of(step, own), (), words.numbers(own) * (own != visit.units))
                )
                spells[step] = known._replace(work=tuple(dict.fromkeys((*known.work, *work))))
    found = sorted(spells.items(), key=lambda item: time_of(item[0]))
    # Units that stand apart when the shift starts are named where they move.
    return [spell for index, (step, spell) in enumerate(found) if not index or time_of(step) > since]


def _within(start: int, end: int, since: int, until: int, sheet: Sheet) -> bool:
    """Whether a task belongs to a spell. A move at the end of a shift may be for work of the next."""
    return start < until and since < end and (start < sheet.following or since > sheet.start)


def _as_typed(words: Wording, sheet: Sheet, visit: Visit) -> list[Spell]:
    """To the shed for each inspection or package, and from there to the track that it leaves from."""

    def place(cell: SheetCell) -> Place:
        return Place.typed(words.typed.get(cell, ""))

    spells = [Spell(None, place(stabling_cell(words, sheet, visit)), ())]
    for task, units in sheet.tasks(visit).items():
        named, work = words.numbers(units) * (units != visit.units), (task.name,)
        if task.kind == "train":
            spells[-1] = spells[-1]._replace(work=(*spells[-1].work, *work))
        elif task.start < sheet.start and len(spells) == 1:
            spells[0] = Spell(None, place(task_cell(sheet, task, units)), work)
        else:
            spells.append(Spell(None, place(task_cell(sheet, task, units)), work, named))
    last = Spell(None, place(stabling_cell(words, sheet, visit, leaving=True)), ())
    ends = [task.end for task in sheet.tasks(visit) if task.kind != "train"]
    is_moved = max(ends) <= sheet.following if ends else all((last.place.track, spells[0].place.track))
    return [*spells, last] if is_moved and (ends or last.place != spells[0].place) else spells
