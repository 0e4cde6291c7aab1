"""Formations stay whole at stations, but for units that leave for a linked depot or join from one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass

from scheduler.model import Activity, Text, TripKey, Unit, clock_text
from scheduler.validation.case import Case, names
from scheduler.validation.report import Fault, Recomposition, TightTurn


@dataclass(slots=True)
class Connection:
    """What one unit does between a train, a depot or the plan's start and the next train, depot or the plan's end."""

    unit: str
    formation: Hashable  # what it arrives in; None if it comes from a depot
    place: str
    arrival: Activity | None
    empties: list[Activity]
    departure: Activity | None = None
    to_depot: bool = False

    @property
    def runs(self) -> tuple[Hashable, ...]:
        return tuple((run.origin, run.destination, run.start, run.path) for run in self.empties)

    @property
    def facts(self) -> tuple[Hashable, ...]:
        """The moves that are frozen. Units that differ in them have parted already."""
        moves = [*self.empties, self.departure]
        return tuple(move.key or (move.destination, move.start) for move in moves if move and move.frozen)

    @property
    def is_rescued(self) -> bool:
        """It then parts from its formation wherever it stands, and the rest are a formation of their own."""
        return any(run.rescue for run in self.empties)

    @property
    def onward(self) -> Hashable:
        return self.runs, self.departure and self.departure.key


def check_formations(case: Case) -> list[Recomposition]:
    arriving: dict[Hashable, list[Connection]] = defaultdict(list)
    leaving: dict[TripKey | None, list[Connection]] = defaultdict(list)
    for name in case.rosters:
        for link in _connections(case, name):
            if link.formation and not link.is_rescued:
                arriving[link.formation].append(link)
            if link.departure:
                leaving[link.departure.key].append(link)
    changes = [change for group in arriving.values() if len(group) > 1 for change in _parting(case, group)]
    changes += [change for group in leaving.values() if len(group) > 1 for change in _joining(case, group)]
    for group in leaving.values():
        _check_time(case, group, arriving)
    return sorted(changes, key=lambda change: change.minute)


def _connections(case: Case, name: str) -> Iterator[Connection]:
    unit, is_depot = case.units[name], case.scenario.is_depot
    at_start = None if is_depot(unit.location) else (unit.location, unit.type, unit.formation or (name,))
    link = Connection(name, at_start, unit.location, None, [])
    for act in case.rosters[name]:
        if act.kind == "train" and is_depot(act.origin):
            continue  # a standby in a depot, which forms and splits formations freely
        if act.kind == "train":
            link.departure = act
            yield link
            link = Connection(name, act.key, act.destination, act, [])
        elif act.is_move:
            link.empties.append(act)
            if is_depot(act.destination):
                link.to_depot = True
                yield link
                link = Connection(name, None, act.destination, None, [])
    yield link


def _parting(case: Case, group: list[Connection]) -> Iterator[Recomposition]:
    """The units of one arrival go on as one, go to a depot as one, or uncouple into those two."""
    first = group[0]
    minute = first.arrival.end if first.arrival else case.scenario.start
    if why := _parts_wrongly(case, group):
        together: dict[Hashable, list[Connection]] = defaultdict(list)
        for link in group:
            together[link.facts].append(link)
        forced = all(_is_over(part) or not _parts_wrongly(case, part) for part in together.values())
        _broken(case, group, first.arrival, first.place, minute, why, fact=forced)
    leavers = tuple(link.unit for link in group if link.to_depot)
    if 0 < len(leavers) < len(group):
        yield Recomposition("uncouple", first.place, minute, leavers)


def _is_over(part: list[Connection]) -> bool:
    return all(link.departure and link.departure.frozen for link in part)


def _parts_wrongly(case: Case, group: list[Connection]) -> Text | None:
    leavers = [link for link in group if link.to_depot]
    stayers = [link for link in group if not link.to_depot]
    if len({link.onward for link in stayers}) > 1:
        return Text("they part and go on separately", "在车站分开后各自运行")
    if len({link.runs for link in leavers}) > 1:
        return Text("they run to the depot apart from each other", "未一同空驶回所")
    if not leavers or not stayers:
        return None
    if _carries(case, group, lambda unit: bool(unit.came_from or unit.uncoupled)):
        return Text("the formation was changed or brought empty the day before", "该编组前一日已解编或系空驶到站")
    if stayers[0].empties:
        return Text("they part and run empty apart from each other", "在车站分开后各自空驶")
    return _cannot_recompose(case, group[0].place, leavers[0].empties[0].destination)


def _joining(case: Case, group: list[Connection]) -> Iterator[Recomposition]:
    """The units of one departure come from one arrival, from a depot as one, or couple from those two."""
    train = group[0].departure
    assert train
    joiners = [link for link in group if not link.formation]
    stayers = [link for link in group if link.formation]
    why = None
    if len({link.formation for link in stayers}) > 1:
        why = Text("they are coupled from separate arrivals", "由不同到达车次在车站重联")
    elif len({link.runs for link in joiners}) > 1:
        why = Text("they run from the depot apart from each other", "未一同空驶出所")
    elif joiners and stayers and (stayers[0].empties or _carries(case, stayers, lambda unit: bool(unit.came_from))):
        why = Text("they run empty apart from each other and are then coupled", "各自空驶后在车站重联")
    elif joiners and stayers:
        why = _cannot_recompose(case, train.origin, joiners[0].empties[-1].origin if joiners[0].empties else "")
    if why:
        _broken(case, group, train, train.origin, train.start, why, fact=_is_over(group))
    if joiners and stayers:
        yield Recomposition("couple", train.origin, train.start, tuple(link.unit for link in joiners))


def _carries(case: Case, group: list[Connection], state: Callable[[Unit], bool]) -> bool:
    """Whether a formation that stands where it began the plan brings that state from the day before."""
    return any(link.arrival is None and state(case.units[link.unit]) for link in group)


def _cannot_recompose(case: Case, station: str, depot_name: str) -> Text | None:
    depot = case.scenario.depot_by_name.get(depot_name)
    if not case.scenario.rules.recompose_at_stations:
        return Text("coupling and uncoupling at stations is switched off", "未允许在车站重联或解编")
    if depot is None or all(link.station != station for link in depot.links):
        return Text(
            "a formation changes at a station only to or from a depot linked to it",
            "车站重联或解编的动车组只能来自或开往与该站相连的动车所",
        )
    return None


def _check_time(case: Case, group: list[Connection], arriving: dict[Hashable, list[Connection]]) -> None:
    stayer = next((link for link in group if link.formation), None)
    if stayer is None or stayer.departure is None:
        return
    arrived = stayer.arrival.end if stayer.arrival else case.units[stayer.unit].arrived
    if arrived is None:
        return
    rules, train = case.scenario.rules, stayer.departure
    extra = rules.uncouple_min * any(link.to_depot for link in arriving.get(stayer.formation, ()))
    extra += rules.couple_min * any(not link.formation for link in group)
    stood, needed = train.start - arrived, case.least_turn(stayer.unit, stayer.place) + extra
    short = rules.buffer_min - max(0, stood - needed)
    if short > 0 and stayer.arrival and stayer.arrival.key and train.key and not stayer.empties:
        units = tuple(link.unit for link in group if link.formation)
        case.tight_turns.append(TightTurn(stayer.place, stayer.arrival.key, train.key, train.start, short, units))
    if extra and stood < needed:
        why = Text(
            f"only {stood} min to turn and change the formation, where {needed} are needed",
            f"接续并改变编组的时间仅 {stood} 分钟，需要 {needed} 分钟",
        )
        _broken(case, group, train, train.origin, train.start, why, fact=train.frozen)


def _broken(
    case: Case, group: Iterable[Connection], train: Activity | None, station: str, minute: int, why: Text, *, fact: bool
) -> None:
    units, at = [link.unit for link in group], clock_text(minute)
    en, zh = (f" of {train.train}", f"{train.train} 次的 ") if train else ("", "")
    message = Text(f"{names(units)}{en}, {station} {at}: {why}", f"{zh}{names(units)}，{station} {at}：{why.zh}")
    case.add(Fault("formation", message, units[0], train.key if train else None, station, minute), fact=fact)
