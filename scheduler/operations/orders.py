"""The orders that take the railway from one plan to another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from scheduler.model import Activity, Plan, Scenario, Text, TripKey, activities_by_unit, clock_text


@dataclass(frozen=True)
class Order:
    kind: Literal["train", "empty", "inspection"]
    minute: int
    place: str
    key: TripKey | None
    units: tuple[str, ...]  # in the new plan
    old_units: tuple[str, ...]
    text: Text


Crews = dict[Activity, tuple[str, ...]]


def orders(scenario: Scenario, old: Plan, new: Plan) -> list[Order]:
    """By time, what is done differently in the new plan. A time that only the timetable changed is no order."""
    was, now = _crews(scenario, old), _crews(scenario, new)
    found = [*_train_orders(scenario, was, now), *_other_orders(was, now)]
    return sorted(found, key=lambda order: (order.minute, order.kind, order.text))


def _crews(scenario: Scenario, plan: Plan) -> Crews:
    """Each activity once, with its units."""
    crews: Crews = defaultdict(tuple)
    for unit, activities in sorted(activities_by_unit(plan, scenario.date).items()):
        for act in activities:
            crews[replace(act, frozen=False, km=0)] += (unit,)
    return dict(crews)


def _train_orders(scenario: Scenario, was: Crews, now: Crews) -> Iterator[Order]:
    before, after = ({act.key: (act, units) for act, units in crews.items() if act.key} for crews in (was, now))
    for key, (act, _) in (before | after).items():
        old_units, units = (side[key][1] if key in side else () for side in (before, after))
        if units == old_units:
            continue
        start = scenario.trips[key].start if key in scenario.trips else act.start
        if key in scenario.trips or units:
            what = _replacement(units, old_units)
        else:
            what = Text(f"cancelled, which frees {_listed(old_units)}", f"停运，{_listed(old_units).zh} 不再担当")
        at = clock_text(start)
        text = Text(f"{act.train} {at}: {what}", f"{act.train} {at}：{what.zh}")
        yield Order("train", start, act.origin, key, units, old_units, text)


def _replacement(units: Sequence[str], old_units: Sequence[str]) -> Text:
    new, old = _listed(units), _listed(old_units)
    if not units:
        return Text(f"no unit; it was to have {old}", f"无车担当（原为 {old.zh}）")
    if not old_units:
        return Text(f"run by {new}", f"由 {new.zh} 担当")
    return Text(f"{new} instead of {old}", f"改由 {new.zh} 担当（原为 {old.zh}）")


def _other_orders(was: Crews, now: Crews) -> Iterator[Order]:
    dropped = {act: units for act, units in was.items() if not act.key and act not in now}
    for act, units in now.items():
        if act.key or was.get(act) == units:
            continue
        if act in was:
            yield _crew_change(act, units, was[act])
        elif twins := [other for other, crew in dropped.items() if crew == units and _same_errand(act, other)]:
            twin = min(twins, key=lambda other: abs(other.start - act.start))
            del dropped[twin]
            span = f"{clock_text(twin.start)}–{clock_text(twin.end)}"
            crew = _listed(units)
            yield _order(act, units, units, Text(f"{crew}, instead of {span}", f"{crew.zh}，原为 {span}"))
        else:
            yield _added(act, units)
    yield from (_called_off(act, units) for act, units in dropped.items())


def _crew_change(act: Activity, units: tuple[str, ...], old_units: tuple[str, ...]) -> Order:
    """Units that only happen to share a time and place with the change are left out of it."""
    come, go = tuple(u for u in units if u not in old_units), tuple(u for u in old_units if u not in units)
    if not (come and go):
        return _added(act, come) if come else _called_off(act, go)
    new, old = _listed(come), _listed(go)
    return _order(act, come, go, Text(f"{new} instead of {old}", f"改为 {new.zh}（原为 {old.zh}）"))


def _added(act: Activity, units: tuple[str, ...]) -> Order:
    return _order(act, units, (), Text(f"added, for {_listed(units)}", f"新增，{_listed(units).zh}"))


def _called_off(act: Activity, units: tuple[str, ...]) -> Order:
    return _order(act, (), units, Text(f"called off, for {_listed(units)}", f"取消，{_listed(units).zh}"))


def _same_errand(act: Activity, other: Activity) -> bool:
    same = (act.kind, act.origin, act.destination, act.level) == (
        other.kind,
        other.origin,
        other.destination,
        other.level,
    )
    return same and abs(act.start - other.start) <= 12 * 60


def _order(act: Activity, units: tuple[str, ...], old_units: tuple[str, ...], what: Text) -> Order:
    span = f"{clock_text(act.start)}–{clock_text(act.end)}"
    if act.is_move:
        errand = Text(f"Empty run {act.origin} → {act.destination}", f"空驶 {act.origin} → {act.destination}")
    elif act.level == 1:
        errand = Text(f"Inspection in {act.origin}", f"{act.origin}一级修")
    else:
        errand = Text(f"Level {act.level} inspection in {act.origin}", f"{act.origin} {act.level} 级修")
    text = Text(f"{errand} {span}: {what}", f"{errand.zh} {span}：{what.zh}")
    return Order(act.kind, act.start, act.origin, None, units, old_units, text)


def _listed(units: Sequence[str]) -> Text:
    return Text(f"unit{'s' * (len(units) > 1)} {' + '.join(units)}", " + ".join(units))
