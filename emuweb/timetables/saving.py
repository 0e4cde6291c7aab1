"""Putting versions in force and out of it. After each such change the daily orders are laid over the result."""

from __future__ import annotations

import datetime as dt
from typing import Any

from django.db.models import Max, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts.audit import record
from emuweb.fleet.models import UnitType
from emuweb.fleet.services import fleet_date
from emuweb.network.models import Place
from emuweb.tables import bulk, rows
from emuweb.tables.errors import Conflict
from emuweb.tables.services import editing
from emuweb.timetables.amendments import ENTRIES, Amendments, Content, amended
from emuweb.timetables.models import Timetable, Train
from emuweb.timetables.versions import amendments_of, content_of, entries_of, holds_just, layers_on, names_among


def save_timetable(
    *, date: dt.date, daily: bool, content: Content, user: Any, note: str = "", follows: bool = False
) -> Timetable:
    """Put these trains and paths in force as the next version, unless the version in force holds just these."""
    with editing():
        current = Timetable.objects.filter(date=date, daily=daily, ordered=False, in_force=True).first()
        if current and holds_just(current, content):
            return current
        made = _store(Timetable(date=date, daily=daily, note=note, replaces=current, follows=follows), content, user)
        reapply_orders(changed=made, user=user, cause=None if follows else made)
    return made


def save_order(*, date: dt.date, amendments: Amendments, user: Any, note: str = "") -> Timetable:
    """Put these amendments in force over the date's timetable, in the place of those that it has."""
    with editing():
        layers = layers_on(date)
        if not layers.base:
            raise Conflict(_("No timetable is in force on %(date)s.") % {"date": date})
        if layers.order and amendments_of(layers.order) == amendments:
            return layers.order
        made = Timetable(date=date, daily=False, ordered=True, note=note, replaces=layers.order)
        made.base, made.amendments = layers.base, amendments
        return _store(made, amended(content_of(layers.base), amendments, date), user)


def reapply_orders(*, changed: Timetable, user: Any, cause: Timetable | None = None) -> None:
    """The orders of days that are over stay as they ran, unless that very day is changed."""
    orders = Timetable.objects.filter(ordered=True, in_force=True)
    if changed.daily:
        still_open = (today := fleet_date()) and today - dt.timedelta(1)
        wanted = Q(date__gte=max(changed.date, still_open or changed.date))
    else:
        wanted = Q(date=changed.date)
    for order in orders.filter(wanted):
        if layers_on(order.date).base != order.base:
            reapply(order=order, user=user, cause=cause)


def reapply(*, order: Timetable, user: Any, cause: Timetable | None = None) -> None:
    """Bring an order in force up to date with the timetable beneath it."""
    if not (base := layers_on(order.date).base):
        return
    amendments = amendments_of(order)
    content = amended(content_of(base), amendments, order.date)
    earlier = order.replaces if order.follows else None
    if earlier and earlier.base == base and holds_just(earlier, content):
        _switch(earlier, user)  # the change that it followed has been undone
    elif holds_just(order, content):
        Timetable.objects.filter(pk=order.pk).update(base=base, amendments=amendments)
    else:
        made = Timetable(date=order.date, daily=False, ordered=True, note=order.note, replaces=order)
        made.base, made.amendments, made.follows, made.cause = base, amendments, True, cause
        _store(made, content, user)


def reinstate(*, timetable: Timetable, user: Any) -> None:
    """Put this very version in force again. Whatever has been renamed since makes a version that follows it."""
    with editing():
        _switch(timetable, user)
        if timetable.ordered:
            reapply(order=timetable, user=user)
        else:
            where: dict[str, Any] = {"date": timetable.date, "daily": timetable.daily, "note": timetable.note}
            save_timetable(**where, content=content_of(timetable), user=user, follows=True)
            reapply_orders(changed=timetable, user=user)


def copy_timetable(*, timetable: Timetable | None, date: dt.date, daily: bool, user: Any) -> Timetable:
    """Put any version's trains, or none, in force for a date. For its own date, that brings an old version back."""
    with editing():
        note = f"← {timetable.date} #{timetable.number}" if timetable else ""
        comes_back = timetable is not None and (timetable.date, timetable.daily) == (date, daily)
        if timetable and timetable.ordered and comes_back:
            timetable.refresh_from_db()  # a rename rewrites its amendments
            return require_names(save_order(date=date, amendments=amendments_of(timetable), user=user, note=note))
        made = save_timetable(date=date, daily=daily, content=content_of(timetable), user=user, note=note)
        if daily and not comes_back and (own := layers_on(date).own):
            withdraw_timetable(timetable=own, user=user, making_way_for=made)  # it would hide the first day
        return require_names(made)


def withdraw_timetable(*, timetable: Timetable, user: Any, making_way_for: Timetable | None = None) -> None:
    """Take a version out of force. It stays readable, and the other layers stay in force."""
    with editing():
        in_force = Timetable.objects.filter(pk=timetable.pk, in_force=True)
        if not in_force.update(in_force=False, displaced_by=making_way_for):
            raise Conflict(_("This version is no longer in force."))
        states = {"before": {"in_force": True}, "after": {"in_force": False}}
        record(user=user, action=gettext_noop("withdrew"), subject=timetable, **states)
        reapply_orders(changed=timetable, user=user, cause=making_way_for)


def require_names(timetable: Timetable) -> Timetable:
    """An old version may name what has been deleted since, and no plan could then be made."""
    entries = [(model, row) for model, found in content_of(timetable).items() for row in found]
    for kind in (UnitType, Place):
        if missing := names_among(entries, kind) - set(kind.objects.values_list("name", flat=True)):
            message = _("These trains need the %(kind)s %(name)s, which is no longer stored. Add it first.")
            raise Conflict(message % {"kind": kind._meta.verbose_name, "name": min(missing)})
    return timetable


def _switch(timetable: Timetable, user: Any) -> None:
    timetable.layer().update(in_force=False)
    Timetable.objects.filter(pk=timetable.pk).update(in_force=True, displaced_by=None)
    states = {"before": {"in_force": False}, "after": {"in_force": True}}
    record(user=user, action=gettext_noop("put in force again"), subject=timetable, **states)


def _store(timetable: Timetable, content: Content, user: Any) -> Timetable:
    timetable.layer().update(in_force=False)
    timetable.number = (timetable.versions().aggregate(last=Max("number"))["last"] or 0) + 1
    timetable.in_force, timetable.by = True, user.get_username() if user else ""
    timetable.train_count = len({train["name"] for train in content[Train]})
    timetable.save()
    for model, entries in content.items():
        own = {"timetable_id": timetable.pk}
        bulk.insert([model(**own, **{name: row[name] for name in model.COLUMNS}) for row in entries])
    # A first version is its own record; listing its trains would store each day's timetable twice.
    states: dict[str, Any] = {"after": {"trains": timetable.train_count}}
    if old := timetable.replaces:
        changes = [rows.compare(model, entries_of(old, model), content[model]) for model in ENTRIES]
        states = {side: [row for change in changes for row in getattr(change, side)] for side in ("before", "after")}
    record(user=user, action=gettext_noop("saved a version"), subject=timetable, **states)
    return timetable
