from __future__ import annotations

import json
from typing import NamedTuple

from emuweb.planning.models import StoredPlan
from scheduler import formats

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
EXPORTS = ("xlsx", "csv", "json", "scenario", "scenario-xlsx")


class Export(NamedTuple):
    name: str
    content_type: str
    content: bytes


def export(stored: StoredPlan, kind: str, *, language: str, sheet: str = "rosters") -> Export:
    """`kind` is one of EXPORTS; `sheet` chooses the table of a CSV file."""
    scenario, plan, name = stored.scenario, stored.plan, f"plan-{stored.date}-{stored.pk}"
    match kind:
        case "xlsx":
            return Export(f"{name}.xlsx", XLSX, formats.plan_workbook(scenario, plan, language))
        case "csv":
            return Export(
                f"{name}-{sheet}.csv", "text/csv; charset=utf-8", formats.plan_csv(scenario, plan, sheet, language)
            )
        case "json":
            document = json.dumps(formats.plan_to_json(plan, scenario), ensure_ascii=False, indent=1)
            return Export(f"{name}.json", "application/json", document.encode())
        case "scenario":
            return Export(f"{name}-input.zip", "application/zip", formats.scenario_zip(scenario))
    return Export(f"{name}-input.xlsx", XLSX, formats.scenario_workbook(scenario, language))
