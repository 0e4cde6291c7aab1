"""Earlier releases kept only the words of an order. What it settles is read from its English wording."""

import datetime as dt
import json
import re
import zlib
from collections import defaultdict
from typing import Any

from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps

DAY = 24 * 60
CLOCK = r"\d\d:\d\d(?:[+-]\d+)?"
SPAN = rf"{CLOCK}–{CLOCK}"
TRAIN = re.compile(rf"(?P<train>.+?) {CLOCK}: (?P<what>.*)", re.DOTALL)
ERRAND = re.compile(
    rf".*? (?P<span>{SPAN}): (?:added, for |called off, for )?units? (?P<units>.+?)"
    rf"(?:, instead of (?P<old_span>{SPAN})| instead of units? (?P<old_units>.+?))?(?:; it needs a path from control)?",
    re.DOTALL,
)
Subjects = list[tuple[str, str, str]]


def moment(date: dt.date, minute: int) -> dt.datetime:
    return dt.datetime.combine(date, dt.time()) + dt.timedelta(minutes=minute)


def times(date: dt.date, span: str) -> list[dt.datetime]:
    return [moment(date, int(at[:2]) * 60 + int(at[3:5]) + DAY * int(at[5:] or 0)) for at in span.split("–")]


def of_errand(kind: str, units: str, date: dt.date, span: str) -> Subjects:
    return [(kind, unit, "/".join(at.isoformat() for at in times(date, span))) for unit in units.split(" + ")]


def read(order: Any, issued_for: dt.date) -> tuple[Subjects, Subjects]:
    """What the order settles, and the errand that it takes the place of. It sets an errand's end."""
    if order.kind == "train" and (said := TRAIN.fullmatch(order.wording[0])):
        what = said["what"]
        is_retimed, has_other_units = what.startswith("now "), not what.startswith("now ") or "; " in what
        settled = {"run": is_retimed or not what.startswith("unit"), "units": has_other_units}
        return [(aspect, said["train"], str(order.date)) for aspect, is_so in settled.items() if is_so], []
    if said := ERRAND.fullmatch(order.wording[0]):
        order.until = times(issued_for, said["span"])[1]
        old = of_errand(order.kind, said["old_units"] or said["units"], issued_for, said["old_span"] or said["span"])
        return of_errand(order.kind, said["units"], issued_for, said["span"]), old
    return [], []


def was_followed(order: Any, issued_for: dt.date, by_date: dict[dt.date, list[Any]]) -> bool:
    """Whether each plan for the order's day issued its orders against the one before. Only a carried-over one did."""
    for date in sorted(date for date in by_date if issued_for <= date <= order.date):
        first = by_date[date][0]
        if date > issued_for and first.number != 0:
            return False
        if any((order.date - date).days >= row.plan.days for row in by_date[date] if row.pk > order.publication_id):
            return False
    return True


def follow_orders(apps: StateApps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    alias = schema_editor.connection.alias
    publications = apps.get_model("planning", "Publication").objects.using(alias)
    orders = apps.get_model("planning", "IssuedOrder").objects.using(alias)
    snapshots = apps.get_model("planning", "Snapshot").objects.using(alias)
    by_date: dict[dt.date, list[Any]] = defaultdict(list)
    for publication in publications.select_related("plan").order_by("date", "number"):
        if earlier := by_date[publication.date]:
            publications.filter(pk=publication.pk).update(replaced=earlier[-1].plan_id)
        earlier.append(publication)

    settled_by: dict[tuple[str, str, str], Any] = {}
    every = []
    for publication in (row for rows in by_date.values() for row in rows):
        if not (issued := list(orders.filter(publication=publication).order_by("number"))):
            continue
        scenario = json.loads(zlib.decompress(snapshots.get(pk=publication.plan.snapshot_id).packed))
        day_break = scenario.get("rules", {}).get("day_break", 180)
        for order in issued:
            day = min(max((order.minute - day_break) // DAY, 0), publication.plan.days - 1)
            order.date = publication.date + dt.timedelta(day)
            order.until = moment(publication.date, max(day_break + DAY * (day + 1), order.minute))
            subjects, drops = read(order, publication.date)
            order.subjects = subjects if was_followed(order, publication.date, by_date) else []
            for subject in (*subjects, *drops) if order.subjects else ():
                if overruled := settled_by.pop(subject, None):
                    overruled.subjects.remove(subject)
                    setattr(overruled, "amended_by" if overruled.subjects else "countermanded_by", order)
        settled_by |= {subject: order for order in issued for subject in order.subjects}
        every += issued
    orders.bulk_update(every, ["date", "until", "subjects", "amended_by", "countermanded_by"], batch_size=100)


class Migration(migrations.Migration):
    dependencies = [("planning", "0004_orders_that_stand")]

    operations = [migrations.RunPython(follow_orders, migrations.RunPython.noop)]
