"""What a way out of a disruption comes to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from scheduler.model import DAY, Activity, Plan, Scenario, Text, activities_by_unit
from scheduler.operations.disruptions.impact import trains_of
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.disruptions.timetables import with_trips
from scheduler.operations.orders import Rosters
from scheduler.operations.punctuality import punctuality
from scheduler.operations.recovery.day import day_break_after
from scheduler.rules.new_paths import new_paths
from scheduler.rules.nights import overnight_room
from scheduler.validation import Report

Way = Literal["run_late", "swap", "standby", "cancel"]

MORNING = 9 * 60  # after the day break; inspections that begin before its end are for that day's work

RECOVERY_LABELS = {
    "cancelled": Text("Trains cancelled", "停运车次"),
    "cut_short": Text("Trains cut short", "区段停运车次"),
    "trains_late": Text("Trains late", "晚点车次"),
    "minutes_late": Text("Minutes late", "晚点总分钟"),
    "changes": Text("Trains with other units", "更换动车组的车次"),
    "empty_km": Text("More empty km", "增加空驶里程"),
    "standbys_released": Text("Standbys released", "动用热备"),
    "misplaced": Text("Units out of place tomorrow morning", "次日早晨未到位动车组"),
    "inspections_lost": Text("Fewer inspections by tomorrow morning", "至次日早晨减少的检修"),
    "new_paths": Text("New paths needed", "需申请的运行线"),
    "waivers": Text("Waivers to be given", "需批准的特许"),
}


@dataclass(frozen=True)
class RecoveryFigures:
    """The first four count the trains still to arrive against the timetable, and the rest against the previous plan."""

    cancelled: int
    cut_short: int  # trains that run only a part of their way
    trains_late: int
    minutes_late: int  # at arrival, summed
    changes: int
    empty_km: int
    standbys_released: int
    misplaced: int
    inspections_lost: int
    new_paths: int = 0
    waivers: int = 0

    @property
    def harm(self) -> tuple[int, int]:
        """What passengers suffer. No option is put first that has more of it than running late."""
        return self.cancelled + self.cut_short, self.minutes_late


@dataclass(frozen=True)
class Recovery:
    """One way out: ordinary records, the scenario after them, and a plan that the validator has passed."""

    way: Way
    title: Text
    records: tuple[Disruption, ...]
    scenario: Scenario
    plan: Plan
    figures: RecoveryFigures
    tomorrow: Text


def as_due(given: Scenario, previous: Plan, timetabled: Scenario | None) -> Scenario:
    """What the figures count against. Without a timetable that is the previous plan, and for an added train itself."""
    if timetabled:
        return with_trips(timetabled, [trip for key, trip in given.trips.items() if key not in timetabled.trips])
    retimed = [
        replace(trip, start=act.start, end=act.end)
        for key, act in trains_of(activities_by_unit(previous, given.date)).items()
        if (trip := given.trips.get(key)) and trip.destination == act.destination
        if (trip.start, trip.end) != (act.start, act.end)
    ]
    return with_trips(given, retimed)


def recovery_of(
    given: Scenario,
    due: Scenario,
    previous: Plan,
    records: Sequence[Disruption],
    scenario: Scenario,
    plan: Plan,
    report: Report,
) -> Recovery:
    now = plan.now or scenario.start
    old, new = activities_by_unit(previous, scenario.date), activities_by_unit(plan, scenario.date)
    day_break = day_break_after(scenario, now)
    missing = _missing(scenario, due, old, new, now)
    inspections = [_inspections(rosters, now, day_break + MORNING) for rosters in (old, new)]
    kinds = Counter(record.kind for record in records)
    figures = RecoveryFigures(
        *punctuality(due, scenario, now),
        changes=len(report.changed),
        empty_km=_empty_km(new) - _empty_km(old),
        standbys_released=kinds["release_standby"],
        misplaced=missing.total(),
        inspections_lost=max(0, inspections[0] - inspections[1]),
        new_paths=len(new_paths(scenario, previous, plan)),
        waivers=kinds["limit_waiver"],
    )
    keys = {(record.train, record.date or given.date) for record in records if record.train}
    next_day = sum(given.trips[key].start >= day_break for key in keys)
    way, title = _named(records, figures.changes, lets_go=_lets_go(due, scenario, previous, now))
    if figures.waivers:
        title = Text(f"{title}, under a waiver", f"{title.zh}（需特许）")
    return Recovery(way, title, tuple(records), scenario, plan, figures, _tomorrow(missing, figures, next_day))


def _lets_go(due: Scenario, scenario: Scenario, previous: Plan, now: int) -> bool:
    """Whether a train leaves sooner, or runs farther, than in the previous plan."""
    for key, act in trains_of(activities_by_unit(previous, scenario.date)).items():
        trip = scenario.trips.get(key)
        if trip and trip.end > now:
            runs_on = act.destination != trip.destination == due.trips[key].destination
            if trip.start < act.start or runs_on:
                return True
    return False


def _missing(scenario: Scenario, due: Scenario, old: Rosters, new: Rosters, now: int) -> Counter[tuple[str, str]]:
    """A unit that had no train ahead of it, and is out of service or waits for its rescue, is missed nowhere."""
    day_break = day_break_after(scenario, now)
    idle = {unit.name for unit in scenario.units} - {
        unit for unit, acts in old.items() if any(act.key and act.end > now for act in acts)
    }
    out = {unit for unit, spans in scenario.outage_spans.items() if any(a <= day_break < b for a, b in spans)}
    rescued = {unit for unit, acts in new.items() if any(act.rescue and act.start >= now for act in acts)}
    wanted = _morning_stock(scenario, old, day_break, without=idle & (out | rescued))
    return (wanted & _needed(due, old, now)) - _morning_stock(scenario, new, day_break, without=idle & out)


def _needed(due: Scenario, rosters: Rosters, now: int) -> Counter[tuple[str, str]]:
    """By place and type: the targets, or the units that were meant to be there if those are more.

    One that was only left at a station, by a failure or a relief, is not needed there.
    """
    day_break, meant = day_break_after(due, now), Counter[tuple[str, str]]()
    for unit in (unit for unit in due.units if unit.name in rosters):
        moves = [act for act in rosters[unit.name] if act.is_move and act.end > now]
        tomorrow = [act for act in moves if day_break <= act.start and day_break < due.end]
        if tomorrow and (tomorrow[0].key in due.trips or due.is_depot(tomorrow[0].origin)):
            meant[tomorrow[0].origin, unit.type] += 1
        elif moves and not tomorrow and _ends_as_due(due, moves[-1], day_break):
            meant[moves[-1].destination, unit.type] += 1
    return meant | due.target_units


def _ends_as_due(due: Scenario, move: Activity, night: int) -> bool:
    """Whether it is a train that ends where the timetable says, at a station where its units may sleep."""
    trip = due.trips.get(move.key) if move.key else None
    if trip is None or trip.destination != move.destination or due.is_depot(trip.destination):
        return False
    return overnight_room(due, trip.destination, night) > 0


def _morning_stock(scenario: Scenario, rosters: Rosters, day_break: int, without: set[str]) -> Counter[tuple[str, str]]:
    """By place and type. What follows the plan's end belongs to its last night."""
    stock: Counter[tuple[str, str]] = Counter()
    until = day_break + DAY * (day_break == scenario.end)
    for unit in scenario.units:
        places = [unit.location, *(act.destination for act in rosters.get(unit.name, ()) if act.start < until)]
        stock[places[-1], unit.type] += unit.name not in without
    return stock


def _inspections(rosters: dict[str, list[Activity]], since: int, until: int) -> int:
    return sum(act.is_inspection and since <= act.start < until for acts in rosters.values() for act in acts)


def _empty_km(rosters: dict[str, list[Activity]]) -> int:
    return sum(act.km for acts in rosters.values() for act in acts if act.kind == "empty")


def _named(records: Sequence[Disruption], changes: int, *, lets_go: bool) -> tuple[Way, Text]:
    """By what the option itself decides."""
    kinds = Counter(record.kind for record in records)
    held = kinds["delay"] > 0
    shortened = {(row.train, row.date) for row in records if row.kind in ("cut_short", "start_short")}
    if kinds["release_standby"]:
        return "standby", Text("Use the standby", "启用热备车")
    if shortened and kinds["cancel"]:
        return "cancel", Text("Cut short and cancel trains", "缩短区段并停运")
    if len(shortened) == 1:
        return "cancel", Text("Cut a train short", "中途终到")
    if shortened:
        return "cancel", Text("Turn short", "中途折返")
    if kinds["cancel"]:
        return "cancel", Text("Hold and cancel trains", "顺延并停运") if held else Text("Cancel trains", "停运列车")
    if lets_go:
        way: Way = "swap" if changes else "run_late"
        return way, Text("Let trains go, and swap units", "恢复开行并换车") if changes else Text(
            "Let trains go", "恢复开行"
        )
    if changes:
        return "swap", Text("Swap units and hold trains", "换车并顺延") if held else Text("Swap units", "换车担当")
    if held:
        return "run_late", Text("Run late with the same units", "原车底晚点运行")
    return "run_late", Text("Keep the rosters", "维持原交路")


def _tomorrow(missing: Counter[tuple[str, str]], figures: RecoveryFigures, trains: int) -> Text:
    parts = [
        Text(f"{place} is {count} {kind} short", f"{place}缺 {kind} {count} 组")
        for (place, kind), count in sorted(missing.items())[:3]
    ]
    if (more := len(missing) - 3) > 0:
        parts.append(Text(f"there are {more} more such gaps", f"另有 {more} 处缺车"))
    if lost := figures.inspections_lost:
        parts.append(Text(f"{lost} fewer inspection{'s are' if lost > 1 else ' is'} made", f"少检修 {lost} 组"))
    if trains:
        parts.append(Text(f"{trains} of its trains {'are' if trains > 1 else 'is'} changed", f"{trains} 个车次受影响"))
    if not parts:
        return Text("Tomorrow morning is as planned.", "次日早晨不受影响。")
    return Text(f"Tomorrow morning: {'; '.join(parts)}.", f"次日早晨：{'；'.join(part.zh for part in parts)}。")
