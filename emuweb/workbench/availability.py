"""When a unit is out of service or away, and what it may not do, as the chart shows them."""

from __future__ import annotations

import datetime as dt
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import get_language

from emuweb.fleet.models import Restriction
from emuweb.tables.rows import values_of
from scheduler import AWAY_LABELS, Scenario


def spells_out(scenario: Scenario, unit: str) -> list[dict[str, Any]]:
    spells = [(*scenario.span(row), "", row.reason) for row in scenario.outages if row.unit == unit]
    for start, end, row in presence.spells_away if (presence := scenario.presence.get(unit)) else ():
        label = capfirst(AWAY_LABELS[row.kind].in_language(get_language() or "en"))
        spells.append((start, end, str(label), row.reason))
    return [
        {"start": start, "end": end} | {key: words for key, words in (("away", away), ("reason", reason)) if words}
        for start, end, away, reason in spells
    ]


def restrictions(scenario: Scenario, unit: str) -> list[str]:
    """In words, those that hold on some day of the plan."""
    dates, said = [scenario.date + dt.timedelta(day) for day in range(scenario.days)], []
    for row in scenario.restrictions_by_unit.get(unit, ()):
        if days := [date for date in dates if row.holds_on(date)]:
            what = Restriction(**{name: value for name, value in values_of(row).items() if name != "unit"}).what
            when = f"{days[0]} – {days[-1]}" if len(days) < len(dates) else ""
            said.append(" · ".join(filter(None, (what, when, row.reason))))
    return said
