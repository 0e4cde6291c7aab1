"""What the papers show beyond the plan: the cells that dispatchers have typed, and the numbers of empty runs."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_noop

import scheduler
from emuweb.accounts import audit
from emuweb.planning.models import StoredPlan
from emuweb.plans.models import SheetEntry
from emuweb.tables import rows
from emuweb.tables.services import writing
from emuweb.tables.signals import Rename
from emuweb.timetables.models import RunNumber
from scheduler import Scenario, formats

AROUND = dt.timedelta(2)  # a plan's sheets reach into the days on either side of it


def typed_for(stored: StoredPlan) -> dict[formats.SheetCell, str]:
    span = stored.date - AROUND, stored.date + dt.timedelta(stored.days) + AROUND
    return {entry.cell: entry.text for entry in SheetEntry.objects.filter(date__range=span)}


def with_run_numbers(scenario: Scenario) -> Scenario:
    """As they stand now, so that an order's numbers reach the papers of a plan that was made before it."""
    stored = rows.records(scheduler.RunNumber, rows.read(RunNumber).values())
    return replace(scenario, run_numbers=tuple(dict.fromkeys((*stored, *scenario.run_numbers)))) if stored else scenario


@writing()
def type_in(*, cell: formats.SheetCell, text: str, user: Any) -> None:
    """A blank text clears the cell."""
    entry = SheetEntry.objects.filter(**cell._asdict()).first() or SheetEntry(**cell._asdict())
    before, entry.text = entry.text, " ".join(text.split())
    if entry.text == before:
        return
    changes = {"before": {"text": before}, "after": {"text": entry.text}}
    audit.record(user=user, action=gettext_noop("typed"), subject=entry, **changes)
    if entry.text:
        entry.save()
    else:
        entry.delete()


def follow_rename(rename: Rename | None, **_signal: Any) -> Callable[[], None] | None:
    return (lambda: _rename(rename)) if rename else None


def _rename(rename: Rename) -> None:
    if rename.kind == "place":
        entries = SheetEntry.objects.filter(depot=rename.old)
    else:
        entries = SheetEntry.objects.filter(subject__contains=rename.old)
    for entry in entries:
        if (cell := _renamed(entry.cell, rename)) != entry.cell and rename.on(entry.date):
            SheetEntry.objects.update_or_create({"text": entry.text}, **cell._asdict())
            entry.delete()


def _renamed(cell: formats.SheetCell, rename: Rename) -> formats.SheetCell:
    side, _, run = cell.subject.partition(" ")
    if rename.kind == "place":
        return cell._replace(depot=rename.new)
    if rename.kind in ("train", "path") and side in ("in", "out") and run == rename.old:
        return cell._replace(subject=f"{side} {rename.new}")
    if rename.kind == "unit" and f"{cell.subject} ".startswith(f"{rename.old} "):
        return cell._replace(subject=rename.new + cell.subject.removeprefix(rename.old))
    for unit in (unit for unit in rename.units if cell.subject.startswith(f"{unit} ")):
        bundle = cell.subject.removeprefix(f"{unit} ").split("+")
        return cell._replace(subject=f"{unit} {'+'.join(rename.new if own == rename.old else own for own in bundle)}")
    return cell
