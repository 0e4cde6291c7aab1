"""The sums over the closed days between two dates."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Count, Max, Q, QuerySet, Sum
from django.utils.translation import pgettext_lazy

from emuweb.days.services.inputs import is_closed
from emuweb.fleet.models import Unit
from emuweb.fleet.services import fleet_date
from emuweb.planning.models import DayClosing
from emuweb.reports.ledger import tally_earlier_days
from emuweb.reports.models import Cause, IrregularTrain, TypeDay, UnitDay

Row = dict[str, Any]

FIGURES = {
    "km": pgettext_lazy("report", "Km"),
    "empty_km": pgettext_lazy("report", "Empty km"),
    "towed_km": pgettext_lazy("report", "Towed km"),
    "days_worked": pgettext_lazy("report", "Days worked"),
    "inspections": pgettext_lazy("report", "Inspections"),
    "km_thrown_away": pgettext_lazy("report", "Km thrown away"),
    "trains": pgettext_lazy("report", "Trains run"),
    "trains_late": pgettext_lazy("report", "Late"),
    "minutes_late": pgettext_lazy("report", "Minutes late"),
    "cancelled": pgettext_lazy("report", "Cancelled"),
    "cut_short": pgettext_lazy("report", "Cut short"),
    "uncovered": pgettext_lazy("report", "Uncovered"),
    "changes": pgettext_lazy("report", "Changes of unit"),
}
LOSSES = ("trains_late", "minutes_late", "cancelled", "cut_short", "uncovered")
LABELS = {
    "unit": pgettext_lazy("report", "Unit"),
    "type": pgettext_lazy("report", "Type"),
    "date": pgettext_lazy("report", "Date"),
    "train": pgettext_lazy("report", "Train"),
    "cause_text": pgettext_lazy("report", "Cause"),
    "note": pgettext_lazy("report", "Note"),
    **FIGURES,
}
COLUMNS = {
    "units": ("unit", "type", *FIGURES),
    "types": ("type", *FIGURES),
    "days": ("date", *FIGURES),
    "causes": ("cause_text", *LOSSES),
    "trains": ("date", "train", "type", *LOSSES[1:], "cause_text", "note"),
}


def closed_days() -> QuerySet[DayClosing]:
    """Without the day that an import of the fleet has opened again."""
    date = fleet_date()
    return DayClosing.objects.exclude(date=date) if date and not is_closed(date) else DayClosing.objects.all()


@dataclass(frozen=True)
class Period:
    """Both dates are included. A blank `type` means all."""

    first: dt.date
    last: dt.date
    type: str = ""

    @property
    def length(self) -> int:
        return (self.last - self.first).days + 1

    @cached_property
    def dates(self) -> list[dt.date]:
        """Those that are closed."""
        return sorted(closed_days().filter(date__range=(self.first, self.last)).values_list("date", flat=True))

    @cached_property
    def _within(self) -> Q:
        tally_earlier_days(self.first, self.last)
        within = Q(date__in=closed_days().filter(date__range=(self.first, self.last)).values("date"))
        return within & Q(type=self.type) if self.type else within

    @cached_property
    def units(self) -> list[Row]:
        """A unit whose type was changed is listed under the one that it has now."""
        rows = _summed(UnitDay.objects.filter(self._within), "unit", last_type=Max("type"))
        types = dict(Unit.objects.values_list("name", "type__name"))
        return [row | {"type": self.type or types.get(row["unit"], row["last_type"])} for row in rows]

    @cached_property
    def types(self) -> list[Row]:
        return _summed(TypeDay.objects.filter(self._within), "type")

    @cached_property
    def days(self) -> list[Row]:
        return _summed(TypeDay.objects.filter(self._within), "date")

    @cached_property
    def total(self) -> Row:
        return {name: sum(row[name] for row in self.types) for name in FIGURES}

    @cached_property
    def causes(self) -> list[Row]:
        """The one that hit most trains comes first."""
        counts = {f"all_{name}": Count("pk", filter=Q(**{name: True})) for name in LOSSES[2:]}
        late = {"all_trains_late": Count("pk", filter=Q(minutes_late__gt=0)), "all_minutes_late": Sum("minutes_late")}
        rows = IrregularTrain.objects.filter(self._within).values("cause").annotate(hit=Count("pk"), **counts, **late)
        return [_with_words(_renamed(row)) for row in rows.order_by("-hit", "cause")]

    @cached_property
    def trains(self) -> list[Row]:
        return [_with_words(row) for row in IrregularTrain.objects.filter(self._within).values()]


def _summed(rows: QuerySet[Any], by: str, **more: Any) -> list[Row]:
    """Sorted here, since the two databases order names differently."""
    sums = rows.values(by).annotate(**{f"all_{name}": Sum(name) for name in FIGURES}, **more)
    return sorted(map(_renamed, sums), key=lambda row: row[by])


def _renamed(row: Any) -> Row:
    """Django lets no sum take the name of its column."""
    return {name.removeprefix("all_"): value for name, value in row.items()}


def _with_words(row: Any) -> Row:
    return {**row, "cause_text": str(Cause(row["cause"]).label)}
