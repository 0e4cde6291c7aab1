"""Each train has one formation that suits it, with its pinned units, or is uncovered."""

from __future__ import annotations

from scheduler.model import Scenario, Text, Trip, TripKey, clock_text
from scheduler.validation.case import Case, names
from scheduler.validation.report import Fault


def check_cover(case: Case) -> tuple[TripKey, ...]:
    """Returns the uncovered trips, by departure."""
    scenario = case.scenario
    for key, units in case.aboard.items():
        if trip := scenario.trips.get(key):
            if why := _misfit(scenario, trip, [case.units[name].type for name in units]):
                _broken(case, "cover", trip, why)
            if trip.booked and any(case.units[name].type != trip.booked for name in units):
                case.substitutes.append(key)
            if absent := names(scenario.pinned.get(key, set()).difference(units)):
                _broken(case, "pin", trip, Text(f"{absent} is pinned to it", f"已指定由 {absent} 担当"))
    if not scenario.repeating:
        return tuple(key for key in scenario.trips if key not in case.aboard)
    run = {key[0] for key in case.aboard if key in scenario.trips}
    return tuple(key for key in scenario.trips if key[1] == scenario.date and key[0] not in run)


def _broken(case: Case, rule: str, trip: Trip, why: Text) -> None:
    units, at = case.aboard[trip.key], clock_text(trip.start)
    message = Text(
        f"{trip.train} at {at}, with {names(units)}: {why}", f"{at} 的 {trip.train} 次（{names(units)}）：{why.zh}"
    )
    ran = all(any(act.key == trip.key for act in case.frozen.get(name, ())) for name in units)
    case.add(Fault(rule, message, units[0], trip.key, trip.origin, trip.start), fact=ran)


def _misfit(scenario: Scenario, trip: Trip, types: list[str]) -> Text | None:
    kind, count = scenario.type_by_name[types[0]], len(types)
    if types.count(kind.name) < count:
        return Text("units of different types cannot be coupled", "不同车型不能重联")
    if kind.name not in trip.types:
        wanted = " / ".join(trip.types)
        return Text(f"it needs {wanted}, not {kind.name}", f"需要 {wanted}，而不是 {kind.name}")
    if count > kind.max_coupled:
        return Text(
            f"{count} units are coupled, but {kind.name} allows {kind.max_coupled}",
            f"{count} 组重联，但 {kind.name} 最多 {kind.max_coupled} 组",
        )
    if not trip.cars <= (cars := count * kind.cars) <= trip.max_cars:
        wanted = str(trip.cars) if trip.cars == trip.max_cars else f"{trip.cars}–{trip.max_cars}"
        return Text(f"it needs {wanted} cars, not {cars}", f"需要 {wanted} 辆编组，而不是 {cars} 辆")
    return None
