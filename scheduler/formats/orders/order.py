"""An order as it was read against a scenario."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from scheduler.formats.cells.words import listed
from scheduler.formats.log import Log, Origin, Row
from scheduler.formats.plans.manual import plan_of
from scheduler.formats.plans.manual.duties import Duty
from scheduler.model import Activity, Plan, Scenario, Text


class OrderChange(NamedTuple):
    train: str
    date: dt.date
    kind: Literal["cancelled", "added", "type", "cars"]
    before: str
    after: str
    item: str
    text: Text


class LeftAlone(NamedTuple):
    item: str
    kind: Literal["prose", "foreign", "unknown", "unnamed", "doubt"]
    source: str  # the item as it was written
    trains: tuple[str, ...]
    text: Text


class OrderDuty(NamedTuple):
    item: str
    date: dt.date
    type: str
    units: tuple[str, ...]  # none if the fleet lacks any of them
    trains: tuple[str, ...]
    paths: tuple[str, ...]
    chain: tuple[str, ...]  # trains, paths and link runs, in order


@dataclass(frozen=True)
class Order:
    file: str
    date: dt.date  # the day of running
    number: str
    issued: dt.date | None
    items: int
    changes: tuple[OrderChange, ...]
    left_alone: tuple[LeftAlone, ...]
    duties: tuple[OrderDuty, ...]
    scenario: Scenario  # with the changes made

    @property
    def summary(self) -> Text:
        duties, trains = len(self.duties), len({(train, duty.date) for duty in self.duties for train in duty.trains})
        changed = len({(change.train, change.date) for change in self.changes})
        return Text(
            f"The order for {self.date}. Duties: {duties}; trains: {trains}; changed against the timetable: {changed}",
            f"{self.date} 的客调命令：{duties} 个交路，{trains} 个车次，其中 {changed} 个与时刻表不同",
        )

    def plan(self) -> Plan:
        """The chains as a manual plan of `scenario` on the order's day. It is not validated here."""
        return self.plan_for(replace(self.scenario, date=self.date))

    def plan_for(self, scenario: Scenario) -> Plan:
        """The same for a scenario that the order need not have been applied to."""
        log = Log()
        duties = [part for duty in self.duties for part in self._outings(duty, scenario)]
        lacking = listed(name for d in self.duties for name in d.trains if (name, d.date) not in scenario.trips)
        if lacking:
            log.note_file(
                self.file, f"left out, not running in this scenario: {lacking}", f"本场景中不开行，已略过：{lacking.zh}"
            )
        return plan_of(duties, scenario, self.file, log)

    def _outings(self, duty: OrderDuty, scenario: Scenario) -> list[Duty]:
        """A link run after a train leads into a depot. Without one, the units stay where the chain ends."""
        paths = {run.path: run for run in scenario.path_runs.values() if run.date == duty.date}
        row = Row(Origin(self.file, {}), None)
        outings = [Duty(duty.item, row, duty.units, duty.type)]
        for name in duty.chain:
            outing = outings[-1]
            if trip := scenario.trips.get((name, duty.date)):
                outing.activities.append(Activity.of_trip(trip))
                outing.destination = trip.destination
            elif name in paths:
                outing.activities.append(Activity.of_path(paths[name]))
                outing.destination = paths[name].destination
            elif outing.activities and name.startswith("0"):
                homes = scenario.routes.to_depots(outing.destination)
                if homes and not scenario.is_depot(outing.destination):
                    outing.destination = homes[0].destination
                outings.append(Duty(duty.item, row, duty.units, duty.type))
        return [outing for outing in outings if outing.activities]
