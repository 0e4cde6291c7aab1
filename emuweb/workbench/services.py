"""Editing a stored plan by hand, and asking why it is as it is. Pages and the API both call these."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from emuweb.days.services import in_force
from emuweb.days.services.clock import wall_minute
from emuweb.planning.errors import Refused
from emuweb.planning.models import Run, StoredPlan
from emuweb.planning.storing import discard, save_draft
from emuweb.plans.services import start_repair
from scheduler import Pin, Plan, Text, TripKey, dispatch, freeze, to_minute

MOVES = ("move", "with_return", "rest")
INSPECTIONS = ("add_inspection", "move_inspection", "remove_inspection")
ACTIONS = (*MOVES, "swap", "pin", "unpin", *INSPECTIONS)


@dataclass(frozen=True)
class Edit:
    """`move` gives the train to unit `to`, `with_return` its return too, and `rest` all that follows it.

    `swap` exchanges the work of `unit` and `to`, from the train on if one is named. `pin` and `unpin` tie the train
    to `unit` or free it. An inspection is known by its `unit` and its `start`.
    """

    action: str
    unit: str = ""  # blank for an uncovered train
    train: str = ""
    date: dt.date | None = None  # None: the plan's first day
    to: str = ""
    start: dt.datetime | None = None
    new_start: dt.datetime | None = None
    level: int = 1


def trip_of(stored: StoredPlan, train: str, date: dt.date | None) -> TripKey:
    date = date or stored.date
    if name := dispatch.match_name(train, (name for name, day in stored.scenario.trips if day == date)):
        return name, date
    raise Refused(_("The plan has no train %(train)s on %(date)s.") % {"train": train, "date": date})


def _unit_named(stored: StoredPlan, typed: str) -> str:
    """A name that fits no one unit stays as typed, for the edit to refuse."""
    return dispatch.match_name(typed, stored.scenario.unit_by_name) or typed


def _spelled_out(stored: StoredPlan, edit: Edit) -> Edit:
    train = edit.train and trip_of(stored, edit.train, edit.date)[0]
    return replace(edit, train=train, unit=_unit_named(stored, edit.unit), to=_unit_named(stored, edit.to))


def as_it_stands(stored: StoredPlan) -> Plan:
    """The plan to edit. If it is in force and its day is running, what has begun by the clock is frozen."""
    scenario, plan = stored.scenario, stored.plan
    now, held = wall_minute(scenario), in_force(stored.date)
    if not (now and now > (plan.now or scenario.start) and held and held.plan_id == stored.pk):
        return plan
    acts = [act for roster in plan.rosters for act in roster.activities]
    facts = freeze(scenario, plan, now, {act.key for act in acts if act.key and (act.frozen or act.start < now)})
    rosters = []
    for roster in plan.rosters:
        done = facts.get(roster.unit, ())
        to_come = (replace(act, frozen=False) for act in roster.activities[len(done) :])
        rosters.append(replace(roster, activities=(*done, *to_come)))
    return replace(plan, rosters=tuple(rosters), now=now)


def _swap_time(stored: StoredPlan, edit: Edit) -> int | None:
    return stored.scenario.trips[trip_of(stored, edit.train, edit.date)].start if edit.train else None


def _along(edit: Edit) -> dict[str, Any]:
    return {"rest": edit.action == "rest", "with_return": edit.action == "with_return"}


def _minute(stored: StoredPlan, moment: dt.datetime | None, field: str) -> int:
    if moment is None:
        raise Refused(_("Give the inspection's time in “%(field)s”.") % {"field": field})
    return to_minute(stored.date, moment)


def _with_inspection_edited(stored: StoredPlan, edit: Edit) -> Plan:
    which = stored.scenario, as_it_stands(stored), edit.unit, _minute(stored, edit.start, "start")
    if edit.action == "add_inspection":
        return dispatch.add_inspection(*which, level=edit.level)
    if edit.action == "move_inspection":
        return dispatch.move_inspection(*which, _minute(stored, edit.new_start, "new_start"))
    return dispatch.remove_inspection(*which)


def _edited(stored: StoredPlan, edit: Edit) -> Plan:
    if edit.action in INSPECTIONS:
        return _with_inspection_edited(stored, edit)
    scenario, plan = stored.scenario, as_it_stands(stored)
    if edit.action == "swap":
        return dispatch.swap_units(scenario, plan, edit.unit, edit.to, since=_swap_time(stored, edit))
    key = trip_of(stored, edit.train, edit.date)
    return dispatch.move_train(scenario, plan, key, edit.unit or None, edit.to, **_along(edit))


def _keep_pins(stored: StoredPlan, edited: Plan) -> None:
    """Repair would get two pins that contradict each other."""
    for key, units in stored.scenario.pinned.items():
        taken_off = stored.plan.units_on.get(key, frozenset()) - edited.units_on.get(key, frozenset())
        if unit := min(units & taken_off, default=None):
            message = _("%(unit)s is pinned to %(train)s. Unpin it first.")
            raise Refused(message % {"unit": unit, "train": key[0]})


def _pins_after(stored: StoredPlan, edit: Edit) -> list[Pin]:
    key = trip_of(stored, edit.train, edit.date)
    if edit.unit not in stored.plan.units_on.get(key, ()):
        raise Refused(_("%(unit)s is not on %(train)s.") % {"unit": edit.unit, "train": edit.train})
    record = dispatch.Disruption(kind=edit.action, train=key[0], date=key[1], unit=edit.unit)
    return list(dispatch.apply(stored.scenario, [record]).pins)


def _note(edit: Edit) -> Text:
    """In both languages, since a colleague may read the other."""
    with translation.override("en"):
        english = _wording(edit)
    with translation.override("zh-hans"):
        return Text(english, _wording(edit))


def _wording(edit: Edit) -> str:
    notes = {
        "move": _("%(train)s given to %(to)s"),
        "with_return": _("%(train)s and its return given to %(to)s"),
        "rest": _("%(train)s and all after it given to %(to)s"),
        "swap": _("%(unit)s and %(to)s swapped from %(train)s on") if edit.train else _("%(unit)s and %(to)s swapped"),
        "pin": _("%(unit)s pinned to %(train)s"),
        "unpin": _("%(unit)s no longer pinned to %(train)s"),
        "add_inspection": _("Inspection of %(unit)s added at %(time)s"),
        "move_inspection": _("Inspection of %(unit)s moved to %(time)s"),
        "remove_inspection": _("Inspection of %(unit)s at %(time)s removed"),
    }
    moment = edit.new_start if edit.action == "move_inspection" else edit.start
    return notes[edit.action] % (vars(edit) | {"time": moment and f"{moment:%m-%d %H:%M}"})


def edit_plan(*, plan: StoredPlan, edit: Edit, user: Any) -> StoredPlan:
    """A new draft with the edit made, valid or not. `plan` itself never changes."""
    if plan.repeating:
        raise Refused(_("A plan that sizes the fleet cannot be edited by hand."))
    if plan.is_option:
        raise Refused(_("Apply the recovery option first, and then edit its plan."))
    edit = _spelled_out(plan, edit)
    if edit.action in ("pin", "unpin"):
        return save_draft(base=plan, plan=as_it_stands(plan), pins=_pins_after(plan, edit), user=user, note=_note(edit))
    edited = _edited(plan, edit)
    _keep_pins(plan, edited)
    return save_draft(base=plan, plan=edited, user=user, note=_note(edit))


def legal_units(*, plan: StoredPlan, edit: Edit) -> list[str]:
    """The values of `edit.to` with which the edit would break no rule that holds now."""
    edit = _spelled_out(plan, edit)
    if edit.action == "swap":
        return dispatch.legal_swaps(plan.scenario, as_it_stands(plan), edit.unit, since=_swap_time(plan, edit))
    key = trip_of(plan, edit.train, edit.date)
    return dispatch.legal_units(plan.scenario, as_it_stands(plan), key, edit.unit or None, **_along(edit))


def choices_for(*, plan: StoredPlan, edit: Edit) -> dict[str, list[str]]:
    """The legal units, and the trains that `with_return` would take along."""
    returns: tuple[TripKey, ...] = ()
    if edit.action in MOVES and edit.unit:
        returns = dispatch.return_trains(plan.scenario, plan.plan, trip_of(plan, edit.train, edit.date), edit.unit)
    return {"units": legal_units(plan=plan, edit=edit), "returns": [train for train, _date in returns]}


def inspection_slots(
    *, plan: StoredPlan, unit: str, start: dt.datetime | None = None, level: int = 1
) -> list[dispatch.Slot]:
    """When a new inspection of the unit may begin, or else the one that now begins at `start`."""
    moving = to_minute(plan.date, start) if start else None
    return dispatch.inspection_slots(plan.scenario, as_it_stands(plan), unit, level=level, moving=moving)


def is_open_edit(plan: StoredPlan) -> bool:
    return plan.origin == StoredPlan.Origin.EDITED and plan.parent_id is not None and not plan.publications.exists()


def before_edits(plan: StoredPlan) -> StoredPlan:
    """The plan with which this chain of hand edits began."""
    while is_open_edit(plan) and plan.parent:
        plan = plan.parent
    return plan


def undo(*, plan: StoredPlan, user: Any) -> StoredPlan:
    """Discards the last edit, and returns the plan as it was before."""
    if not (is_open_edit(plan) and plan.parent):
        raise Refused(_("There is no edit to undo."))
    discard(plan=plan, user=user)
    return plan.parent


def repair(*, plan: StoredPlan, user: Any) -> Run:
    """Re-plans around the dispatcher's choices: each train placed by hand is pinned to its new unit."""
    return start_repair(plan=plan, user=user, pins=dispatch.repair_pins(before_edits(plan).plan, plan.plan))


def explain(
    *, plan: StoredPlan, train: str, date: dt.date | None = None, unit: str = ""
) -> list[tuple[str, list[str]]]:
    """Headings with their sentences: why this unit and what others would cost, or what would cover the train."""
    key = trip_of(plan, train, date)
    if key not in plan.plan.units_on:
        remedies = [remedy.text for remedy in dispatch.how_to_cover(plan.scenario, plan.plan, key)]
        return [(_("The smallest changes that would cover it"), [*remedies] or [_("No single change was found.")])]
    why = dispatch.why_this_unit(plan.scenario, plan.plan, key, _unit_named(plan, unit) or None)
    others = [Text(f"{other.unit}: {other.text}", f"{other.unit}：{other.text.zh}") for other in why.others]
    return [
        (_("Why %(unit)s") % {"unit": why.unit}, list(why.reasons)),
        (_("What another unit would cost"), [*others] or [_("No other unit can be given this train.")]),
    ]
