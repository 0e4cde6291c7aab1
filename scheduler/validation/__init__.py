"""Judges and costs any plan, whoever made it. It shares only the model with those who make plans."""

from __future__ import annotations

from collections import Counter

from scheduler.model import Plan, Scenario, Text, daily_span
from scheduler.validation.availability import check_availability
from scheduler.validation.bookings import note_packages
from scheduler.validation.case import Case
from scheduler.validation.costs import COST_LABELS, PENALTIES, cost_parts
from scheduler.validation.cover import check_cover
from scheduler.validation.depots import check_depots
from scheduler.validation.empty_runs import check_paths
from scheduler.validation.formations import check_formations
from scheduler.validation.indicators import KPI_LABELS, indicators, kpi_label
from scheduler.validation.nights import check_nights
from scheduler.validation.packages import check_packages
from scheduler.validation.permissions import check_notice, note_waivers
from scheduler.validation.repeating import check_repeating
from scheduler.validation.replan import changed_trips, check_facts
from scheduler.validation.report import (
    RULE_LABELS,
    Fault,
    Report,
    ShuntingMove,
    TrackStay,
    TrackWork,
    UnitTrace,
    YardReport,
)
from scheduler.validation.rescues import check_rescues
from scheduler.validation.rosters import follow_units
from scheduler.validation.steadiness import steadiness
from scheduler.validation.workshops import check_workshops
from scheduler.validation.yard import check_yard, validate_night

__all__ = [
    "COST_LABELS",
    "KPI_LABELS",
    "PENALTIES",
    "RULE_LABELS",
    "Fault",
    "Report",
    "ShuntingMove",
    "TrackStay",
    "TrackWork",
    "UnitTrace",
    "YardReport",
    "kpi_label",
    "validate",
    "validate_night",
]


def validate(scenario: Scenario, plan: Plan, *, previous: Plan | None = None) -> Report:
    """Every fault of the plan, by time, with its cost and indicators. A nonsensical plan has faults too.

    With `previous`, changes are costed and the frozen activities are compared with it.
    A plan without any shunting is judged by its rosters alone.
    """
    case = Case(scenario, plan)
    traces, stays = follow_units(case)
    uncovered = check_cover(case)
    recompositions = check_formations(case)
    nights = check_nights(case, traces, stays)
    check_depots(case, stays)
    workshops = check_workshops(case)
    package_figures = check_packages(case)
    note_packages(case)
    check_paths(case)
    check_rescues(case, traces)
    check_availability(case, traces)
    note_waivers(case)
    if scenario.repeating:
        check_repeating(case, traces)
    if previous:
        check_facts(case, previous)
        check_notice(case, previous)
    changed = changed_trips(case, previous) if previous else ()
    missing = _missing(case, traces)
    parts = cost_parts(case, traces.values(), recompositions, len(nights), missing.total(), uncovered)
    shares, change_parts = steadiness(case, traces.values())
    follows = previous is not None and previous.date < scenario.date and plan.now is None
    change_parts["trains"] = len(changed) * (scenario.costs.look_ahead_change if follows else scenario.costs.change)
    cost, change_cost = sum(parts.values()), sum(change_parts.values())
    _check_statement(case, plan, cost, change_cost if previous else plan.change_cost)
    kpis = indicators(case, traces.values(), nights, len(uncovered)) | shares | package_figures
    kpis |= {"recompositions": len(recompositions), "imbalance": missing.total(), "cost": cost}
    yard = check_yard(case, plan, previous) if plan.has_yard and scenario.yards else None
    if yard:
        case.faults += yard.faults
        case.notices += yard.notices
        kpis |= yard.kpis
    return Report(
        faults=tuple(sorted(case.faults, key=_when)),
        notices=tuple(sorted(case.notices, key=_when)),
        cost_parts=parts,
        change_cost=change_cost,
        changed=changed,
        uncovered=uncovered,
        kpis=kpis,
        units=traces,
        stays=stays,
        nights=tuple(nights),
        recompositions=tuple(recompositions),
        missing=missing,
        substitutes=tuple(case.substitutes),
        tight_turns=tuple(sorted(case.tight_turns, key=lambda turn: turn.minute)),
        unpathed_runs=tuple(sorted(case.unpathed_runs, key=lambda run: (run[1].start, run[0]))),
        change_parts=change_parts,
        workshops=workshops,
        yard=yard,
        night_windows=Counter(span for own in case.windows.values() for text in own if (span := daily_span(text))),
    )


def _when(fault: Fault) -> tuple[bool, int]:
    return fault.minute is None, fault.minute or 0


def _missing(case: Case, traces: dict[str, UnitTrace]) -> Counter[tuple[str, str]]:
    wanted = case.scenario.target_units
    if case.scenario.repeating:
        wanted = Counter((unit.location, unit.type) for unit in case.units.values())
    return wanted - Counter((trace.place, trace.unit.type) for trace in traces.values())


def _check_statement(case: Case, plan: Plan, cost: int, change_cost: int) -> None:
    claims = []
    if plan.cost is not None and plan.cost != cost:
        claims.append((Text("a cost", "成本"), plan.cost, cost))
    is_replan = plan.now is not None or plan.change_cost
    if plan.cost is not None and is_replan and plan.change_cost != change_cost:
        claims.append((Text("a change cost", "变更成本"), plan.change_cost, change_cost))
    if plan.lower_bound is not None and plan.lower_bound > cost + change_cost:
        claims.append((Text("a lower bound", "下界"), plan.lower_bound, cost + change_cost))
    for what, stated, true in claims:
        en = f"The plan states {what} of {stated:,}, but its rosters come to {true:,}"
        case.add(Fault("cost", Text(en, f"计划所报{what.zh}为 {stated:,}，但按运用计划算得 {true:,}")))
