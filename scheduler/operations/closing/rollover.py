"""From what ran today to the state in which tomorrow starts."""

from __future__ import annotations

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from scheduler.model import (
    DAY,
    NEVER,
    Absence,
    Activity,
    Closure,
    Outage,
    PastInspection,
    PastStep,
    PastWork,
    PathAnswer,
    Plan,
    Precedent,
    Rescue,
    Restriction,
    Roster,
    Scenario,
    Target,
    TrackClosure,
    Unit,
    UnitLevel,
    UnitPackage,
    Waiver,
    Wear,
    activities_by_unit,
    refusal,
    to_datetime,
    units_by_trip,
)
from scheduler.operations.closing.absences import still_to_come, with_days_away
from scheduler.operations.closing.packages import counters_at_break, work_at_break
from scheduler.operations.closing.precedents import precedents
from scheduler.operations.closing.shunting import on_their_tracks
from scheduler.rules.formations import last_partners
from scheduler.rules.freezing import freeze
from scheduler.rules.recomposition import Change, Turnaround
from scheduler.rules.rescues import still_to_make
from scheduler.rules.standing import Standing
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.wear import clock_stops, minutes_standing, resets
from scheduler.rules.workshops import Workshops
from scheduler.validation import validate
from scheduler.validation.report import as_judged
from scheduler.yard.rostered import with_yard


@dataclass(frozen=True)
class DayRun:
    """What one unit did in the day."""

    km: int  # empty km included
    empty_km: int
    trains: tuple[str, ...]
    inspections: tuple[int, ...]  # their levels
    packages: tuple[str, ...] = ()

    def resets(self, level: int) -> bool:
        """Whether an inspection has reset that level's counters."""
        return any(resets(made, level) for made in self.inspections)


@dataclass(frozen=True)
class RollOver:
    date: dt.date  # tomorrow; `ready` times are on its clock
    units: tuple[Unit, ...]
    unit_levels: tuple[UnitLevel, ...]
    targets: tuple[Target, ...]  # none if today had none and the units stand where they should
    outages: tuple[Outage, ...]
    closures: tuple[Closure, ...]
    runs: Mapping[str, DayRun]
    past_inspections: tuple[PastInspection, ...] = ()
    precedents: tuple[Precedent, ...] = ()
    rescues: tuple[Rescue, ...] = ()  # those that are still to be made
    path_answers: tuple[PathAnswer, ...] = ()
    waivers: tuple[Waiver, ...] = ()  # of the units that have not been inspected since
    restrictions: tuple[Restriction, ...] = ()
    absences: tuple[Absence, ...] = ()
    unit_packages: tuple[UnitPackage, ...] = ()
    past_work: tuple[PastWork, ...] = ()
    past_shunting: tuple[PastStep, ...] = ()
    track_closures: tuple[TrackClosure, ...] = ()

    def into(self, tomorrow: Scenario) -> Scenario:
        """The scenario, with its timetable and network, on tomorrow's date and starting from this state."""
        return replace(
            tomorrow,
            date=self.date,
            units=self.units,
            unit_levels=self.unit_levels,
            targets=tomorrow.targets or self.targets,
            outages=tuple(dict.fromkeys((*self.outages, *tomorrow.outages))),
            closures=tuple(dict.fromkeys((*self.closures, *tomorrow.closures))),
            past_inspections=self.past_inspections,
            precedents=self.precedents,
            past_shunting=self.past_shunting,
            track_closures=tuple(dict.fromkeys((*self.track_closures, *tomorrow.track_closures))),
            unit_packages=self.unit_packages,
            past_work=self.past_work,
            rescues=self.rescues,
            restrictions=tuple(dict.fromkeys((*self.restrictions, *tomorrow.restrictions))),
            absences=tuple(dict.fromkeys((*self.absences, *tomorrow.absences))),
            path_answers=tuple(dict.fromkeys((*self.path_answers, *tomorrow.path_answers))),
            waivers=self.waivers,
        )


def roll_over(scenario: Scenario, plan: Plan, *, not_done: Collection[tuple[str, Activity]] = ()) -> RollOver:
    """The state at the first day break. What is under way then counts as done, and the unit is `ready` after it.

    `not_done` are those of the day's `depot_work` that were left undone. They reset nothing.
    """
    if scenario.repeating:
        raise refusal("", "a repeating plan has no day to close", "循环周期的计划不能结转")
    done = closed_part(scenario, plan)
    for unit, undone in not_done:
        done[unit] = tuple(act for act in done.get(unit, ()) if act != replace(undone, frozen=True))
    # A waiver moves a limit, and takes nothing off what a unit has run.
    starts = Starts(replace(scenario, waivers=()) if scenario.waivers else scenario, done)
    coupled = last_partners(units_by_trip(done), scenario.trips)
    rest = _rest(scenario, plan, done)
    standing = _at_stations(starts, rest)
    units = tuple(
        replace(
            standing.get(name) or _in_depot(scenario, start, rest.get(name, ())),
            partners=tuple(sorted(coupled[name])) if name in coupled else start.unit.partners,
            in_service=any(act.is_move for act in plan.activities.get(name, ())) or not scenario.is_depot(start.place),
        )
        for name, start in starts.by_unit.items()
    )
    unit_levels = tuple(
        UnitLevel(name, wear.level, wear.km, _minutes_at_break(scenario, start, wear))
        for name, start in starts.by_unit.items()
        for wear in start.wear[1:]
    )
    units, unit_levels = with_days_away(scenario, units, unit_levels)
    units, past_shunting = on_their_tracks(scenario, plan, done, units)
    day_break = to_datetime(scenario.date, scenario.start + DAY)
    return RollOver(
        date=scenario.date + dt.timedelta(1),
        units=units,
        unit_levels=unit_levels,
        targets=_targets(scenario, units),
        outages=tuple(row for row in scenario.outages if row.end is None or row.end > day_break),
        closures=tuple(row for row in scenario.closures if row.end is None or row.end > day_break),
        runs={name: _day_run(done.get(name, ())) for name in starts.by_unit},
        past_inspections=tuple(_past_inspections(scenario, done)),
        precedents=precedents(scenario, plan),
        past_shunting=past_shunting,
        track_closures=tuple(row for row in scenario.track_closures if row.end is None or row.end > day_break),
        unit_packages=tuple(counters_at_break(starts)),
        past_work=tuple(work_at_break(starts)),
        rescues=still_to_make(starts, scenario.start + DAY),
        restrictions=tuple(
            row for row in scenario.restrictions if row.last_date is None or row.last_date > scenario.date
        ),
        absences=still_to_come(scenario.absences, scenario.date + dt.timedelta(1)),
        path_answers=tuple(row for row in scenario.path_answers if row.end is None or row.end > day_break),
        waivers=tuple(_lasting_waivers(scenario, done)),
    )


def _lasting_waivers(scenario: Scenario, done: Mapping[str, Sequence[Activity]]) -> Iterator[Waiver]:
    for unit, waivers in scenario.waivers_by_unit.items():
        since, waiver = waivers[-1]
        if not any(act.is_inspection and act.start >= since for act in done.get(unit, ())):
            yield waiver


def closed_part(scenario: Scenario, plan: Plan) -> dict[str, tuple[Activity, ...]]:
    """By unit, what closing the day takes as done: all of a one-day plan, and else its first day."""
    ran = freeze(scenario, plan, NEVER)
    return ran if scenario.days == 1 else {unit: first_day(scenario, acts) for unit, acts in ran.items()}


def depot_work(scenario: Scenario, plan: Plan) -> list[tuple[str, Activity]]:
    """By time, the inspections and packages that closing the day takes as done, each with its unit."""
    done = ((unit, act) for unit, acts in closed_part(scenario, plan).items() for act in acts if not act.is_move)
    return sorted(done, key=lambda pair: (pair[1].start, pair[0]))


def first_day(scenario: Scenario, activities: tuple[Activity, ...]) -> tuple[Activity, ...]:
    """A roster up to the day break, or to the first day's last train if that is later."""
    day_break = scenario.start + DAY
    today = (n for n, act in enumerate(activities, 1) if act.start < day_break or act.date == scenario.date)
    return activities[: max(today, default=0)]


def rest_of_plan(scenario: Scenario, plan: Plan) -> Plan:
    """The days after the first, as a plan for the scenario that `roll_over` leads to. It claims no bound."""
    if scenario.repeating or scenario.days < 2:
        raise refusal("", "the plan has no day after its first", "该计划没有第一天之后的内容")
    rolled = roll_over(scenario, plan)
    # A plan that was made again after the day break has facts in its second day too.
    now = plan.now - DAY if plan.now and plan.now > scenario.start + DAY else None
    rosters = (
        Roster(
            unit,
            tuple(
                replace(act, start=act.start - DAY, end=act.end - DAY, frozen=act.frozen and bool(now))
                for act in activities
            ),
        )
        for unit, activities in _rest(scenario, plan, closed_part(scenario, plan)).items()
        if activities
    )
    uncovered = tuple(row for row in plan.uncovered if row.date >= rolled.date)
    rest = Plan(rolled.date, tuple(rosters), uncovered=uncovered, now=now)
    tomorrow = replace(rolled.into(scenario), days=scenario.days - 1)
    rest = with_yard(tomorrow, rest, source=plan, retime=False)
    return as_judged(rest, validate(tomorrow, rest))


def _rest(scenario: Scenario, plan: Plan, done: Mapping[str, Sequence[Activity]]) -> dict[str, list[Activity]]:
    rest = {}
    for unit, activities in activities_by_unit(plan, scenario.date).items():
        since = next((act.end for act in reversed(done.get(unit, ())) if not act.is_work), 0)
        later = (act for act in activities if act.start >= scenario.start + DAY)
        rest[unit] = [
            act
            for act in later
            if (replace(act, frozen=True) not in done.get(unit, ()) if act.is_work else act.start >= since)
        ]
    return rest


def _tomorrow(scenario: Scenario, start: Start, free: int) -> Unit:
    bound_for_depot = scenario.is_depot(start.place) and start.arrived - DAY > scenario.start
    return replace(
        start.unit,
        location=start.place,
        km=start.wear[0].km,
        lifetime_km=None if (total := start.unit.lifetime_km) is None else total + sum(act.km for act in start.done),
        minutes=_minutes_at_break(scenario, start, start.wear[0]),
        ready=free - DAY if free - DAY > scenario.start else None,
        formation="",
        arrived=start.arrived - DAY if bound_for_depot else None,
        came_from="",
        uncoupled=False,
    )


def _in_depot(scenario: Scenario, start: Start, rest: Sequence[Activity]) -> Unit:
    """A unit that may move sooner than it may be inspected says when it came in. `past_work` holds it too."""
    start = start if start.turned is None else replace(start, free=start.turned)
    unit = _tomorrow(scenario, start, start.free)
    if start.inspect_from <= max(start.free, scenario.start + DAY):
        return unit
    came_in = start.inspect_from - scenario.rules.before_inspection_min
    if came_in == start.arrived >= DAY or (rest and rest[0].start < start.inspect_from):
        return replace(unit, arrived=max(0, came_in - DAY))
    return _tomorrow(scenario, start, start.inspect_from)  # `arrived` cannot say it, so its moves wait too


def _at_stations(starts: Starts, rest: Mapping[str, Sequence[Activity]]) -> dict[str, Unit]:
    """The units that stand at stations, each with the label of its formation and what restricts that."""
    scenario, units = starts.scenario, {}
    for parts in _formations(starts, rest):
        members = [start for part in parts for start in part.starts]
        # Coupling or uncoupling that is under way is taken as done, and delays the formation instead.
        joined = len({part.pool for part in parts}) > 1
        train = next((part for part in parts if part.arrived is not None), None)
        free, arrived = max(part.free for part in parts), None
        if train and train.arrived is not None:
            turn = Turnaround.of(scenario, train)
            free = max(free, turn.changed_at(Change.of(couple=joined)))
            if turn.changed_at(Change.BOTH) > scenario.start + DAY:
                arrived = max(0, train.arrived - DAY + turn.made.minutes(scenario))
        unmoved = [start.unit for start in members if start.unit.name not in starts.frozen]
        origins = [*(part.came_empty_from for part in parts), *(unit.came_from for unit in unmoved)]
        for start in members:
            units[start.unit.name] = replace(
                _tomorrow(scenario, start, free),
                formation=min(member.unit.name for member in members) if len(members) > 1 else "",
                arrived=arrived,
                came_from=next(filter(None, origins), ""),
                uncoupled=any(part.uncoupled for part in parts) or any(unit.uncoupled for unit in unmoved),
            )
    return units


def _formations(starts: Starts, rest: Mapping[str, Sequence[Activity]]) -> Iterator[list[Standing]]:
    """Units that came empty from a depot are one formation if the plan gives them one train."""
    by_train: dict[object, list[Standing]] = defaultdict(list)
    for standing in starts.standing:
        idle = []
        for part in standing.parts:
            onward = {next((act.key for act in rest.get(start.unit.name, ())), None) for start in part.starts}
            if len(onward) == 1 and None not in onward:
                by_train[onward.pop()].append(part)
            else:
                idle.append(part)
        yield from _for_the_first_trains(starts.scenario, idle)
    yield from by_train.values()


def _for_the_first_trains(scenario: Scenario, parts: list[Standing]) -> Iterator[list[Standing]]:
    """Where the plan does not look ahead, units of one empty run are formed as the station's first trains need them."""
    for trip in scenario.trips.values() if len(parts) > 1 else ():
        if parts and trip.origin == parts[0].station:
            sizes = [size for kind, size in scenario.formations(trip) if kind.name == parts[0].starts[0].unit.type]
            if sizes and sizes[0] <= len(parts):
                yield parts[: sizes[0]]
                parts = parts[sizes[0] :]
    yield from ([part] for part in parts)


def _past_inspections(scenario: Scenario, done: Mapping[str, Sequence[Activity]]) -> Iterator[PastInspection]:
    """Those that still hold a track at the day break, or count in a shift that goes on past it."""
    workshops, date = Workshops(scenario), scenario.date
    made = (
        PastInspection(unit, act.origin, to_datetime(date, act.start), to_datetime(date, act.end), act.level)
        for unit, activities in done.items()
        for act in activities
        if act.is_inspection
    )
    for row in (*scenario.past_inspections, *made):
        if scenario.is_depot(row.depot):
            start, end = scenario.span(row)
            shift = workshops.shift_of(row.depot, start, end)
            if (shift.end if shift and shift.units is not None else end) > scenario.start + DAY:
                yield row


def _minutes_at_break(scenario: Scenario, start: Start, wear: Wear) -> int:
    """Tomorrow's plan runs the clock from the day break, so time after it is taken off, not counted twice."""
    stood = scenario.start + DAY - start.since - _on_track(scenario, start, wear.level)
    return max(0, wear.minutes + minutes_standing(scenario, start.place, stood, wear.level))


def _on_track(scenario: Scenario, start: Start, level: int) -> int:
    """The minutes of today that yesterday's inspection took. Planners count them as hours used, to be safe."""
    unit = start.unit
    inspected = any(act.is_inspection and resets(act.level, level) for act in start.done)
    if unit.minutes or inspected or clock_stops(scenario, unit.location, level):
        return 0
    own = (row for row in scenario.past_inspections if row.unit == unit.name)
    ends = (scenario.span(row)[1] for row in own if resets(row.level, level))
    return max((scenario.start, *ends)) - scenario.start


def _targets(scenario: Scenario, units: Sequence[Unit]) -> tuple[Target, ...]:
    """Without targets, tomorrow would take wherever today's troubles left the units for where they belong."""
    if scenario.targets or scenario.target_units == Counter((unit.location, unit.type) for unit in units):
        return scenario.targets
    return tuple(Target(*where, count) for where, count in sorted(scenario.target_units.items()))


def _day_run(activities: Sequence[Activity]) -> DayRun:
    return DayRun(
        km=sum(act.km for act in activities),
        empty_km=sum(act.km for act in activities if act.kind == "empty"),
        trains=tuple(act.train for act in activities if act.kind == "train"),
        inspections=tuple(act.level for act in activities if act.is_inspection),
        packages=tuple(act.package for act in activities if act.is_work),
    )
