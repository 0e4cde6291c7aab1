import math
from collections.abc import Mapping
from typing import Any

from django import template

from emuweb.planning.figures import Figures
from emuweb.planning.models import StoredPlan
from emuweb.planning.storing import may_be_repaired
from scheduler import Text, formats

register = template.Library()
register.filter(may_be_repaired)


@register.filter
def percent(gap: float | None) -> str:
    """Rounded up, since a gap is claimed as proved."""
    if gap is None:
        return "–"
    steps = 10 if gap >= 0.01 else 1000  # to a percent
    return f"{math.ceil(gap * 100 * steps) / steps:g}%"


@register.inclusion_tag("plans/parts/figures.html")
def plan_figures(stored: StoredPlan) -> dict[str, Any]:
    return {"stored": stored, "kpis": stored.kpis, "figures": Figures(stored)}


@register.simple_tag
def depot_papers() -> Mapping[str, Text]:
    return formats.DEPOT_PAPERS
