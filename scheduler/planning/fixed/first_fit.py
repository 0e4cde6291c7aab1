"""A quick assignment by rule of thumb: the first plan, and the rest of one whose search was stopped."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from scheduler.model import DAY, Scenario
from scheduler.planning.fixed.jobs import Block, Job
from scheduler.planning.fixed.maintenance import Maintenance, Visit
from scheduler.planning.fixed.roster_book import RosterBook
from scheduler.planning.rosters import find_inspection
from scheduler.rules.state import Start
from scheduler.rules.workshops import inspection_minutes, may_inspect


def first_fit(book: RosterBook, maintenance: Maintenance, blocks: Iterable[Block], morning: int) -> None:
    for unit, level in maintenance.wanted(morning).items():
        book.add(unit, maintenance.visit(book.state[unit], level, morning - DAY // 2) or ())
    for block in sorted(blocks, key=lambda block: (not block.vital, block.is_standby(book.scenario), block.start)):
        if any(_give(book, maintenance, way) for way in chain([block], block.stand_ins(book.scenario))):
            book.done.add(block)


def _give(book: RosterBook, maintenance: Maintenance, block: Block) -> bool:
    """Finds a unit for each of the block's jobs, or changes nothing."""
    before: list[Start] = []
    for job in block.open:
        if (ready := next(_choices(book, maintenance, job), None)) is None:
            for state in reversed(before):
                book.put(state)
            return False
        before.append(book.state[ready.unit.name])
        book.put(ready.after(book.scenario, *job.moves))
    return True


def _choices(book: RosterBook, maintenance: Maintenance, job: Job) -> Iterator[Start]:
    """The most worn unit that can do it; else the last in that can be inspected in time, leaving the others longer."""
    scenario = book.scenario
    there = [
        s for name, s in book.at[job.type, job.origin].items() if s.free <= job.start and job.suits(scenario, name)
    ]
    able = [(left.until // DAY, left.km, s.unit.name) for s in there if job.fits(left := s.allowance(scenario))]
    fit = [book.state[unit] for *_, unit in sorted(able)]
    # A unit bound for a depot that may not inspect it must last through the next day too.
    lasts = [s for s in fit if _ends_at_home(scenario, s, job) or s.allowance(scenario).until > job.until + DAY]
    return chain(lasts, _inspected(book, maintenance, job, there), fit)


def _ends_at_home(scenario: Scenario, state: Start, job: Job) -> bool:
    return not scenario.is_depot(job.destination) or may_inspect(scenario, state.unit, job.destination)


def _inspected(book: RosterBook, maintenance: Maintenance, job: Job, there: list[Start]) -> Iterator[Start]:
    scenario, kind = book.scenario, book.scenario.type_by_name[job.type]
    for start in sorted(there, key=lambda start: -start.inspect_from):
        level = maintenance.level_short(start, job.km_needed, job.until) or 1
        if level == 1 and (routine := find_inspection(book.workshops, start, level, job.start)):
            visit: Visit | None = (routine,)
        else:
            lead = 2 * DAY if level > 1 else DAY // 2
            visit = maintenance.visit(start, level, job.start - lead - inspection_minutes(scenario, kind, level))
        state = start.after(scenario, *visit) if visit else None
        if state and state.free <= job.start and job.fits(state.allowance(scenario)):
            yield state
