"""Where each unit stands by the tracks that dispatchers have typed into the sheets."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from scheduler.formats.plans.papers.cells import Typed
from scheduler.formats.plans.papers.night_plan import stabling_cell, task_cell
from scheduler.formats.plans.papers.paper import SheetCell
from scheduler.formats.plans.papers.tracks import Place
from scheduler.formats.plans.papers.visits import Sheet, Visit, shift_sheets
from scheduler.formats.plans.papers.wording import Wording
from scheduler.model import Plan, Scenario


def typed_tracks(scenario: Scenario, plan: Plan, typed: Typed) -> Callable[[str, int], tuple[str, str]]:
    """For a unit and a minute, its track and its position there. Both are blank where nothing is typed."""
    words = Wording(scenario, plan, "en", typed)
    sheets = shift_sheets(words) if typed else []

    def place_of(unit: str, minute: int) -> tuple[str, str]:
        visits = ((sheet, visit) for sheet in sheets for visit in sheet.visits if unit in visit.units)
        cells = (cell for sheet, visit in visits for cell in _cells(words, sheet, visit, unit, minute))
        return Place.typed(next(filter(None, map(typed.get, cells)), ""))

    return place_of


def _cells(words: Wording, sheet: Sheet, visit: Visit, unit: str, minute: int) -> Iterator[SheetCell]:
    """A task that runs over the end of a shift is on two sheets, and may be typed on either."""
    work = {task: units for task, units in visit.tasks.items() if unit in units and task.kind != "train"}
    doing = [task for task in work if task.start <= minute < task.end]
    yield from (task_cell(sheet, task, work[task]) for task in doing if task in sheet.tasks(visit))
    is_there = max(sheet.start, visit.start) <= minute < min(sheet.following, visit.end)
    if is_there and (not doing or minute in (visit.start, visit.end - 1)):
        is_through = minute == visit.end - 1 or any(task.end <= minute for task in work)
        yield stabling_cell(words, sheet, visit, leaving=is_through)
