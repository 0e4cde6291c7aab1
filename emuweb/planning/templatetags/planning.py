import math

from django import template

register = template.Library()


@register.filter
def percent(gap: float | None) -> str:
    """Rounded up, since a gap is claimed as proved."""
    if gap is None:
        return "–"
    steps = 10 if gap >= 0.01 else 1000  # to a percent
    return f"{math.ceil(gap * 100 * steps) / steps:g}%"
