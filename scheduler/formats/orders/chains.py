"""An order's chains as a manual plan."""

from __future__ import annotations

from collections.abc import Sequence

from scheduler.formats.cells.words import listed
from scheduler.formats.log import Log, Origin, Row
from scheduler.formats.orders.notation import OrderDuty
from scheduler.formats.plans.manual import plan_of
from scheduler.formats.plans.manual.duties import Duty
from scheduler.model import Activity, Plan, Scenario
from scheduler.rules.empty_runs import nearest_depot


def plan_of_order(duties: Sequence[OrderDuty], file: str, scenario: Scenario) -> Plan:
    """The order need not have been applied to the scenario."""
    log, row = Log(), Row(Origin(file, {}), None)
    lacking = listed(name for duty in duties for name in duty.trains if (name, duty.date) not in scenario.trips)
    if lacking:
        log.note_file(
            file, f"left out, not running in this scenario: {lacking}", f"本场景中不开行，已略过：{lacking.zh}"
        )
    return plan_of([part for duty in duties for part in _split_at_depots(duty, row, scenario)], scenario, file, log)


def _split_at_depots(duty: OrderDuty, row: Row, scenario: Scenario) -> list[Duty]:
    """A link run after a train leads into a depot. Without one, the units stay where the chain ends."""
    paths = {run.path: run for run in scenario.path_runs.values() if run.date == duty.date}
    parts = [Duty(duty.item, duty.units, duty.type, row=row)]
    for name in duty.chain:
        part = parts[-1]
        if trip := scenario.trips.get((name, duty.date)):
            part.activities.append(Activity.of_trip(trip))
            part.destination = trip.destination
        elif name in paths:
            part.activities.append(Activity.of_path(paths[name]))
            part.destination = paths[name].destination
        elif part.activities and name.startswith("0"):
            part.destination = nearest_depot(scenario, part.destination)
            parts.append(Duty(duty.item, duty.units, duty.type, row=row))
    station = scenario.station_by_name.get(parts[-1].destination)
    if station and not station.overnight_units:
        parts[-1].destination = ""  # no unit may sleep there, so the run to the depot goes without saying
    return [part for part in parts if part.activities]
