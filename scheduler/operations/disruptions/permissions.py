"""What a refused path and the waiver of a limit do to a scenario."""

from __future__ import annotations

from dataclasses import replace

from scheduler.model import PathAnswer, Scenario, Waiver, refusal
from scheduler.operations.disruptions.record import Disruption, given
from scheduler.operations.lookup import find_place, find_unit
from scheduler.rules.empty_runs import needs_path


def path_refused(scenario: Scenario, report: Disruption) -> Scenario:
    origin = find_place(scenario, report.origin, "origin")
    destination = find_place(scenario, report.destination, "destination")
    route = scenario.routes.between(origin, destination)
    if route is None:
        en = f"no line leads from {origin} to {destination}"
        raise refusal("destination", en, f"从{origin}到{destination}没有可用径路")
    if not needs_path(route):
        en = f"a run from {origin} to {destination} keeps to link lines, and so needs no path"
        raise refusal("destination", en, f"从{origin}到{destination}只经动车走行线，无需申请运行线")
    answer = PathAnswer(given(report.start), report.end, origin, destination)
    return replace(scenario, path_answers=(*scenario.path_answers, answer))


def limit_waived(scenario: Scenario, report: Disruption) -> Scenario:
    """Waivers do not add up: the later one takes the earlier one's place."""
    unit, rules = find_unit(scenario, report.unit), scenario.rules
    waiver = Waiver(unit.name, report.km or 0, report.minutes or 0, report.waived_by, report.start)
    if not (waiver.km or waiver.minutes):
        raise refusal("minutes", "give the km, the minutes or both", "请填写公里数或分钟数")
    if waiver.km > rules.waiver_km:
        most = f"{rules.waiver_km:,}"
        raise refusal("km", f"the depot's rules allow a waiver of {most} km at most", f"规则最多允许特许 {most} 公里")
    if waiver.minutes > rules.waiver_min:
        en = f"the depot's rules allow a waiver of {rules.waiver_min} min at most"
        raise refusal("minutes", en, f"规则最多允许特许 {rules.waiver_min} 分钟")
    others = (row for row in scenario.waivers if (row.unit, row.start) != (waiver.unit, waiver.start))
    return replace(scenario, waivers=(*others, waiver))
