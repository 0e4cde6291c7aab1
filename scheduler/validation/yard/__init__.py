"""Judges a shunting plan, of a night on its own or of a plan's rosters."""

from __future__ import annotations

from collections.abc import Sequence

from scheduler.model import DepotNight, Plan, ShuntingStep
from scheduler.model.yard import steps_that_hold
from scheduler.validation.case import Case
from scheduler.validation.report import YardReport
from scheduler.validation.yard.case import YardCase
from scheduler.validation.yard.demands import calls_of_night, calls_of_rosters
from scheduler.validation.yard.past import check_past
from scheduler.validation.yard.room import check_room
from scheduler.validation.yard.service import check_runs, check_work
from scheduler.validation.yard.steps import Trail
from scheduler.validation.yard.traffic import check_lines, check_moves


def validate_night(night: DepotNight, plan: Plan, *, previous: Plan | None = None) -> YardReport:
    """Every fault of a night's shunting, with its stays, moves, clashes and tasks. A task left undone is no fault."""
    return _judged(YardCase(night, plan, calls_of_night(night)), (), previous)


def check_yard(case: Case, plan: Plan, previous: Plan | None) -> YardReport:
    """The shunting that goes with the case's rosters."""
    scenario = case.scenario
    earlier = steps_that_hold(scenario.past_shunting, scenario.unit_by_name, scenario.date)
    return _judged(YardCase(scenario, plan, calls_of_rosters(case)), earlier, previous)


def _judged(case: YardCase, earlier: Sequence[ShuntingStep], previous: Plan | None) -> YardReport:
    trail = Trail(case, earlier)
    check_runs(case)
    check_room(case, trail.claims, earlier)
    check_lines(case, trail.runs, earlier)
    clashes = check_moves(case, trail.shunts)
    work = check_work(case, trail.stays)
    if previous:
        check_past(case, previous)
    carried = set(earlier)
    return YardReport(
        faults=tuple(sorted(dict.fromkeys(case.faults), key=lambda fault: fault.minute or 0)),
        notices=tuple(dict.fromkeys(case.notices)),
        stays=tuple(stay for stay in trail.stays if stay.left not in carried),
        shunts=tuple(shunt for shunt in trail.shunts if shunt.step not in carried),
        clashes=tuple(pair for pair in clashes if pair[1].step not in carried),
        work=tuple(work),
        unplaced=len(case.left_out),
    )
