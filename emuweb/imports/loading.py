"""What the stored data would become if a scenario, or some of its tables, were loaded."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import models
from django.utils import translation

from emuweb.fleet.models import DepotLimit, Level, Outage, Unit, UnitLevel, UnitType
from emuweb.fleet.services import fleet_date
from emuweb.network.models import Closure, Depot, Link, Place, Section, Station
from emuweb.tables import rows
from emuweb.tables.models import Row
from emuweb.tables.rows import Difference, Values
from emuweb.timetables.models import Timetable, Train
from emuweb.timetables.scenarios import TABLE_NAMES, Tables, stored_tables, tables_of
from emuweb.timetables.uses import current_timetables, names_in
from emuweb.timetables.versions import timetable_in_force, trains_of
from scheduler import Problem, Scenario, Text

EVERYTHING = frozenset({"timetable", *TABLE_NAMES.values()})


@dataclass(frozen=True)
class Version:
    """A timetable to put in force."""

    date: dt.date
    daily: bool
    trains: list[Values]

    @cached_property
    def difference(self) -> Difference:
        return rows.compare(Train, trains_of(timetable_in_force(self.date)), self.trains)


class Loading:
    """`tables` are replaced, or with `keep` only added to. The others stay, less the rows that lose their subject."""

    def __init__(
        self, scenario: Scenario, tables: Collection[str] = EVERYTHING, *, keep: bool = False, daily: bool = True
    ) -> None:
        self.scenario, self.tables, self.keep, self.daily = scenario, set(tables), keep, daily
        self.whole = self.tables >= EVERYTHING and not keep
        self.stored = stored_tables()
        self.problems: list[Problem] = []
        given = tables_of(scenario)
        self.wanted: Tables = {model: self._merged(model, given[model]) for model in TABLE_NAMES}
        self.versions = list(self._versions()) if "timetable" in self.tables else []
        self.withdrawn, stations = self._other_timetables()
        self._imply_stations(stations)
        self._drop_orphans()
        self._check_values()

    @cached_property
    def differences(self) -> list[Difference]:
        found = (rows.compare(model, self.stored[model], self.wanted[model]) for model in TABLE_NAMES)
        return [difference for difference in found if difference]

    @cached_property
    def fleet_date(self) -> dt.date | None:
        stored_for = fleet_date()
        return self.scenario.date if "units" in self.tables and not (self.keep and stored_for) else stored_for

    def _merged(self, model: type[Row], given: list[Values]) -> list[Values]:
        stored = self.stored[model]
        if TABLE_NAMES[model] not in self.tables:
            return stored
        new = {_key(model, row): row for row in given}
        for row in given:
            new[_key(model, row)] = min(new[_key(model, row)], row, key=lambda row: _precedence(model, row))
        kept = {_key(model, row): row for row in stored if self.keep or row.get("reserve")}
        if model is Unit and not self.whole:  # files have no column for the reserve
            new = {key: row | {"reserve": kept.get(key, row)["reserve"]} for key, row in new.items()}
        return list((kept | new).values())

    def _versions(self) -> Iterator[Version]:
        start = self.scenario.date
        by_date: dict[dt.date | None, dict[str, Values]] = defaultdict(dict)
        for train in self.scenario.trains:
            by_date[train.date][train.name] = rows.values_of(train)
        undated = by_date.pop(None, {})
        if undated and self.daily:
            yield self._version(start, True, undated)
        elif undated or self.whole:
            for day in range(self.scenario.days):
                by_date.setdefault(start + dt.timedelta(day), {})
        for date in sorted(filter(None, by_date)):
            yield self._version(date, False, undated | by_date[date])

    def _version(self, date: dt.date, daily: bool, trains: dict[str, Values]) -> Version:
        kept = {train["name"]: train for train in trains_of(timetable_in_force(date))} if self.keep else {}
        return Version(date, daily, list((kept | trains).values()))

    def _other_timetables(self) -> tuple[list[Timetable], set[str]]:
        """The timetables in force that this load supersedes, and the stations of those that stay."""
        start, types = self.scenario.date, self._names(UnitType)
        written = {(version.date, version.daily) for version in self.versions}
        hidden = {start + dt.timedelta(day) for day in range(self.scenario.days)} if (start, True) in written else ()
        others = [t for t in current_timetables(self.fleet_date) if (t.date, t.daily) not in written]
        withdrawn, stations = [], set()
        for timetable, (its_stations, its_types) in names_in(others).items():
            foreign = its_types - types or mostly_outside(its_stations, self.scenario)
            if timetable.date in hidden or (self.whole and foreign):
                withdrawn.append(timetable)
            elif timetable.date > start or (start, True) not in written:
                stations |= its_stations
                for name in sorted(its_types - types if "types" in self.tables else ()):
                    self._still_used(name, Text(f"the timetable of {timetable.date}", f"{timetable.date} 的时刻表"))
        return withdrawn, stations

    def _imply_stations(self, names: set[str]) -> None:
        """A station needs no row of its own in a file: being named is enough."""
        trains = [train for version in self.versions for train in version.trains]
        names |= {row[end] for row in trains + self.wanted[Section] for end in ("origin", "destination")}
        names |= {link["station"] for link in self.wanted[Link]}
        places = {unit["location"] for unit in self.wanted[Unit] if not (self.whole and unit["reserve"])}
        places |= {target.location for target in self.scenario.targets if "targets" in self.tables}
        names |= places - {depot["name"] for depot in self.stored[Depot] if not self.whole}
        depots = self._names(Depot)
        implied = [Station(name=name).values() for name in sorted(names - self._names(Station))]
        self.wanted[Station] = [row for row in self.wanted[Station] + implied if row["name"] not in depots]

    def _drop_orphans(self) -> None:
        for model in TABLE_NAMES:
            for field in (rows.field_of(model, name) for name in model.COLUMNS):
                if field.is_relation:
                    self._drop_orphans_of(model, field)
        lines = {_key(Section, row) for row in self.wanted[Section]}
        lines |= {frozenset(_key(Link, row)) for row in self.wanted[Link]}
        if "closures" not in self.tables:
            self.wanted[Closure] = [row for row in self.wanted[Closure] if _key(Section, row) in lines]
        levels = {(row["type"], row["level"]) for row in self.wanted[Level]}
        types = {unit["name"]: unit["type"] for unit in self.wanted[Unit]}
        self.wanted[UnitLevel] = [row for row in self.wanted[UnitLevel] if (types[row["unit"]], row["level"]) in levels]
        named = {name for version in self.versions for train in version.trains for name in train["types"]}
        for name in sorted(named - self._names(UnitType)):
            self._still_used(name, Text("the timetable", "时刻表"))
        for name in sorted({name for row in self.wanted[Level] for name in row["depots"]} - self._names(Depot)):
            self._still_used(name, Text("a higher inspection", "高级别检修"))

    def _drop_orphans_of(self, model: type[Row], field: models.ForeignKey[Any, Any]) -> None:
        target: Any = field.related_model
        names = self._names(Station) | self._names(Depot) if target is Place else self._names(target)
        orphans = [row for row in self.wanted[model] if row[field.name] not in names]
        self.wanted[model] = [row for row in self.wanted[model] if row[field.name] in names]
        if model is Unit:
            users = {row[field.name]: row["name"] for row in orphans if not (self.whole and row["reserve"])}
            for name, unit in users.items():
                self._still_used(name, Text(f"the unit {unit}", f"动车组 {unit}"))
        elif TABLE_NAMES[model] in self.tables and not self.keep:
            for name in dict.fromkeys(row[field.name] for row in orphans):
                self._still_used(name, Text(f"the table {TABLE_NAMES[model]}", f"{TABLE_NAMES[model]} 表"))

    def _check_values(self) -> None:
        tables = [
            (TABLE_NAMES[difference.model], difference.model, difference.after) for difference in self.differences
        ]
        for table, model, found in tables + [("timetable", Train, version.trains) for version in self.versions]:
            if rows.unfit(model, found):
                causes = []
                for language in ("en", "zh-hans"):
                    with translation.override(language):
                        causes.append(rows.unfit(model, found))
                for (row, column, english), (_, _, chinese) in zip(*causes, strict=True):
                    name = " ".join(map(str, rows.key_of(model, row)))[:40]
                    self.problems.append(Problem(Text(f"{name}: {english}", f"{name}：{chinese}"), table, None, column))

    def _names(self, model: type[Row]) -> set[str]:
        return {row["name"] for row in self.wanted[model]}

    def _still_used(self, name: str, user: Text) -> None:
        english = f"After this import there would be no {name}, but {user} needs it. Import both tables together."
        self.problems.append(Problem(Text(english, f"导入后将没有 {name}，但{user.zh} 仍需要它。请同时导入这两张表。")))


def mostly_outside(stations: set[str], scenario: Scenario) -> bool:
    return 2 * len(stations - scenario.station_by_name.keys()) > len(stations)


def _key(model: type[Row], row: Values) -> Any:
    key: Hashable = rows.key_of(model, row)
    return frozenset((row["origin"], row["destination"])) if model is Section else key


def _precedence(model: type[Row], row: Values) -> Any:
    """Of two rows with one key, the one that decides for the planner sorts first."""
    if model in (Section, Link):
        return row["km"], row["minutes"]
    if model in (Outage, Closure):
        return row["start"] - (row["end"] or dt.datetime.max)
    return row["capacity_units"] if model is DepotLimit else 0
