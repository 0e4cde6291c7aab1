"""The ways that are tried: running late, swapping units, using the standby, and giving trains up in pairs."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

from scheduler.model import Plan, Scenario, TripKey, refusal, to_datetime
from scheduler.operations.applying import apply
from scheduler.operations.disruptions import Disruption
from scheduler.operations.recovery.day import Day
from scheduler.operations.recovery.figures import Recovery, ranked, recovery_of, score
from scheduler.operations.recovery.forecast import Forecast
from scheduler.operations.recovery.pairs import next_pairs
from scheduler.operations.recovery.swaps import with_swaps
from scheduler.planning.options import Options
from scheduler.validation import validate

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
) -> list[Recovery]:
    """One to three clearly different ways out of the disruption that the scenario holds, best first.

    `previous`, `now`, `ran` and `stop` are as for `solve`, and the time limit is for all the ways together.
    """
    if scenario.repeating:
        raise refusal("horizon", "a repeating horizon has no dates to recover", "循环周期没有具体日期，不能调整计划")
    search = _Search(scenario, previous, now, ran, options, stop)
    late = search.running_late()
    return ranked([late, *search.others()], late)


def running_late(scenario: Scenario, previous: Plan, now: int, options: Options = USUAL) -> Recovery:
    """The way out that `recover` measures its first option against, whether it offers it or not."""
    return _Search(scenario, previous, now, None, options, None).running_late()


class _Search:
    def __init__(
        self,
        scenario: Scenario,
        previous: Plan,
        now: int,
        ran: Collection[TripKey] | None,
        options: Options,
        stop: Callable[[], bool] | None,
    ) -> None:
        self.given, self.previous, self.now, self.ran, self.options = scenario, previous, now, ran, options
        self._stop, self._ends = stop, time.monotonic() + options.time_limit
        self.stopped, self.as_planned = self.forecast([])

    def is_over(self, share: float = 0.0) -> bool:
        """Whether the caller has asked for a stop, or no more than that share of the time is left."""
        return self._ends - time.monotonic() <= share * self.options.time_limit or bool(self._stop and self._stop())

    def forecast(self, records: Sequence[Disruption], guide: Plan | None = None) -> tuple[list[Disruption], Forecast]:
        """The day after the records and the waits that closures force on running trains, with all those records."""
        day = Day(apply(self.given, records), self.previous, self.now, self.ran, guide)
        if forced := list(day.stopped_on_the_way()):
            day = Day(apply(day.scenario, forced), self.previous, self.now, self.ran, guide)
        return [*records, *forced], Forecast(day)

    def running_late(self) -> Recovery:
        """Every unit keeps its trains. Those that it cannot run at all are cancelled."""
        return self.planned(self.stopped, self.as_planned, self.as_planned.skipped, share=0.25)

    def others(self) -> Iterable[Recovery]:
        swapped = with_swaps(self.as_planned, lambda: self.is_over(0.5))
        if swapped is not self.as_planned or swapped.skipped:
            yield self.best_with(self.stopped, swapped)
        if not self.is_over() and (standby := self.with_standby(swapped)):
            yield standby
        if not self.is_over() and (in_pairs := self.in_pairs()):
            yield in_pairs

    def best_with(self, records: Sequence[Disruption], forecast: Forecast) -> Recovery:
        """Where the plan turns out worse than the forecast, the search starts once more from that plan."""
        option = self.planned(records, forecast)
        if option.figures.cancelled > len(forecast.skipped) and not self.is_over(0.4):
            _, again = self.forecast(records, option.plan)
            option = min(option, self.planned(records, with_swaps(again, lambda: self.is_over(0.3))), key=score)
        return option

    def with_standby(self, without: Forecast) -> Recovery | None:
        """A standby is offered only where it saves a train or some minutes."""
        moment, found = to_datetime(self.given.date, without.day.now), []
        for trip in self.given.trips.values():
            if trip.kind == "standby" and trip.key in self.previous.units_on and self.now < trip.end < self.now + 1440:
                records, forecast = self.forecast([Disruption("release_standby", *trip.key, start=moment)])
                found.append((records, with_swaps(forecast, lambda: self.is_over(0.3))))
        better = [(records, forecast) for records, forecast in found if forecast.harm < without.harm]
        return self.best_with(*min(better, key=lambda pair: pair[1].cost)) if better else None

    def in_pairs(self) -> Recovery | None:
        given_up: list[Disruption] = []
        records, forecast = self.stopped, self.as_planned
        for _ in range(MOST_PAIRS):
            done = {(record.train, record.date or self.given.date) for record in given_up}
            if self.is_over(0.1) or not (more := next_pairs(apply(self.given, given_up), forecast, done)):
                break
            given_up += more
            records, forecast = self.forecast(given_up)
        return self.planned(records, with_swaps(forecast, lambda: self.is_over(0.2)), share=0.9) if given_up else None

    def planned(
        self, records: Sequence[Disruption], forecast: Forecast, lost: Iterable[TripKey] = (), share: float = 0.5
    ) -> Recovery:
        """The option with the forecast's holds, planned in that share of the time left.

        A train that the forecast skips is left to the planner, if it could still leave on time.
        """
        from scheduler.planning.planner import solve

        day, holds = forecast.day, forecast.holds
        lost = {*lost, *(key for key in forecast.skipped if day.first_start(day.trips[key], 0) > day.trips[key].start)}
        scenario = apply(day.scenario, self._records(day, holds, lost))
        options = replace(self.options, time_limit=share * max(0.0, self._ends - time.monotonic()))
        plan = solve(scenario, options, previous=self.previous, now=self.now, ran=self.ran, stop=self._stop)
        uncovered = {(row.train, row.date) for row in plan.uncovered} & day.trips.keys()
        more = self._records(day, holds, lost | uncovered)
        if uncovered:
            scenario = apply(day.scenario, more)
        return self._judged([*records, *more], scenario, plan)

    def _records(self, day: Day, holds: dict[TripKey, int], lost: set[TripKey]) -> list[Disruption]:
        records = []
        for key, trip in day.trips.items():
            if key in lost and trip.kind == "standby":
                released = to_datetime(self.given.date, min(day.now, trip.start))
                records.append(Disruption("release_standby", *key, start=released))
            elif key in lost:
                records.append(Disruption("cancel", *key))
            elif key in holds:
                records.append(Disruption("delay", *key, minutes=holds[key]))
        return records

    def _judged(self, records: Sequence[Disruption], scenario: Scenario, plan: Plan) -> Recovery:
        """The plan, costed for the scenario without the trains that it left uncovered.

        Any plan of that scenario is one of the planner's at the same extra cost, so the bound falls by as much.
        """
        bare = replace(plan, cost=None, lower_bound=None, change_cost=0)
        report = validate(scenario, bare, previous=self.previous)
        assert report.valid, "cancelling trains that have no units breaks no rule"
        saved = (plan.objective or 0) - report.cost - report.change_cost
        plan = replace(
            plan,
            cost=report.cost,
            change_cost=report.change_cost,
            lower_bound=None if plan.lower_bound is None else max(0, plan.lower_bound - saved),
            kpis=report.kpis,
            uncovered=tuple(row for row in plan.uncovered if (row.train, row.date) in scenario.trips),
        )
        return recovery_of(self.given, self.previous, records, scenario, plan, report)
