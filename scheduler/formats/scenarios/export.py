"""A scenario, one of its tables or a template, as files that import again unchanged."""

from __future__ import annotations

import datetime as dt
import io
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from scheduler import model as records
from scheduler.formats.cells.calls import write_stops
from scheduler.formats.files.writing import Page, to_csv, to_workbook
from scheduler.formats.tables import settings
from scheduler.formats.tables.schema import TABLES, Column, to_rows
from scheduler.model import Scenario, Text, clock_text


def table_file(table: str, rows: Iterable[Any], kind: str = "csv", language: str = "en") -> bytes:
    """Records of one table as `csv` or `xlsx`."""
    return _file(_page(table, rows, language), kind)


def scenario_workbook(scenario: Scenario, language: str = "en") -> bytes:
    pages = [_page(name, getattr(scenario, table.attribute), language) for name, table in TABLES.items()]
    rows = [
        (_named(key, settings.SETTINGS[key].heading, language), settings.written(key, value))
        for key, value in settings.values_of(scenario).items()
    ]
    title, *headers = (
        Text(*pair).in_language(language) for pair in (("settings", "设置"), ("setting", "设置项"), ("value", "值"))
    )
    return to_workbook([*pages, Page(title, headers, rows)])


def scenario_zip(scenario: Scenario) -> bytes:
    """Every table is there, so that an import also empties those that the scenario does not use."""
    import zipfile

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in _clean_files(scenario, TABLES, guard=True).items():
            entry = zipfile.ZipInfo(name)  # without a time, the same scenario gives the same bytes
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def write_scenario(scenario: Scenario, folder: str | Path) -> None:
    """The contract's clean tables. One that the folder has and the scenario has not is renamed to `.csv.bak`."""
    needed = ("timetable", "types", "depots", *["units"] * (not scenario.repeating))
    used = [name for name, table in TABLES.items() if name in needed or getattr(scenario, table.attribute)]
    files = _clean_files(scenario, used, guard=False)
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / f".{name}.partial").write_bytes(content)
    for name in files:
        (folder / f".{name}.partial").replace(folder / name)
    for name in TABLES.keys() - used:
        if (folder / f"{name}.csv").is_file():
            (folder / f"{name}.csv").replace(folder / f"{name}.csv.bak")


def template(table: str = "", kind: str = "xlsx", language: str = "en") -> bytes:
    """A table with example rows; `plan` for a manual plan; with no table, a small scenario that plans as it is."""
    example = _example(language)
    if table == "plan":
        headers = [
            Text(*pair).in_language(language) for pair in (("Duty", "交路号"), ("Units", "车组号"), ("Trains", "车次"))
        ]
        rows = [("1", example.units[0].name, "G101 → G102")]
        return _file(Page(Text("Duties", "交路表").in_language(language), headers, rows), kind)
    if table:
        return table_file(table, getattr(example, TABLES[table].attribute), kind, language)
    # Example rows left in these by mistake would change a real plan.
    kept = ("timetable", "units", "types", "depots", "stations", "sections")
    emptied: dict[str, Any] = {name: () for name in TABLES if name not in kept}
    example = replace(example, **emptied)
    return scenario_workbook(example, language) if kind == "xlsx" else scenario_zip(example)


def _file(page: Page, kind: str) -> bytes:
    return to_workbook([page]) if kind == "xlsx" else to_csv(page)


def _clean_files(scenario: Scenario, tables: Iterable[str], guard: bool) -> dict[str, bytes]:
    pages = [_page(name, getattr(scenario, TABLES[name].attribute), "en", clean=True) for name in tables]
    files = {f"{page.title}.csv": to_csv(page, guard=guard, mark=False) for page in pages}
    return files | {"settings.toml": settings.to_toml(scenario).encode()}


def _named(name: str, zh: str, language: str) -> str:
    """Chinese headers keep the contract's name in brackets, which is how the docs and messages know them."""
    return Text(name, f"{zh} ({name})").in_language(language)


def _page(name: str, given: Iterable[Any], language: str, clean: bool = False) -> Page:
    table = TABLES[name]
    rows = to_rows(table, given)
    always = () if clean and name == "timetable" else ("always",) if clean else ("always", "used")
    used = {column for row in rows for column in row}
    columns = [each for each in table.columns if each.required or each.written in always or each.name in used]
    return Page(
        Text(name, table.label.zh).in_language(language),
        [_named(each.name, each.label.zh, language) for each in columns],
        [[_written(each, row.get(each.name)) for each in columns] for row in rows],
        [not each.required for each in columns],
    )


def _written(column: Column, value: Any) -> Any:
    if value is None:
        return None
    if column.kind == "clock":
        return clock_text(value)
    if column.kind.startswith("names"):
        return "|".join(value) or "none"
    if column.kind == "weekdays":
        return "".join(map(str, value))
    if column.kind == "stops":
        return write_stops(value)
    if column.kind == "flag":
        return str(value).lower()
    if value and column.scale > 1:  # as few decimals as keep the minute
        figures = (round(value / column.scale, digits or None) for digits in range(6))
        return next(figure for figure in figures if round(figure * column.scale) == value)
    return value


def _example(language: str) -> Scenario:
    names = Text("Northtown", "甲站"), Text("Southport", "乙站"), Text("Northtown depot", "甲动车所")
    north, south, depot = (name.in_language(language) for name in names)
    kind, one, other, date = "CR400AF", "CR400AF-01", "CR400AF-02", dt.date.today()
    noon = dt.datetime.combine(date, dt.time(12))
    return Scenario(
        date=date,
        trains=(
            records.Train("G101", north, south, 480, 570, 350, 8, types=(kind,)),
            records.Train("G102", south, north, 600, 690, 350, 8, 16),
        ),
        types=(records.UnitType(kind, 8, 2),),
        depots=(records.Depot(depot, (records.Link(north, 5, 15),), 20, 2),),
        units=(records.Unit(one, kind, depot, 1200, 1230), records.Unit(other, kind, depot)),
        stations=(records.Station(north), records.Station(south, 20, 2)),
        sections=(records.Section(north, south, 350, 90),),
        depot_limits=(records.DepotLimit(depot, kind, 12),),
        targets=(records.Target(depot, kind, 2),),
        outages=(records.Outage(other, noon, noon + dt.timedelta(hours=6)),),
        closures=(records.Closure(north, south, noon, noon + dt.timedelta(hours=2)),),
        pins=(records.Pin("G101", one, date),),
        levels=(records.Level(kind, 2, 720, 30_000, 30, (depot,)),),
        unit_levels=(records.UnitLevel(one, 2, 18_000, 12 * 1440),),
        paths=(records.EmptyPath("0G101", depot, south, 360, 465, 355),),
        shifts=(records.Shift(depot, 480, 1020, 1, 2), records.Shift(depot, 1020, 480, 2, 6)),
        past_inspections=(records.PastInspection(other, depot, noon.replace(hour=1), noon.replace(hour=5)),),
        run_numbers=(records.RunNumber("G102", after="0G104"),),
        precedents=(records.Precedent("G101", kind, "G102", 1),),
        packages=(records.Package(kind, "I2", 180, 20_000, 20, "I2", "inspection", cost=4000),),
        unit_packages=(records.UnitPackage(one, "I2", 12_000, 6 * 1440),),
        crews=(records.Crew(depot, "I2", 480, 1020, 2),),
        bookings=(records.PackageBooking(one, "I2", date + dt.timedelta(3), 480),),
        past_work=(records.PastWork(other, "I2", depot, noon.replace(hour=1), noon.replace(hour=4)),),
        rescues=(records.Rescue(other, noon, tow_speed=120),),
        restrictions=(records.Restriction(other, date, date, north, south, ("G102",), True),),
        absences=(records.Absence(other, "works", date + dt.timedelta(10), date + dt.timedelta(40), 3),),
        path_answers=(records.PathAnswer(noon, noon + dt.timedelta(hours=1), south, depot),),
        waivers=(records.Waiver(one, minutes=30),),
        tracks=(
            records.Track(depot, "1", 16, 2, ("shed",), ("main",)),
            records.Track(depot, "J1", 16, 2, (), ("shed",), ("inspection",)),
        ),
        link_lines=(records.LinkLine(depot, "1", ("main",), 15),),
        track_closures=(records.TrackClosure(depot, "J1", noon, noon + dt.timedelta(hours=2)),),
        past_shunting=(records.PastStep("arrive", depot, (one,), "1", noon.replace(hour=2), "W", line="1"),),
    )
