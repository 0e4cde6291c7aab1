"""The ways out that are tried: running late, swapping units, using the standby, and giving trains up in pairs."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from scheduler.model import DAY, Plan, Scenario, TripKey, refusal, to_datetime
from scheduler.operations.disruptions.effects import apply
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.recovery.attempt import Attempt
from scheduler.operations.recovery.day import Day
from scheduler.operations.recovery.figures import Recovery, as_due, ranked
from scheduler.operations.recovery.forecast import Forecast
from scheduler.operations.recovery.short_turning import next_pairs
from scheduler.operations.recovery.stranding import ended_in_time
from scheduler.operations.recovery.swaps import with_swaps
from scheduler.planning.options import Options

USUAL = Options(time_limit=15, gap=0.001)
MOST_PAIRS = 6  # of one formation that are given up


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
    late = search.running_late()
    return ranked([late, *search.others()], late, previous)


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
        self.as_planned = self._after([])

    def is_over(self, share: float = 0.0) -> bool:
        """Whether the caller has asked for a stop, or no more than that share of the time is left."""
        return self._ends - time.monotonic() <= share * self.options.time_limit or bool(self._stop and self._stop())

    def _share_of_time(self, share: float) -> Options:
        return replace(self.options, time_limit=share * max(0.0, self._ends - time.monotonic()))

    def _after(self, records: Sequence[Disruption], guide: Plan | None = None) -> Attempt:
        """The day after the records, and after what closures and the units' limits then force on running trains."""
        day = Day(apply(self.given, records), self.previous, self.now, self.ran, self.dates, guide)
        if waits := list(day.stopped_on_the_way()):
            day = Day(apply(day.scenario, waits), self.previous, self.now, self.ran, self.dates, guide)
        forecast = Forecast(day)
        if cuts := list(ended_in_time(forecast)):
            forecast = Forecast(Day(apply(day.scenario, cuts), self.previous, self.now, self.ran, self.dates, guide))
        return Attempt(self.given, self.due, [*records, *waits, *cuts], forecast)

    def _swapped(self, attempt: Attempt, time_to_leave: float, since: int = 0) -> Attempt:
        forecast = with_swaps(attempt.forecast, lambda: self.is_over(time_to_leave), since)
        return Attempt(self.given, self.due, attempt.records, forecast)

    def running_late(self) -> Recovery:
        """Every unit keeps its trains for the rest of the day, and those that it cannot run at all are cancelled."""
        attempt = self._swapped(self.as_planned, 0.8, self.as_planned.day.day_break)
        found = [option for option in (attempt.built(), attempt.pushed_back()) if option]
        found = found or [attempt.solved(self._share_of_time(0.3), self._stop, attempt.forecast.skipped)]
        return min(found, key=lambda option: option.figures.harm)

    def others(self) -> Iterator[Recovery]:
        """The planner has its turn last, so that it can have the time that is left."""
        swapped = self._swapped(self.as_planned, 0.6)
        for find in (lambda: self._with_standby(swapped.forecast), self._in_pairs):
            if not self.is_over(0.4) and (attempt := find()):
                if built := attempt.built():
                    yield built
                if not built or attempt.forecast.harm[0] > swapped.forecast.harm[0]:
                    yield attempt.solved(self._share_of_time(0.3), self._stop)
        if swapped.forecast is not self.as_planned.forecast and (built := swapped.built()):
            yield built
        if not self.is_over():
            yield from self._solved(swapped)

    def _solved(self, attempt: Attempt) -> Iterator[Recovery]:
        """Where the planner loses more trains than was forecast, the search starts once more from its plan."""
        option = attempt.solved(self._share_of_time(0.7), self._stop)
        yield option
        if sum(row.kind == "cancel" for row in option.records) > len(attempt.forecast.skipped) and not self.is_over(
            0.1
        ):
            again = self._swapped(self._after(attempt.records, option.plan), 0.1)
            yield again.solved(self._share_of_time(0.9), self._stop)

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
