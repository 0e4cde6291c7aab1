import datetime as dt
import math

from django import template

from emuweb.planning.models import Disruption
from emuweb.planning.services.disruptions import ABOUT_UNITS
from emuweb.planning.services.inputs import reported_from

register = template.Library()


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
