"""The answer: what each unit does. Times are minutes from midnight of the plan's date."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Literal

from scheduler.model.clock import DAY
from scheduler.model.fleet import RescueKind
from scheduler.model.text import Text
from scheduler.model.timetable import PathRun, Trip, TripKey
from scheduler.model.yard import ShuntingStep, Unplaced

RESCUE_LABELS = {
    "tow": Text("Tow", "救援回送"),
    "waiver": Text("Run under a waiver", "特许回送"),
    "own_power": Text("Failed unit's run", "故障车自力回送"),
}


@dataclass(frozen=True)
class Activity:
    kind: Literal["train", "empty", "inspection", "work"]
    origin: str
    destination: str
    start: int
    end: int
    km: int = 0
    train: str = ""
    date: dt.date | None = None  # a train's service date
    level: int = 1  # an inspection's level
    frozen: bool = False  # a fact that a re-plan took over
    _: KW_ONLY
    path: str = ""  # the timetabled path that an empty run takes
    rescue: RescueKind | None = None  # an empty run that carries out a `Rescue`
    package: str = ""  # what `work` does; it may go on beside other work and an inspection
    by_hand: bool = field(default=False, compare=False)  # an inspection that a dispatcher placed

    @classmethod
    def of_trip(cls, trip: Trip) -> Activity:
        return cls("train", trip.origin, trip.destination, trip.start, trip.end, trip.km, trip.train, trip.date)

    @classmethod
    def of_path(cls, run: PathRun) -> Activity:
        return cls("empty", run.origin, run.destination, run.start, run.end, run.km, path=run.path)

    @property
    def key(self) -> TripKey | None:
        return (self.train, self.date) if self.kind == "train" and self.date else None

    @property
    def is_move(self) -> bool:
        return self.kind in ("train", "empty")

    @property
    def is_inspection(self) -> bool:
        return self.kind == "inspection"

    @property
    def is_work(self) -> bool:
        return self.kind == "work"


@dataclass(frozen=True)
class Roster:
    unit: str
    activities: tuple[Activity, ...]
    type: str = ""  # needed only where the plan sizes the fleet, and so names units of its own


@dataclass(frozen=True)
class Uncovered:
    train: str
    date: dt.date
    reason: Text


@dataclass(frozen=True)
class Plan:
    """A unit without a roster stands still. Only `validate` can say that a plan is valid."""

    date: dt.date
    rosters: tuple[Roster, ...]
    cost: int | None = None  # as stated by whoever made the plan
    lower_bound: int | None = None  # on cost + change_cost
    change_cost: int = 0
    seconds: float = 0.0
    uncovered: tuple[Uncovered, ...] = ()
    kpis: Mapping[str, float] = field(default_factory=dict)
    notices: tuple[Text, ...] = ()  # stranded units, and rules that facts have broken
    now: int | None = None  # the time of a re-plan: nothing new starts before it
    dropped: tuple[Text, ...] = ()  # notices of what had been placed by hand, and is not in this plan
    shunting: tuple[ShuntingStep, ...] = field(default=(), kw_only=True)  # by time
    unplaced: tuple[Unplaced, ...] = field(default=(), kw_only=True)  # what the shunting leaves out, and why
    moves_bound: int | None = field(default=None, kw_only=True)  # no shunting that does as much has fewer moves

    @property
    def has_yard(self) -> bool:
        """Whether its shunting has been planned."""
        return bool(self.shunting or self.unplaced)

    @property
    def objective(self) -> int | None:
        return None if self.cost is None else self.cost + self.change_cost

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.cost is not None and self.objective == self.lower_bound else "feasible"

    @property
    def gap(self) -> float | None:
        """How far above the best possible plan this one may be, as a share of its own cost."""
        if self.objective is None or self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / max(self.objective, 1)

    @cached_property
    def activities(self) -> dict[str, tuple[Activity, ...]]:
        """By unit."""
        return {roster.unit: roster.activities for roster in self.rosters}

    def speaks_of(self, date: dt.date, first: dt.date) -> bool:
        """As the previous plan of one that begins on `first`. An earlier day's plan is silent past its own trains."""
        return self.date >= first or date <= self._last_date

    @cached_property
    def _last_date(self) -> dt.date:
        return max((self.date, *(date for _, date in self.units_on), *(row.date for row in self.uncovered)))

    @cached_property
    def units_on(self) -> dict[TripKey, frozenset[str]]:
        """By covered trip."""
        return units_by_trip(activities_by_unit(self, self.date))


def units_by_trip(rosters: Mapping[str, Iterable[Activity]]) -> dict[TripKey, frozenset[str]]:
    aboard: dict[TripKey, set[str]] = {}
    for unit, activities in rosters.items():
        for activity in activities:
            if key := activity.key:
                aboard.setdefault(key, set()).add(unit)
    return {key: frozenset(units) for key, units in aboard.items()}


def activities_by_unit(plan: Plan, date: dt.date) -> dict[str, list[Activity]]:
    """The plan's activities with their times counted from midnight of `date`."""
    shift = (plan.date - date).days * DAY
    by_unit: dict[str, list[Activity]] = defaultdict(list)
    for roster in plan.rosters:
        by_unit[roster.unit] += (
            replace(act, start=act.start + shift, end=act.end + shift) if shift else act for act in roster.activities
        )
    return dict(by_unit)
