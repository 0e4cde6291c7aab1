from __future__ import annotations

import datetime as dt
from operator import itemgetter
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import pgettext
from django.views.decorators.http import require_safe

from emuweb.plans.views import download
from emuweb.reports.forms import PeriodForm
from emuweb.reports.period import COLUMNS, FIGURES, LABELS, Period, Row, closed_days
from emuweb.reports.pictures import columns
from emuweb.reports.workbook import TITLES, workbook

ROWS_A_PAGE = 400  # a year's days
RARE = ("towed_km", "cut_short", "uncovered")  # a page leaves these out while they are 0


@require_safe
def report(request: HttpRequest, tab: str = "summary") -> HttpResponse:
    newest = closed_days().values_list("date", flat=True).first()
    spans = _usual_spans(newest or timezone.now().date())
    form = PeriodForm({"first": spans[0][1], "last": spans[0][2]} | request.GET.dict())
    tabs = {"summary": pgettext("report", "Summary")} | {name: TITLES[name] for name in ("units", "days", "trains")}
    context = {"form": form, "spans": spans, "newest": newest, "tab": tab, "tabs": tabs, "titles": TITLES}
    if not form.is_valid():
        return render(request, "reports/report.html", context | {"tab": "summary" if tab == "workbook" else tab})
    period = Period(**form.cleaned_data)
    if tab == "workbook":
        return download(workbook(period))
    shown = _summary(period) if tab == "summary" else {"table": _table(period, tab, request)}
    return render(request, "reports/report.html", context | shown | {"period": period})


def _usual_spans(newest: dt.date) -> list[tuple[str, dt.date, dt.date]]:
    """They count from the last day that was closed."""
    month = newest.replace(day=1)
    before = month - dt.timedelta(1)
    return [
        (f"{month:%Y-%m}", month, newest),
        (f"{before:%Y-%m}", before.replace(day=1), before),
        (f"{month:%Y}", month.replace(month=1), newest),
    ]


def _summary(period: Period) -> dict[str, Any]:
    def lost(day: Row) -> int:
        return day["cancelled"] + day["uncovered"]

    return {
        "tiles": [(FIGURES[name], period.total[name]) for name in _shown(period, tuple(FIGURES))],
        "km_picture": columns(period.days, lambda day: day["km"] - day["empty_km"], itemgetter("empty_km")),
        "trains_picture": columns(period.days, itemgetter("trains_late"), lost),
        "types": _table(period, "types"),
        "causes": _table(period, "causes"),
    }


def _shown(period: Period, names: tuple[str, ...]) -> list[str]:
    return [name for name in names if name not in RARE or period.total[name]]


def _table(period: Period, table: str, request: HttpRequest | None = None) -> dict[str, Any]:
    """With a request, it is sorted and cut into pages as that asks."""
    names, rows = _shown(period, COLUMNS[table]), getattr(period, table)
    order = request.GET.get("order", "") if request else ""
    if (by := order.removeprefix("-")) in names:
        rows = sorted(rows, key=itemgetter(by), reverse=order != by)
    page = Paginator(rows, ROWS_A_PAGE).get_page(request.GET.get("page") if request else 1)

    def next_order(name: str) -> str:
        usual, other = (f"-{name}", name) if name in FIGURES else (name, f"-{name}")
        return other if order == usual else usual

    return {
        "name": table,
        "title": TITLES[table],
        "page": page,
        "headers": [(LABELS[name], name in FIGURES, request and next_order(name), name == by) for name in names],
        "descending": order != by,
        "rows": [(row, [(name, _text(row[name]), name in FIGURES) for name in names]) for row in page],
        "most_km": max((row["km"] for row in rows), default=0) if table == "units" else 0,
        "totals": [_text(period.total.get(name, "")) for name in names[1:]] if table in ("types", "days") else [],
    }


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "✓" * value
    return f"{value:,}" if isinstance(value, int) else str(value)
