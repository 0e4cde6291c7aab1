"""Fixed duties: keep a plan's duties, and assign named units to them day after day, with inspections between."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

from scheduler.model import DAY, InputError, Plan, Problem, Scenario, Text, TripKey, Uncovered, clock_text, refusal
from scheduler.planning.fixed.blocks import Blocks
from scheduler.planning.fixed.first_fit import first_fit
from scheduler.planning.fixed.jobs import Block
from scheduler.planning.fixed.maintenance import Maintenance
from scheduler.planning.fixed.pattern import legs_of
from scheduler.planning.fixed.roster_book import RosterBook
from scheduler.planning.options import Options, Progress
from scheduler.rules.starts import Starts
from scheduler.validation import Fault, validate

MOST_DAYS = 31
_DEFAULTS = Options()


def assign_fixed_duties(
    scenario: Scenario,
    source: Plan,
    options: Options = _DEFAULTS,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Plan:
    """A validated plan that works the source's duties on each of the scenario's days. It claims no lower bound.

    A duty that no unit could finish, or that breaks a rule, is handed over through a depot, and a notice says so.
    Raises InputError if the duties cannot be worked even so.
    """
    if scenario.repeating or not 1 <= scenario.days <= MOST_DAYS:
        raise refusal(
            "days",
            f"fixed duties need a dated plan of 1 to {MOST_DAYS} days",
            f"固定交路需要 1 至 {MOST_DAYS} 天的按日期计划",
        )
    if not scenario.units:
        raise refusal("", "fixed duties need a fleet of named units", "固定交路需要动车组清单")
    search = _Search(scenario, source, options, stop or (lambda: False))
    best: Plan | None = None
    for exact in (False,) if options.method == "greedy" else (False, True):
        if exact and best and search.must_end():
            break
        plan, faults = search.run(exact=exact)
        if not faults and (best is None or _rank(plan) < _rank(best)):
            best = plan
            if on_progress:
                on_progress(Progress(plan.seconds, plan.cost, 0, plan))
    if best is None:
        causes = [
            Text(f"the duties cannot be kept: {f.message}", f"无法保持这些交路：{f.message.zh}") for f in faults[:10]
        ]
        raise InputError(map(Problem, causes + [_CUT_SHORT] * search.hurried))
    return replace(best, seconds=search.seconds())


def _rank(plan: Plan) -> tuple[float, ...]:
    return plan.cost or 0, plan.kpis["inspections"]


class _Search:
    def __init__(self, scenario: Scenario, source: Plan, options: Options, stop: Callable[[], bool]) -> None:
        self.began, self.scenario, self.options, self.stop = time.monotonic(), scenario, options, stop
        self.starts, self.legs = Starts(scenario), legs_of(scenario, source)
        self.homeward: set[str] = set()
        self.relays = True
        self.hurried = False  # the search left some day to the rule of thumb
        self.short: set[str] = set()  # the types for which others may stand in
        self.work = Blocks(self.starts, self.legs)
        self.reserve = 0.0  # the seconds that it takes to finish by rule of thumb and validate

    def seconds(self) -> float:
        return time.monotonic() - self.began

    def must_end(self) -> bool:
        return self.stop() or self.seconds() + self.reserve >= self.options.time_limit

    def run(self, *, exact: bool) -> tuple[Plan, tuple[Fault, ...]]:
        began = self.seconds()
        self.homeward, self.relays, work = set(), True, self.work
        while (book := self._assign(work, exact)) is None:
            work = Blocks(self.starts, self.legs, self.homeward, relays=self.relays)
        result = self._judge(work, book)
        self.reserve = self.reserve or self.seconds() - began
        return result

    def _assign(self, work: Blocks, exact: bool) -> RosterBook | None:
        """None if a unit found no partner to couple to: the duties must be cut otherwise, and all begin again."""
        book = RosterBook(self.starts, work.blocks)
        maintenance, pending = Maintenance(book, work.blocks), work.blocks
        while pending := [block for block in pending if block not in book.done]:
            morning = self.scenario.start + (pending[0].start - self.scenario.start) // DAY * DAY
            today = [block for block in pending if block.start < morning + DAY]
            if not exact or self.must_end() or not self._assign_exactly(book, maintenance, pending, morning):
                self.hurried = self.hurried or exact
                first_fit(book, maintenance, today, morning)
            if failed := [block for block in today if block.vital and block not in book.done]:
                self.homeward |= {job.unit for block in failed for job in block.standing}
                self.relays = self.relays and not any(block.relay for block in failed)
                return None
            pending = pending[len(today) :]
        return book

    def _assign_exactly(self, book: RosterBook, maintenance: Maintenance, pending: list[Block], morning: int) -> bool:
        from scheduler.planning.fixed.window import Window  # OR-Tools takes a while to load

        blocks, options = [block for block in pending if block.start < morning + 2 * DAY], self.options
        work = options.work_limit and options.work_limit / self.scenario.days
        window = Window(book, maintenance, blocks, morning, self.short)
        answer = window.solve(self._share(morning), work, options.seed, self.stop)
        if answer and answer.short - self.short and not self.must_end():
            self.short |= answer.short
            wider = Window(book, maintenance, blocks, morning, self.short)
            better = wider.solve(self._share(morning), work, options.seed, self.stop)
            if better and better.objective < answer.objective:
                window, answer = wider, better
        if answer:
            window.write(answer.paths)
        return answer is not None

    def _share(self, morning: int) -> float:
        """Seconds for one search. Most days take far less than an even share, so a hard one may have more."""
        days = max(1, (self.scenario.end - morning) // DAY)
        return max(0.01, self.options.time_limit - self.reserve - self.seconds()) * min(0.8, 2 / (days + 1))

    def _judge(self, work: Blocks, book: RosterBook) -> tuple[Plan, tuple[Fault, ...]]:
        plan = book.plan()
        report = validate(self.scenario, plan)
        reasons = self._reasons(work, book)
        known = {train for leg in self.legs for train in leg.trains}
        uncovered = (
            Uncovered(*key, reasons.get(key, _MISFIT if key[0] in known else _NO_DUTY)) for key in report.uncovered
        )
        notices = (*(notice.message for notice in report.notices), *_handovers(work))
        plan = replace(plan, cost=report.cost, kpis=report.kpis, uncovered=tuple(uncovered), notices=notices)
        return replace(plan, seconds=self.seconds()), report.faults

    def _reasons(self, work: Blocks, book: RosterBook) -> dict[TripKey, Text]:
        reasons = dict(work.dropped)
        for block in (block for block in work.blocks if block not in book.done):
            job = block.open[0]
            unit = " + ".join(job.unit for job in block.open if job.unit)
            at, who = (
                clock_text(job.start % DAY),
                Text(f"its pinned unit {unit} was not", f"指定的 {unit} 无法")
                if unit
                else Text(f"too few {job.type} were", f"没有足够的 {job.type} 能"),
            )
            reason = Text(
                f"{who} found free and within limits for its duty, which leaves {job.origin} at {at}",
                f"{who.zh}在限额内担当其交路（{at} 从{job.origin}出所）",
            )
            reasons |= dict.fromkeys(block.trips, reason)
        return reasons


_CUT_SHORT = Text("the search was cut short, so more time may help", "搜索未能完成，延长时间或许可以解决")
_NO_DUTY = Text("it is in none of the fixed duties", "不在任何固定交路中")
_MISFIT = Text("its duty has a formation that the train may not have", "所在交路的编组不符合该车次的要求")


def _handovers(work: Blocks) -> Iterator[Text]:
    for (train, station), days in sorted(Counter((trip.train, trip.origin) for trip in work.cuts).items()):
        yield Text(
            f"The duty of {train} cannot be worked through within the rules and limits, so another formation takes "
            f"over at {station} before it, on {days} of the days",
            f"{train} 所在交路无法在规则和限额内连续担当，其中 {days} 天在{station}换车后再开 {train}",
        )
