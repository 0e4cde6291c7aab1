"""From the repeating horizon's answer to a fleet that can start a dated plan."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import replace

from scheduler.model import DAY, Plan, Scenario, Unit, refusal
from scheduler.rules.starts import Starts
from scheduler.validation import UnitTrace, validate


def fleet_of(scenario: Scenario, plan: Plan) -> Scenario:
    """The dated one-day scenario with the units that the repeating plan needs, in place of any that it had.

    Each roster gives a unit in its depot. One that is out overnight gives a second, which stands where the
    first will sleep, with that day's km and hours behind it.
    """
    if not scenario.repeating:
        raise refusal("", "only a plan of the repeating horizon sizes a fleet", "只有循环周期的计划才能确定动车组数量")
    traces = [trace for trace in validate(scenario, plan).units.values() if trace.counts]
    used = replace(scenario, units=tuple(trace.unit for trace in traces), outages=(), unit_levels=())
    starts, serials = Starts(used), Counter[str]()
    units: list[Unit] = []
    together: dict[Hashable, list[int]] = defaultdict(list)
    for trace in sorted(traces, key=lambda trace: (trace.unit.type, trace.activities[0].start, trace.unit.name)):
        fresh = Unit("", trace.unit.type, trace.unit.location)
        units.append(fresh)
        if trace.counts == 2:
            sleeper, arrived_in = _sleeper(starts, trace, fresh)
            together[arrived_in].append(len(units))
            units.append(sleeper)
    for index, unit in enumerate(units):
        serials[unit.type] += 1
        units[index] = replace(unit, name=f"{unit.type}-{serials[unit.type]:02}")
    for group in together.values():
        for index in group if len(group) > 1 and not scenario.is_depot(units[group[0]].location) else ():
            units[index] = replace(units[index], formation=units[group[0]].name)
    return replace(
        scenario, horizon="dated", days=1, units=tuple(units), targets=(), outages=(), pins=(), unit_levels=()
    )


def _sleeper(starts: Starts, trace: UnitTrace, fresh: Unit) -> tuple[Unit, Hashable]:
    """Yesterday's unit on the same roster, and what it arrived in."""
    scenario = starts.scenario
    day_break = scenario.start + DAY
    ends = [n for n, act in enumerate(trace.activities, 1) if act.start < day_break or act.date == scenario.date]
    done = trace.activities[: max(ends, default=0)]
    # With no train left for the second day, it is only late on its way home.
    if not any(act.key for act in trace.activities[len(done) :]):
        done = trace.activities
    state = starts.follow(fresh, done)
    paused = scenario.rules.clock == "away" and scenario.is_depot(state.place)
    minutes = max(0, state.wear[0].minutes + (0 if paused else day_break - state.since))
    ready = state.free - DAY if state.free > day_break else None
    return Unit("", fresh.type, state.place, state.wear[0].km, minutes, ready), (fresh.type, done[-1:])
