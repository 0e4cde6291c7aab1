from __future__ import annotations

import json
from typing import NamedTuple

from emuweb.planning.models import StoredPlan
from emuweb.plans.services.sheet_entries import typed_for, with_run_numbers
from scheduler import formats

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
EXPORTS = ("xlsx", "csv", "docx", "json", "scenario", "scenario-xlsx")


class Export(NamedTuple):
    name: str
    content_type: str
    content: bytes


def export(stored: StoredPlan, kind: str, *, language: str, sheet: str = "rosters") -> Export:
    """`kind` is one of EXPORTS; `sheet` chooses the table of a CSV file, or the paper of a Word file."""
    scenario, plan, name = with_run_numbers(stored.scenario), stored.plan, f"plan-{stored.date}-{stored.pk}"
    typed, name = typed_for(stored), name if stored.valid or kind.startswith("scenario") else f"{name}-not-valid"
    match kind:
        case "xlsx":
            return Export(f"{name}.xlsx", XLSX, formats.plan_workbook(scenario, plan, language, typed=typed))
        case "csv":
            table = formats.plan_csv(scenario, plan, sheet, language, typed=typed)
            return Export(f"{name}-{sheet}.csv", "text/csv; charset=utf-8", table)
        case "docx":
            sheet = sheet if sheet in formats.DEPOT_PAPERS else "shunting_plan"
            papers = formats.depot_papers(scenario, plan, sheet, language, typed=typed, valid=stored.valid)
            return Export(f"{name}-{sheet}.docx", DOCX, formats.to_word(papers))
        case "json":
            document = json.dumps(formats.plan_to_json(plan, scenario), ensure_ascii=False, indent=1)
            return Export(f"{name}.json", "application/json", document.encode())
        case "scenario":
            return Export(f"{name}-input.zip", "application/zip", formats.scenario_zip(scenario))
    return Export(f"{name}-input.xlsx", XLSX, formats.scenario_workbook(scenario, language))
