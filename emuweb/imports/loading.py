"""What the stored data would become if a scenario, or some of its tables, were loaded."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Hashable
from functools import cached_property
from typing import Any

from django.db import models
from django.utils import translation

from emuweb.fleet import carried
from emuweb.fleet.models import (
    DepotLimit,
    Level,
    Outage,
    Package,
    PastInspection,
    PastStep,
    PastWork,
    Precedent,
    Unit,
    UnitLevel,
    UnitType,
)
from emuweb.fleet.models.packages import OF_UNITS
from emuweb.fleet.services import fleet_date
from emuweb.fleet.tracks import NO_TRACK, on_known_tracks, still_telling
from emuweb.imports.versions import Version, Versions
from emuweb.network.models import Closure, Depot, Link, Place, Section, Settings, Station, Track, TrackClosure
from emuweb.tables import rows
from emuweb.tables.models import Row
from emuweb.tables.names import columns_naming
from emuweb.tables.rows import Difference, Values
from emuweb.timetables.amendments import ENTRIES, Content, rows_in
from emuweb.timetables.models import RunNumber, Timetable
from emuweb.timetables.scenarios import TABLE_NAMES, Tables, stored_tables, tables_of
from emuweb.timetables.uses import current_timetables, names_in
from emuweb.timetables.versions import amendments_of, content_of, names_among
from scheduler import Problem, Scenario, Text, formats, to_datetime

EVERYTHING = frozenset({*ENTRIES.values(), *TABLE_NAMES.values()})


class Loading:
    """`tables` are replaced, or with `keep` only added to. The others stay, less the rows that lose their subject."""

    def __init__(
        self,
        scenario: Scenario,
        tables: Collection[str] = EVERYTHING,
        *,
        keep: bool = False,
        daily: bool = True,
        unit_columns: Collection[str] = Unit.COLUMNS,
    ) -> None:
        """`unit_columns` are those that the file of units has."""
        self.scenario, self.tables, self.keep, self.daily = scenario, set(tables), keep, daily
        self.whole = self.tables >= EVERYTHING and not keep
        self.stored = stored_tables()
        self.problems: list[Problem] = []
        given = tables_of(scenario)
        self.wanted: Tables = {model: self._merged(model, given[model]) for model in TABLE_NAMES}
        if "units" in self.tables and not self.whole:
            self._keep_what_still_holds(unit_columns)
        self.versions = list(Versions(scenario, self.tables, keep=keep, daily=daily, whole=self.whole))
        self.withdrawn, stations = self._other_timetables()
        self._imply_stations(stations)
        self._drop_orphans()
        self._leave_lost_tracks()
        self._check_names()
        self._check_values()

    @cached_property
    def differences(self) -> list[Difference]:
        found = (rows.compare(model, self.stored[model], self.wanted[model]) for model in TABLE_NAMES)
        return [difference for difference in found if difference]

    @cached_property
    def fleet_date(self) -> dt.date | None:
        stored_for = fleet_date()
        return self.scenario.date if "units" in self.tables and not (self.keep and stored_for) else stored_for

    def renumber(self, run_numbers: list[Values]) -> None:
        """Take the numbers that an order gives to empty runs."""
        self.wanted[RunNumber] = run_numbers
        vars(self).pop("differences", None)

    def base_on(self, date: dt.date, *, standing: bool = False) -> Content:
        """The timetable that would lie beneath the date's order after this load, or the daily one behind that."""
        stored = Timetable.objects.filter(in_force=True, ordered=False, date__lte=date)
        stored = stored.exclude(pk__in=[timetable.pk for timetable in self.withdrawn])
        candidates: list[Version | Timetable] = [*(new for new in self.versions if new.amendments is None), *stored]
        holding = [t for t in candidates if (t.date <= date if t.daily else t.date == date and not standing)]
        found = max(holding, key=lambda timetable: (not timetable.daily, timetable.date), default=None)
        return found.content if isinstance(found, Version) else content_of(found)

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

    def _keep_what_still_holds(self, given: Collection[str]) -> None:
        """A morning's report of places and km says nothing of homes, or of what the closed day handed on."""
        stored, same_day = {unit["name"]: unit for unit in self.stored[Unit]}, self.fleet_date == fleet_date()
        units, moved = [], []
        for unit in self.wanted[Unit]:
            before = stored.get(unit["name"], unit)
            if self.keep and "ready" not in given:  # a scenario cannot say a time of an earlier day
                unit["ready"] = before["ready"]
            kept = ["home", "partners", *["in_service", "lifetime_km"] * same_day]
            if carried.is_moved(before, unit):
                moved.append(unit)
            elif same_day:
                kept += Unit.LAST_MOVE
            if same_day and before["location"] == unit["location"] and "track" not in given:
                kept += NO_TRACK
            units.append(unit | {name: before[name] for name in kept if name not in given})
        self.wanted[Unit] = carried.with_true_partners(units)
        if "past_inspections" not in self.tables:
            day_break = to_datetime(self.fleet_date or self.scenario.date, self.wanted[Settings][0]["day_break"])
            self.wanted[PastInspection] = carried.cut_short(self.stored[PastInspection], moved, day_break) * same_day
        if "past_work" not in self.tables:
            places = {unit["name"]: unit["location"] for unit in units if same_day}
            self.wanted[PastWork] = [row for row in self.stored[PastWork] if places.get(row["unit"]) == row["depot"]]
        if "past_shunting" not in self.tables and not same_day:
            self.wanted[PastStep] = []

    def _other_timetables(self) -> tuple[list[Timetable], set[str]]:
        """The timetables in force that this load supersedes, and the stations of those that stay."""
        start, types = self.scenario.date, self._names(UnitType)
        written = {(version.date, version.daily) for version in self.versions}
        hidden = {start + dt.timedelta(day) for day in range(self.scenario.days)} if (start, True) in written else ()
        hidden = hidden if "timetable" in self.tables and not self.keep else ()
        others = [t for t in current_timetables(self.fleet_date) if t.ordered or (t.date, t.daily) not in written]
        withdrawn, stations = [], set()
        named_types = names_in(others, UnitType)
        for timetable, its_stations in names_in(others, Place).items():
            its_types = named_types[timetable]
            elsewhere = mostly_outside(its_stations - self._names(Depot), self.scenario)
            if timetable.ordered:  # the rest of its rows will be those of the timetable beneath it
                own = list(rows_in(amendments_of(timetable)))
                its_types, its_stations = names_among(own, UnitType), names_among(own, Place)
            is_hidden = timetable.date in hidden and not timetable.ordered
            if is_hidden or (self.whole and (elsewhere or its_types - types)):
                withdrawn.append(timetable)
            elif timetable.ordered or timetable.date > start or (start, True) not in written:
                stations |= its_stations
                for name in sorted(its_types - types if "types" in self.tables else ()):
                    self._still_used(name, Text(f"the timetable of {timetable.date}", f"{timetable.date} 的时刻表"))
        return withdrawn, stations

    def _imply_stations(self, names: set[str]) -> None:
        """A station needs no row of its own in a file: being named is enough."""
        trains = [row for version in self.versions for entries in version.content.values() for row in entries]
        names |= {row[end] for row in trains + self.wanted[Section] for end in ("origin", "destination")}
        for name in sorted(names & {depot["name"] for depot in self.stored[Depot]} - self._names(Depot)):
            if not self.whole and name not in self._names(Station):
                self._still_used(name, Text("the timetable", "时刻表"))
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
        packages = {(row["type"], row["package"]) for row in self.wanted[Package]}
        for model in OF_UNITS:
            self.wanted[model] = [row for row in self.wanted[model] if (types[row["unit"]], row["package"]) in packages]

    def _leave_lost_tracks(self) -> None:
        tracks, closures = self.wanted[Track], self.wanted[TrackClosure]
        known = {_key(Track, track) for track in tracks}
        self.wanted[TrackClosure] = [row for row in closures if (row["depot"], row["track"]) in known]
        self.wanted[Unit] = on_known_tracks(self.wanted[Unit], tracks)
        self.wanted[PastStep] = still_telling(self.wanted[PastStep], self.wanted[Unit], tracks)

    def _drop_orphans_of(self, model: type[Row], field: models.ForeignKey[Any, Any]) -> None:
        target: Any = field.related_model
        names = self._names(Station) | self._names(Depot) if target is Place else self._names(target)
        orphans = [row for row in self.wanted[model] if row[field.name] not in names]
        self.wanted[model] = [row for row in self.wanted[model] if row[field.name] in names]
        if model is Unit:
            users = {row[field.name]: row["name"] for row in orphans if not (self.whole and row["reserve"])}
            for name, unit in users.items():
                self._still_used(name, Text(f"the unit {unit}", f"动车组 {unit}"))
        elif TABLE_NAMES[model] in self.tables and not self.keep and model is not Precedent:
            for name in dict.fromkeys(row[field.name] for row in orphans):
                self._still_used(name, _label(TABLE_NAMES[model]))

    def _check_names(self) -> None:
        """Names that rows hold as text must stay too. Those that are only remembered are forgotten."""
        tables: list[Any] = [(TABLE_NAMES[model], model, found) for model, found in self.wanted.items()]
        for table, model, found in tables + self._entries():
            for kind in (Depot, UnitType):
                for column in (column for column in columns_naming(kind, model) if column.target is kind):
                    named = {name for row in found for name in column.names(row[column.name])}
                    for name in sorted(named - self._names(kind)):
                        self._still_used(name, _label(table))
        places = self._names(Station) | self._names(Depot) | {""}
        self.wanted[Unit] = [u if u["came_from"] in places else u | carried.NO_LAST_MOVE for u in self.wanted[Unit]]

    def _entries(self) -> list[tuple[str, Any, list[Values]]]:
        return [(ENTRIES[model], model, found) for version in self.versions for model, found in version.content.items()]

    def _check_values(self) -> None:
        tables = [
            (TABLE_NAMES[difference.model], difference.model, difference.after) for difference in self.differences
        ]
        for table, model, found in tables + self._entries():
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


def _label(table: str) -> Text:
    if table == "timetable":
        return Text("the timetable", "时刻表")
    if table == "levels":
        return Text("a higher inspection", "高级别检修")
    return Text(f"the table {table}", f"“{formats.TABLES[table].label.zh}”表")


def mostly_outside(stations: set[str], scenario: Scenario) -> bool:
    return 2 * len(stations - scenario.station_by_name.keys()) > len(stations)


def _key(model: type[Row], row: Values) -> Any:
    key: Hashable = rows.key_of(model, row)
    return frozenset((row["origin"], row["destination"])) if model is Section else key


def _precedence(model: type[Row], row: Values) -> Any:
    """Of two rows with one key, the one that decides for the planner sorts first."""
    if model in (Section, Link):
        return row["km"], row["minutes"]
    if model in (Outage, Closure, TrackClosure):
        return row["start"] - (row["end"] or dt.datetime.max)
    return row["capacity_units"] if model is DepotLimit else 0
