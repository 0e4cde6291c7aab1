"""Which timetable holds on a date, and the making of versions."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from typing import Any

from django.db.models import Max, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts.audit import record
from emuweb.tables import bulk, rows
from emuweb.tables.errors import Conflict
from emuweb.tables.rows import Values
from emuweb.tables.services import writing
from emuweb.timetables.models import Timetable, Train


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


def trains_of(timetable: Timetable | None) -> list[Values]:
    return list(rows.read(Train, timetable=timetable).values()) if timetable else []


def save_timetable(*, date: dt.date, daily: bool, trains: Iterable[Values], user: Any, note: str = "") -> Timetable:
    """Put these trains in force as the next version, unless the version in force already holds just these."""
    trains = list(trains)
    with writing():
        versions = Timetable.objects.filter(date=date, daily=daily)
        current = versions.filter(in_force=True).first()
        difference = rows.compare(Train, trains_of(current), trains)
        if current and not difference:
            return current
        versions.update(in_force=False)
        timetable = Timetable.objects.create(
            date=date,
            daily=daily,
            number=(versions.aggregate(last=Max("number"))["last"] or 0) + 1,
            in_force=True,
            train_count=len(trains),
            note=note,
            by=user.get_username() if user else "",
        )
        bulk.insert([Train(timetable_id=timetable.pk, **{name: row[name] for name in Train.COLUMNS}) for row in trains])
        # A first version is its own record; listing its trains would store each day's timetable twice.
        before, after = (difference.before, difference.after) if current else (None, {"trains": len(trains)})
        record(user=user, action=gettext_noop("saved a version"), subject=timetable, before=before, after=after)
    return timetable


def save_train(*, timetable: Timetable, train: Train, user: Any, replaces: str = "") -> Timetable:
    """Add a train, or change the one named `replaces`. Returns the new version."""
    with writing():
        trains = _editable(timetable, replaces)
        train.full_clean(exclude=["timetable"])
        if train.name != replaces and train.name in trains:
            raise Conflict(_("The timetable already has a train %(name)s.") % {"name": train.name})
        trains[replaces or train.name] = train.values()
        note = f"{'±' if replaces else '+'} {train.name}"
        return save_timetable(date=timetable.date, daily=timetable.daily, trains=trains.values(), user=user, note=note)


def delete_train(*, timetable: Timetable, name: str, user: Any) -> Timetable:
    with writing():
        trains = _editable(timetable, name)
        del trains[name]
        note = f"− {name}"
        return save_timetable(date=timetable.date, daily=timetable.daily, trains=trains.values(), user=user, note=note)


def copy_timetable(*, timetable: Timetable, date: dt.date, daily: bool, user: Any) -> Timetable:
    """Put any version's trains in force for a date. For its own date, that brings an old version back."""
    with writing():
        if daily:
            uncover(date=date, user=user)
        return save_timetable(date=date, daily=daily, trains=trains_of(timetable), user=user, note=f"← {timetable}")


def uncover(*, date: dt.date, user: Any) -> None:
    """Withdraw a date's own timetable, which would hide a daily one that begins on it."""
    for timetable in Timetable.objects.filter(date=date, daily=False, in_force=True):
        withdraw_timetable(timetable=timetable, user=user)


def withdraw_timetable(*, timetable: Timetable, user: Any) -> None:
    """Take a version out of force. It stays readable."""
    with writing():
        if not Timetable.objects.filter(pk=timetable.pk, in_force=True).update(in_force=False):
            raise Conflict(_("This version is no longer in force."))
        states = {"before": {"in_force": True}, "after": {"in_force": False}}
        record(user=user, action=gettext_noop("withdrew"), subject=timetable, **states)


def _editable(timetable: Timetable, name: str) -> dict[str, Values]:
    if not Timetable.objects.filter(pk=timetable.pk, in_force=True).exists():
        raise Conflict(_("This version is no longer in force. Make the change in the one that is."))
    trains = {train["name"]: train for train in trains_of(timetable)}
    if name and name not in trains:
        raise Conflict(_("The timetable has no train %(name)s.") % {"name": name})
    return trains
