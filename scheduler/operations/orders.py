"""The orders that take the railway from one plan to another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, NamedTuple

from scheduler.model import (
    DAY,
    NEVER,
    RESCUE_LABELS,
    Activity,
    Plan,
    Rescue,
    Scenario,
    Text,
    TripKey,
    activities_by_unit,
    clock_text,
    to_datetime,
    units_by_trip,
)
from scheduler.model.duty import train_beside
from scheduler.operations.disruptions.failures import relieved_by
from scheduler.operations.disruptions.impact import trains_of
from scheduler.operations.parties import Party, parties_to
from scheduler.operations.shunting_orders import ShuntingChange, shunting_changes
from scheduler.rules.new_paths import asks_for_path

SAME_ERRAND_MINUTES = 12 * 60  # a run or an inspection that moves by more is another one

# What an order settles: ("run" or "units", a train, its date), or (a kind of errand, a unit, its start and end).
Subject = tuple[str, str, str]


@dataclass(frozen=True)
class Order:
    kind: Literal["train", "empty", "inspection", "shunting", "work", "waiver", "withdrawal"]
    minute: int
    place: str
    key: TripKey | None
    units: tuple[str, ...]  # in the new plan
    old_units: tuple[str, ...]
    text: Text
    _: KW_ONLY
    end: int = 0  # by then it has been carried out
    subjects: tuple[Subject, ...] = ()
    drops: tuple[Subject, ...] = ()  # the errand that it takes the place of
    party: Party = "depot"  # who must act on it
    copies: tuple[Party, ...] = ()  # who else must know of it


class _Errand(NamedTuple):
    """An empty run or an inspection of one formation."""

    act: Activity
    serves: TripKey | None  # the train that it leads to or comes from
    units: tuple[str, ...]


Rosters = dict[str, list[Activity]]


def orders(
    scenario: Scenario,
    old: Plan,
    new: Plan,
    *,
    retimed: bool = False,
    reported: Collection[TripKey] = (),
    sheets_until: int = NEVER,
    cut_from: tuple[Plan, Plan] | None = None,
) -> list[Order]:
    """By time, what is done differently in the new plan.

    A train that only has other times or ends gets an order with `retimed`: that is how a hold is passed on.
    The trains in `reported` were changed by others, so only their units are ordered.
    What is over by the new plan's clock is not ordered, but a train that has not run is still called off.
    Work and shunting in a depot from `sheets_until` on are not ordered either: their shift's sheets are yet to go out.
    If the two are parts of longer plans, `cut_from` are those: they tell which train a run at either end serves.
    """
    was, now = _rosters(scenario, old), _rosters(scenario, new)
    whole_was, whole_now = (_rosters(scenario, plan) for plan in cut_from) if cut_from else (was, now)
    dropped, added = _errands_only_in(scenario, was, now, whole_was), _errands_only_in(scenario, now, was, whole_now)
    found = [
        *_train_orders(scenario, was, now, retimed, reported),
        *_other_orders(scenario, dropped, added, sheets_until),
    ]
    found += map(_shunting_order, shunting_changes(scenario, old, new, sheets_until))
    if new.now is not None:
        found = [order for order in found if order.end > new.now or (order.key and not order.units)]
    return sorted(found, key=lambda order: (order.minute, order.kind, order.text))


def waiver_orders(before: Scenario, scenario: Scenario, now: int | None) -> list[Order]:
    """For the waivers that have been given or withdrawn between the inputs of two plans."""
    old, new = ({unit: rows[-1][1] for unit, rows in each.waivers_by_unit.items()} for each in (before, scenario))
    texts = {unit: waiver.describe() for unit, waiver in new.items() if waiver != old.get(unit)}
    for unit in old.keys() - new.keys() if before.date == scenario.date else ():  # else an inspection has ended it
        texts[unit] = Text(f"The waiver for {unit} is withdrawn", f"撤销 {unit} 的超期特许")
    order = Order("waiver", now or scenario.start, "", None, (), (), Text(""), party="workshop", copies=("control",))
    return [
        replace(order, units=(unit,), text=text, end=scenario.start + DAY, subjects=(("waiver", unit, ""),))
        for unit, text in sorted(texts.items())
    ]


def orders_text(issued: Iterable[Order], language: str, *, first: int = 1) -> str:
    """The orders as numbered lines, to be pasted into a message."""
    return "\n".join(f"{number}. {order.text.in_language(language)}" for number, order in enumerate(issued, first))


def _shunting_order(change: ShuntingChange) -> Order:
    depot, units, start, end, text, subjects, drops = change
    return Order("shunting", start, depot, None, units, units, text, end=end, subjects=subjects, drops=drops)


def _rosters(scenario: Scenario, plan: Plan) -> Rosters:
    by_unit = sorted(activities_by_unit(plan, scenario.date).items())
    return {unit: [replace(act, frozen=False, km=0) for act in activities] for unit, activities in by_unit}


def _train_orders(
    scenario: Scenario, was: Rosters, now: Rosters, retimed: bool, reported: Collection[TripKey]
) -> Iterator[Order]:
    before, after, old_crews, crews = trains_of(was), trains_of(now), units_by_trip(was), units_by_trip(now)
    for key, act in (before | after).items():
        old_units, units = tuple(sorted(old_crews.get(key, ()))), tuple(sorted(crews.get(key, ())))
        runs_otherwise = bool(retimed and units and old_units) and act != before[key] and key not in reported
        parts = [_new_run(before[key], act)] if runs_otherwise else []
        settled = {"run": runs_otherwise or not (units and old_units), "units": units != old_units}
        if key not in scenario.trips and not units:
            parts.append(
                Text(f"cancelled, which frees {_listed(old_units)}", f"停运，{_listed(old_units).zh} 不再担当")
            )
        elif units != old_units:
            parts.append(_replacement(units, old_units))
        relieved = relieved_by(scenario, key)
        if parts and not runs_otherwise and (relieved or not old_units):
            parts.append(Text(_run(act), _run(act)))
        if parts and relieved:
            parts.append(Text(f"it is the relief for {relieved}", f"接运 {relieved}"))
        if parts:
            start = scenario.trips[key].start if key in scenario.trips else act.start
            train = f"{act.train} {clock_text(start)}"
            text = Text(f"{train}: {'; '.join(parts)}", f"{train}：{'；'.join(part.zh for part in parts)}")
            end = scenario.trips[key].end if key in scenario.trips else act.end
            subjects = tuple((what, act.train, str(key[1])) for what, is_settled in settled.items() if is_settled)
            party, *copies = parties_to(scenario, act, changes_the_run=settled["run"] and key not in reported)
            order = Order("train", start, act.origin, key, units, old_units, text, end=end, subjects=subjects)
            yield replace(order, party=party, copies=tuple(copies))


def _run(act: Activity) -> str:
    return f"{act.origin} {clock_text(act.start)} → {act.destination} {clock_text(act.end)}"


def _new_run(old: Activity, new: Activity) -> Text:
    was, now = _run(old), _run(new)
    return Text(f"now {now}, instead of {was}", f"改为 {now}（原为 {was}）")


def _replacement(units: Sequence[str], old_units: Sequence[str]) -> Text:
    new, old = _listed(units), _listed(old_units)
    if not units:
        return Text(f"no unit; it was to have {old}", f"无车担当（原为 {old.zh}）")
    if not old_units:
        return Text(f"run by {new}", f"由 {new.zh} 担当")
    return Text(f"{new} instead of {old}", f"改由 {new.zh} 担当（原为 {old.zh}）")


def _other_orders(
    scenario: Scenario, dropped: list[_Errand], added: list[_Errand], sheets_until: int
) -> Iterator[Order]:
    def is_issued(*errands: _Errand | None) -> bool:
        return any(own and (own.act.is_move or own.act.start < sheets_until) for own in errands)

    for errand in added:
        act, serves, units = errand
        crew, notice = _listed(units), _path_notice(scenario, act)
        if act.rescue and (rescue := scenario.rescue_by_unit.get(units[0])):
            terms = _terms(rescue)
            notice = Text(f"{terms}{notice}", f"{terms.zh}{notice.zh}")
        handed_over = [other for other in dropped if other.serves == serves and other.act == act]
        moved = [other for other in dropped if other.units == units and _same_errand(act, other.act)]
        twin = min(handed_over or moved, key=lambda other: abs(other.act.start - act.start), default=None)
        if twin:
            dropped.remove(twin)
        if not is_issued(errand, twin):
            continue
        if twin is None:
            yield _order(scenario, errand, None, Text(f"added, for {crew}{notice}", f"新增，{crew.zh}{notice.zh}"))
            continue
        old, span = _listed(twin.units), _span(twin.act)
        if handed_over:
            yield _order(scenario, errand, twin, Text(f"{crew} instead of {old}", f"改为 {crew.zh}（原为 {old.zh}）"))
        else:
            what = Text(f"{crew}, instead of {span}{notice}", f"{crew.zh}，原为 {span}{notice.zh}")
            yield _order(scenario, errand, twin, what)
    for errand in filter(is_issued, dropped):
        crew = _listed(errand.units)
        yield _order(scenario, None, errand, Text(f"called off, for {crew}", f"取消，{crew.zh}"))


def _errands_only_in(scenario: Scenario, rosters: Rosters, others: Rosters, whole: Rosters) -> list[_Errand]:
    """Units share an order where a train or a path makes them one formation, never for a shared minute alone."""
    crews: dict[tuple[Activity, TripKey | None, Hashable], list[str]] = defaultdict(list)
    for unit, activities in whole.items():
        changed = set(rosters.get(unit, ())) - set(others.get(unit, ()))
        for index, act in enumerate(activities):
            if not act.key and act in changed:
                trains = (train_beside(scenario, activities, index, after) for after in (True, False))
                serves = next((train.key for train in trains if train), None)
                crews[act, serves, serves or act.path or unit].append(unit)
    return [_Errand(act, serves, tuple(units)) for (act, serves, _), units in crews.items()]


def _same_errand(act: Activity, other: Activity) -> bool:
    one, two = ((each.kind, each.origin, each.destination, each.level, each.rescue) for each in (act, other))
    return one == two and act.package == other.package and abs(act.start - other.start) <= SAME_ERRAND_MINUTES


def _terms(rescue: Rescue) -> Text:
    if speed := rescue.tow_speed:
        return Text(f"; at no more than {speed} km/h", f"；限速 {speed} 公里/小时")
    return Text(f"; waived by {rescue.waived_by}", f"；批准人 {rescue.waived_by}") if rescue.waived_by else Text("")


def _path_notice(scenario: Scenario, act: Activity) -> Text:
    """Said of a rescue, and else only on a railway that keeps track of paths."""
    keeps_track = scenario.paths or scenario.costs.unpathed or scenario.rules.path_notice_min or scenario.path_answers
    if asks_for_path(scenario, act) and (keeps_track or act.rescue):
        return Text("; it needs a path from control", "；需向调度申请运行线")
    return Text("")


def _order(scenario: Scenario, new: _Errand | None, old: _Errand | None, what: Text) -> Order:
    about = new or old
    assert about
    act, units, old_units = about.act, new.units if new else (), old.units if old else ()
    if act.is_move:
        run = f"{act.path} {act.origin} → {act.destination}".strip()
        label = RESCUE_LABELS[act.rescue] if act.rescue else Text("Empty run", "空驶")
        errand = Text(f"{label} {run}", f"{label.zh} {run}")
    elif not act.is_inspection:
        errand = Text(f"{act.package or 'Work'} in {act.origin}", f"{act.origin}{act.package or '作业'}")
    elif act.level == 1:
        errand = Text(f"Inspection in {act.origin}", f"{act.origin}一级修")
    else:
        errand = Text(f"Level {act.level} inspection in {act.origin}", f"{act.origin} {act.level} 级修")
    text = Text(f"{errand} {_span(act)}: {what}", f"{errand.zh} {_span(act)}：{what.zh}")
    subjects, drops = _subjects(scenario, about), _subjects(scenario, old) if new and old else ()
    party, *copies = parties_to(scenario, act, changes_the_run=not (new and old and new.act == old.act))
    order = Order(act.kind, act.start, act.origin, None, units, old_units, text, end=act.end)
    return replace(order, subjects=subjects, drops=drops, party=party, copies=tuple(copies))


def _subjects(scenario: Scenario, errand: _Errand) -> tuple[Subject, ...]:
    span = "/".join(to_datetime(scenario.date, minute).isoformat() for minute in (errand.act.start, errand.act.end))
    return tuple((errand.act.kind, unit, span) for unit in errand.units)


def _span(act: Activity) -> str:
    return f"{clock_text(act.start)}–{clock_text(act.end)}"


def _listed(units: Sequence[str]) -> Text:
    return Text(f"unit{'s' * (len(units) > 1)} {' + '.join(units)}", " + ".join(units))
