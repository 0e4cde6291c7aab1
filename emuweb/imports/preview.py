"""An upload read against the stored data: what is wrong, what was assumed, and what loading it would do.

An upload's `choices` may hold `date`, `mode`, `daily`, `routes`, `route_types`, `sheets`, `mapping`, `answers`,
`encoding`, `date_order` and `decimal`; `usual_date` for files that name no date; `order` if they are a daily order,
`manual_plan` to keep its chains, and `keep_units` to plan with its units. The preview chooses what is not given.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from emuweb.imports.downloads import usual_date
from emuweb.imports.loading import Loading, mostly_outside
from emuweb.imports.models import Upload
from emuweb.imports.orders import add_orders
from emuweb.imports.reading import Files
from emuweb.imports.remarks import remarks_on, remarks_on_orders
from emuweb.imports.services import refusal_of
from emuweb.imports.starters import sections_run_over
from emuweb.imports.versions import replaced_on
from emuweb.tables.models import digest
from emuweb.tables.rows import Difference
from emuweb.timetables.scenarios import scenario_of, traffic_of
from emuweb.timetables.services import stored_scenario
from emuweb.timetables.versions import content_of
from scheduler import InputError, Problem, Scenario, Text, formats

CORE = {"timetable", "types", "depots"}
SETTINGS = {"rules", "costs", "yard"}
NOTHING = Text("No table was found to load.", "没有可导入的表。")
STARTERS = Text(
    "Starter types and depots stand in for those not given. After Load you are asked where your depots are, and what "
    "limits your types have. Until you have answered, every plan is only a trial.",
    "缺少的车型和动车所暂用初始值代替。导入后，系统会询问动车所的位置和各车型的检修周期。在此之前，所有计划都只是试算。",
)
AN_UPDATE = Text(
    "The files lack columns that a whole table needs, so they only update the rows that they name.",
    "文件缺少完整表格所需的列，因此只更新其中列出的行。",
)
NO_TIMETABLE = Text(
    "To replace all stored data, the files must include a timetable.", "替换全部数据时，文件中必须包含时刻表。"
)


class Mode(models.TextChoices):
    TABLES = "tables", _("Replace just these tables")
    ROWS = "rows", _("Only add and update rows")
    ALL = "all", _("Replace all stored data")


class Preview:
    def __init__(self, upload: Upload) -> None:
        self.choices: dict[str, Any] = upload.choices
        self.files = Files(upload)
        chosen, usual = (self.choices.get(key) for key in ("date", "usual_date"))
        self.chosen_date = chosen and dt.date.fromisoformat(chosen)
        self.stored = stored_scenario(
            date=self.chosen_date or (dt.date.fromisoformat(usual) if usual else usual_date())
        )
        self.reading = self._read(self.choices.get("mode") or Mode.TABLES)
        self.mode = self.choices.get("mode") or self._likely_mode()
        if self.mode != Mode.TABLES and not self.choices.get("mode"):
            self.reading = self._read(self.mode)

    @cached_property
    def alone(self) -> formats.Reading:
        """The files read as if nothing were stored."""
        return self._read(Mode.ALL)

    @cached_property
    def foreign(self) -> bool:
        """Whether the timetable is of another railway than the stored one: most of its stations are new."""
        if not self.stored.station_by_name or "timetable" not in self.reading.tables:
            return False
        trains = (self.alone if self.reading.problems else self.reading).tables["timetable"]
        ends = {end for train in trains for end in (train.origin, train.destination)}
        return mostly_outside(ends, self.stored)

    @cached_property
    def date(self) -> dt.date:
        reading = self.reading
        dates = sorted({train.date for train in reading.tables.get("timetable", ()) if train.date})
        first = self.stored.date if self.stored.date in dates else min(dates, default=None)
        return self.chosen_date or reading.settings.get("date") or first or reading.title_date or self.stored.date

    @property
    def daily(self) -> bool:
        """A feed's trains are those of the one date chosen; a table's undated trains run every day."""
        return self.choices.get("daily", not self.reading.feed)

    @cached_property
    def given(self) -> Scenario:
        """The files' tables, and the stored ones that stay."""
        base = Scenario(self.date, (), (), ()) if self.mode == Mode.ALL else self.stored
        scenario = replace(self.reading.scenario(base), date=self.date)
        if not self.reading.feed or self.mode == Mode.ALL:
            return scenario
        # A feed only guesses at the network, so what is stored, and perhaps corrected, comes first.
        lines = {frozenset((row.origin, row.destination)) for row in base.sections}
        return replace(
            base,
            date=self.date,
            trains=tuple(replace(train, types=()) if base.types else train for train in scenario.trains),
            stations=base.stations + tuple(row for row in scenario.stations if row.name not in base.station_by_name),
            sections=base.sections + tuple(s for s in scenario.sections if {s.origin, s.destination} not in lines),
        )

    @cached_property
    def starters(self) -> set[str]:
        """The tables that a timetable needs, and that neither the files nor the stored data hold."""
        if self.reading.problems or "timetable" not in self.reading.tables:
            return set()
        return {name for name in ("types", "depots") if not getattr(self.given, name)}

    @property
    def supplied(self) -> set[str]:
        """The tables that the user's own files replace. Those of a feed are only suggestions."""
        tables = self.reading.tables.keys() & self.sources.keys() if self.reading.feed else set(self.reading.tables)
        return set() if self.mode == Mode.ROWS else tables

    @property
    def guessed(self) -> set[str]:
        """The tables that loading would fill with guesses: starters, what a feed suggests, or a fleet to be sized."""
        suggested = self.reading.tables.keys() - self.sources.keys() if self.reading.feed else set()
        made_up = self.starters | (suggested & {"types", "depots"} if self.mode == Mode.ALL else set())
        lacking = {"units"} if "timetable" in self.reading.tables and not self.given.units else set()
        if made_up and ("sections" in suggested or not self.given.sections):
            lacking.add("sections")
        if "depots" in made_up and "stations" not in self.sources:
            lacking.add("stations")
        return made_up | lacking

    @property
    def needs_setup(self) -> bool:
        return bool(self.guessed & {"types", "depots"})

    @property
    def loading(self) -> Loading | None:
        return self._outcome[0]

    @property
    def orders(self) -> list[formats.Order]:
        return self._outcome[1]

    @property
    def is_order(self) -> bool:
        """Whether the files hold a daily order and nothing else."""
        return bool(self.reading.orders) and not self.reading.tables and not self.reading.sheets

    @cached_property
    def _outcome(self) -> tuple[Loading | None, list[formats.Order]]:
        if self.reading.problems or self._lack:
            return None, []
        loading = self._tables_loaded()
        options = formats.ReadOptions(encoding=self.choices.get("encoding", ""))
        try:
            return loading, add_orders(loading, self.reading.orders, options)
        except InputError as error:
            loading.problems += error.problems
            return loading, []

    def _tables_loaded(self) -> Loading:
        scenario, tables = self.given, set(self.reading.tables) | self.starters
        if self.starters:
            scenario = replace(formats.with_starters(scenario), days=scenario.days, horizon=scenario.horizon)
            tables |= {"stations"} if scenario.stations != self.given.stations else set()
            if not scenario.sections:
                scenario, tables = (
                    replace(scenario, sections=sections_run_over(scenario.trains)),
                    tables | {"sections"},
                )
        if SETTINGS & self.reading.settings.keys():
            tables.add("settings")
        if self.mode == Mode.ALL:
            return Loading(scenario, daily=self.daily)
        columns = {heading.column for s in self.reading.sheets if s.table == "units" for heading in s.headings}
        return Loading(scenario, tables, keep=self.mode == Mode.ROWS, daily=self.daily, unit_columns=columns)

    @cached_property
    def problems(self) -> tuple[Problem, ...]:
        """All that Load would be refused for."""
        if self.faults or not self.loading:
            return self.faults
        refusal = refusal_of(self.loading)
        return (Problem(Text(refusal)),) if refusal else ()

    @cached_property
    def faults(self) -> tuple[Problem, ...]:
        """Those of the files, and of the data as they would leave it."""
        if not self.loading:
            return self.reading.problems or self._lack
        if self.loading.problems or self.mode == Mode.ALL:
            return tuple(self.loading.problems)
        # Stored rows can clash with new ones in ways that neither shows alone, as a formation and a changed type.
        after = scenario_of(self.loading.wanted, self.date)
        known = {problem.cause for problem in formats.check_scenario(replace(self.stored, trains=(), paths=()))}
        return tuple(replace(p, row=None) for p in formats.check_scenario(after) if p.cause not in known)

    @property
    def notices(self) -> tuple[Problem, ...]:
        return (*map(Problem, self.remarks), *self.reading.notices)

    @cached_property
    def remarks(self) -> list[Text]:
        """What the user may not expect of this import as a whole."""
        if self.problems or not self.loading:
            return []
        own = [STARTERS] * self.needs_setup + [AN_UPDATE] * (self.mode == Mode.ROWS and not self.choices.get("mode"))
        return [*own, *remarks_on(self.loading), *remarks_on_orders(self.orders)]

    @property
    def differences(self) -> list[Difference]:
        if not self.loading:
            return []
        return [found for version in self.loading.versions for found in version.differences] + self.loading.differences

    @property
    def sources(self) -> dict[str, str]:
        """By table, the sheets that it came from."""
        sheets = self.reading.sheets
        return {s.table: ", ".join(each.name for each in sheets if each.table == s.table) for s in sheets}

    @property
    def digest(self) -> str:
        """Of all that loading would overwrite and write."""
        withdrawn = [timetable.pk for timetable in self.loading.withdrawn] if self.loading else []
        return digest([withdrawn, *((d.before, d.after) for d in self.differences)])

    @property
    def _lack(self) -> tuple[Problem, ...]:
        if self.mode == Mode.ALL and "timetable" not in self.reading.tables:
            return (Problem(NO_TIMETABLE),)
        if self.reading.orders:
            return ()
        return () if self.reading.tables or SETTINGS & self.reading.settings.keys() else (Problem(NOTHING),)

    def _likely_mode(self) -> str:
        """All is replaced only by what can stand alone: a scenario with its settings, or another railway."""
        reading = self.reading
        if self._is_update():
            return Mode.ROWS
        if not reading.tables.keys() >= CORE:
            return Mode.TABLES
        settings = reading.settings.keys() - ({"date"} if self.chosen_date else set())
        complete = settings and not reading.feed and ("units" in reading.tables or "horizon" in settings)
        return Mode.ALL if complete or not self.stored.depots or self.foreign else Mode.TABLES

    def _is_update(self) -> bool:
        """A list such as `unit, km` is no whole table, and makes sense only beside the stored rows."""
        if any(self.reading.tables.values()) or not (self.reading.problems and self.reading.sheets):
            return False
        update = self._read(Mode.ROWS)
        unknown = any(not each.column and not each.ignored for sheet in update.sheets for each in sheet.headings)
        is_short = not {"type", "location"} <= {each.column for sheet in update.sheets for each in sheet.headings}
        if self.stored.units and update.tables.keys() == {"units"} and is_short and not unknown:
            return True  # even if each row has a fault, which only this reading can name
        rows = sum(map(len, update.tables.values()))
        return rows > 0 and rows >= len(update.problems) and not (unknown and "timetable" in update.tables)

    def _read(self, mode: str) -> formats.Reading:
        known = Scenario(self.stored.date, (), (), ()) if mode == Mode.ALL else self.stored
        if mode == Mode.ROWS:  # the trains that are updated are the timetable's own, without the day's order
            beneath = replaced_on(known.date, daily=self.choices.get("daily", True))
            known = replace(known, **traffic_of(content_of(beneath))._asdict())
        read = partial(self.files.read, known, update=mode == Mode.ROWS)
        reading = read(date=self.chosen_date)
        if (feed := reading.feed) and not self.chosen_date:
            within = feed.first_date and feed.last_date and feed.first_date <= known.date <= feed.last_date
            self.chosen_date = known.date if within else feed.busiest_date
            reading = read(date=self.chosen_date)
        return reading
