"""The ways out that are tried: running late, swapping units, using the standby, and giving trains up in pairs."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import chain

from scheduler.model import DAY, Plan, Scenario, TripKey, refusal, to_datetime
from scheduler.operations.disruptions.effects import apply
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.recovery.attempt import Attempt
from scheduler.operations.recovery.day import Day
from scheduler.operations.recovery.figures import Recovery, as_due
from scheduler.operations.recovery.forecast import Forecast
from scheduler.operations.recovery.ranking import Scores, best, ranked, troubles
from scheduler.operations.recovery.short_turning import next_pairs
from scheduler.operations.recovery.stranding import ended_in_time
from scheduler.operations.recovery.swaps import with_swaps
from scheduler.operations.recovery.waivers import leaning_on_tolerance, with_tolerance
from scheduler.planning.options import Options
from scheduler.rules.new_paths import PathNeed, paths_needed, with_notice, with_only

USUAL = Options(time_limit=15, gap=0.001)
MOST_PAIRS = 6  # of one formation that are given up
MOST_WAYS_HOME = (
    3  # times that a search without new paths starts again, to let in units that it has left out on the line
)


def recover(
    scenario: Scenario,
    previous: Plan,
    now: int,
    options: Options = USUAL,
    *,
    ran: Collection[TripKey] | None = None,
    stop: Callable[[], bool] | None = None,
    timetabled: Scenario | None = None,
) -> list[Recovery]:
    """One to three clearly different ways out of the disruption that the scenario holds, best first.

    `previous`, `now`, `ran` and `stop` are as for `solve`, and the time limit is for all the ways together.
    The figures count against `timetabled`, the same days before any report, and else against the previous plan.
    """
    if scenario.repeating:
        raise refusal("horizon", "a repeating horizon has no dates to recover", "循环周期没有具体日期，不能调整计划")
    search = _Search(scenario, previous, now, ran, options, stop, timetabled)
    scores, late = Scores(previous), search.running_late()
    scores.of(late)
    search.keep_time_for_an_option()
    found = [late]
    for option in chain(search.others(), search.with_waivers()):
        scores.of(option)  # now, so that the search knows how much time is left
        found.append(option)
    first = best(found, late, scores)
    if first.figures.new_paths and not search.is_over():
        found += (option for option in search.without_new_paths() if troubles(option) <= troubles(first))
    return ranked(found, late, scores)


def running_late(scenario: Scenario, previous: Plan, now: int, options: Options = USUAL) -> Recovery:
    """The way out that `recover` measures its first option against, whether it offers it or not."""
    return _Search(scenario, previous, now, None, options, None, None).running_late()


class _Search:
    def __init__(
        self,
        scenario: Scenario,
        previous: Plan,
        now: int,
        ran: Collection[TripKey] | None,
        options: Options,
        stop: Callable[[], bool] | None,
        timetabled: Scenario | None,
    ) -> None:
        self.given, self.previous, self.now, self.ran, self.options = scenario, previous, now, ran, options
        self._stop, self._ends = stop, time.monotonic() + options.time_limit
        self.due = as_due(scenario, previous, timetabled)
        # The previous plan alone does not show a day on which all its trains were cancelled.
        self.dates = {scenario.date, *(date for _, date in (timetabled.trips if timetabled else previous.units_on))}
        self.terms, self.other_terms = with_notice(scenario, previous, now), False
        self.as_planned = self._after([])
        self._swapping = 0.0  # the seconds spent on swaps

    def keep_time_for_an_option(self) -> None:
        """Making and judging one cannot be cut short, and takes about as long as it has for running late."""
        self._ends -= time.monotonic() - (self._ends - self.options.time_limit) - self._swapping

    def _on(self, terms: Scenario) -> _Search:
        """The same search, with fewer paths or more waivers than there are."""
        other = copy(self)
        other.terms, other.other_terms = terms, True
        other.as_planned = other._after([])
        return other

    def is_over(self, share: float = 0.0) -> bool:
        """Whether the caller has asked for a stop, or no more than that share of the time is left."""
        return self._ends - time.monotonic() <= share * self.options.time_limit or bool(self._stop and self._stop())

    def _share_of_time(self, share: float) -> Options:
        return replace(self.options, time_limit=share * max(0.0, self._ends - time.monotonic()))

    def _after(self, records: Sequence[Disruption], guide: Plan | None = None) -> Attempt:
        """The day after the records, and after what closures and the units' limits then force on running trains."""
        day = Day(apply(self.terms, records), self.previous, self.now, self.ran, self.dates, guide)
        if waits := list(day.stopped_on_the_way()):
            day = Day(apply(day.scenario, waits), self.previous, self.now, self.ran, self.dates, guide)
        forecast = Forecast(day)
        if cuts := list(ended_in_time(forecast)):
            forecast = Forecast(Day(apply(day.scenario, cuts), self.previous, self.now, self.ran, self.dates, guide))
        return Attempt(self.given, self.due, [*records, *waits, *cuts], forecast, self.other_terms)

    def _swapped(self, attempt: Attempt, time_to_leave: float, since: int = 0) -> Attempt:
        began = time.monotonic()
        forecast = with_swaps(attempt.forecast, lambda: self.is_over(time_to_leave), since)
        self._swapping += time.monotonic() - began
        return Attempt(self.given, self.due, attempt.records, forecast, self.other_terms)

    def running_late(self) -> Recovery:
        """Every unit keeps its trains for the rest of the day, and those that it cannot run at all are cancelled."""
        attempt = self._swapped(self.as_planned, 0.8, self.as_planned.day.day_break)
        if found := [option for option in (attempt.built(), attempt.pushed_back()) if option]:
            return min(found, key=lambda option: option.figures.harm)
        solved = attempt.solved(self._share_of_time(0.3), self._stop, attempt.forecast.skipped)
        assert solved, "cancelling trains that have no units breaks no rule"
        return solved

    def others(self) -> Iterator[Recovery]:
        """The planner has its turn last, so that it can have most of the time that is left."""
        swapped = self._swapped(self.as_planned, 0.6)
        for find in (lambda: self._with_standby(swapped.forecast), self._in_pairs):
            if not self.is_over(0.4) and (attempt := find()):
                if built := attempt.built():
                    yield built
                if not built or attempt.forecast.harm[0] > swapped.forecast.harm[0]:
                    yield from filter(None, [attempt.solved(self._share_of_time(0.3), self._stop)])
        if swapped.forecast is not self.as_planned.forecast and (built := swapped.built()):
            yield built
        if not self.is_over():
            yield from self._solved(swapped)

    def _solved(self, attempt: Attempt) -> Iterator[Recovery]:
        """Where the planner loses more trains than was forecast, the search starts once more from its plan."""
        option = attempt.solved(self._share_of_time(0.6), self._stop)
        if option is None:
            return
        yield option
        cancelled = sum(row.kind == "cancel" for row in option.records)
        if cancelled > len(attempt.forecast.skipped) and not self.is_over(0.1):
            again = self._swapped(self._after(attempt.records, option.plan), 0.1)
            yield from filter(None, [again.solved(self._share_of_time(0.6), self._stop)])

    def with_waivers(self) -> Iterator[Recovery]:
        """Only the units that need it get the tolerance, since the planner would spend it to save inspections."""
        rules, now = self.given.rules, self.as_planned.day.now
        if not (rules.waiver_km or rules.waiver_min) or self.is_over():
            return
        lenient = self._on(with_tolerance(self.terms, self.given.unit_by_name, now))
        late, swapped = lenient.as_planned, lenient._swapped(lenient.as_planned, 0.15)
        found = [late.pushed_back(), late.built(), swapped.built()]
        units = leaning_on_tolerance(swapped.forecast)
        if units and not self.is_over():
            sparing = self._on(with_tolerance(self.terms, units, now))
            found += [sparing._swapped(sparing.as_planned, 0.1).solved(self._share_of_time(0.4), self._stop)]
        yield from (option for option in found if option and option.figures.waivers)

    def without_new_paths(self) -> Iterator[Recovery]:
        """With the previous plan's paths alone, and those that a rescue or a unit out on the line cannot do without."""
        starts = self.as_planned.day.starts
        held = paths_needed(self.given, self.previous, starts.now)
        runs = [act for done in starts.frozen.values() for act in done if act.rescue]
        for _ in range(MOST_WAYS_HOME):
            held |= {PathNeed(run.start, run.origin, run.destination) for run in runs if not run.path}
            strict = self._on(with_only(self.terms, held, starts.now))
            attempt = strict._swapped(strict.as_planned, 0.05)
            found = [*filter(None, [attempt.built()]), *strict._solved(attempt)]
            yield from found
            stations = {fault.place for fault in attempt.faults}
            stuck = (part for row in starts.standing if row.station in stations for part in row.parts)
            runs = [run for part in stuck for run in starts.runs_home(part)]
            if found or not runs or self.is_over():
                return

    def _with_standby(self, without: Forecast) -> Attempt | None:
        """A standby is offered only where it saves a train or some minutes."""
        moment, attempts = to_datetime(self.given.date, without.day.now), []
        for trip in self.given.trips.values() if any(without.harm) else ():
            if trip.kind == "standby" and trip.key in self.previous.units_on and self.now < trip.end <= self.now + DAY:
                released = self._after([Disruption("release_standby", *trip.key, start=moment)])
                attempts.append(self._swapped(released, 0.5))
        better = (attempt for attempt in attempts if attempt.forecast.harm < without.harm)
        return min(better, key=lambda attempt: attempt.forecast.cost, default=None)

    def _in_pairs(self) -> Attempt | None:
        given_up: list[Disruption] = []
        attempt = self.as_planned
        for _ in range(MOST_PAIRS):
            done = {(record.train, record.date or self.given.date) for record in given_up}
            if self.is_over(0.4) or not (more := next_pairs(apply(self.given, given_up), attempt.forecast, done)):
                break
            given_up += more
            attempt = self._after(given_up)
        return self._swapped(attempt, 0.4) if given_up else None
