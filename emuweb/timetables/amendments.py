"""What the daily order changes on its date, kept apart from the timetable beneath it so that either can change."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from typing import Any, TypedDict

from emuweb.tables.rows import Values
from emuweb.timetables.models import EmptyPath, Entry, Train, runs_on

Content = dict[type[Entry], list[Values]]
ENTRIES: dict[type[Entry], str] = {Train: "timetable", EmptyPath: "paths"}  # with their tables in files
EVERY_DAY: Values = {"days": [], "first_date": None, "last_date": None}


class Amendment(TypedDict):
    """With neither columns nor an extra row, the train is cancelled."""

    columns: Values  # those that differ from the timetable's
    extra: Values  # the whole row, if the train runs although the timetable does not have it on that date


Amendments = dict[str, dict[str, Amendment]]  # by table and name


def by_name(entries: list[Values]) -> dict[str, list[Values]]:
    found: dict[str, list[Values]] = {}
    for row in entries:
        found.setdefault(row["name"], []).append(row)
    return found


def amended(base: Content, amendments: Amendments, date: dt.date) -> Content:
    content: Content = {}
    for model, table in ENTRIES.items():
        own, named = amendments.get(table, {}), by_name(base[model])
        made = {name: _row(name, named.get(name, []), amendment, date) for name, amendment in own.items()}
        # A changed row keeps its place, so that the same trains always make the same scenario.
        kept = [made.pop(row["name"], None) if row["name"] in own else row for row in base[model]]
        content[model] = [row for row in (*kept, *(made[name] for name in sorted(made))) if row]
    return content


def amendments_for(*, base: Content, held: Content, wanted: Content, date: dt.date, earlier: Amendments) -> Amendments:
    """`earlier`, which made `held`, with what it takes to make `wanted`."""
    found: Amendments = {}
    for model, table in ENTRIES.items():
        beneath, before, after = (by_name(content[model]) for content in (base, held, wanted))
        own = dict(earlier.get(table, {}))
        for name in sorted(before.keys() | after.keys()):
            row = _running(after.get(name, []), date)
            if _columns(model, row) != _columns(model, _running(before.get(name, []), date)):
                own.pop(name, None)
                if amendment := _amendment(model, beneath.get(name, []), row, date):
                    own[name] = amendment
        if own:
            found[table] = own
    return found


def with_cancellations(amendments: Amendments, *, cancelled: set[str], lifted: set[str]) -> Amendments:
    """Whatever the timetable has, these trains are cancelled, and those no longer."""
    off, table = Amendment(columns={}, extra={}), ENTRIES[Train]
    trains = {name: own for name, own in amendments.get(table, {}).items() if name not in lifted or own != off}
    trains |= dict.fromkeys(sorted(cancelled), off)
    return {name: own for name, own in (amendments | {table: trains}).items() if own}


def lapsed(base: Content, amendments: Amendments, date: dt.date) -> list[str]:
    """The trains and paths that the order changes, and that do not run because the timetable no longer has them."""
    running = {table: {row["name"] for row in base[model] if runs_on(row, date)} for model, table in ENTRIES.items()}
    return sorted(
        name
        for table, own in amendments.items()
        for name, amendment in own.items()
        if amendment["columns"] and not amendment["extra"] and name not in running[table]
    )


def rows_in(amendments: Amendments) -> Iterator[tuple[type[Entry], Values]]:
    """The parts of rows that they hold."""
    for model, table in ENTRIES.items():
        for amendment in amendments.get(table, {}).values():
            yield from ((model, amendment["columns"]), (model, amendment["extra"]))


def _running(rows: list[Values], date: dt.date) -> Values | None:
    return next((row for row in rows if runs_on(row, date)), None)


def _columns(model: type[Entry], row: Values | None) -> dict[str, Any]:
    return {name: row[name] for name in model.COLUMNS if name not in model.KEY} if row else {}


def _amendment(model: type[Entry], beneath: list[Values], row: Values | None, date: dt.date) -> Amendment | None:
    running = _running(beneath, date)
    if row is None:
        return Amendment(columns={}, extra={}) if running else None
    usual, wanted = _columns(model, running or next(iter(beneath), None)), _columns(model, row)
    columns = {name: value for name, value in wanted.items() if not usual or usual[name] != value}
    return Amendment(columns=columns, extra={} if running else wanted) if columns or not running else None


def _row(name: str, beneath: list[Values], amendment: Amendment, date: dt.date) -> Values | None:
    usual = _running(beneath, date)
    if not usual and amendment["extra"]:
        usual = next(iter(beneath), amendment["extra"]) | {"name": name} | EVERY_DAY
    if not usual or not (amendment["columns"] or amendment["extra"]):
        return None
    row = usual | amendment["columns"]
    # The timetable may have narrowed what the train allows since the order was given.
    if row.get("booked") and row["types"] and row["booked"] not in row["types"]:
        row["types"] = [*row["types"], row["booked"]]
    if row.get("max_cars") and row["max_cars"] < row["cars"]:
        row["max_cars"] = None
    return row
