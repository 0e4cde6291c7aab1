"""Units for the duties that name none, so that a plain list of duties can be validated and costed."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from scheduler.clock import NEVER
from scheduler.formats.log import Log
from scheduler.formats.manual.duties import Duty
from scheduler.formats.words import shown
from scheduler.scenario import Scenario, TripKey, Unit


@dataclass
class _Spare:
    unit: Unit
    place: str
    free: int
    km: int
    used: bool = False


def assign_units(duties: list[Duty], scenario: Scenario, log: Log) -> None:
    sharing = Counter(act.key for duty in duties for act in duty.activities if act.key)
    named = {unit for duty in duties for unit in duty.units}
    spares = [_Spare(u, u.location, u.ready or scenario.start, u.km) for u in scenario.units if u.name not in named]
    given, type_on = [], dict[TripKey | None, str]()
    for duty in sorted(duties, key=lambda duty: (not duty.units, duty.activities[0].start)):
        keys = [act.key for act in duty.activities if act.key]
        formations = _formations(duty, keys, sharing, scenario)
        formations.sort(key=lambda formation: not any(type_on.get(key) == formation[0] for key in keys))
        if duty.units:
            unit = scenario.unit_by_name.get(duty.units[0])
            fitting = [kind for kind, size in formations if size == len(duty.units)]
            duty.type = unit.type if unit else duty.type or (fitting or [formations[0][0]])[0]
        elif scenario.repeating:
            duty.type, size = formations[0]
            duty.units = tuple(_fresh_name(duty.name, named) for _ in range(size))
        else:
            partnered = [each for each in formations if any(type_on.get(key) == each[0] for key in keys)]
            _take(duty, partnered or formations, spares, scenario, log)
            given += [duty.row] * bool(duty.units)
        type_on |= dict.fromkeys(keys, duty.type)
    log.note_all(
        given, "", "no units are named, so the nearest that fit were taken", "未指定车组，已就近选用合适的车组"
    )


def _fresh_name(duty: str, taken: set[str]) -> str:
    name = next(name for count in range(1, NEVER) if (name := duty + f" ({count})" * (count > 1)) not in taken)
    taken.add(name)
    return name


def _formations(
    duty: Duty, keys: list[TripKey], sharing: Counter[TripKey], scenario: Scenario
) -> list[tuple[str, int]]:
    """The types and numbers of units that suit most of its trains. A train in two duties takes half from each."""
    votes: Counter[tuple[str, int]] = Counter()
    for key in keys:
        options = scenario.formations(scenario.trips[key])
        votes.update((kind.name, size // sharing[key]) for kind, size in options if size % sharing[key] == 0)
    suited = {each: count for each, count in votes.items() if duty.type in ("", each[0])}
    most = max(suited.values(), default=0)
    best = sorted((each for each, count in suited.items() if count == most), key=lambda each: each[1])
    return best or [(kind.name, 1) for kind in scenario.types if duty.type in ("", kind.name)] or [(duty.type, 1)]


def _take(duty: Duty, formations: list[tuple[str, int]], spares: list[_Spare], scenario: Scenario, log: Log) -> None:
    standing: dict[tuple[str, str, str], list[_Spare]] = {}
    for spare in sorted(spares, key=lambda spare: _harm(spare, duty, scenario)):
        if _harm(spare, duty, scenario)[0] < NEVER:
            label = "" if scenario.is_depot(spare.place) else spare.unit.formation or spare.unit.name
            standing.setdefault((spare.unit.type, spare.place, label), []).append(spare)
    choices = [
        group[:size]
        for kind, size in formations
        for (own, _, _), group in sorted(standing.items(), key=lambda item: len(item[1]) != size)
        if own == kind and len(group) >= size
    ]
    if not choices:
        name = shown(duty.name)
        log.note(
            duty.row,
            "",
            f"no units are left for duty {name}, so its trains are uncovered",
            f"没有车组可担当交路{name}，其车次未担当",
        )
        return
    chosen = min(choices, key=lambda group: _harm(group[-1], duty, scenario))
    duty.units, duty.type = tuple(spare.unit.name for spare in chosen), chosen[0].unit.type
    last = duty.activities[-1]
    homes = [] if duty.destination == last.destination else scenario.routes.to_depots(last.destination)
    home = next((route for route in homes if route.destination == duty.destination), next(iter(homes), None))
    for spare in chosen:
        spare.used, spare.free = True, NEVER
        if home:  # it can take another duty once it is back
            spare.km += _reach(spare, duty, scenario)[0] + sum(act.km for act in duty.activities) + home.km
            spare.place = home.destination
            spare.free = last.end + scenario.turn_minutes(last.destination) + home.minutes + scenario.rules.depot_min


def _reach(spare: _Spare, duty: Duty, scenario: Scenario) -> tuple[int, int]:
    """The km and minutes that it needs to be ready for the duty."""
    origin = duty.activities[0].origin
    if spare.place == origin:
        return 0, 0
    route = scenario.routes.between(spare.place, origin) if scenario.is_depot(spare.place) else None
    return (route.km, route.minutes + scenario.turn_minutes(origin)) if route else (NEVER, NEVER)


def _harm(spare: _Spare, duty: Duty, scenario: Scenario) -> tuple[int, ...]:
    """Less is better: in time, within its limits, where the duty begins, near, in use already, and worn."""
    km, minutes = _reach(spare, duty, scenario)
    if spare.free + minutes > duty.activities[0].start and (spare.used or km == NEVER):
        return (NEVER,)
    kind, last = scenario.type_by_name[spare.unit.type], duty.activities[-1]
    home_km, home_minutes = scenario.routes.way_home(last.destination)
    over = spare.km + km + sum(act.km for act in duty.activities) + home_km > kind.max_km
    over = over or spare.unit.minutes + last.end + home_minutes - scenario.start > kind.max_minutes
    elsewhere = duty.origin not in ("", spare.place)
    return spare.free + minutes > duty.activities[0].start, elsewhere, km > 0, over, km, not spare.used, -spare.km
