"""The shunting plan of a night that was planned on its own."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence

from scheduler.formats.plans.papers.paper import Paper
from scheduler.formats.plans.papers.shunting_lines import Line, Run, Spell, Yards
from scheduler.formats.plans.papers.shunting_plan import HEADERS
from scheduler.formats.plans.papers.tracks import Place, Shunting, time_of
from scheduler.formats.plans.papers.wording import SIGNATURES, chinese_date, clock
from scheduler.model import DAY, NEVER, DepotNight, Plan, Text, Visit, to_datetime, to_minute
from scheduler.model.yard import work_text
from scheduler.validation.report import TrackWork
from scheduler.validation.yard import validate_night

_IN_ENGLISH = {
    "inspection": "level 1 inspection",
    "wash": "washing",
    "machine_wash": "machine washing",
    "hand_wash": "hand washing",
    "shed_work": "work in the shed",
}
_EVENING = 12 * 60  # the night's times are written without a date from this noon to the next


def night_papers(night: DepotNight, plan: Plan, language: str = "en") -> list[Paper]:
    """A shunting plan for each depot. Formations with an inspection come first."""
    work, papers = [task for task in validate_night(night, plan).work if task.track], []
    shunting, yards = Shunting(plan.shunting), Yards(night.tracks, night.link_lines)
    inspected = {task.unit: task.start or 0 for task in work if task.work == "inspection"}

    def when(minute: int) -> str:
        is_plain = 0 <= minute + (plan.date - night.date).days * DAY - _EVENING < DAY
        return clock(minute) if is_plain else f"{to_datetime(plan.date, minute):%m-%d %H:%M}"

    for depot in dict.fromkeys(visit.depot for visit in night.visits):
        visits = [visit for visit in night.visits if visit.depot == depot]
        visits.sort(key=lambda visit: (inspected.get(visit.formation, NEVER), visit.arrival or dt.datetime.max))
        lines = (_line(plan, visit, shunting, yards, work).text(plan.date, when) for visit in visits)
        rows = [(str(number), line.in_language(language)) for number, line in enumerate(lines, 1)]
        rows += [("!", row.reason.in_language(language)) for row in plan.unplaced if row.depot == depot]
        title = Text(f"{depot}: shunting plan, {night.date}", f"{depot}调车作业计划 {chinese_date(night.date)}")
        headers, footer = (tuple(text.in_language(language) for text in own) for own in (HEADERS, SIGNATURES))
        papers.append(Paper(title.in_language(language), depot, night.date, (), headers, tuple(rows), footer))
    return papers


def _line(plan: Plan, visit: Visit, shunting: Shunting, yards: Yards, work: Sequence[TrackWork]) -> Line:
    steps = [step for step in shunting.steps(visit.depot, visit.formation, -NEVER, NEVER) if step.kind != "depart"]
    own, spells = [task for task in work if task.unit == visit.formation], []
    for step, until in zip(steps, [*map(time_of, steps[1:]), NEVER], strict=False):
        done = (task.work for task in own if time_of(step) <= (-NEVER if task.start is None else task.start) < until)
        works = tuple(Text(_IN_ENGLISH.get(name, name), work_text(name).zh) for name in done)
        spells.append(Spell(step.time, Place.of(step), works))
    spells = spells or [Spell(None, Place(""), ())]
    arrival = Run(visit.train_in, to_minute(plan.date, visit.arrival)) if visit.arrival else None
    departure = Run(visit.train_out, to_minute(plan.date, visit.departure)) if visit.departure else None
    return Line(visit.formation, arrival, spells, departure, yards.of(visit.depot, spells))
