import datetime as dt
import math
from collections.abc import Mapping
from typing import Any

from django import template

from emuweb.planning.models import Disruption, StoredPlan
from emuweb.planning.services.disruptions import ABOUT_UNITS, KINDS
from emuweb.planning.services.figures import Figures
from emuweb.planning.services.inputs import reported_from
from scheduler import Text, formats

register = template.Library()
COMMON_KINDS = ("delay", "unit_failed", "train_failed", "closure", "speed_limit")


@register.filter
def percent(gap: float | None) -> str:
    """Rounded up, since a gap is claimed as proved."""
    if gap is None:
        return "–"
    steps = 10 if gap >= 0.01 else 1000  # to a percent
    return f"{math.ceil(gap * 100 * steps) / steps:g}%"


@register.simple_tag
def reports_about(unit: str, date: dt.date | None) -> list[Disruption]:
    """For the fleet's pages, which know booked outages but not what dispatchers have reported."""
    rows = reported_from(date or dt.date.min).filter(kind__in=ABOUT_UNITS)
    return [row for row in rows if row.record.unit == unit]


@register.inclusion_tag("planning/parts/figures.html")
def plan_figures(stored: StoredPlan) -> dict[str, Any]:
    return {"stored": stored, "kpis": stored.kpis, "figures": Figures(stored)}


@register.simple_tag
def disruption_kinds() -> dict[str, dict[str, Any]]:
    """The labels of those that have a button of their own, and of those in the menu."""
    labels = {name: kind.label for name, kind in KINDS.items() if name not in Disruption.ACTUAL_TIMES}
    return {
        "common": {name: labels[name] for name in COMMON_KINDS},
        "other": {name: label for name, label in labels.items() if name not in COMMON_KINDS},
    }


@register.simple_tag
def depot_papers() -> Mapping[str, Text]:
    return formats.DEPOT_PAPERS
