import math

from django import template

register = template.Library()


@register.filter
def percent(gap: float | None) -> str:
    """Rounded up, since a gap is claimed as proved."""
    return "–" if gap is None else f"{math.ceil(gap * 100_000) / 1000:g}%"
