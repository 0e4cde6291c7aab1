"""How a depot's papers name units, runs and times."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from scheduler.model import DAY, RESCUE_LABELS, Activity, Plan, Scenario, Text, clock_text
from scheduler.model.duty import train_beside
from scheduler.operations.lookup import train_numbers


class DepotRun(NamedTuple):
    """A run into or out of a depot. Units that share all of this are one formation."""

    move: Activity
    type: str
    train: Activity | None  # the one that it comes off or goes to
    leaves: bool

    @property
    def depot(self) -> str:
        return self.move.origin if self.leaves else self.move.destination

    @property
    def time(self) -> int:
        """At the depot."""
        return self.move.start if self.leaves else self.move.end


class Wording:
    def __init__(self, scenario: Scenario, plan: Plan, language: str) -> None:
        self.scenario, self.plan, self.language = scenario, plan, language
        self.type_of = {roster.unit: roster.type for roster in plan.rosters}
        self.type_of |= {unit.name: unit.type for unit in scenario.units if not self.type_of.get(unit.name)}
        self._numbers = Counter(map(_number, self.type_of))
        self._taken = {row.name for row in scenario.paths} | {row.name for row in scenario.trains}

    def say(self, en: str, zh: str) -> str:
        return Text(en, zh).in_language(self.language)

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
        """`9351/9352`, or `9251L` for a long unit. A number that two units share would mislead, so they go by name."""
        kind = self.scenario.type_by_name.get(self.type_of.get(units[0], ""))
        long = "L" * bool(kind and kind.cars >= 16)
        return "/".join(_number(unit) + long if self._numbers[_number(unit)] == 1 else unit for unit in units)

    def depot_run(self, unit: str, at: int, *, leaves: bool) -> DepotRun:
        activities = self.plan.activities[unit]
        train = train_beside(self.scenario, activities, at, leaves)
        return DepotRun(activities[at], self.type_of.get(unit, ""), train, leaves)

    def run_name(self, move: Activity, train: Activity | None) -> str:
        """Its number, and what kind of rescue it is, if it is one."""
        label = RESCUE_LABELS[move.rescue].in_language(self.language) if move.rescue else ""
        return f"{self.run_number(move, train)} {label}".strip()

    def run_number(self, move: Activity, train: Activity | None) -> str:
        """An empty run is known by its path, or else by 0 and the number that its train has at that end."""
        if move.path or not train or not train.train.isascii():
            return move.path
        numbers = train_numbers(train.train.replace(" ", ""))
        name = "0" + re.sub("^DJ", "J", numbers[0 if train.start >= move.start else -1])
        return name + "A" * (name in self._taken)  # it must not pass for the path of that number


def chinese_date(date: dt.date) -> str:
    return f"{date.year}年{date.month:02}月{date.day:02}日"


def clock(minute: int) -> str:
    return clock_text(minute % DAY)


def _number(unit: str) -> str:
    return unit.rpartition("-")[2] or unit
