"""Two days of one type's jobs as a flow network.

Units wait in pools, each a time line for one depot and one amount left of the limits. A job or an inspection is
an arc from one pool to another. Amounts are rounded down, more coarsely the larger the day, so whichever unit a
pool hands out is sure to be within its limits. A pool's time runs one turn behind the jobs that leave it.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

from scheduler.model import DAY, NEVER, Activity, Unit
from scheduler.planning.fixed.jobs import Job
from scheduler.planning.fixed.maintenance import Maintenance, Visit
from scheduler.planning.fixed.roster_book import RosterBook
from scheduler.rules.state import Start
from scheduler.rules.turns import turn_minutes
from scheduler.rules.wear import Allowance, on_away_clock
from scheduler.rules.workshops import inspection_minutes, may_inspect

# The objective, in the contract's order: cover, then few units, then few inspections.
INSPECTION, NEW_UNIT, TRANSFER, HIGHER_LEVEL, OTHER_TYPE, STANDBY, LOAN, TRAIN = 1, 4, 8, 12, 20, 40, 60, 100

_CLASSES = (None, 12, 8, 6, 4, 3, 2)  # the amounts told apart; None is all
_ARCS_A_JOB, _LEAST_ARCS = 12, 400
_NEAR_A_LIMIT = "\0"

T = TypeVar("T")


class Pool(NamedTuple):
    type: str
    home: tuple[str, ...]  # of its units, which says where they may be inspected
    depot: str
    left: Allowance | None  # None: waiting for inspection
    tag: str = ""  # a unit that differs from the rest by an outage or a pin, or `_NEAR_A_LIMIT` of a higher level


@dataclass(frozen=True, eq=False)
class Arc:
    tail: tuple[Pool, int] | str  # a pool and a time, or the unit that starts here
    head: tuple[Pool, int] | None
    activities: Visit = ()
    job: Job | None = None
    cost: int = 0
    most: int = 1


class Network:
    def __init__(
        self,
        book: RosterBook,
        maintenance: Maintenance,
        jobs: list[Job],
        morning: int,
        wanted: Mapping[str, int],
        grid: int,
        short: bool,
    ) -> None:
        """`jobs` are of one type, by their start. Inspections end on multiples of `grid` minutes.

        If the type is `short`, a depot may lend its units to another.
        """
        self.short = short
        self.book, self.maintenance, self.scenario, self.jobs = book, maintenance, book.scenario, jobs
        self.kind, self.morning = jobs[0].type, morning
        self.turn = partial(turn_minutes, self.scenario, kind=self.scenario.type_by_name[self.kind])
        self.leaving: dict[str, list[Job]] = defaultdict(list)
        for job in jobs:
            self.leaving[job.origin].append(job)
        homes = dict.fromkeys(book.state[name].unit.home for name in book.fleet[self.kind])
        self.inspects = [
            (home, depot)
            for home in homes
            for depot in self.leaving
            if may_inspect(self.scenario, Unit("", self.kind, depot, home=home), depot)
        ]
        self.slots = {depot: self._slots(depot, grid) for depot in self.leaving}
        self.starts, self.longest = [job.start for job in jobs], _longest_runs(jobs)
        self.last = max(job.until for job in jobs)
        reach = self.longest[0], self.last
        self.entries = [entry for start in book.in_depots(self.kind) for entry in self._entries(start, reach, wanted)]
        budget = max(_LEAST_ARCS, _ARCS_A_JOB * len(jobs))
        for classes in _CLASSES:
            self.marks = _marks(book, jobs, classes) if classes else None
            self.arcs = [*self._inspections(), *self._sources()]
            if self._add_jobs(NEVER if classes == _CLASSES[-1] else budget):
                break

    def _slots(self, depot: str, grid: int) -> list[Activity]:
        """An inspection may as well end when its job starts, when the next on its track does, or with its shift."""
        kind, workshops = self.scenario.type_by_name[self.kind], self.book.workshops
        minutes, jobs = inspection_minutes(self.scenario, kind), self.leaving[depot]
        ends = {job.start - earlier * minutes for job in jobs for earlier in range(2)}
        ends.update(range(jobs[-1].start, jobs[0].start - DAY, -max(minutes // 2, 60)))
        starts = {max(end // grid * grid - minutes, self.scenario.start) for end in ends}
        for shift in (shift for shift in workshops.shifts[depot] if shift.end > jobs[0].start - DAY):
            starts.update(range(shift.end - minutes, max(shift.start, self.scenario.start) - 1, -max(minutes, 60)))
        slots = (Activity("inspection", depot, depot, at, at + minutes) for at in sorted(starts))
        return [slot for slot in slots if slot.end <= jobs[-1].start and workshops.fits(slot, kind)]

    def _entries(
        self, start: Start, reach: tuple[int, int], wanted: Mapping[str, int]
    ) -> Iterator[tuple[Start, Visit, str, int]]:
        """How a unit may come in: its state, after which inspection of its own, its tag and the cost."""
        name, short = start.unit.name, self.maintenance.level_short(start, *reach)
        apart = any(job.unit == name or (not job.unit and not job.suits(self.scenario, name)) for job in self.jobs)
        visits: dict[Visit, int] = {(): 0}
        inspected_here = may_inspect(self.scenario, start.unit, start.place)
        if inspected_here and (apart or short):
            slots = [slot for slot in self.slots.get(start.place, ()) if slot.start >= start.inspect_from]
            visits |= {(slot,): INSPECTION for slot in _spread(slots, 12)}
        for level in {short, wanted.get(name, 0), 0 if inspected_here else 1} - {0}:
            price = -HIGHER_LEVEL if level == wanted.get(name) else 2 * INSPECTION
            for earliest in range(self.morning - DAY // 2, self.morning + DAY // 2, DAY // 4):
                if visit := self.maintenance.visit(start, level, earliest):
                    visits[visit] = price
        if self.short:
            visits |= dict.fromkeys(self.maintenance.loans(start, self.leaving, self.morning - DAY // 2), LOAN)
        for visit, cost in visits.items():
            state = start.after(self.scenario, *visit)
            near = self.maintenance.level_short(state, *reach)
            yield state, visit, name if apart else _NEAR_A_LIMIT if near else "", cost + NEW_UNIT * (not start.used)

    def _sources(self) -> Iterator[Arc]:
        for state, visit, tag, cost in self.entries:
            name, home, left = state.unit.name, state.unit.home, state.allowance(self.scenario)
            head = self._pool(home, state.place, left, tag, state.free - self.turn(state.place))
            if head or cost < 0:
                yield Arc(name, head, visit, cost=cost)
            if not tag and (cost >= 0 or not head) and (head := self._queue(home, state.place, state.inspect_from)):
                yield Arc(name, head, visit, cost=cost)

    def _inspections(self) -> Iterator[Arc]:
        most = len(self.book.fleet[self.kind])
        for home, depot in self.inspects:
            for slot in self.slots[depot]:
                left = Allowance.fresh(self.scenario, self.kind, slot.end)
                if head := self._pool(home, depot, left, "", max(slot.end - self.turn(depot), slot.start)):
                    queue = Pool(self.kind, home, depot, None)
                    yield Arc((queue, slot.start), head, (slot,), cost=INSPECTION, most=most)

    def _add_jobs(self, budget: int) -> bool:
        opens: dict[Pool, int] = {}
        for arc in self.arcs:
            _open(opens, arc)
        for job in self.jobs:
            leaves = job.start - self.turn(job.origin)
            for pool in [pool for pool, since in opens.items() if since <= leaves and self._serves(pool, job)]:
                onward = pool.left and self._pool(pool.home, job.destination, job.leaves(pool.left), pool.tag, job.end)
                queue = None if pool.tag else self._queue(pool.home, job.destination, job.end)
                for head in (onward, queue) if onward and queue else (onward or queue,):
                    self.arcs.append(Arc((pool, leaves), head, job.moves, job))
                    _open(opens, self.arcs[-1])
                    budget -= 1
            if budget < 0:
                return False
        return True

    def _serves(self, pool: Pool, job: Job) -> bool:
        if pool.left is None or pool.depot != job.origin or not job.fits(pool.left):
            return False
        return job.suits(self.scenario, pool.tag) if pool.tag not in ("", _NEAR_A_LIMIT) else not job.unit

    def _pool(
        self, home: tuple[str, ...], depot: str, left: Allowance, tag: str, since: int
    ) -> tuple[Pool, int] | None:
        """None if no job is left for such a unit."""
        # More than the rest of the window can use up is all one, and must not be rounded away job by job.
        away, free = (self.last - since) * on_away_clock(self.scenario), since + self.turn(depot)
        ample = self.longest[bisect_left(self.starts, free)], self.last, away
        amounts = [NEVER if amount >= enough else amount for amount, enough in zip(left, ample, strict=True)]
        if self.marks:
            rows = zip(amounts, self.marks, strict=True)
            amounts = [marks[bisect_right(marks, max(amount, -1)) - 1] for amount, marks in rows]
        left = Allowance(*amounts)
        pool = Pool(self.kind, home, depot, left, tag)
        jobs = self.leaving.get(depot, ())
        useful = any(job.start >= free and self._serves(pool, job) for job in reversed(jobs))
        return (pool, since) if useful else None

    def _queue(self, home: tuple[str, ...], depot: str, since: int) -> tuple[Pool, int] | None:
        slots = self.slots[depot] if (home, depot) in self.inspects else []
        return (Pool(self.kind, home, depot, None), since) if slots and since <= slots[-1].start else None


def _open(opens: dict[Pool, int], arc: Arc) -> None:
    if arc.head:
        opens[arc.head[0]] = min(opens.get(arc.head[0], NEVER), arc.head[1])


def _longest_runs(jobs: Sequence[Job]) -> list[int]:
    """For each job, the most km that one unit could run on it and the later ones; then 0."""
    starts, longest = [job.start for job in jobs], [0] * (len(jobs) + 1)
    for index in reversed(range(len(jobs))):
        onward = longest[bisect_left(starts, jobs[index].end, index + 1)]
        longest[index] = max(longest[index + 1], jobs[index].km_needed + onward)
    return longest


def _marks(book: RosterBook, jobs: Sequence[Job], classes: int) -> list[list[int]]:
    """For each part of `Allowance`, the amounts that it is rounded down to."""
    scenario, kind = book.scenario, jobs[0].type
    fresh = Allowance.fresh(scenario, kind, 0)
    untils = set(_spread(sorted(job.until for job in jobs), classes))
    for job in jobs:  # a unit inspected just before a job must still be seen to last through it
        latest = Allowance.fresh(scenario, kind, job.start - 60).until
        if not any(job.until <= until <= latest for until in untils):
            untils.add(job.until)
    km, minutes = (
        _amounts([job.km_needed for job in jobs], fresh.km, classes),
        _amounts([job.minutes for job in jobs], fresh.minutes, classes),
    )
    return [sorted({-1, *marks, NEVER}) for marks in (km, untils, minutes)]


def _amounts(needs: list[int], full: int, classes: int) -> Iterable[int]:
    """What single jobs need, and above that even steps up to the full amount."""
    most = max(needs)
    above = max(1, min(classes // 2, round((full - most) / max(most, 1) * 2)))
    return {*_spread(sorted(needs), classes), *(most + (full - most) * step // above for step in range(1, above + 1))}


def _spread(items: Sequence[T], count: int) -> list[T]:
    """At most so many, evenly spaced, with the last among them."""
    if len(items) <= count:
        return list(items)
    return [items[len(items) * step // count - 1] for step in range(1, count + 1)]
