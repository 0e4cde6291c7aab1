"""CP-SAT assigns one day's jobs with the next day's in view, on the tracks and in the shifts that there are."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from heapq import heappop, heappush
from itertools import groupby
from typing import NamedTuple

from ortools.sat.python import cp_model

from scheduler.model import DAY, NEVER
from scheduler.planning import cpsat
from scheduler.planning.deadline import Deadline
from scheduler.planning.fixed.jobs import Block, Job
from scheduler.planning.fixed.maintenance import Maintenance
from scheduler.planning.fixed.network import INSPECTION, OTHER_TYPE, STANDBY, TRAIN, TRANSFER, Arc, Network, Pool
from scheduler.planning.fixed.roster_book import RosterBook
from scheduler.rules.workshops import ShiftRun, track_load, track_room

Change = tuple[int, int, cp_model.LinearExprT]
"""A minute, +1 or -1, and how many come or go."""

_MOST_WORK = 5.0  # for one day, in CP-SAT's own seconds: proving the last inspection needless is not worth more
_FEW_JOBS = 30  # up to here inspections are timed to the minute


class Answer(NamedTuple):
    objective: float
    short: set[str]  # the types with trains left uncovered
    paths: dict[str, list[Arc]]  # by unit


class Window:
    def __init__(
        self,
        book: RosterBook,
        maintenance: Maintenance,
        blocks: Sequence[Block],
        morning: int,
        short: Collection[str] = (),
    ) -> None:
        """Blocks of the types in `short` may go to another type."""
        self.book, self.scenario, self.blocks, self.morning = book, book.scenario, blocks, morning
        self.original = {block: block for block in blocks}
        for block in (block for block in blocks if block.jobs[0].type in short):
            self.original |= dict.fromkeys(block.stand_ins(self.scenario), block)
        jobs = sorted((job for block in self.original for job in block.open), key=lambda job: (job.type, job.start))
        grid = 1 if len(jobs) <= _FEW_JOBS else max(1, self.scenario.rules.inspection_min // 8)
        wanted = maintenance.wanted(morning)
        networks = (
            Network(book, maintenance, list(ours), morning, wanted, grid, kind in short)
            for kind, ours in groupby(jobs, lambda j: j.type)
        )
        self.model = cp_model.CpModel()
        self.flow = {arc: self.model.new_int_var(0, arc.most, "") for network in networks for arc in network.arcs}
        self.chosen = {block: self.model.new_bool_var("") for block in self.original}
        self.skipped = {block: self.model.new_bool_var("") for block in blocks}
        self._each_block_is_run_once_or_skipped()
        self._each_job_has_one_unit()
        self._each_unit_starts_once()
        self._pools_hand_out_only_what_they_hold()
        self._inspections_fit_the_workshops()
        costs = [(flow, arc.cost) for arc, flow in self.flow.items() if arc.cost]
        costs += [(skipped, self._worth(block)) for block, skipped in self.skipped.items()]
        costs += [(chosen, OTHER_TYPE) for block, chosen in self.chosen.items() if block not in self.skipped]
        self.model.minimize(cp_model.LinearExpr.weighted_sum(*zip(*costs, strict=True)))

    def _worth(self, block: Block) -> int:
        """Today's trains count double: tomorrow will be looked at again."""
        today = block.start < self.morning + DAY
        each = STANDBY if block.is_standby(self.scenario) else TRAIN
        return each * len(block.trips) * (1 + today) * (10 if block.vital else 1) or TRANSFER

    def _each_block_is_run_once_or_skipped(self) -> None:
        ways = {block: [skipped] for block, skipped in self.skipped.items()}
        for block, chosen in self.chosen.items():
            ways[self.original[block]].append(chosen)
        for choices in ways.values():
            self.model.add_exactly_one(choices)

    def _each_job_has_one_unit(self) -> None:
        arcs: dict[Job | None, list[cp_model.IntVar]] = defaultdict(list)
        for arc, flow in self.flow.items():
            arcs[arc.job].append(flow)
        for block, chosen in self.chosen.items():
            for job in block.open:
                self.model.add_exactly_one([~chosen, *arcs[job]])

    def _each_unit_starts_once(self) -> None:
        arcs: dict[str, list[cp_model.IntVar]] = defaultdict(list)
        for arc, flow in self.flow.items():
            if isinstance(arc.tail, str):
                arcs[arc.tail].append(flow)
        for flows in arcs.values():
            self.model.add_at_most_one(flows)

    def _pools_hand_out_only_what_they_hold(self) -> None:
        changes: dict[Pool, list[Change]] = defaultdict(list)
        for arc, flow in self.flow.items():
            for end, sign in ((arc.tail, -1), (arc.head, 1)):
                if isinstance(end, tuple):
                    changes[end[0]].append((end[1], sign, flow))
        for pool, line in changes.items():
            self._never_negative(line, len(self.book.fleet[pool.type]))

    def _inspections_fit_the_workshops(self) -> None:
        scenario, workshops = self.scenario, self.book.workshops
        changes: dict[str | ShiftRun, list[Change]] = defaultdict(list)
        made: dict[ShiftRun, list[cp_model.IntVar]] = defaultdict(list)
        for arc, flow in self.flow.items():
            for act in (act for act in arc.activities if act.is_inspection):
                kind = scenario.unit_by_name[arc.tail].type if isinstance(arc.tail, str) else arc.tail[0].type
                load = flow * track_load(scenario.depot_by_name[act.origin], scenario.type_by_name[kind])
                shift = workshops.shift_of(act.origin, act.start, act.end)
                for key in (act.origin, shift) if shift else (act.origin,):
                    changes[key] += [(act.start, -1, load), (act.end, 1, load)] * (act.start < act.end)
                if shift:
                    made[shift].append(flow)
        for key, line in changes.items():
            room = track_room(scenario.depot_by_name[key]) if isinstance(key, str) else key.room
            if room is not None and line:
                since, booked = min(minute for minute, _, _ in line), workshops.load[key]
                line += [(at, -1 if more > 0 else 1, abs(more)) for at, more in booked.changes(since)]
                self._never_negative([*line, (since, 1, room - booked.peak(since, since + 1))], room)
        for shift, flows in made.items():
            if shift.units is not None:
                self.model.add(cp_model.LinearExpr.sum(flows) <= max(0, shift.units - workshops.made[shift]))

    def _never_negative(self, changes: Iterable[Change], most: int) -> None:
        """One constraint for each spell of comings and the goings that follow it."""
        terms: list[cp_model.LinearExprT] = []
        for sign, spell in groupby(sorted(changes, key=lambda c: (c[0], -c[1])), key=lambda change: change[1]):
            terms.append(sign * cp_model.LinearExpr.sum([amount for _, _, amount in spell]))
            if sign < 0:
                stock = self.model.new_int_var(0, most, "")
                self.model.add(cp_model.LinearExpr.sum(terms) == stock)
                terms = [stock]

    def solve(self, seconds: float, work: float | None, seed: int, stop: Callable[[], bool]) -> Answer | None:
        with Deadline(seconds, stop) as deadline:
            allowed = INSPECTION * (len(self.blocks) // 40)
            solver, found, *_ = cpsat.run(self.model, deadline, work or _MOST_WORK, seed, cuts=True, gap=allowed)
        if not found:
            return None
        short = {block.jobs[0].type for block, skipped in self.skipped.items() if block.trips and solver.value(skipped)}
        return Answer(
            solver.objective_value, short, _paths({arc: solver.value(flow) for arc, flow in self.flow.items()})
        )

    def write(self, paths: dict[str, list[Arc]]) -> None:
        """Today's blocks, with whatever their units do before them; the rest is decided tomorrow."""
        block_of = {job: original for block, original in self.original.items() for job in block.open}
        run = {block_of[arc.job] for path in paths.values() for arc in path if arc.job}
        fixed, count = {block for block in run if block.start < self.morning + DAY}, -1

        def settled(path: list[Arc]) -> list[Arc]:
            keep = (n for n, arc in enumerate(path, 1) if (arc.job and block_of[arc.job] in fixed) or arc.cost < 0)
            return path[: max(keep, default=0)]

        while count < len(fixed):
            count = len(fixed)
            fixed |= {block_of[arc.job] for path in paths.values() for arc in settled(path) if arc.job}
        for unit, path in paths.items():
            self.book.add(unit, [act for arc in settled(path) for act in arc.activities])
        self.book.done |= fixed


def _paths(flows: dict[Arc, int]) -> dict[str, list[Arc]]:
    """By unit. Each pool hands out the unit that has waited longest."""
    paths: dict[str, list[Arc]] = defaultdict(list)
    waiting: dict[Pool, list[tuple[int, str]]] = defaultdict(list)
    used = [arc for arc, flow in flows.items() for _ in range(flow)]
    # At one minute inspections come first: one shorter than a turn frees its unit in no pool time.
    for arc in sorted(
        used, key=lambda arc: (-NEVER, False) if isinstance(arc.tail, str) else (arc.tail[1], bool(arc.job))
    ):
        unit = arc.tail if isinstance(arc.tail, str) else heappop(waiting[arc.tail[0]])[1]
        paths[unit].append(arc)
        if arc.head:
            heappush(waiting[arc.head[0]], (arc.head[1], unit))
    return paths
