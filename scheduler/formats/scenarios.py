"""A whole scenario, or a plan, from a path."""

from __future__ import annotations

import csv
import datetime as dt
import tomllib
from pathlib import Path
from typing import Any

from scheduler import scenario as s
from scheduler.errors import InputError, Problem
from scheduler.formats.documents import parse_json
from scheduler.formats.plan_json import plan_from_json
from scheduler.plan import Plan
from scheduler.text import Text


def read_plan(path: str | Path, scenario: s.Scenario | None = None) -> Plan:
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(Problem(Text(str(error.strerror)), str(path))) from None
    return plan_from_json(parse_json(content, Path(path).name), scenario, file=Path(path).name)


def read_scenario(path: str | Path) -> s.Scenario:
    def rows(name: str) -> list[dict[str, str]]:
        file = Path(path, f"{name}.csv")
        return list(csv.DictReader(file.read_text("utf-8-sig").splitlines())) if file.exists() else []

    def n(row: dict[str, str], key: str, default: Any = None, scale: int = 1) -> Any:
        return round(scale * float(row[key])) if row.get(key) else default

    def at(text: str | None) -> Any:
        if not text:
            return None
        clock, _, days = text.partition("+")
        return int(clock.split(":")[0]) * 60 + int(clock.split(":")[1]) + 1440 * int(days or 0)

    def day(text: str | None) -> Any:
        return dt.date.fromisoformat(text) if text else None

    def when(text: str | None) -> Any:
        return dt.datetime.fromisoformat(text) if text else None

    def names(text: str | None) -> tuple[str, ...]:
        return tuple(text.split("|")) if text else ()

    settings = tomllib.loads(Path(path, "settings.toml").read_text("utf-8"))
    rules = settings.get("rules", {})
    if "day_break" in rules:
        rules["day_break"] = at(rules["day_break"])
    depots: dict[str, list[dict[str, str]]] = {}
    for r in rows("depots"):
        depots.setdefault(r["depot"], []).append(r)
    return s.Scenario(
        date=day(str(settings["date"])),
        days=settings.get("days", 1),
        horizon=settings.get("horizon", "dated"),
        rules=s.Rules(**rules),
        costs=s.Costs(**settings.get("costs", {})),
        trains=tuple(
            s.Train(
                r["train"],
                r["from"],
                r["to"],
                at(r["departure"]),
                at(r["arrival"]),
                n(r, "km"),
                n(r, "cars"),
                n(r, "max_cars"),
                names(r.get("types")),
                day(r.get("date")),
            )
            for r in rows("timetable")
        ),
        types=tuple(
            s.UnitType(
                r["type"],
                n(r, "cars"),
                n(r, "max_coupled", 1),
                n(r, "max_km", 5000),
                n(r, "max_hours", 48),
                n(r, "cost_per_km", 1),
            )
            for r in rows("types")
        ),
        depots=tuple(
            s.Depot(
                k,
                tuple(s.Link(r["station"], n(r, "link_km"), n(r, "link_min")) for r in v),
                n(v[0], "capacity_units"),
                n(v[0], "inspection_tracks"),
            )
            for k, v in depots.items()
        ),
        units=tuple(
            s.Unit(
                r["unit"],
                r["type"],
                r["location"],
                n(r, "km", 0),
                n(r, "hours", 0, 60),
                at(r.get("ready")),
                r.get("formation") or "",
            )
            for r in rows("units")
        ),
        stations=tuple(
            s.Station(r["station"], n(r, "turnaround_min"), n(r, "overnight_units", 0)) for r in rows("stations")
        ),
        sections=tuple(s.Section(r["from"], r["to"], n(r, "km"), n(r, "minutes")) for r in rows("sections")),
        depot_limits=tuple(s.DepotLimit(r["depot"], r["type"], n(r, "capacity_units")) for r in rows("depot_limits")),
        targets=tuple(s.Target(r["location"], r["type"], n(r, "units")) for r in rows("targets")),
        outages=tuple(s.Outage(r["unit"], when(r["start"]), when(r.get("end"))) for r in rows("outages")),
        closures=tuple(s.Closure(r["from"], r["to"], when(r["start"]), when(r.get("end"))) for r in rows("closures")),
        pins=tuple(s.Pin(r["train"], r["unit"], day(r.get("date"))) for r in rows("pins")),
        levels=tuple(
            s.Level(
                r["type"], n(r, "level"), n(r, "duration_min"), n(r, "max_km"), n(r, "max_days"), names(r.get("depots"))
            )
            for r in rows("levels")
        ),
        unit_levels=tuple(
            s.UnitLevel(r["unit"], n(r, "level"), n(r, "km", 0), n(r, "days", 0, 1440)) for r in rows("unit_levels")
        ),
    )
