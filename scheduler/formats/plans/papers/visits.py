"""What a shift's sheets are about: the formations that are in the depot, their runs, and the work on them."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from scheduler.formats.plans.papers.wording import DepotRun, Wording, chinese_date, clock
from scheduler.model import DAY, NEVER, Activity, Text, to_datetime
from scheduler.model.recouplings import Recoupling, recouplings
from scheduler.rules.shifts import shift_spans


class Task(NamedTuple):
    name: Text
    start: int
    end: int
    kind: str  # "inspection", "work", or "train" for a standby
    crew: str = ""


@dataclass
class Visit:
    """A formation's time in a depot."""

    arrival: DepotRun | None
    departure: DepotRun | None
    start: int  # -NEVER if it is there from the start
    end: int
    units: list[str]
    tasks: dict[Task, list[str]] = field(default_factory=dict)  # each with its units, in order of time
    recouplings: list[Recoupling] = field(default_factory=list)  # those of the shift


class Sheet(NamedTuple):
    """One shift of one depot. Work between two shifts is shown with the earlier, so that none is on no sheet."""

    depot: str
    date: dt.date
    start: int
    end: int
    following: int  # when the next shift starts
    visits: list[Visit]

    @property
    def is_night(self) -> bool:
        return (self.start - 120) // DAY != (self.end - 121) // DAY  # it is at work at 02:00

    def tasks(self, visit: Visit) -> dict[Task, list[str]]:
        return {
            task: units for task, units in visit.tasks.items() if task.start < self.following and self.start < task.end
        }

    def shed_from(self, visit: Visit) -> int:
        """NEVER if it has no inspection and no package in the shift."""
        return min((task.start for task in self.tasks(visit) if task.kind != "train"), default=NEVER)

    def rank(self, visit: Visit) -> tuple[int, int, int]:
        """A departure that the sheet does not name has no say, or the next day's plan would renumber the items."""
        return (
            self.shed_from(visit),
            NEVER if visit.start == -NEVER else visit.start,
            visit.end if visit.departure else NEVER,
        )

    def title(self, what: Text) -> Text:
        hours, shift = f"{clock(self.start)}–{clock(self.end)}", ("night", "夜班") if self.is_night else ("day", "白班")
        en = f"{self.depot}: {shift[0]} shift {what}, {self.date} {hours}"
        return Text(en, f"{self.depot}{shift[1]}{what.zh} {chinese_date(self.date)} {hours}")

    def when(self, minute: int) -> str:
        """A time outside the shift has its date, unless it and the whole shift are on one day."""
        days = minute // DAY - self.start // DAY
        is_plain = self.start <= minute <= self.end or minute // DAY == self.start // DAY == self.end // DAY
        return clock(minute) if is_plain else f"{self.date + dt.timedelta(days):%m-%d} {clock(minute)}"


def shift_sheets(words: Wording) -> list[Sheet]:
    """By day and depot, every shift that has a formation in the depot. Those with work in the shed come first."""
    scenario, stays, sheets = words.scenario, _stays(words), []
    changes = recouplings(scenario, words.plan.activities)
    for depot in scenario.depot_by_name:
        for (start, end), (following, _) in pairwise(shift_spans(scenario, depot)):
            sheet = Sheet(depot, to_datetime(words.plan.date, start).date(), start, end, following, [])
            day_break = _day_break_before(words, start)
            present = [stay for stay in stays[depot] if stay.start < following and start < stay.end]
            visits = [own for own in _formations(present, day_break) if sheet.tasks(own) or own.start < end]
            for change in changes:
                if (
                    change.depot == depot
                    and start <= max(change.since, _day_break_before(words, change.until)) < following
                ):
                    _note(change, visits)
            sheet.visits.extend(sorted(visits, key=sheet.rank))
            sheets += [sheet] if visits else []
    return sorted(sheets, key=lambda sheet: sheet.date)


def _day_break_before(words: Wording, minute: int) -> int:
    return minute - (minute - words.scenario.start) % DAY


def _note(change: Recoupling, visits: list[Visit]) -> None:
    for visit in visits:
        if visit.units[0] in change.units and visit.start <= change.since and change.until <= visit.end:
            visit.recouplings.append(change)


def _formations(stays: Sequence[Visit], day_break: int) -> list[Visit]:
    """Units that come in together and leave together share a visit.

    Only the runs of the shift's day and the next count, so that a sheet is the same whichever other days are at hand.
    """
    found: dict[Hashable, Visit] = {}
    horizon = day_break + 2 * DAY
    for stay in stays:
        if stay.start < day_break or (stay.start == day_break and not stay.arrival):
            stay = replace(stay, arrival=None, start=-NEVER)
        if stay.departure and stay.end >= horizon:
            stay = replace(stay, departure=None)
        gone = stay.end if stay.end < horizon else NEVER
        key = (stay.arrival, stay.departure, stay.start, gone) if stay.arrival or stay.departure else stay.units[0]
        visit = found.setdefault(key, replace(stay, units=[], tasks={}, recouplings=[]))
        visit.units += stay.units
        for task in stay.tasks:
            visit.tasks.setdefault(task, []).extend(stay.units)
        visit.tasks = dict(sorted(visit.tasks.items(), key=lambda item: item[0].start))
    return list(found.values())


def _stays(words: Wording) -> dict[str, list[Visit]]:
    """By depot, each unit's own visits."""
    scenario, found = words.scenario, defaultdict(list)
    for unit in sorted(words.plan.activities if scenario.repeating else words.type_of):
        presence = scenario.presence.get(unit)
        joins, leaves = (
            (presence.joins if presence.before else -NEVER, presence.leaves) if presence else (-NEVER, NEVER)
        )
        for place, arrival, departure, work in _stays_of(words, unit):
            span = arrival.time if arrival else joins, departure.time if departure else leaves
            tasks = {task: [unit] for task in _tasks(words, unit, work)}
            found[place].append(Visit(arrival, departure, *span, [unit], tasks))
    return found


def _stays_of(words: Wording, unit: str) -> Iterator[tuple[str, DepotRun | None, DepotRun | None, list[Activity]]]:
    """Each place that the unit stands in, with its runs in and out, and its work there."""
    scenario, activities = words.scenario, words.plan.activities.get(unit, ())
    if not activities and unit not in scenario.unit_by_name:
        return  # a manual plan may name a unit that the fleet lacks, and then nothing says where it stands
    place = activities[0].origin if activities else scenario.unit_by_name[unit].location
    arrival, work = None, [act for act in _under_way(words, unit) if act.end > scenario.start]
    for at, act in enumerate(activities):
        if act.origin != place:  # the plans of two days do not join
            yield place, arrival, None, work
            place, arrival, work = act.origin, None, []
        if act.origin == act.destination:
            work.append(act)
        else:
            yield place, arrival, words.depot_run(unit, at, leaves=True), work
            place, arrival, work = act.destination, words.depot_run(unit, at, leaves=False), []
    yield place, arrival, None, work


def _under_way(words: Wording, unit: str) -> Iterator[Activity]:
    scenario = words.scenario
    for row in (row for row in scenario.past_inspections if row.unit == unit):
        yield Activity("inspection", row.depot, row.depot, *scenario.span(row), level=row.level)
    for past in (past for past in scenario.past_work if past.unit == unit):
        yield Activity("work", past.depot, past.depot, *scenario.span(past), package=past.package)


def _tasks(words: Wording, unit: str, work: Sequence[Activity]) -> list[Task]:
    """Packages that one crew does straight after one another are a bundle, such as J2+Z1."""
    packages, tasks = words.scenario.packages_of(words.type_of.get(unit, "")), list[Task]()
    for act in sorted(work, key=lambda act: act.start):
        crew = packages[act.package].crew if act.package in packages else ""
        task = Task(_name(act), act.start, act.end, act.kind, crew)
        before = next((own for own in tasks if crew and (own.crew, own.end) == (crew, act.start)), None)
        if before:
            tasks[tasks.index(before)] = before._replace(name=Text(f"{before.name}+{task.name}"), end=act.end)
        else:
            tasks.append(task)
    return tasks


def _name(act: Activity) -> Text:
    if act.is_inspection:
        return Text(f"level {act.level} inspection", f"{'一二三四五'[min(max(act.level, 1), 5) - 1]}级修")
    return Text("standby", "热备") if act.is_move else Text(act.package) if act.package else Text("work", "作业")


def recoupling_name(words: Wording, change: Recoupling, visit: Visit) -> Text:
    others = words.numbers([unit for unit in change.units if unit not in visit.units] or change.units)
    if change.kind == "part":
        return Text(f"part from {others}", f"与{others}解编")
    return Text(f"couple to {others}", f"与{others}重联")
