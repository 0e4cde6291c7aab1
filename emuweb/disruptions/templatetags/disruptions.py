from __future__ import annotations

import datetime as dt
from typing import Any

from django import template

from emuweb.days.services.inputs import is_closed, reported_from
from emuweb.days.services.reported import ABOUT_UNITS
from emuweb.disruptions.services.reporting import KINDS
from emuweb.planning.models import Disruption, StoredPlan

register = template.Library()


COMMON_KINDS = ("delay", "unit_failed", "train_failed", "closure", "speed_limit")


@register.simple_tag
def reports_about(unit: str, date: dt.date | None) -> list[Disruption]:
    """For the fleet's pages, which know booked outages but not what dispatchers have reported."""
    rows = reported_from(date or dt.date.min).filter(kind__in=ABOUT_UNITS)
    return [row for row in rows if row.record.unit == unit]


@register.filter
def takes_reports(stored: StoredPlan) -> bool:
    return not stored.is_study and not is_closed(stored.date)


@register.simple_tag
def disruption_kinds() -> dict[str, dict[str, Any]]:
    """The labels of those that have a button of their own, and of those in the menu."""
    labels = {name: kind.label for name, kind in KINDS.items() if name not in Disruption.ACTUAL_TIMES}
    return {
        "common": {name: labels[name] for name in COMMON_KINDS},
        "other": {name: label for name, label in labels.items() if name not in COMMON_KINDS},
    }
