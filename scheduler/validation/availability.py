"""Restrictions and absences."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping

from scheduler.model import AWAY_LABELS, DAY, Activity, Presence, Restriction, Scenario, Text, Wear, to_datetime
from scheduler.validation.case import Case
from scheduler.validation.report import Fault, UnitTrace


def check_availability(case: Case, traces: Mapping[str, UnitTrace]) -> None:
    scenario = case.scenario
    for unit, rows in scenario.restrictions_by_unit.items():
        for act in (act for act in case.rosters.get(unit, ()) if act.is_move):
            for row in (row for row in rows if row.holds_on(act.date or _service_day(scenario, act.start))):
                if why := _against(case, row, act):
                    # A rescue is ordered by a person, who is told of the restriction.
                    case.broken("restriction", unit, act, row.because(why), waived=bool(act.rescue))
    for unit, presence in scenario.presence.items():
        if unit in traces:
            _check_absence(case, traces[unit], presence)


def _service_day(scenario: Scenario, minute: int) -> dt.date:
    return to_datetime(scenario.date, minute - scenario.start).date()


def _against(case: Case, row: Restriction, act: Activity) -> Text | None:
    scenario = case.scenario
    if act.kind == "train" and act.train in row.trains:
        return Text("the unit may not run this train", "该动车组不得担当此车次")
    formed_for_it = case.on_path.get((act.path, act.start), ()) if scenario.is_depot(act.origin) else ()
    if row.no_coupling and len(case.aboard[act.key] if act.key else formed_for_it) > 1:
        return Text("the unit may not be coupled", "该动车组不得重联")
    trip = scenario.trips.get(act.key) if act.key else None
    if _on_line(scenario, row, act.origin, *(stop.station for stop in (trip.stops if trip else ())), act.destination):
        line = f"{row.origin}–{row.destination}"
        return Text(f"the unit may not use the line {line}", f"该动车组不得上 {line} 线路运行")
    return None


def _on_line(scenario: Scenario, row: Restriction, *places: str) -> bool:
    return bool(row.origin and scenario.routes.steps(row.origin, row.destination) & scenario.routes.steps(*places))


def barred_spans(scenario: Scenario, units: list[str], origin: str, destination: str) -> Iterator[tuple[int, int]]:
    """When some of the units may start no empty run between the two places."""
    rows = [row for unit in units for row in scenario.restrictions_by_unit.get(unit, ())]
    rows = [row for row in rows if _on_line(scenario, row, origin, destination)]
    for since in range(scenario.start, scenario.end + 4 * DAY, DAY) if rows else ():
        if any(row.holds_on(_service_day(scenario, since)) for row in rows):
            yield since, since + DAY


def _check_absence(case: Case, trace: UnitTrace, presence: Presence) -> None:
    """Work in a depot after the unit has left harms no train, and so is only worth a notice."""
    for act in trace.activities:
        if presence.before and act.start < presence.joins:
            label = AWAY_LABELS[presence.before.kind]
            case.broken("away", trace.unit.name, act, Text(f"the unit is {label}", f"动车组{label.zh}"))
        elif presence.after and act.end > presence.leaves:
            label, date = AWAY_LABELS[presence.after.kind], _service_day(case.scenario, presence.leaves)
            why = Text(f"the unit is {label} from {date}", f"动车组自 {date} 起{label.zh}")
            case.broken("away", trace.unit.name, act, why, waived=bool(act.rescue) or not act.is_move)


def check_leaves_from_a_depot(case: Case, trace: UnitTrace) -> None:
    """For a unit that ends the plan at a station, and is not stranded there."""
    name, presence = trace.unit.name, case.scenario.presence.get(trace.unit.name)
    if presence and presence.after:
        label, date = AWAY_LABELS[presence.after.kind], _service_day(case.scenario, presence.leaves)
        message = Text(
            f"{name} is {label} from {date} and must leave from a depot, but it ends at {trace.place}",
            f"{name} 自 {date} 起{label.zh}，须从动车所出发，但最后停在{trace.place}",
        )
        case.add(Fault("away", message, name, None, trace.place, presence.leaves))


def wear_from_the_works(scenario: Scenario, unit: str, wear: tuple[Wear, ...]) -> tuple[Wear, ...]:
    """A unit that is at the works when the plan starts comes back with nothing on the levels that were done."""
    presence = scenario.presence.get(unit)
    done = presence.before.resets if presence and presence.before else 0
    return tuple(Wear(row.level, 0, 0, row.max_km, row.max_minutes) if row.level <= done else row for row in wear)


def minutes_away(scenario: Scenario, unit: str, level: int) -> int:
    """The minutes from the plan's start that do not count for that level, as the unit is away."""
    presence = scenario.presence.get(unit)
    if not (presence and presence.before) or (level == 1 and scenario.rules.clock == "away"):
        return 0
    return min(presence.joins, scenario.end) - scenario.start if level <= max(1, presence.before.resets) else 0
