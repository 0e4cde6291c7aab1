from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile

from emuweb.days.services.inputs import day_input, standing_guesses
from emuweb.days.services.requests import plan_day, require_plannable
from emuweb.planning.models import StoredPlan
from emuweb.planning.storing import MOST_DAYS, store_plan
from emuweb.studies.services import repeating
from scheduler import InputError, Pin, Plan, Scenario, formats


def import_plan(
    *, date: dt.date, file: UploadedFile, user: Any, days: int | None = None, repeats: bool = False
) -> StoredPlan:
    """A plan made elsewhere, judged against the day's input. Without `days` it covers the days of its own trains.

    Where it `repeats`, or there is no fleet, it is judged on the repeating horizon, with units of its own.
    """
    name, content = file.name or "", file.read(formats.LIMITS.file_bytes + 1)  # enough for the reader to refuse it

    def read(scenario: Scenario) -> Plan:
        require_plannable(scenario)
        plan = formats.plan_from_file(name, content, scenario, formats.ReadOptions(date=date))
        return replace(plan, lower_bound=None, kpis={}, seconds=0.0)

    about = {"user": user, "origin": StoredPlan.Origin.IMPORTED, "note": name[:200]}
    day = day_input(date, days or 1)
    if repeats or not day.scenario.units:
        scenario = repeating(day_input(date).scenario)
        return store_plan(scenario=scenario, plan=read(scenario), guesses=standing_guesses(), **about)
    try:
        plan = read(day.scenario)
    except InputError:
        if days:
            raise
        day = day_input(date, MOST_DAYS)  # a sheet's later dates are unknown to a scenario of one day
        plan = read(day.scenario)
    spanned = max(((on - date).days + 1 for _train, on in plan.units_on), default=1)
    if days is None and spanned != day.scenario.days and 1 <= spanned <= MOST_DAYS:
        day = day_input(date, spanned)
        plan = read(day.scenario)
    return store_plan(scenario=day.scenario, plan=plan, **about, **day.ties)


def keep_chains(date: dt.date, name: str, content: bytes | str, user: Any, **_signal: Any) -> int:
    """A daily order's chains, kept as the manual plan to compare with."""
    file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
    return import_plan(date=date, file=file, user=user, days=1).pk


def keep_units(date: dt.date, pins: list[Pin], user: Any, **_signal: Any) -> tuple[int, list[str]]:
    """Plans the day with a daily order's units on its trains, which leaves the planner the inspections and nights."""
    run = plan_day(date=date, user=user, ordered=pins)
    pinned = run.scenario.pinned
    lost = (pin.train for pin in pins if pin.unit not in pinned.get((pin.train, pin.date or date), ()))
    return run.pk, list(dict.fromkeys(lost))
