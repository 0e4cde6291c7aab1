"""Questions beyond today: what if, and how large a fleet. Only adopting a fleet touches live data."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.days.services.inputs import day_input, standing_guesses
from emuweb.days.services.requests import require_plannable
from emuweb.imports.services import load_scenario
from emuweb.planning.errors import Refused
from emuweb.planning.models import Run, Snapshot, StoredPlan, WhatIf
from emuweb.planning.models.snapshots import scenario_at, scenario_digest
from emuweb.planning.storing import MOST_DAYS
from emuweb.runs.services.starting import start_run
from emuweb.timetables.services import live_scenario, stored_scenario
from scheduler import Scenario, dispatch


def repeating(scenario: Scenario, *, with_fleet: bool = False) -> Scenario:
    """The day's timetable as one that repeats. What belongs to one date does not."""
    scenario = replace(scenario, horizon="repeating", days=1, targets=(), outages=(), closures=(), pins=())
    return scenario if with_fleet else replace(scenario, units=(), unit_levels=())


def timetabled(date: dt.date, days: int = 1, *, orders: bool = True) -> Scenario:
    """A date's input without its reports: a study is of the timetable, not of what went wrong on one day."""
    scenario = day_input(date, days, before=0).scenario
    if orders:
        return scenario
    usual = live_scenario(date=date, days=days, orders=False)
    return replace(scenario, trains=usual.trains, paths=usual.paths, pins=usual.pins)


def has_reports(plan: StoredPlan) -> bool:
    return bool(plan.disruption_ids) or plan.is_option


def size_fleet(*, date: dt.date, user: Any, with_fleet: bool = False, **options: Any) -> Run:
    scenario = repeating(timetabled(date, orders=False), with_fleet=with_fleet)
    require_plannable(scenario)
    return start_run(scenario=scenario, user=user, guesses=standing_guesses(), **options)


def adopt_fleet(*, plan: StoredPlan, user: Any) -> int:
    """Replaces the stored units and targets by those that a repeating plan needs. Returns how many units there are."""
    if not (plan.repeating and plan.valid):
        raise Refused(_("Only a valid plan on the repeating horizon names a fleet."))
    scenario = dispatch.fleet_of(plan.scenario, plan.plan)
    stored = stored_scenario(date=plan.date)
    known = {*stored.type_by_name, *stored.depot_by_name, *stored.station_by_name}
    if gone := {name for unit in scenario.units for name in (unit.type, unit.location)} - known:
        message = _("This fleet needs %(name)s, which has been renamed or deleted since. Size the fleet again.")
        raise Refused(message % {"name": min(gone)})
    load_scenario(scenario=scenario, user=user, tables={"units", "unit_levels", "targets"}, note=str(plan))
    return len(scenario.units)


@transaction.atomic
def create_whatif(
    *,
    name: str,
    user: Any,
    date: dt.date | None = None,
    days: int = 1,
    sizing: bool = False,
    plan: StoredPlan | None = None,
) -> WhatIf:
    """A copy of a plan's input, or else of a date's. Reports are left out, and for sizing the daily order too."""
    if plan:
        date, days = plan.date, min(plan.days, MOST_DAYS)
    if plan and (plan.is_study or not (sizing or has_reports(plan))):
        scenario = replace(plan.scenario, days=days)
    else:
        assert date
        scenario = timetabled(date, days, orders=not sizing)
    scenario = repeating(scenario) if sizing else scenario
    require_plannable(scenario)
    whatif = WhatIf.objects.create(name=name, date=scenario.date, original_id=Snapshot.keep(scenario), created_by=user)
    audit.record(user=user, action=gettext_noop("created"), subject=whatif, after={"date": whatif.date})
    return whatif


def changed_scenario(whatif: WhatIf) -> Scenario:
    return dispatch.what_if(scenario_at(whatif.original_id), whatif.change_list)


@transaction.atomic
def set_changes(*, whatif: WhatIf, changes: Iterable[dispatch.Change], user: Any) -> None:
    """Raises InputError for changes that do not fit the copy."""
    changes = list(changes)
    dispatch.what_if(scenario_at(whatif.original_id), changes)
    before, whatif.changes = whatif.changes, [change.to_json() for change in changes]
    whatif.save(update_fields=["changes"])
    audit.record(
        user=user,
        action=gettext_noop("changed"),
        subject=whatif,
        before={"changes": before},
        after={"changes": whatif.changes},
    )


def plan_whatif(*, whatif: WhatIf, user: Any, **options: Any) -> list[Run]:
    """Plans the changed copy, and the copy as it was if that has no plan yet. The changed copy's run comes last."""
    scenarios = [changed_scenario(whatif)]
    require_plannable(scenarios[0])
    if whatif.changes and not plan_of(whatif, whatif.original_id):
        scenarios.insert(0, scenario_at(whatif.original_id))
    return [start_run(scenario=scenario, user=user, whatif_id=whatif.pk, **options) for scenario in scenarios]


def plan_of(whatif: WhatIf, digest: str) -> StoredPlan | None:
    plans = StoredPlan.objects.filter(whatif=whatif, snapshot_id=digest, valid=True, discarded=False)
    return plans.order_by("cost", "-pk").first()


def sides(whatif: WhatIf) -> tuple[StoredPlan | None, StoredPlan | None]:
    """The best plan of the copy as it was, and of the copy with today's changes."""
    changed = plan_of(whatif, scenario_digest(changed_scenario(whatif))) if whatif.changes else None
    return plan_of(whatif, whatif.original_id), changed


@transaction.atomic
def delete_whatif(*, whatif: WhatIf, user: Any) -> None:
    if Run.objects.filter(whatif=whatif, status__in=Run.ACTIVE).exists():
        raise Refused(_("Stop its runs first."))
    audit.record(user=user, action=gettext_noop("deleted"), subject=whatif, before={"changes": whatif.changes})
    whatif.delete()
