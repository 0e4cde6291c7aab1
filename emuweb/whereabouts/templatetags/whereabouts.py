import datetime as dt

from django import template

from emuweb.whereabouts.situation import Situation
from emuweb.whereabouts.units import UnitWhereabouts

register = template.Library()


@register.simple_tag
def whereabouts(unit: str) -> UnitWhereabouts:
    """For the fleet's pages, which know nothing of plans."""
    return UnitWhereabouts(Situation(), unit)


@register.filter
def seen_from(moment: dt.datetime, now: dt.datetime) -> str:
    """With its date, unless that is the date now."""
    return f"{moment:%H:%M}" if moment.date() == now.date() else f"{moment:%m-%d %H:%M}"
