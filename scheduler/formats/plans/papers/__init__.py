"""The sheets that a depot issues each day, in its own layouts."""

from __future__ import annotations

from scheduler.formats.plans.papers.cells import Typed
from scheduler.formats.plans.papers.in_out import in_out_tables
from scheduler.formats.plans.papers.night_plan import night_plans
from scheduler.formats.plans.papers.notes import with_notes
from scheduler.formats.plans.papers.order_lines import order_sheets
from scheduler.formats.plans.papers.paper import Paper
from scheduler.formats.plans.papers.shunting_plan import shunting_plans
from scheduler.formats.plans.papers.wording import Wording
from scheduler.model import Plan, Scenario, Text

DEPOT_PAPERS = {
    "in_out": Text("In-out table", "动车所时刻表"),
    "night_plan": Text("Night inspection plan", "夜班作业计划"),
    "shunting_plan": Text("Shunting plan", "调车作业计划"),
    "order": Text("Duties as an order", "交路命令"),
}
_MAKERS = {"in_out": in_out_tables, "night_plan": night_plans, "shunting_plan": shunting_plans, "order": order_sheets}


def depot_papers(
    scenario: Scenario, plan: Plan, sheet: str, language: str = "en", *, typed: Typed | None = None, valid: bool = True
) -> list[Paper]:
    """One of `DEPOT_PAPERS`, a paper for each depot and day or shift.

    `typed` fills the cells that are open. Unless the plan is `valid`, each paper says that it is not.
    """
    words = Wording(scenario, plan, language, typed)
    return [with_notes(words, paper, valid=valid) for paper in _MAKERS[sheet](words)]
