"""A closed day that an import of its units opens again gets back the counters with which it began."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from django.dispatch import receiver

from emuweb.days.services.inputs import is_closed
from emuweb.fleet.models import UnitLevel, UnitPackage
from emuweb.fleet.services import fleet_date
from emuweb.planning.models import DayClosing
from emuweb.tables import rows
from emuweb.tables.models import Row
from emuweb.tables.signals import edit_begins

COUNTERS: dict[type[Row], str] = {UnitLevel: "unit_levels", UnitPackage: "unit_packages"}


@receiver(edit_begins)
def follow_reopening(**_signal: Any) -> Callable[[], None]:
    """Otherwise closing it again would count the day twice, and keep the resets of the first closing."""
    was, before = fleet_date(), {model: rows.read(model) for model in COUNTERS}

    def follow() -> None:
        date = fleet_date()
        closing = DayClosing.objects.filter(date=date).first() if date and was and date < was else None
        if closing is None or is_closed(closing.date):
            return
        scenario = closing.plan.scenario
        for model, table in COUNTERS.items():
            began = {rows.key_of(model, vars(row)): vars(row) for row in getattr(scenario, table)}
            wanted = []
            for key, row in rows.read(model).items():
                is_as_closed = row == before[model].get(key) and row["unit"] in scenario.unit_by_name
                wanted.append(
                    began.get(rows.key_of(model, row), row | {"km": 0, "minutes": 0}) if is_as_closed else row
                )
            rows.write({model: wanted})

    return follow
