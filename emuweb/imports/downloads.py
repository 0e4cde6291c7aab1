"""The stored data as files that import again unchanged."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

from django.http import Http404, HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import get_language

from emuweb.fleet.services import fleet_date
from emuweb.tables.services import consistently
from emuweb.timetables.models import Timetable
from emuweb.timetables.scenarios import plannable, stored_tables, traffic_for, traffic_of
from emuweb.timetables.services import stored_scenario
from emuweb.timetables.versions import content_of
from scheduler import Scenario, formats

WHOLE = "scenario"
MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


def usual_date() -> dt.date:
    return fleet_date() or timezone.now().date()


def table_file(
    table: str, kind: str, date: dt.date | None = None, days: int = 1, version: Timetable | None = None
) -> HttpResponse:
    """One table as it is stored, or the whole scenario as a plan would get it."""
    _check(table, kind)
    date = version.date if version else date or usual_date()
    if table == WHOLE:
        scenario = consistently(lambda: plannable(stored_tables(), date, traffic_for(date, days), days))
        content = formats.scenario_zip(scenario) if kind == "zip" else formats.scenario_workbook(scenario, _language())
    else:
        content = formats.table_file(
            table, getattr(_stored(date, version), formats.TABLES[table].attribute), kind, _language()
        )
    return _attachment(content, f"{table}-{date}" if table in (WHOLE, "timetable", "units") else table, kind)


def template_file(table: str, kind: str) -> HttpResponse:
    _check(table, kind)
    return _attachment(formats.template("" if table == WHOLE else table, kind, _language()), f"{table}-template", kind)


def _stored(date: dt.date, version: Timetable | None) -> Scenario:
    scenario = stored_scenario(date=date)
    if version:
        return replace(scenario, **traffic_of(content_of(version), None if version.daily else version.date)._asdict())
    return scenario


def _check(table: str, kind: str) -> None:
    if table not in (WHOLE, *formats.TABLES) or kind not in ("xlsx", "zip" if table == WHOLE else "csv"):
        raise Http404


def _language() -> str:
    return get_language() or "en"


def _attachment(content: bytes, name: str, kind: str) -> HttpResponse:
    headers = {"Content-Disposition": str(content_disposition_header(True, f"{name}.{kind}"))}
    return HttpResponse(content, content_type=MEDIA_TYPES[kind], headers=headers)
