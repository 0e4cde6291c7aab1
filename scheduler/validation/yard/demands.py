"""What a yard is asked to do for each unit, by a night's visits or by a plan's rosters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from scheduler.model import NEVER, Activity, DepotNight, to_minute
from scheduler.model.yard import INSPECTION
from scheduler.validation.case import Case


class Run(NamedTuple):
    time: int
    units: set[str] | None  # those of its train; None: no train tells, so it may come or go alone or with others
    fact: bool = False


class Need(NamedTuple):
    work: str
    minutes: int
    earliest: int
    latest: int
    timed: bool  # by the rosters, so that it must be met


@dataclass
class Call:
    """One unit's time in one depot."""

    unit: str
    cars: int
    depot: str
    arrival: Run | None
    departure: Run | None = None
    track: str = ""  # where it must stand at the start
    position: str = ""
    ready: int = -NEVER
    needs: list[Need] = field(default_factory=list)

    @property
    def start(self) -> int:
        return self.arrival.time if self.arrival else -NEVER

    @property
    def end(self) -> int:
        return self.departure.time if self.departure else NEVER


def calls_of_night(night: DepotNight) -> list[Call]:
    calls = {}
    for visit in night.visits:
        arrival, departure = (
            Run(to_minute(night.date, time), {visit.formation}) if time else None
            for time in (visit.arrival, visit.departure)
        )
        ready = to_minute(night.date, visit.ready) if visit.ready else -NEVER
        calls[visit.formation] = Call(
            visit.formation, visit.cars, visit.depot, arrival, departure, visit.track, visit.position, ready
        )
    for task in (task for task in night.tasks if task.formation in calls):
        call = calls[task.formation]
        earliest = to_minute(night.date, task.earliest) if task.earliest else -NEVER
        latest = to_minute(night.date, task.latest) if task.latest else NEVER
        call.needs.append(Need(task.work, task.minutes, earliest, latest, timed=False))
    return list(calls.values())


def calls_of_rosters(case: Case) -> list[Call]:
    trains: dict[Hashable, set[str]] = defaultdict(set)
    away = {name for name, presence in case.scenario.presence.items() if presence.joins == NEVER}
    return [call for name in case.units if name not in away for call in _calls(case, name, trains)]


def _calls(case: Case, name: str, trains: dict[Hashable, set[str]]) -> Iterator[Call]:
    scenario, unit, cars = case.scenario, case.units[name], case.type_of(name).cars
    moves = [act for act in case.rosters[name] if act.origin != act.destination]

    def run(act: Activity, time: int, beside: Sequence[Activity]) -> Run:
        train = act.path or next((other.train for other in beside if other.kind == "train"), "")
        if not train:
            return Run(time, None, act.frozen)
        units = trains[time, act.origin, act.destination, train]
        units.add(name)
        return Run(time, units, act.frozen)

    call, passed = None, 0
    if unit.location in scenario.yards:
        ready = scenario.start if unit.ready is None else unit.ready
        call = Call(name, cars, unit.location, None, None, unit.track, unit.position, ready)
    for act in case.rosters[name]:
        if act.origin == act.destination:
            if call and (work := _work_of(case, name, act)):
                call.needs.append(Need(work, act.end - act.start, act.start, act.end, timed=True))
            continue
        if call:
            call.departure = run(act, act.start, moves[passed + 1 : passed + 2])
            yield call
        call = None
        if act.destination in scenario.yards:
            call = Call(name, cars, act.destination, run(act, act.end, moves[max(passed - 1, 0) : passed]))
        passed += 1
    if call:
        yield call


def _work_of(case: Case, name: str, act: Activity) -> str:
    """The kind of track that the activity needs, if any."""
    package = case.scenario.packages_of(case.units[name].type).get(act.package) if act.is_work else None
    return INSPECTION if act.is_inspection else package.needs if package else ""
