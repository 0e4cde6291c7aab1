"""Which timetable holds on a date, and the making of versions."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts.audit import record
from emuweb.tables import bulk, rows
from emuweb.tables.errors import Conflict
from emuweb.tables.rows import Values
from emuweb.tables.services import editing, rename_in, writing
from emuweb.timetables.models import EmptyPath, Entry, Timetable, Train
from emuweb.timetables.renumbering import renumber

Content = dict[type[Entry], list[Values]]
ENTRIES: dict[type[Entry], str] = {Train: "timetable", EmptyPath: "paths"}  # with their tables in files


def timetables_in_force(*, date: dt.date, days: int = 1) -> dict[dt.date, Timetable]:
    """By day: its own timetable, or else the daily one that began last. Days with neither are left out."""
    dates = [date + dt.timedelta(day) for day in range(days)]
    wanted = Q(date__in=dates) | Q(daily=True, date__lt=date)
    found = list(Timetable.objects.filter(wanted, in_force=True).order_by("daily", "-date"))
    chosen = {day: next((t for t in found if t.date == day or (t.daily and t.date < day)), None) for day in dates}
    return {day: timetable for day, timetable in chosen.items() if timetable}


def timetable_in_force(date: dt.date) -> Timetable | None:
    return timetables_in_force(date=date).get(date)


def has_timetable(date: dt.date) -> bool:
    return timetable_in_force(date) is not None


def timetable_dates() -> list[dt.date]:
    """The dates with a timetable of their own, and those on which a daily one begins."""
    return sorted(set(Timetable.objects.filter(in_force=True).values_list("date", flat=True)))


def entries_of(timetable: Timetable | None, model: type[Entry]) -> list[Values]:
    return list(rows.read(model, timetable=timetable).values()) if timetable else []


def trains_of(timetable: Timetable | None) -> list[Values]:
    return entries_of(timetable, Train)


def content_of(timetable: Timetable | None) -> Content:
    return {model: entries_of(timetable, model) for model in ENTRIES}


def predecessor(timetable: Timetable) -> Timetable | None:
    """The version before this one, or for a first version the timetable that it takes over from."""
    earlier = timetable.versions().filter(number__lt=timetable.number).first()
    daily = Timetable.objects.filter(date=timetable.date, daily=True, in_force=True).exclude(pk=timetable.pk)
    return earlier or daily.first() or timetable_in_force(timetable.date - dt.timedelta(1))


def difference(*, old: Timetable | None, new: Timetable, model: type[Entry] = Train) -> rows.Difference:
    return rows.compare(model, entries_of(old, model), entries_of(new, model))


def save_timetable(*, date: dt.date, daily: bool, content: Content, user: Any, note: str = "") -> Timetable:
    """Put these trains and paths in force as the next version, unless the version in force holds just these."""
    with editing():
        versions = Timetable.objects.filter(date=date, daily=daily)
        current = versions.filter(in_force=True).first()
        changes = [rows.compare(model, entries_of(current, model), content[model]) for model in ENTRIES]
        if current and not any(changes):
            return current
        versions.update(in_force=False)
        timetable = Timetable.objects.create(
            date=date,
            daily=daily,
            number=(versions.aggregate(last=Max("number"))["last"] or 0) + 1,
            in_force=True,
            train_count=len({train["name"] for train in content[Train]}),
            note=note,
            by=user.get_username() if user else "",
        )
        for model, entries in content.items():
            own = {"timetable_id": timetable.pk}
            bulk.insert([model(**own, **{name: row[name] for name in model.COLUMNS}) for row in entries])
        # A first version is its own record; listing its trains would store each day's timetable twice.
        before = [row for change in changes for row in change.before] if current else None
        after = [row for change in changes for row in change.after] if current else {"trains": timetable.train_count}
        record(user=user, action=gettext_noop("saved a version"), subject=timetable, before=before, after=after)
    return timetable


def save_entry(*, timetable: Timetable, entry: Entry, user: Any, replaces: Entry | None = None) -> Timetable:
    """Add a train or path, or put it in the place of another. Returns the new version."""
    with writing():
        content = _content_now(timetable, replaces)
        entries = content[type(entry)]
        entry.full_clean(exclude=["timetable"])
        if replaces:
            entry.take_over(replaces)
        place = entries.index(replaces.values()) if replaces else len(entries)
        del entries[place : place + 1]
        if any(other["name"] == entry.name and entry.shares_a_day(other) for other in entries):
            message = _("The timetable already has a %(kind)s %(name)s on one of these days.")
            raise ValidationError({"name": message % {"kind": entry._meta.verbose_name, "name": entry.name}})
        entries.insert(place, entry.values())
        rename = rename_in(entry, replaces.values(), on=_days_of(replaces)) if replaces else None
        note = f"{rename.old} → {rename.new}" if rename else f"{'±' if replaces else '+'} {entry.name}"
        with editing(rename):
            made = save_timetable(date=timetable.date, daily=timetable.daily, content=content, user=user, note=note)
            if rename and isinstance(entry, Train):
                renumber(rename)
        return made


def _days_of(entry: Entry) -> Callable[[dt.date], bool]:
    """Whether the row is the one that runs on a date."""

    @cache
    def holds(date: dt.date) -> bool:
        found, own = timetable_in_force(date), entry.timetable
        return found is not None and (found.date, found.daily) == (own.date, own.daily) and entry.runs_on(date)

    return holds


def delete_entry(*, entry: Entry, user: Any) -> Timetable:
    """Returns the new version."""
    with writing():
        timetable = entry.timetable
        content = _content_now(timetable, entry)
        content[type(entry)].remove(entry.values())
        note = f"− {entry.name}"
        return save_timetable(date=timetable.date, daily=timetable.daily, content=content, user=user, note=note)


def copy_timetable(*, timetable: Timetable | None, date: dt.date, daily: bool, user: Any) -> Timetable:
    """Put any version's trains, or none, in force for a date. For its own date, that brings an old version back."""
    with editing():
        for own in Timetable.objects.filter(date=date, daily=False, in_force=True) if daily else ():
            withdraw_timetable(timetable=own, user=user)  # it would hide the daily one on its first day
        note = f"← {timetable.date} #{timetable.number}" if timetable else ""
        return save_timetable(date=date, daily=daily, content=content_of(timetable), user=user, note=note)


def withdraw_timetable(*, timetable: Timetable, user: Any) -> None:
    """Take a version out of force. It stays readable."""
    with editing():
        if not Timetable.objects.filter(pk=timetable.pk, in_force=True).update(in_force=False):
            raise Conflict(_("This version is no longer in force."))
        states = {"before": {"in_force": True}, "after": {"in_force": False}}
        record(user=user, action=gettext_noop("withdrew"), subject=timetable, **states)


def _content_now(timetable: Timetable, edited: Entry | None) -> Content:
    """An edit goes to the version now in force, so that two dispatchers can work on different trains at once."""
    if not (current := timetable.versions().filter(in_force=True).first()):
        raise Conflict(_("This timetable is withdrawn. Put it in force to edit it."))
    content = content_of(current)
    if edited and edited.values() not in content[type(edited)]:
        message = _("%(name)s has been changed or deleted in version %(number)d. Make your change there.")
        raise Conflict(message % {"name": edited.name, "number": current.number})
    return content
