"""Inspections: who makes them and how long they take, their tracks, and their shifts."""

from __future__ import annotations

from collections.abc import Sequence

from scheduler.model import Activity, Depot, Scenario, Shift, Text, Unit, clock_text
from scheduler.validation.case import Case
from scheduler.validation.depots import excesses
from scheduler.validation.packages import on_shed_tracks
from scheduler.validation.report import Booking, Fault, ShiftUse, Workshop, steps


def may_inspect(depot: Depot, unit: Unit) -> bool:
    return (depot.inspects is None or unit.type in depot.inspects) and (not unit.home or depot.name in unit.home)


def check_inspection(case: Case, unit: Unit, act: Activity, place: str) -> None:
    scenario, kind = case.scenario, case.type_of(unit.name)
    level = next((row for row in scenario.levels if (row.type, row.level) == (unit.type, act.level)), None)
    depot, why = scenario.depot_by_name.get(place), None
    if depot is None or act.destination != place:
        why = Text("inspections are made in a depot", "检修必须在动车所进行")
    elif level is None and act.level != 1:
        why = Text(f"{unit.type} has no inspection of level {act.level}", f"{unit.type} 没有 {act.level} 级修")
    elif level and level.depots:
        if place not in level.depots:
            why = Text(f"{place} cannot make inspections of level {act.level}", f"{place}不具备 {act.level} 级修能力")
    elif unit.home and place not in unit.home:
        homes = " / ".join(unit.home)
        why = Text(f"the unit is inspected only at its home, {homes}", f"该动车组只能在配属所（{homes}）检修")
    elif not may_inspect(depot, unit):
        why = Text(f"{place} does not inspect {unit.type}", f"{place}不检修 {unit.type}")
    if why:
        case.broken("inspection", unit.name, act, why)
    routine = scenario.rules.inspection_min if kind.inspection_min is None else kind.inspection_min
    needed, given = max(routine, level.duration_min if level else 0), act.end - act.start
    if given < needed:
        why = Text(f"it is given {given} min, but takes {needed}", f"只安排了 {given} 分钟，需要 {needed} 分钟")
        case.broken("inspection", unit.name, act, why)
    if shifts := _shift_times(scenario, place):
        outlasts_a_shift = level is not None and needed > max(end - start for _, start, end in shifts)
        if not outlasts_a_shift and not any(start <= act.start and act.end <= end for _, start, end in shifts):
            case.broken("shift", unit.name, act, Text("it does not lie within one shift", "不在同一个班次之内"))


def _shift_times(scenario: Scenario, depot: str) -> list[tuple[Shift, int, int]]:
    shifts = (shift for shift in scenario.shifts if shift.depot == depot)
    return [(shift, *span) for shift in shifts for span in scenario.daily(shift.start, shift.end)]


def check_workshops(case: Case) -> dict[str, Workshop]:
    scenario, workshops = case.scenario, {}
    made = [(act.origin, name, act.start, act.end, act.frozen) for name, act in case.inspections]
    made += [(row.depot, row.unit, *scenario.span(row), True) for row in scenario.past_inspections]
    packages = list(on_shed_tracks(case))
    for depot in scenario.depots:
        here, for_packages = _bookings(case, depot, made), _bookings(case, depot, packages)
        _check_tracks(case, "inspection", depot, depot.inspection_tracks, here + for_packages)
        workshops[depot.name] = workshop = Workshop(_room(depot), here, [], for_packages)
        for shift, start, end in _shift_times(scenario, depot.name):
            within = [booking for booking in here if start <= booking.start and booking.end <= end]
            workshop.shifts.append(ShiftUse(start, end, _room(depot, shift.tracks), shift.units, within))
            if shift.tracks != depot.inspection_tracks:
                _check_tracks(case, "shift", depot, shift.tracks, within)
            if shift.units is not None and len(within) > shift.units:
                span = f"{clock_text(start)}–{clock_text(end)}"
                message = Text(
                    f"{depot.name} has {len(within)} inspections in the shift {span}, which makes {shift.units}",
                    f"{depot.name} {span} 的班次安排了 {len(within)} 组检修，但能力为 {shift.units} 组",
                )
                last = max(within, key=lambda booking: (not booking.fact, booking.start))
                case.add(Fault("shift", message, last.unit, None, depot.name, last.start), fact=last.fact)
    return workshops


def _bookings(case: Case, depot: Depot, spells: Sequence[tuple[str, str, int, int, bool]]) -> list[Booking]:
    own = (spell[1:] for spell in spells if spell[0] == depot.name)
    return [Booking(unit, start, end, _load(case, depot, unit), fact) for unit, start, end, fact in own]


def _room(depot: Depot, shift_tracks: int | None = None) -> int | None:
    limits = [tracks for tracks in (depot.inspection_tracks, shift_tracks) if tracks is not None]
    return min(limits) * (depot.track_cars or 1) if limits else None


def _load(case: Case, depot: Depot, unit: str) -> int:
    """A unit that has left the fleet since its inspection began keeps a whole track."""
    if not depot.track_cars:
        return 1
    return case.type_of(unit).cars if unit in case.units else depot.track_cars


def _check_tracks(case: Case, rule: str, depot: Depot, tracks: int | None, bookings: Sequence[Booking]) -> None:
    if tracks is None:
        return
    limit = tracks * (depot.track_cars or 1)
    spans = [(booking.fact, (booking.start, booking.end)) for booking in bookings for _ in range(booking.load)]
    if len(spans) <= limit:
        return
    load, forced = steps(span for _, span in spans), steps(span for fact, span in spans if fact)
    for minute, most, fact in excesses(load, limit, forced, 0):
        at = clock_text(minute)
        if depot.track_cars:
            en = f"{depot.name} has up to {most} cars under inspection from {at}, but {tracks} tracks hold {limit}"
            zh = f"{depot.name}自 {at} 起最多同时检修 {most} 辆，但 {tracks} 条检修线只能容纳 {limit} 辆"
        else:
            en = f"{depot.name} has up to {most} inspections at once from {at}, but tracks for {tracks}"
            zh = f"{depot.name}自 {at} 起最多同时检修 {most} 组，但只有 {tracks} 条检修线"
        _, latest = max((row.start, row.unit) for row in bookings if row.start <= minute < row.end)
        case.add(Fault(rule, Text(en, zh), latest, None, depot.name, minute), fact=fact)
