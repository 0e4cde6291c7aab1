"""What the validator finds out about a plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple

from scheduler.model import NEVER, Activity, Plan, ShuntingStep, Text, TripKey, Unit, Wear

RULE_LABELS = {
    "cover": Text("Cover", "车次担当"),
    "turn": Text("Turn", "接续"),
    "formation": Text("Formation", "编组"),
    "empty": Text("Empty run", "空驶"),
    "limit": Text("Limit", "检修周期"),
    "inspection": Text("Inspection", "检修"),
    "night": Text("Night", "过夜"),
    "room": Text("Depot room", "动车所容量"),
    "window": Text("Night window", "天窗"),
    "path": Text("Path", "图定空送"),
    "standby": Text("Standby", "热备"),
    "shift": Text("Shift", "检修班次"),
    "package": Text("Package", "作业包"),
    "booking": Text("Booking", "作业包预约"),
    "crew": Text("Crew", "检修班组"),
    "activity": Text("Unknown activity", "未知作业"),
    "outage": Text("Outage", "停运"),
    "restriction": Text("Restriction", "运用限制"),
    "away": Text("Away", "离段"),
    "closure": Text("Closure", "区间封锁"),
    "pin": Text("Pin", "指定担当"),
    "frozen": Text("Frozen", "已冻结"),
    "stranded": Text("Stranded", "滞留"),
    "rescue": Text("Rescue", "回送"),
    "waiver": Text("Waiver", "特许"),
    "repeating": Text("Repeating horizon", "循环周期"),
    "fleet": Text("Fleet", "动车组"),
    "track": Text("Track", "股道占用"),
    "way": Text("Way between tracks", "调车进路"),
    "shunting": Text("Shunting time", "调车时间"),
    "line": Text("Link line", "出入段线"),
    "coupling": Text("Formation in the yard", "所内编组"),
    "work_track": Text("Track for work", "作业股道"),
    "track_closure": Text("Closed track", "股道封锁"),
    "unplaced": Text("Not placed in the yard", "所内未能安排"),
    "cost": Text("Stated cost", "所报成本"),
}


@dataclass(frozen=True)
class Fault:
    """A broken rule, and where to draw it. The message makes sense without the other fields."""

    rule: str  # a key of RULE_LABELS
    message: Text
    unit: str | None = None
    trip: TripKey | None = None
    place: str | None = None
    minute: int | None = None
    units: tuple[str, ...] = field(default=(), kw_only=True)  # all that are stranded together, or at fault in a yard
    track: str = field(default="", kw_only=True)  # in the yard of `place`
    until: int | None = field(default=None, kw_only=True)  # the end of a fault in a yard, if it has one


class Stay(NamedTuple):
    """A unit stands at a place from `start` up to, but not including, `end`."""

    unit: str
    type: str
    place: str
    start: int
    end: int  # NEVER for its last stay
    came_by_fact: bool  # it began the plan here, or a frozen move brought it
    left_by_fact: bool


class Night(NamedTuple):
    unit: str
    station: str
    minute: int  # the day break


class Recomposition(NamedTuple):
    kind: Literal["couple", "uncouple"]
    station: str
    minute: int
    units: tuple[str, ...]  # those that join or leave


class TightTurn(NamedTuple):
    station: str
    arrival: TripKey
    departure: TripKey
    minute: int  # of the departure
    short: int  # minutes, of the buffer
    units: tuple[str, ...]


class Booking(NamedTuple):
    """An inspection's hold on a track."""

    unit: str
    start: int
    end: int
    load: int  # cars where short units share a track, else 1
    fact: bool


class ShiftUse(NamedTuple):
    start: int
    end: int
    room: int | None  # the load that its tracks hold
    units: int | None  # the inspections that it makes at most
    bookings: list[Booking]


class Workshop(NamedTuple):
    """A depot's inspections, those of the day before included, against its tracks and shifts."""

    room: int | None  # the load that its tracks hold
    bookings: list[Booking]
    shifts: list[ShiftUse]
    packages: Sequence[Booking] = ()  # the spells in which only a package holds a unit's track

    def load(self, bookings: Iterable[Booking] | None = None) -> list[tuple[int, int]]:
        """(minute, load from then on) at each change, of all its bookings or of some."""
        rows = (*self.bookings, *self.packages) if bookings is None else bookings
        return steps((row.start, row.end) for row in rows for _ in range(row.load))


@dataclass(frozen=True)
class UnitTrace:
    """One unit's way through the plan. Each tuple of `Wear` holds level 1 first."""

    unit: Unit  # as it starts
    activities: tuple[Activity, ...]
    wear_at_start: tuple[Wear, ...]
    wear_after: tuple[tuple[Wear, ...], ...]  # at the end of each activity
    wear_at_end: tuple[Wear, ...]  # at the plan's end, or at `since` if that is later
    place: str  # where it ends
    since: int  # the end of its last activity
    km: int  # run in the plan, empty km included
    empty_km: int
    km_thrown_away: int  # the km still left to it at each inspection, summed
    counts: int  # in the fleet: 0 if unused, 2 if out overnight on the repeating horizon, else 1
    days: int = 0  # on which it starts a move or stands at a station


def fleet_needed(traces: Iterable[UnitTrace]) -> Counter[tuple[str, str]]:
    """By (type, place where they start)."""
    fleet: Counter[tuple[str, str]] = Counter()
    for trace in traces:
        if trace.counts:
            fleet[trace.unit.type, trace.unit.location] += trace.counts
    return fleet


def steps(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """For half-open spans: each minute at which the number of open ones changes, with the new number."""
    changes: Counter[int] = Counter()
    for start, end in spans:
        if start < end:
            changes[start] += 1
            changes[end] -= 1
    minutes = sorted(minute for minute, change in changes.items() if change)
    return list(zip(minutes, accumulate(changes[minute] for minute in minutes), strict=True))


class TrackStay(NamedTuple):
    """A unit stands on a track, from the end of the step that brings it to the start of the one that takes it away."""

    unit: str
    depot: str
    track: str
    position: str  # "W", "E", or blank for the whole track
    start: int  # -NEVER if it stood there at the start
    end: int  # NEVER if it stays
    came: ShuntingStep
    left: ShuntingStep | None


class ShuntingMove(NamedTuple):
    step: ShuntingStep
    origin: str  # the track that it leaves
    start: int
    end: int
    moves: int  # 2 if it reverses on the way, else 1


class TrackWork(NamedTuple):
    """A task, and where it is done. One that is left undone has no track, and times only if the rosters give them."""

    unit: str
    depot: str
    work: str
    track: str
    start: int | None
    end: int | None


@dataclass(frozen=True)
class YardReport:
    """Each fault has its depot as `place`, its `units`, and where they apply a `track`, `minute` and `until`."""

    faults: tuple[Fault, ...]
    notices: tuple[Fault, ...]  # what the plan lists as unplaced, and rules that facts have broken
    stays: tuple[TrackStay, ...]
    shunts: tuple[ShuntingMove, ...]
    clashes: tuple[tuple[ShuntingMove, ShuntingMove], ...]
    work: tuple[TrackWork, ...]
    unplaced: int  # the units' stays that the plan lists as having no track

    @property
    def valid(self) -> bool:
        return not self.faults

    @property
    def moves(self) -> int:
        return sum(shunt.moves for shunt in self.shunts)

    @property
    def undone(self) -> tuple[TrackWork, ...]:
        return tuple(task for task in self.work if not task.track)

    @property
    def kpis(self) -> dict[str, float]:
        undone = len(self.undone)
        return {"moves": self.moves, "clashes": len(self.clashes), "undone": undone, "unplaced": self.unplaced}


@dataclass(frozen=True)
class Report:
    faults: tuple[Fault, ...]
    notices: tuple[Fault, ...]  # stranded units, and rules that facts have broken
    cost_parts: Mapping[str, int]  # every key of COST_LABELS
    change_cost: int
    changed: tuple[TripKey, ...]
    uncovered: tuple[TripKey, ...]
    kpis: Mapping[str, float]
    units: Mapping[str, UnitTrace]
    stays: Mapping[str, list[Stay]]  # by place
    nights: tuple[Night, ...]
    recompositions: tuple[Recomposition, ...]
    missing: Mapping[tuple[str, str], int]  # units short of each (place, type) target
    substitutes: tuple[TripKey, ...] = ()  # run by another type than booked
    tight_turns: tuple[TightTurn, ...] = ()
    unpathed_runs: tuple[tuple[str, Activity], ...] = ()  # each unit on an empty run that needs a path, by time
    change_parts: Mapping[str, int] = field(default_factory=dict)
    workshops: Mapping[str, Workshop] = field(default_factory=dict)  # by depot
    night_windows: Mapping[tuple[int, int], int] = field(default_factory=dict)  # sections closed, by daily span
    yard: YardReport | None = None  # if the plan has shunting; its faults and notices are among those above

    @property
    def valid(self) -> bool:
        return not self.faults

    @property
    def cost(self) -> int:
        return sum(self.cost_parts.values())

    @cached_property
    def fleet(self) -> Counter[tuple[str, str]]:
        """The units needed, by (type, place where they start)."""
        return fleet_needed(self.units.values())

    def stock(self, depot: str, unit_type: str | None = None) -> list[tuple[int, int]]:
        """(minute, units in the depot from then on), at each change. It holds none before the first."""
        stays = [stay for stay in self.stays.get(depot, ()) if unit_type in (None, stay.type)]
        return [step for step in steps((stay.start, stay.end) for stay in stays) if step[0] < NEVER]


def as_judged(plan: Plan, report: Report) -> Plan:
    """The plan, stating the costs, indicators and notices that the validator found."""
    notices = tuple(notice.message for notice in report.notices)
    return replace(plan, cost=report.cost, change_cost=report.change_cost, kpis=report.kpis, notices=notices)
