"""The waivers that a way out may propose. It is sought with the whole tolerance, and asks only for what it uses."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from scheduler.model import Activity, Plan, Scenario, Waiver, to_datetime
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.recovery.forecast import Forecast
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.wear import before_waiver, km_in_hand, way_home


def with_tolerance(scenario: Scenario, units: Iterable[str], now: int) -> Scenario:
    rules, start = scenario.rules, to_datetime(scenario.date, now)
    waivers = (Waiver(unit, rules.waiver_km, rules.waiver_min, start=start) for unit in units)
    return replace(scenario, waivers=(*scenario.waivers, *waivers))


def leaning_on_tolerance(forecast: Forecast) -> list[str]:
    """The units that could not get home from one of their trains without it."""
    scenario, rules = forecast.day.scenario, forecast.day.scenario.rules

    def leans(state: Start) -> bool:
        km, minutes = way_home(scenario, state.place, state.unit)
        back = state.free + minutes + rules.waiver_min
        return not scenario.is_depot(state.place) and bool(state.due(scenario, km + rules.waiver_km, state.free, back))

    return [unit for unit, states in forecast.states.items() if any(map(leans, states))]


def waivers_needed(scenario: Scenario, plan: Plan, now: int) -> Iterator[Disruption]:
    """For the units that the plan takes further over their routine limits than the scenario lets them."""
    rules, start = scenario.rules, to_datetime(scenario.date, now)
    as_given, unwaived = Starts(scenario, None, now), Starts(replace(scenario, waivers=()), None, now)
    for name, activities in plan.activities.items():
        unit, past = scenario.unit_by_name[name], activities[: before_waiver(activities, now)]
        ahead = list(takewhile(lambda act: not act.is_inspection, activities[len(past) :]))
        if any(_overrun(scenario, as_given.follow(unit, past), ahead)):
            km, minutes = _overrun(scenario, unwaived.follow(unit, past), ahead)
            if km <= rules.waiver_km and minutes <= rules.waiver_min:
                yield Disruption("limit_waiver", unit=name, km=km or None, minutes=minutes or None, start=start)


def _overrun(scenario: Scenario, state: Start, activities: Sequence[Activity]) -> tuple[int, int]:
    """The km and minutes by which the moves pass the routine limits, with the way home after them."""
    km = minutes = 0
    for act in activities:
        state = state.after(scenario, act)
        if act.is_move and act.rescue not in ("tow", "waiver"):
            km = max(km, km_in_hand(scenario, act) - state.km_left)
            minutes = max(minutes, state.wear[0].minutes - state.wear[0].max_minutes)
    if activities and not scenario.is_depot(state.place):
        home_km, home_minutes = way_home(scenario, state.place, state.unit)
        used = state.wear[0].minutes + max(0, scenario.end - state.since) + home_minutes
        km, minutes = max(km, home_km - state.km_left), max(minutes, used - state.wear[0].max_minutes)
    return km, minutes
