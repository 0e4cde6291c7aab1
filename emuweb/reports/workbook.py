from __future__ import annotations

from typing import Any

from django.utils.translation import pgettext_lazy

from emuweb.plans.services.exports import XLSX, Export
from emuweb.reports.period import COLUMNS, LABELS, Period
from scheduler import formats

TITLES = {
    "units": pgettext_lazy("report", "By unit"),
    "types": pgettext_lazy("report", "By type"),
    "days": pgettext_lazy("report", "By day"),
    "causes": pgettext_lazy("report", "By cause"),
    "trains": pgettext_lazy("report", "Late and cancelled trains"),
}


def workbook(period: Period) -> Export:
    """A sheet for each table, in the reader's language."""
    pages = (
        formats.Page(
            str(TITLES[table]),
            [str(LABELS[column]) for column in columns],
            [[_cell(row[column]) for column in columns] for row in getattr(period, table)],
        )
        for table, columns in COLUMNS.items()
    )
    return Export(f"report-{period.first}-{period.last}.xlsx", XLSX, formats.to_workbook(pages))


def _cell(value: Any) -> Any:
    """A flag is 1 or 0, so that its column can be summed."""
    return int(value) if isinstance(value, bool) else value
