"""The yard of a stored plan: as it stands at the clock, and with a stay moved by hand."""

from __future__ import annotations

import contextlib
import datetime as dt
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from emuweb.days.services.drafts import PlanAtClock
from emuweb.days.services.inputs import in_force, is_closed, reported_from
from emuweb.days.services.reach import taking_over
from emuweb.days.services.reported import service_date
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption, StoredPlan
from emuweb.planning.storing import save_draft
from emuweb.tables.services import writing
from emuweb.yard.shunting import Shunting
from scheduler import InputError, Plan, Text, dispatch, to_minute


@dataclass(frozen=True)
class StayEdit:
    """The stay that `unit` has at the time `at` goes to `track`. With no `position`, the better one is taken."""

    unit: str
    at: dt.datetime
    track: str = ""
    position: str = ""

    @property
    def note(self) -> Text:
        end = {"W": Text(" west", "西端"), "E": Text(" east", "东端")}.get(self.position, Text(""))
        return Text(f"{self.unit} put on track {self.track}{end}", f"{self.unit} 改停 {self.track} 道{end.zh}")


def is_editable(stored: StoredPlan) -> bool:
    """A plan that has been replaced, or whose day is closed, is shown as it was."""
    if stored.repeating or stored.is_option or stored.discarded:
        return False
    if stored.is_study:
        return True
    held = in_force(stored.date)
    return not is_closed(stored.date) and (not stored.publications.exists() or bool(held and held.plan == stored))


def at_the_clock(stored: StoredPlan) -> PlanAtClock:
    """With the live input even on a day to come, so that a closure shows as soon as it is reported."""
    if not is_editable(stored):
        return PlanAtClock(stored)
    with contextlib.suppress(InputError):  # a plan outlives its timetable
        return PlanAtClock.of(stored, live=True)
    return PlanAtClock.of(stored)


def shunting_of(standing: PlanAtClock) -> Shunting | None:
    stored = standing.stored
    if standing.day or standing.past:
        return Shunting.of_rosters(standing.scenario, standing.plan)
    return Shunting.of_rosters(stored.scenario, stored.plan, stored.report)


def legal_places(*, plan: StoredPlan, edit: StayEdit) -> list[dispatch.Place]:
    standing = at_the_clock(plan)
    return dispatch.legal_places(standing.scenario, standing.plan, edit.unit, to_minute(plan.date, edit.at))


def move_stay(*, plan: StoredPlan, edit: StayEdit, user: Any) -> StoredPlan:
    """A new draft, valid or not. `plan` never changes. Sent again, it gives the same draft."""
    if not is_editable(plan):
        raise Refused(_("Only a draft or the plan in force on an open day can be edited."))
    later = None if plan.is_study else taking_over(plan)
    if later and service_date(plan.scenario, edit.at) >= later.date:
        raise Refused(_("%(date)s has a plan of its own. Make this change in that plan.") % {"date": later.date})
    standing = at_the_clock(plan)
    minute = to_minute(plan.date, edit.at)
    edited = dispatch.move_stay(standing.scenario, standing.plan, edit.unit, minute, edit.track, edit.position)
    instead: dict[str, Any] = standing.ties | ({"previous": standing.in_force} if standing.in_force else {})
    with writing():
        return _made_already(plan, edited, edit.note) or save_draft(
            base=plan, plan=edited, scenario=standing.scenario, user=user, note=edit.note, **instead
        )


def _made_already(base: StoredPlan, edited: Plan, note: Text) -> StoredPlan | None:
    twins = base.children.filter(origin=StoredPlan.Origin.EDITED, note=note[:200], discarded=False)
    return next((twin for twin in twins if twin.plan.shunting == edited.shunting), None)


def reported_closures(date: dt.date) -> list[Disruption]:
    """Those that touch that day or a later one."""
    return list(reported_from(date).filter(kind="track_closure"))
