"""The waivers that a way out may propose. It is sought with the whole tolerance, and asks only for what it uses."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import takewhile

from scheduler.model import Plan, Scenario, Waiver, to_datetime
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.recovery.forecast import Forecast
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.wear import km_in_hand, way_home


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
    starts, start = Starts(replace(scenario, waivers=()), None, now), to_datetime(scenario.date, now)
    for unit, activities in plan.activities.items():
        past = [act for act in activities if act.start < now]
        first = starts.follow(scenario.unit_by_name[unit], past)
        state, km, minutes = first, 0, 0
        ahead = list(takewhile(lambda act: not act.is_inspection, activities[len(past) :]))
        for act in ahead:
            state = state.after(scenario, act)
            if act.is_move and not act.frozen and act.rescue not in ("tow", "waiver"):
                km = max(km, km_in_hand(scenario, act) - state.km_left)
                minutes = max(minutes, state.wear[0].minutes - state.wear[0].max_minutes)
        if ahead and not scenario.is_depot(state.place):  # it must keep its way home in hand
            home_km, home_minutes = way_home(scenario, state.place, state.unit)
            hours_used = state.wear[0].minutes + max(0, scenario.end - state.since) + home_minutes
            km, minutes = max(km, home_km - state.km_left), max(minutes, hours_used - state.wear[0].max_minutes)
        held = Starts(scenario, None, now).follow(first.unit, past) if unit in scenario.waivers_by_unit else first
        if km > first.wear[0].km - held.wear[0].km or minutes > first.wear[0].minutes - held.wear[0].minutes:
            if km <= scenario.rules.waiver_km and minutes <= scenario.rules.waiver_min:
                yield Disruption("limit_waiver", unit=unit, km=km or None, minutes=minutes or None, start=start)
