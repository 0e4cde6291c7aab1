"""Changing one train or path by hand. The change goes to the layer of the version on which it is made."""

from __future__ import annotations

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from emuweb.tables.errors import Conflict
from emuweb.tables.services import rename_in, writing
from emuweb.timetables.amendments import Content, amendments_for
from emuweb.timetables.models import Entry, Timetable
from emuweb.timetables.renumbering import days_of, renumbering
from emuweb.timetables.saving import save_order, save_timetable
from emuweb.timetables.versions import amendments_of, content_of, entries_of, layers_on


def save_entry(*, timetable: Timetable, entry: Entry, user: Any, replaces: Entry | None = None) -> Timetable:
    """Add a train or path, or put it in the place of another. Returns the new version."""
    with writing():
        current = _current(timetable)
        content = content_of(current)
        entries = content[type(entry)]
        place = _place(current, replaces) if replaces else len(entries)
        entry.full_clean(exclude=["timetable"])
        _require_running(current, entry)
        if replaces:
            entry.take_over(replaces)
        del entries[place : place + 1]
        if any(other["name"] == entry.name and entry.shares_a_day(other) for other in entries):
            message = _("The timetable already has a %(kind)s %(name)s on one of these days.")
            raise ValidationError({"name": message % {"kind": entry._meta.verbose_name, "name": entry.name}})
        entries.insert(place, entry.values())
        rename = rename_in(entry, replaces.values(), on=days_of(current, replaces)) if replaces else None
        note = f"{rename.old} → {rename.new}" if rename else f"{'±' if replaces else '+'} {entry.name}"
        with renumbering(rename, current):
            return _save(current, content, user, note)


def delete_entry(*, entry: Entry, user: Any) -> Timetable:
    """Returns the new version."""
    with writing():
        current = _current(entry.timetable)
        content = content_of(current)
        del content[type(entry)][_place(current, entry)]
        _require_running(current, entry)
        return _save(current, content, user, f"− {entry.name}")


def _current(timetable: Timetable) -> Timetable:
    """An edit goes to the version now in force, so that two dispatchers can work on different trains at once."""
    if not (current := timetable.current()):
        raise Conflict(_("This timetable is withdrawn. Put it in force to edit it."))
    return current


def _place(current: Timetable, edited: Entry) -> int:
    entries = entries_of(current, type(edited))
    if edited.values() not in entries:
        message = _("%(name)s has been changed or deleted in version %(number)d. Make your change there.")
        raise Conflict(message % {"name": edited.name, "number": current.number})
    return entries.index(edited.values())


def _require_running(current: Timetable, entry: Entry) -> None:
    if current.ordered and not entry.runs_on(current.date):
        message = _("%(name)s does not run on %(date)s, the day of this order. Change it in the timetable beneath.")
        raise Conflict(message % {"name": entry.name, "date": current.date})


def _save(current: Timetable, content: Content, user: Any, note: str) -> Timetable:
    date = current.date
    if not current.ordered:
        return save_timetable(date=date, daily=current.daily, content=content, user=user, note=note)
    base, held = content_of(layers_on(date).base), content_of(current)
    amendments = amendments_for(base=base, held=held, wanted=content, date=date, earlier=amendments_of(current))
    return save_order(date=date, amendments=amendments, user=user, note=note)
