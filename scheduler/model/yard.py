"""Inside a depot: its tracks and link lines, a night's visits and tasks, and the steps of a shunting plan."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

from scheduler.model.clock import DAY, to_minute
from scheduler.model.fleet import Unit
from scheduler.model.settings import Rules
from scheduler.model.text import Text

StepKind = Literal["stand", "arrive", "shunt", "depart"]
INSPECTION = "inspection"  # in a track's `works`, what the rosters' inspections need


@dataclass(frozen=True)
class YardRules:
    """The `[yard]` settings."""

    move_min: int = 5
    arrival_min: int = 15  # from an arrival to the first move
    departure_min: int = 30  # from the end of the last move to the departure
    shunters: int | None = None  # moves that may go on at once; None: any number


@dataclass(frozen=True)
class Track:
    depot: str
    name: str
    cars: int
    positions: int = 1  # with 2, a short unit may stand in each of "W" and "E"
    west: tuple[str, ...] = ()  # the throats at that end; none: a buffer stop
    east: tuple[str, ...] = ()
    works: tuple[str, ...] = ()  # the tasks that can be done on it


@dataclass(frozen=True)
class LinkLine:
    """One of the lines by which runs come into a yard and leave it."""

    depot: str
    name: str
    throats: tuple[str, ...]
    minutes: int  # for which a run holds it against runs the other way
    headway_min: int = 5


@dataclass(frozen=True)
class TrackClosure:
    depot: str
    track: str
    start: dt.datetime
    end: dt.datetime | None = None


@dataclass(frozen=True)
class ShuntingStep:
    """`track` and `position` are where the step ends; for a departure, the track that it leaves."""

    kind: StepKind
    depot: str
    units: tuple[str, ...]  # from west to east
    track: str
    time: int | None = None  # when a move starts, or a run arrives or leaves; None for "stand"
    _: KW_ONLY
    position: str = ""  # "W" or "E", for one short unit on a track of two positions
    throat: str = ""  # of a move; blank for a change of position
    line: str = ""  # of an arrival or a departure
    by_hand: bool = False  # a dispatcher chose the track of the stay that it begins

    def position_of(self, unit: str) -> str:
        """Of one of its units: a pair takes "W" and "E"."""
        return "WE"[self.units.index(unit)] if len(self.units) == 2 else self.position


@dataclass(frozen=True)
class PastStep:
    """A step of an earlier day that still tells: who stands coupled, and what is under way at the day break.

    A unit's past steps count only if the last of them agrees with its own `track`.
    """

    kind: StepKind
    depot: str
    units: tuple[str, ...]
    track: str
    time: dt.datetime | None = None
    position: str = ""
    throat: str = ""
    line: str = ""


@dataclass(frozen=True)
class Unplaced:
    """A task that is left undone or, with no `work`, a stay in the depot that has no track."""

    depot: str
    units: tuple[str, ...]
    reason: Text  # a whole sentence, which names the units
    work: str = ""
    time: int | None = None  # the stay's arrival, or the task's start in the rosters; None if it has none


@dataclass(frozen=True)
class Visit:
    """A formation's stay in a depot. Its times are at the depot's end of the link line."""

    depot: str
    formation: str
    cars: int
    train_in: str = ""
    arrival: dt.datetime | None = None  # None: it is there at the start
    train_out: str = ""
    departure: dt.datetime | None = None  # None: it stays
    track: str = ""  # where it stands at the start; blank: the plan chooses
    position: str = ""
    ready: dt.datetime | None = None  # when it may first move or be worked on


@dataclass(frozen=True)
class Task:
    formation: str
    work: str
    minutes: int
    earliest: dt.datetime | None = None  # its start
    latest: dt.datetime | None = None  # its end


@dataclass(frozen=True)
class DepotNight:
    """A night on its own, for a depot that makes its rosters elsewhere. Its `Plan` has shunting and no rosters."""

    date: dt.date
    tracks: tuple[Track, ...]
    link_lines: tuple[LinkLine, ...]
    visits: tuple[Visit, ...]
    tasks: tuple[Task, ...] = ()
    track_closures: tuple[TrackClosure, ...] = ()
    yard: YardRules = YardRules()
    rules: Rules = Rules()


_WORKS_IN_CHINESE = {
    INSPECTION: "一级修",
    "wash": "清洗",
    "machine_wash": "自动清洗",
    "hand_wash": "人工清洗",
    "shed_work": "库内作业",
}


def work_text(work: str) -> Text:
    """A kind of work in words. The depot names them, and the usual ones have Chinese names too."""
    return Text(work, _WORKS_IN_CHINESE.get(work, work))


def steps_on(steps: Iterable[ShuntingStep], own: dt.date, date: dt.date) -> tuple[ShuntingStep, ...]:
    """Steps on the clock of `own`, with their times counted from midnight of `date`."""
    shift = (own - date).days * DAY
    return tuple(replace(step, time=step.time + shift) if shift and step.time is not None else step for step in steps)


def steps_that_hold(rows: Iterable[PastStep], units: Mapping[str, Unit], date: dt.date) -> tuple[ShuntingStep, ...]:
    """On the date's clock, the past steps of the units that are where those steps leave them."""
    steps = [
        ShuntingStep(
            *(row.kind, row.depot, row.units, row.track),
            time=to_minute(date, row.time) if row.time and row.kind != "stand" else None,
            position=row.position,
            throat=row.throat,
            line=row.line,
        )
        for row in rows
    ]
    steps.sort(key=lambda step: (step.time is not None, step.time or 0))
    last = {name: step for step in steps for name in step.units}
    moved = {name for name, step in last.items() if name not in units or not _leaves_there(step, units[name])}
    while more := {name for step in steps if moved.intersection(step.units) for name in step.units} - moved:
        moved |= more
    return tuple(step for step in steps if moved.isdisjoint(step.units))


def _leaves_there(step: ShuntingStep, unit: Unit) -> bool:
    if step.kind == "depart":
        return unit.location != step.depot
    return (unit.location, unit.track, unit.position) == (step.depot, step.track, step.position_of(unit.name))
