"""Why a train has this unit, and what another would cost."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass

from scheduler.model import Activity, Plan, Scenario, Text, Trip, TripKey, clock_text, refusal
from scheduler.operations.editing.delta_evaluation import DeltaEvaluator
from scheduler.operations.editing.editor import Editor
from scheduler.operations.lookup import find_trip
from scheduler.validation import UnitTrace, validate


@dataclass(frozen=True)
class Other:
    unit: str
    extra_cost: int | None  # of the best hand edit that was tried; None if each broke a rule
    text: Text


@dataclass(frozen=True)
class Why:
    unit: str
    reasons: tuple[Text, ...]
    others: tuple[Other, ...]  # cheapest first; on a huge plan, those tried in time


def why_this_unit(
    scenario: Scenario, plan: Plan, key: TripKey, unit: str | None = None, *, time_limit: float = 2.0
) -> Why:
    """Other units are tried by hand edits, so a re-plan with one pinned may cost less than is shown."""
    deadline, trip = time.monotonic() + time_limit, find_trip(scenario, *key)
    traces = validate(scenario, plan).units
    aboard = sorted(plan.units_on.get(trip.key, frozenset()) & traces.keys())
    if not aboard or (unit and unit not in aboard):
        raise refusal("unit", f"{unit or 'a unit'} is not on {trip.train}", f"{unit or '动车组'} 并未担当 {trip.train}")
    unit = unit or aboard[0]
    reasons = tuple(_reasons(scenario, trip, traces[unit]))
    if scenario.repeating or (editor := Editor(scenario, plan)).is_past(trip):
        return Why(unit, reasons, ())
    evaluator, others = DeltaEvaluator(editor), []
    for name in editor.candidates(trip):
        others.append(_other(evaluator, trip, unit, name))
        if time.monotonic() > deadline:
            break
    others.sort(key=lambda other: (other.extra_cost is None, other.extra_cost or 0, other.unit))
    return Why(unit, reasons, tuple(others))


def _reasons(scenario: Scenario, trip: Trip, trace: UnitTrace) -> Iterator[Text]:
    acts, kind = trace.activities, scenario.type_by_name[trace.unit.type]
    index = next(index for index, act in enumerate(acts) if act.key == trip.key)
    if acts[index].frozen:
        yield Text("The train is frozen: it has run, or is about to.", "该车次已冻结：已经开行或即将开行。")
    if trace.unit.name in scenario.pinned.get(trip.key, ()):
        yield Text("The unit is pinned to this train.", "已指定由该动车组担当。")
    choices = ", ".join(f"{size} × {allowed.name}" for allowed, size in scenario.formations(trip))
    yield Text(f"The train can be run by {choices}.", f"该车次可用的编组：{choices}。")
    if trip.booked == kind.name:
        yield Text(f"Its seats are sold for a {kind.name}.", f"该车次的图定车型为 {kind.name}。")
    elif trip.booked:
        yield Text(f"It stands in for the booked {trip.booked}.", f"代替图定车型 {trip.booked} 担当。")
    yield _how_it_comes(trip, [act for act in acts[:index] if act.is_move])
    if later := [act for act in acts[index + 1 :] if act.key]:
        at = clock_text(later[0].start)
        yield Text(f"It goes on to run {later[0].train} at {at}.", f"随后担当 {at} 的 {later[0].train}。")
    wear = trace.wear_after[index][0]
    km, hours = kind.max_km - wear.km, (kind.max_minutes - wear.minutes) // 60
    if min(km, hours) >= 0:
        yield Text(f"On arrival it has {km:,} km and {hours} h left.", f"到达时距检修尚余 {km:,} 公里、{hours} 小时。")


def _how_it_comes(trip: Trip, before: list[Activity]) -> Text:
    if not before:
        return Text(f"It starts the plan at {trip.origin}.", f"计划开始时即停在{trip.origin}。")
    last, wait = before[-1], trip.start - before[-1].end
    if last.key:
        return Text(
            f"It arrives on {last.train} {wait} min before, so no empty run is needed.",
            f"担当 {last.train} 提前 {wait} 分钟到达，无需空驶。",
        )
    if last.path:
        return Text(
            f"It comes from {last.origin} on path {last.path}.", f"经图定空送 {last.path} 从{last.origin}而来。"
        )
    return Text(f"It comes {last.km:,} km empty from {last.origin}.", f"从{last.origin}空驶 {last.km:,} 公里而来。")


def _other(evaluator: DeltaEvaluator, trip: Trip, unit: str, other: str) -> Other:
    editor = evaluator.base
    edits = (
        (Text("taking over from here on", "接替此后的车次"), editor.moved(trip.key, unit, other, rest=True)),
        (Text("exchanging rosters", "互换全部车次"), editor.swapped(other, unit, 0)),
        (Text("taking this train only", "仅担当本车次"), editor.moved(trip.key, unit, other)),
    )
    legal: list[tuple[int, Text]] = []
    faults: list[Text] = []
    for index, (how, work) in enumerate(edits):
        if any(cost <= 0 for cost, _ in legal) or any(work == earlier for _, earlier in edits[:index]):
            continue
        cost, fault = evaluator.verdict(editor.draft(work))
        if fault:
            faults.append(fault)
        else:
            legal.append((cost, how))
    if not legal:
        return Other(other, None, faults[0])
    cost, how = min(legal)
    price = Text(
        f"{abs(cost):,} {'more' if cost > 0 else 'less'}", f"成本{'增加' if cost > 0 else '减少'} {abs(cost):,}"
    )
    price = price if cost else Text("the same cost", "成本不变")
    return Other(other, cost, Text(f"{price}, by {how}", f"{how.zh}，{price.zh}"))
