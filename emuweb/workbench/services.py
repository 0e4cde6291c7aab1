"""Editing a stored plan by hand, and asking why it is as it is. Pages and the API both call these."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from emuweb.days.services.drafts import PlanAtClock
from emuweb.days.services.reach import taking_over
from emuweb.days.services.reported import service_date
from emuweb.disruptions.services.remedies import remedies_for
from emuweb.planning.by_hand import is_open_edit, moved_by_hand, with_dropped
from emuweb.planning.errors import Refused
from emuweb.planning.models import Run, StoredPlan
from emuweb.planning.storing import save_draft
from emuweb.plans.services import discard_draft, start_repair
from emuweb.tables.services import writing
from scheduler import Activity, Pin, Plan, Scenario, Text, TripKey, dispatch, to_minute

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


def trip_of(scenario: Scenario, train: str, date: dt.date | None) -> TripKey:
    date = date or scenario.date
    if name := dispatch.match_name(train, (name for name, day in scenario.trips if day == date)):
        return name, date
    raise Refused(_("The plan has no train %(train)s on %(date)s.") % {"train": train, "date": date})


def _unit_named(scenario: Scenario, typed: str) -> str:
    """A name that fits no one unit stays as typed, for the edit to refuse."""
    return dispatch.match_name(typed, scenario.unit_by_name) or typed


def _spelled_out(scenario: Scenario, edit: Edit) -> Edit:
    train = edit.train and trip_of(scenario, edit.train, edit.date)[0]
    return replace(edit, train=train, unit=_unit_named(scenario, edit.unit), to=_unit_named(scenario, edit.to))


def _swap_time(scenario: Scenario, edit: Edit) -> int | None:
    return scenario.trips[trip_of(scenario, edit.train, edit.date)].start if edit.train else None


def _along(edit: Edit) -> dict[str, Any]:
    return {"rest": edit.action == "rest", "with_return": edit.action == "with_return"}


def _minute(scenario: Scenario, moment: dt.datetime | None, field: str) -> int:
    if moment is None:
        raise Refused(_("Give the inspection's time in “%(field)s”.") % {"field": field})
    return to_minute(scenario.date, moment)


def _with_inspection_edited(scenario: Scenario, plan: Plan, edit: Edit) -> Plan:
    which = scenario, plan, edit.unit, _minute(scenario, edit.start, "start")
    if edit.action == "add_inspection":
        return dispatch.add_inspection(*which, level=edit.level)
    if edit.action == "move_inspection":
        return dispatch.move_inspection(*which, _minute(scenario, edit.new_start, "new_start"))
    return dispatch.remove_inspection(*which)


def _edited(scenario: Scenario, plan: Plan, edit: Edit) -> Plan:
    if edit.action in INSPECTIONS:
        return with_dropped(_with_inspection_edited(scenario, plan, edit), plan.dropped)
    if edit.action == "swap":
        edited = dispatch.swap_units(scenario, plan, edit.unit, edit.to, since=_swap_time(scenario, edit))
    else:
        key = trip_of(scenario, edit.train, edit.date)
        edited = dispatch.move_train(scenario, plan, key, edit.unit or None, edit.to, **_along(edit))
    _keep_pins(scenario, plan, edited)
    return with_dropped(edited, (*plan.dropped, *dispatch.inspections_not_kept(scenario, edited, plan)))


def _keep_pins(scenario: Scenario, plan: Plan, edited: Plan) -> None:
    """Repair would get two pins that contradict each other."""
    for key, units in scenario.pinned.items():
        taken_off = plan.units_on.get(key, frozenset()) - edited.units_on.get(key, frozenset())
        if unit := min(units & taken_off, default=None):
            message = _("%(unit)s is pinned to %(train)s. Unpin it first.")
            raise Refused(message % {"unit": unit, "train": key[0]})


def _pins_after(scenario: Scenario, plan: Plan, edit: Edit) -> tuple[Pin, ...]:
    key = trip_of(scenario, edit.train, edit.date)
    if edit.unit not in plan.units_on.get(key, ()):
        raise Refused(_("%(unit)s is not on %(train)s.") % {"unit": edit.unit, "train": edit.train})
    record = dispatch.Disruption(kind=edit.action, train=key[0], date=key[1], unit=edit.unit)
    return dispatch.apply(scenario, [record]).pins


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
    """A new draft with the edit made, valid or not. `plan` never changes. Sent again, it gives the same draft."""
    if plan.repeating:
        raise Refused(_("A plan that sizes the fleet cannot be edited by hand."))
    if plan.is_option:
        raise Refused(_("Apply the recovery option first, and then edit its plan."))
    standing = PlanAtClock.of(plan)
    scenario, edited = standing.scenario, standing.plan
    edit = _spelled_out(scenario, edit)
    _require_governed(plan, edit)
    if edit.action in ("pin", "unpin"):
        scenario = replace(scenario, pins=_pins_after(scenario, edited, edit))
    else:
        edited = _edited(scenario, edited, edit)
    instead: dict[str, Any] = standing.ties | ({"previous": standing.in_force} if standing.in_force else {})
    with writing():
        return _made_already(plan, scenario, edited, _note(edit)) or save_draft(
            base=plan, plan=edited, scenario=scenario, user=user, note=_note(edit), **instead
        )


def _require_governed(plan: StoredPlan, edit: Edit) -> None:
    """An edit of the look-ahead would never take effect once that day has a plan of its own."""
    later = None if plan.is_study else taking_over(plan)
    moment = edit.new_start or edit.start
    date = service_date(plan.scenario, moment) if moment else edit.date or plan.date
    if later and date >= later.date:
        raise Refused(_("%(date)s has a plan of its own. Make this change in that plan.") % {"date": later.date})


def _made_already(base: StoredPlan, scenario: Scenario, edited: Plan, note: Text) -> StoredPlan | None:
    """The same edit, sent before. The clock may have frozen more since."""

    def thawed(plan: Plan) -> set[tuple[str, Activity]]:
        return {(unit, replace(act, frozen=False)) for unit, acts in plan.activities.items() for act in acts}

    twins = base.children.filter(origin=StoredPlan.Origin.EDITED, note=note[:200], discarded=False)
    same = (twin for twin in twins if thawed(twin.plan) == thawed(edited))
    return next((twin for twin in same if set(scenario.pins) <= set(twin.scenario.pins)), None)


def legal_units(*, plan: StoredPlan, edit: Edit) -> list[str]:
    """The values of `edit.to` with which the edit would break no rule that holds now."""
    return choices_for(plan=plan, edit=edit)["units"]


def choices_for(*, plan: StoredPlan, edit: Edit) -> dict[str, list[str]]:
    """The legal units, and the trains that `with_return` would take along."""
    standing = PlanAtClock.of(plan)
    scenario, current = standing.scenario, standing.plan
    edit = _spelled_out(scenario, edit)
    if edit.action == "swap":
        units = dispatch.legal_swaps(scenario, current, edit.unit, since=_swap_time(scenario, edit))
        return {"units": units, "returns": []}
    key = trip_of(scenario, edit.train, edit.date)
    returns = dispatch.return_trains(scenario, current, key, edit.unit) if edit.action in MOVES and edit.unit else ()
    units = dispatch.legal_units(scenario, current, key, edit.unit or None, **_along(edit))
    return {"units": units, "returns": [train for train, _date in returns]}


def inspection_slots(
    *, plan: StoredPlan, unit: str, start: dt.datetime | None = None, level: int = 1
) -> list[dispatch.Slot]:
    """When a new inspection of the unit may begin, or else the one that now begins at `start`."""
    standing, moving = PlanAtClock.of(plan), to_minute(plan.date, start) if start else None
    return dispatch.inspection_slots(standing.scenario, standing.plan, unit, level=level, moving=moving)


def undo(*, plan: StoredPlan, user: Any) -> StoredPlan:
    """Discards the last edit, and returns the plan as it was before."""
    if not (is_open_edit(plan) and plan.parent):
        raise Refused(_("There is no edit to undo."))
    discard_draft(plan=plan, user=user)
    return plan.parent


def repair(*, plan: StoredPlan, user: Any) -> Run:
    """Re-plans around the dispatcher's choices: each train placed by hand is pinned to its new unit."""
    return start_repair(plan=plan, user=user, pins=moved_by_hand(plan))


def explain(
    *, plan: StoredPlan, train: str = "", date: dt.date | None = None, unit: str = ""
) -> list[tuple[str, list[str]]]:
    """Headings with their sentences: why this unit and what others would cost, or what would cover the train.

    Without a train, it says what holds the unit.
    """
    if unit and not train:
        held = dispatch.why_held(plan.scenario, plan.plan, unit)
        return [(_("What holds %(unit)s") % {"unit": unit}, [*held] or [_("Nothing holds it in this plan.")])]
    key = trip_of(plan.scenario, train, date)
    if key not in plan.plan.units_on:
        remedies = [remedy.text for remedy in remedies_for(plan=plan, train=key[0], date=key[1])]
        return [(_("The smallest changes that would cover it"), [*remedies] or [_("No single change was found.")])]
    why = dispatch.why_this_unit(plan.scenario, plan.plan, key, _unit_named(plan.scenario, unit) or None)
    others = [Text(f"{other.unit}: {other.text}", f"{other.unit}：{other.text.zh}") for other in why.others]
    return [
        (_("Why %(unit)s") % {"unit": why.unit}, list(why.reasons)),
        (_("What another unit would cost"), [*others] or [_("No other unit can be given this train.")]),
    ]
