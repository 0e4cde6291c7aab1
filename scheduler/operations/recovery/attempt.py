"""From a forecast to an option: its records, and a plan for them that the validator has passed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from scheduler.model import Activity, Plan, Roster, Scenario, TripKey, to_datetime
from scheduler.operations.by_hand import keep_placed
from scheduler.operations.disruptions.effects import apply
from scheduler.operations.disruptions.impact import after_fixed, fixed_at
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.recovery.figures import Recovery, recovery_of
from scheduler.operations.recovery.forecast import Forecast
from scheduler.operations.recovery.right_shift import pushed_back
from scheduler.operations.recovery.waivers import waivers_needed
from scheduler.planning.options import Options
from scheduler.planning.rosters import Builder
from scheduler.rules.starts import Starts
from scheduler.validation import Fault, validate
from scheduler.validation.report import as_judged


class Attempt:
    """Some records, and the forecast for the day after them.

    On `other_terms` that day has fewer paths or more waivers than the given one, in which the option is then judged.
    """

    def __init__(
        self, given: Scenario, due: Scenario, records: Sequence[Disruption], forecast: Forecast, other_terms: bool
    ) -> None:
        self.given, self.due, self.records, self.other_terms = given, due, records, other_terms
        self.forecast, self.day = forecast, forecast.day
        self.faults: Sequence[Fault] = ()  # of the last plan that was judged

    def built(self) -> Recovery | None:
        """With the forecast's own rosters, and without the trains that it skips. None if that breaks a rule."""
        day, lost = self.day, set(self.forecast.skipped)
        scenario = apply(day.scenario, self._decisions(lost))
        starts = fixed_at(scenario, day.previous, day.now, day.ran)
        # The builder is shown the lost trains, so that the runs that led to them go too.
        held = apply(day.scenario, self._decisions(())) if lost else scenario
        old = after_fixed(fixed_at(held, day.previous, day.now, day.ran) if lost else starts, day.previous)
        builder, broken = Builder(starts, old.activities), {fault.unit for fault in validate(held, old).faults}
        work = {}
        for unit, keys in self.forecast.rosters.items():
            trains = [Activity.of_trip(scenario.trips[key]) for key in keys if key not in lost]
            if unit in broken or trains != builder.trains[unit]:
                work[unit] = trains
        rosters = {**builder.open, **builder.draft(work).rosters} if work else builder.open
        return self._own(self._decisions(lost), scenario, starts, rosters)

    def pushed_back(self) -> Recovery | None:
        """With the old rosters as they are, only later. None if that breaks a rule."""
        day, rosters = self.day, pushed_back(self.day)
        if rosters is None:
            return None
        starts = {act.key: act.start for activities in rosters.values() for act in activities}
        late = ((key, starts.get(key, trip.start) - trip.start) for key, trip in day.trips.items())
        holds = [Disruption("delay", *key, minutes=minutes) for key, minutes in late if minutes]
        return self._own(holds, apply(day.scenario, holds), day.starts, rosters)

    def _own(
        self, decisions: list[Disruption], scenario: Scenario, starts: Starts, rosters: Mapping[str, Sequence[Activity]]
    ) -> Recovery | None:
        """For rosters that no search has made, and so have only the plainest bound."""
        from scheduler.planning.planner import NoPlan, Request, make_plan
        from scheduler.planning.scope import Scope

        day, whole = self.day, [Roster(unit, (*starts.frozen.get(unit, ()), *acts)) for unit, acts in rosters.items()]
        request = Request(scenario, day.previous, day.now, starts.frozen, scope=Scope(first_plan=lambda *_: whole))
        try:
            plan = make_plan(request, Options(method="greedy"))
        except NoPlan:
            return None
        return self._option(decisions, scenario, replace(plan, uncovered=day.previous.uncovered), plan.lower_bound or 0)

    def solved(
        self, options: Options, stop: Callable[[], bool] | None, lost: Collection[TripKey] = ()
    ) -> Recovery | None:
        """With the planner's rosters for the forecast's holds. It may try skipped trains too, unless they are lost.

        None only on other terms, if the plan does not hold on the given ones.
        """
        from scheduler.planning.planner import solve

        day = self.day
        lost = {
            *lost,
            *(key for key in self.forecast.skipped if day.first_start(day.trips[key], 0) > day.trips[key].start),
        }
        scenario = apply(day.scenario, self._decisions(lost))
        plan = solve(scenario, options, previous=day.previous, now=day.now, ran=day.ran, stop=stop)
        if uncovered := {(row.train, row.date) for row in plan.uncovered} & day.trips.keys():
            scenario = apply(day.scenario, self._decisions(lost | uncovered))
        return self._option(self._decisions(lost | uncovered), scenario, plan, plan.lower_bound or 0)

    def _decisions(self, lost: Collection[TripKey]) -> list[Disruption]:
        """What the dispatcher is asked to agree to."""
        records, holds = [], self.forecast.holds
        for key, trip in self.day.trips.items():
            if key in lost and trip.kind == "standby":
                released = to_datetime(self.given.date, min(self.day.now, trip.start))
                records.append(Disruption("release_standby", *key, start=released))
            elif key in lost:
                records.append(Disruption("cancel", *key))
            elif key in holds:
                records.append(Disruption("delay", *key, minutes=holds[key]))
        return records

    def _option(self, decisions: list[Disruption], scenario: Scenario, plan: Plan, bound: int) -> Recovery | None:
        """The plan as judged and costed in the scenario without the lost trains.

        If it was made with them, any plan would pay as much for leaving them out, so the bound falls by that too.
        """
        from scheduler.planning.network.frozen_part import plain_bound

        day, given, previous = self.day, self.given, self.day.previous
        has_tolerance = scenario.waivers != given.waivers
        if has_tolerance or scenario.path_answers != given.path_answers:
            scenario = replace(scenario, path_answers=given.path_answers, waivers=given.waivers)
        if has_tolerance:
            waivers = list(waivers_needed(scenario, plan, day.now))
            decisions, scenario = [*decisions, *waivers], apply(scenario, waivers)
        report = validate(scenario, replace(plan, cost=None, lower_bound=None, change_cost=0), previous=previous)
        self.faults = report.faults
        reasons = {(row.train, row.date): row for row in plan.uncovered}
        if not report.valid or not reasons.keys() >= set(report.uncovered):
            return None
        objective = report.cost + report.change_cost
        saved = 0 if plan.objective is None else plan.objective - objective
        if self.other_terms:  # what the search has proved holds only for those
            bound, saved = plain_bound(fixed_at(scenario, previous, day.now, day.ran)), 0
        uncovered = tuple(reasons[key] for key in report.uncovered)
        plan = replace(as_judged(plan, report), lower_bound=min(max(0, bound - saved), objective), uncovered=uncovered)
        if (kept := keep_placed(scenario, plan, previous, previous)) is not plan:
            plan, report = kept, validate(scenario, kept, previous=previous)
        return recovery_of(self.given, self.due, previous, [*self.records, *decisions], scenario, plan, report)
