"""Duties as rosters, with the empty runs that a list of trains takes for granted."""

from __future__ import annotations

from collections import Counter

from scheduler.formats.cells.words import shown
from scheduler.formats.log import Log
from scheduler.formats.plans.manual.duties import Duty
from scheduler.model import Activity, Roster, Scenario
from scheduler.planning.manual.assign import assign_units
from scheduler.planning.manual.runs import ImpliedRuns
from scheduler.rules.empty_runs import nearest_depot
from scheduler.rules.state import Start


def name_units(duties: list[Duty], scenario: Scenario, log: Log) -> None:
    """Gives units to the duties that name none, and says so. An inspection that one needs first joins `duties`."""
    unnamed = [duty for duty in duties if not duty.units and (scenario.units or not scenario.repeating)]
    inspections = assign_units(duties, scenario)
    duties += inspections
    for duty in (duty for duty in unnamed if not duty.units):
        name = shown(duty.name)
        log.note(duty.row, "", f"left out: no units are left for duty {name}", f"已略过：没有车组可担当交路{name}")
    rows = [duty.row for duty in unnamed if duty.units]
    log.note_all(rows, "", "no units are named, so the nearest that fit were taken", "未指定车组，已就近选用合适的车组")
    rows = [duty.row for duty in inspections]
    log.note_all(rows, "", "an inspection was added, which the unit needs first", "所选车组须先检修，已补上检修")


def rosters_of(duties: list[Duty], scenario: Scenario, file: str, log: Log) -> tuple[Roster, ...]:
    by_unit: dict[str, list[Duty]] = {}
    for duty in duties:
        for unit in duty.units:
            by_unit.setdefault(unit, []).append(duty)
    runs = ImpliedRuns(scenario, duties)
    states = {unit: runs.through(runs.start_of(unit, own), own) for unit, own in by_unit.items()}
    last = {unit: max(own, key=lambda duty: max(act.start for act in duty.activities)) for unit, own in by_unit.items()}
    # A sheet that lists its own runs into depots means it when it leaves a unit at a station.
    ends = [duty.activities[-1] for duty in duties if duty.keys]
    if not any(act.kind == "empty" and not act.path and scenario.is_depot(act.destination) for act in ends):
        if scenario.repeating:
            _balance_depots(scenario, states, last)
        _go_home(runs, states, last)
    given = sum(len(duty.activities) * len(duty.units) for duty in duties)
    if added := sum(len(state.done) for state in states.values()) - given:
        log.note_file(
            file, f"{added} empty runs were added, by the shortest routes", f"已按最短径路补上 {added} 次空驶"
        )
    return tuple(Roster(unit, s.done, last[unit].type if scenario.repeating else "") for unit, s in states.items())


def _balance_depots(scenario: Scenario, states: dict[str, Start], last: dict[str, Duty]) -> None:
    """On a day that repeats, a unit that ends where too many do runs empty to the nearest depot that lacks one."""
    lacking = Counter((state.done[0].origin, last[unit].type) for unit, state in states.items())
    ways = []
    for unit, state in states.items():
        if end := state.place if scenario.is_depot(state.place) else last[unit].destination:
            lacking[end, last[unit].type] -= 1
        else:
            ways += [(route.km, unit, route.destination) for route in scenario.routes.to_depots(state.place)]
    ending = Counter(map(id, last.values()))
    for _, unit, depot in sorted(ways, key=lambda way: way[0]):
        duty = last[unit]
        if not duty.destination and lacking[depot, duty.type] >= ending[id(duty)]:
            duty.destination = depot
            lacking[depot, duty.type] -= ending[id(duty)]


def _go_home(runs: ImpliedRuns, states: dict[str, Start], last: dict[str, Duty]) -> None:
    """Units that end together go together: where their duty says, or else to where the targets want them."""
    scenario = runs.scenario
    wanted = Counter() if scenario.repeating else Counter(scenario.target_units)
    wanted.subtract((unit.location, unit.type) for unit in scenario.units if unit.name not in states)
    ending: dict[Activity, list[str]] = {}
    for unit, state in states.items():
        ending.setdefault(state.done[-1], []).append(unit)
    aboard = Counter(act for state in states.values() for act in state.done)

    def turn(act: Activity) -> tuple[bool, bool, int, int]:
        """Those with no choice go first, and then those beside a depot, whose room no other should take."""
        km = min((route.km for route in scenario.routes.to_depots(act.destination)), default=0)
        return not scenario.is_depot(act.destination), not last[ending[act][0]].destination, km, -act.end

    for activity in sorted(ending, key=turn):
        units, place = ending[activity], activity.destination
        duty = last[units[0]]
        if scenario.is_depot(place):
            end = place
        elif duty.destination or aboard[activity] > len(units):  # or else it is uncoupled, for the linked depot
            end = duty.destination or nearest_depot(scenario, place)
        else:
            places = [place, *(route.destination for route in scenario.routes.to_depots(place))]
            short = (each for each in places if wanted[each, duty.type] >= len(units))
            within = (each for each in short if all(runs.may_end_at(states[unit], each) for unit in units))
            end = next(within, nearest_depot(scenario, place))
        wanted[end, duty.type] -= len(units)
        if end != place:
            states |= {unit: runs.home(states[unit], end) for unit in units}
