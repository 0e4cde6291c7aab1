"""The units that have used most of the km or hours that they may run between two inspections."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from emuweb.fleet.limits import Usage, usages
from scheduler import Activity, Scenario, Text, Unit, UnitLevel, dispatch


class ToDecide(NamedTuple):
    """A unit near a limit that no plan sees to."""

    usage: Usage
    reason: Text


def near_limits(scenario: Scenario, units: tuple[Unit, ...], counters: tuple[UnitLevel, ...]) -> list[Usage]:
    by_unit = defaultdict(list)
    for counter in counters:
        by_unit[counter.unit].append(counter)
    rows: list[Usage] = []
    away = {name for name, presence in scenario.presence.items() if presence.before}
    for unit in (unit for unit in units if unit.name not in away):
        levels = (level for level in scenario.levels if level.type == unit.type)
        rows += usages(unit, scenario.type_by_name[unit.type], levels, by_unit[unit.name])
    return sorted((row for row in rows if row.is_near), key=lambda row: (-row.share, row.unit.name))


def to_decide(
    scenario: Scenario, near: Iterable[Usage], to_come: Mapping[str, Sequence[Activity]]
) -> Iterator[ToDecide]:
    """Those with no inspection in what is `to_come`.

    One that is left in a depot that may inspect it can wait: any plan gives it its routine inspection before it runs.
    """
    for row in near:
        own = to_come.get(row.unit.name, ())
        if any(act.is_inspection and act.level >= row.level for act in own):
            continue
        place = own[-1].destination if own else row.unit.location
        if row.level > 1:
            reason = Text(f"No level {row.level} inspection is booked", f"未安排 {row.level} 级修")
        elif not scenario.is_depot(place):
            reason = Text(f"It stays at {place}, and no inspection is booked", f"停留在{place}，未安排检修")
        elif not dispatch.may_inspect(scenario, row.unit, place):
            reason = Text(f"It stays in {place}, which may not inspect it", f"停留在{place}，该所不能检修此车")
        else:
            continue
        yield ToDecide(row, reason)
