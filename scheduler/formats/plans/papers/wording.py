"""How a depot's papers name units, runs and times."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from scheduler.formats.plans.papers.cells import Open, Typed
from scheduler.formats.plans.papers.paper import SheetCell
from scheduler.formats.plans.papers.tracks import Place, Shunting
from scheduler.model import DAY, RESCUE_LABELS, Activity, Plan, RunNumbers, Scenario, Text, clock_text
from scheduler.model.duty import train_beside
from scheduler.operations.lookup import train_numbers

SIGNATURES = (
    Text("Sheet no.:", "编号："),
    Text("Written by:", "编制："),
    Text("Checked by:", "审核："),
    Text("Received by:", "接收："),
)


class DepotRun(NamedTuple):
    """A run into or out of a depot. Units that share all of this are one formation."""

    move: Activity
    type: str
    train: Activity | None  # the one that it comes off or goes to
    leaves: bool
    path: Activity | None = None  # one that lies between the run and that train

    @property
    def depot(self) -> str:
        return self.move.origin if self.leaves else self.move.destination

    @property
    def time(self) -> int:
        """At the depot."""
        return self.move.start if self.leaves else self.move.end


class Wording:
    def __init__(self, scenario: Scenario, plan: Plan, language: str, typed: Typed | None = None) -> None:
        self.scenario, self.plan, self.language = scenario, plan, language
        self.type_of = {roster.unit: roster.type for roster in plan.rosters}
        self.type_of |= {unit.name: unit.type for unit in scenario.units if not self.type_of.get(unit.name)}
        self.shunting, self.typed = Shunting(plan.shunting), typed or {}
        self.signatures = tuple(map(self.said, SIGNATURES))
        self._by_number = len(set(map(_number, self.type_of))) == len(self.type_of)
        self._run_numbers = RunNumbers(scenario.run_numbers)
        self._given = cache(self._run_numbers.in_use)
        self._taken = {row.name for row in scenario.paths} | {row.name for row in scenario.trains}

    def say(self, en: str, zh: str) -> str:
        return Text(en, zh).in_language(self.language)

    def said(self, text: Text) -> str:
        return text.in_language(self.language)

    def open(self, cell: SheetCell) -> Open:
        return Open(self.typed.get(cell, ""), cell)

    def headers(self, pairs: str) -> tuple[str, ...]:
        """From `English 中文,English 中文`."""
        return tuple(self.say(*pair.rsplit(" ", 1)) for pair in pairs.split(","))

    def day(self, minute: int) -> dt.date:
        """The service day. The last takes in what follows the plan's end."""
        days = (minute - self.scenario.start) // DAY
        return self.plan.date + dt.timedelta(min(max(days, 0), len(self.scenario.nights) - 1))

    def formation(self, units: Sequence[str]) -> str:
        """`CRH380B-9351+9352`."""
        kind = self.type_of.get(units[0], "")
        return f"{kind}-" + "+".join(unit.removeprefix(f"{kind}-") for unit in units)

    def numbers(self, units: Sequence[str]) -> str:
        """`9351/9352`, or `9251L` for a long unit. In a fleet where two units share a number, all go by name."""
        if not self._by_number:
            return "/".join(units)
        kind = self.scenario.type_by_name.get(self.type_of.get(units[0], ""))
        return "/".join(_number(unit) + "L" * bool(kind and kind.cars >= 16) for unit in units)

    def depot_run(self, unit: str, at: int, *, leaves: bool) -> DepotRun:
        activities = self.plan.activities[unit]
        train = train_beside(self.scenario, activities, at, leaves)
        path = path_beside(self.scenario, activities, at, leaves)
        return DepotRun(activities[at], self.type_of.get(unit, ""), train, leaves, path)

    def places_of(self, run: DepotRun, units: Sequence[str]) -> list[Place]:
        """Where the run arrives, or leaves from, by the plan's shunting. Units with no train beside it may go apart."""
        return list(dict.fromkeys(filter(None, (self._place_of(run, unit) for unit in units))))

    def _place_of(self, run: DepotRun, unit: str) -> Place | None:
        step = self.shunting.run(run.depot, unit, run.time, leaves=run.leaves)
        if step and run.leaves and len(step.units) == 1:
            return self.shunting.last_place(run.depot, unit, run.time) or Place.of(step)
        return Place.of(step) if step else None

    def run_cell(self, run: DepotRun, column: str) -> SheetCell:
        """A run is known by its train, so what is typed for it outlasts other units and other times."""
        date = (run.train and run.train.date) or self.day(run.time)
        name = run.train.train if run.train else run.move.path or f"{run.type} {clock(run.time)}"
        return SheetCell(run.depot, date, f"{'out' if run.leaves else 'in'} {name}", column)

    def run_name(self, run: DepotRun) -> str:
        """Its number, and what kind of rescue it is, if it is one."""
        label = self.said(RESCUE_LABELS[run.move.rescue]) if run.move.rescue else ""
        return f"{self.run_number(run.move, run.train, run.path)} {label}".strip()

    def run_number(self, move: Activity, train: Activity | None, path: Activity | None = None) -> str:
        """An empty run has its path's number, or the one that an order gave it. Else it has 0 and its train's."""
        if move.path or not (beside := path or train):
            return move.path
        date, before = beside.date or self.day(beside.start), beside.start >= move.start
        if given := self._run_numbers.of(beside.path or beside.train, date, before=before):
            return given
        if not train or not train.train.isascii():
            return ""
        numbers = train_numbers(train.train.replace(" ", ""))
        name = "0" + re.sub("^DJ", "J", numbers[0 if before else -1])
        return name + "A" * (name in self._taken or name in self._given(date))  # it must not pass for that other run


def path_beside(scenario: Scenario, activities: Sequence[Activity], at: int, after: bool) -> Activity | None:
    """The path that an empty run leads straight to, or comes straight from, at a station."""
    index, meets = (at + 1, activities[at].destination) if after else (at - 1, activities[at].origin)
    is_path = 0 <= index < len(activities) and activities[index].path and not scenario.is_depot(meets)
    return activities[index] if is_path else None


def chinese_date(date: dt.date) -> str:
    return f"{date.year}年{date.month:02}月{date.day:02}日"


def clock(minute: int) -> str:
    return clock_text(minute % DAY)


def _number(unit: str) -> str:
    return unit.rpartition("-")[2] or unit
