"""Sorts the stored versions into layers. No train changes, and each date keeps the version that held on it."""

import re
from itertools import groupby
from typing import Any

from django.db import migrations

RENAMED = ("network.station", "network.depot", "fleet.unittype")
BY_HAND = r"[+±−] |.+ → "


def _rows(apps: Any, schema_editor: Any, model: str) -> Any:
    return apps.get_model(model).objects.using(schema_editor.connection.alias)


def note_new_names(apps: Any, schema_editor: Any) -> None:
    versions, names = (_rows(apps, schema_editor, f"timetables.{name}") for name in ("Timetable", "NewName"))
    changes = _rows(apps, schema_editor, "accounts.AuditEntry").filter(action="changed", kind__in=RENAMED)
    for change in changes.order_by("pk"):
        old, new = change.before["name"], change.after["name"]
        if old != new and (last := versions.filter(at__lte=change.at).order_by("pk").last()):
            names.create(kind=change.kind, old=old, new=new, last_version=last.pk)
            versions.filter(note=f"{old} → {new}").update(follows=True)


def sort_into_layers(apps: Any, schema_editor: Any) -> None:
    models = "timetables.Timetable", "accounts.AuditEntry", "imports.Upload"
    versions, trail, uploads = (_rows(apps, schema_editor, model) for model in models)
    fresh = _made_after_a_withdrawal(trail, list(versions.order_by("pk").values_list("pk", flat=True)))
    for (date, daily), series in groupby(list(versions.order_by("date", "daily", "number")), _series):
        standing = versions.filter(daily=True, in_force=True, date__lte=date).order_by("date").last()
        own = order = None  # the versions that would have been in force, had there been layers
        for version in series:
            if version.pk in fresh:
                own = order = None
            amends = (order and re.match(BY_HAND, version.note)) or _is_order(uploads, version)
            if not daily and (own or standing) and amends:
                version.ordered, version.base, version.replaces = True, own or standing, order
                order = version
            else:
                if order:
                    versions.filter(pk=order.pk).update(displaced_by=version)
                version.replaces, own, order = own, version, None
            version.save()
        if own and order and order.in_force:
            versions.filter(pk=own.pk).update(in_force=True)


def _series(version: Any) -> tuple[Any, bool]:
    return version.date, version.daily


def _made_after_a_withdrawal(trail: Any, keys: list[int]) -> set[int]:
    """Each version left one entry in the audit trail, which has a `before` only if another was in force."""
    entries = trail.filter(action="saved a version").order_by("pk")
    befores = list(entries.values_list("before", flat=True))
    if len(befores) != len(keys):
        return set()
    return {key for key, before in zip(keys, befores, strict=True) if before is None}


def _is_order(uploads: Any, version: Any) -> bool:
    """An order's note is the name of its file, with its number if it has one."""
    if not (upload := uploads.filter(loaded_at__gte=version.at).order_by("loaded_at", "pk").first()):
        return False
    if numbered := re.fullmatch(r"(.+) #\w+", version.note):
        return numbered[1] in upload.title
    return bool(upload.choices.get("order")) and version.note in upload.title.split(", ")


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
        ("imports", "0002_guesses_and_orders"),
        ("timetables", "0003_layers"),
    ]

    operations = [migrations.RunPython(note_new_names), migrations.RunPython(sort_into_layers)]
