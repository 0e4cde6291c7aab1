"""A quick assignment by rule of thumb: the first plan, and the rest of one whose search was stopped."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from scheduler.model import DAY, Activity
from scheduler.planning.fixed.jobs import Block, Job, Left
from scheduler.planning.fixed.roster_book import RosterBook
from scheduler.planning.fixed.workshop import Workshop


def first_fit(book: RosterBook, workshop: Workshop, blocks: Iterable[Block], morning: int) -> None:
    for unit, level in workshop.wanted(morning).items():
        book.add(unit, workshop.visit(book.state[unit], level, morning - DAY // 2) or ())
    for block in sorted(blocks, key=lambda block: (not block.vital, block.start)):
        if any(_give(book, workshop, way) for way in chain([block], block.stand_ins(book.scenario))):
            book.done.add(block)


def _give(book: RosterBook, workshop: Workshop, block: Block) -> bool:
    """Finds a unit for each of the block's jobs, or changes nothing."""
    given: list[tuple[str, int]] = []
    for job in block.open:
        choice = next(_choices(book, workshop, job), None)
        if choice is None:
            for unit, count in reversed(given):
                book.take_back(unit, count)
            return False
        unit, before = choice
        book.add(unit, (*before, *job.moves))
        given.append((unit, len(before) + len(job.moves)))
    return True


def _choices(book: RosterBook, workshop: Workshop, job: Job) -> Iterator[tuple[str, tuple[Activity, ...]]]:
    """The most worn unit that can do it; else the last in that can be inspected in time, leaving the others longer."""
    scenario, minutes = book.scenario, book.scenario.rules.inspection_min
    there = [
        s for name, s in book.at[job.type, job.origin].items() if s.free <= job.start and job.suits(scenario, name)
    ]
    able = [(left.until // DAY, left.km, s.unit.name) for s in there if (left := Left.of(scenario, s)).allows(job)]
    yield from ((unit, ()) for *_, unit in sorted(able))
    for start in sorted(there, key=lambda start: -start.inspect_from):
        if level := workshop.level_short(start, job.km, job.until):
            visit = workshop.visit(start, level, job.start - 2 * DAY - level.duration_min)
        else:
            at = book.tracks.last_slot(job.origin, start.inspect_from, job.start, minutes)
            visit = None if at is None else (Activity("inspection", job.origin, job.origin, at, at + minutes),)
        state = book.after(start.unit.name, visit) if visit else None
        if visit and state and state.free <= job.start and Left.of(scenario, state).allows(job):
            yield start.unit.name, visit
