"""The smallest changes that would cover an uncovered train. Each is tried, and comes with the plan that shows it."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import combinations, islice, pairwise, takewhile

from scheduler.explain.ideas import Step, delay, ideas
from scheduler.model import NEVER, Activity, Plan, Scenario, Text, Trip, TripKey, refusal
from scheduler.operations.disruptions.effects import apply
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.editing.delta_evaluation import DeltaEvaluator
from scheduler.operations.editing.editor import Editor
from scheduler.operations.lookup import find_trip
from scheduler.planning.rosters import Draft
from scheduler.rules.costs import uncovered_cost
from scheduler.rules.turns import outages_of
from scheduler.studies.whatif import Change, what_if
from scheduler.validation import validate

LONGEST_DELAY = 6 * 60
SHORT_DELAY = 30  # up to this, a delay is a smaller change than any other
_MOST_TRIES = 6  # of formations for one change, and of delays


@dataclass(frozen=True)
class Remedy:
    """Recording its disruptions, and making its changes, puts it into effect."""

    text: Text
    disruptions: tuple[Disruption, ...]
    changes: tuple[Change, ...]
    extra_cost: int  # of running the train; the penalty that it no longer costs is left out
    plan: Plan  # for what_if(apply(scenario, disruptions), changes)


def how_to_cover(scenario: Scenario, plan: Plan, key: TripKey, *, time_limit: float = 2.0) -> list[Remedy]:
    """Smallest first. Other trains keep their units, so a full re-plan may need less; none found proves nothing."""
    trip = find_trip(scenario, *key)
    if trip.key in plan.units_on:
        raise refusal("train", f"{trip.train} is covered already", f"{trip.train} 已有动车组担当")
    if scenario.repeating:
        return []
    search = _Search(scenario, plan, trip, time.monotonic() + time_limit)
    longest = 0 if trip.kind == "standby" else LONGEST_DELAY
    alone = search.least_delay((), longest)
    if alone and not alone[0]:
        return [alone[1]]
    found, longest = [alone] if alone else [], alone[0] - 1 if alone else longest
    for choices in ideas(scenario, plan, trip):
        best = None
        for steps in choices:
            best = search.least_delay(steps, best[0] - 1 if best else longest) or best
            if best and not best[0]:
                break
        found += filter(None, [best])
    found.sort(key=lambda item: item[0] > SHORT_DELAY)
    return [remedy for _, remedy in found]


def can_cover(scenario: Scenario, plan: Plan, key: TripKey, *, time_limit: float = 5.0) -> bool:
    """Whether units are free for the uncovered train as things are, with the other trains keeping theirs."""
    trip = find_trip(scenario, *key)
    if scenario.repeating or trip.key in plan.units_on or trip.start < (plan.now or 0):
        return False
    return _Search(scenario, plan, trip, time.monotonic() + time_limit).least_delay((), 0) is not None


class _Search:
    def __init__(self, scenario: Scenario, plan: Plan, trip: Trip, deadline: float) -> None:
        self.scenario, self.plan, self.trip, self.deadline = scenario, plan, trip, deadline
        report = validate(scenario, plan)
        self.cost, self.faults = report.cost - uncovered_cost(scenario, trip), {f.message for f in report.faults}

    def least_delay(self, steps: tuple[Step, ...], longest: int) -> tuple[int, Remedy] | None:
        if longest < 0 or time.monotonic() > self.deadline:
            return None
        editor = self._editor(steps)
        waits = self._waits(editor)
        for minutes in sorted({wait for _, wait in waits if wait <= longest})[:_MOST_TRIES]:
            late = (*steps, delay(self.trip, minutes)) if minutes else steps
            units = [unit for unit, wait in waits if wait <= minutes]
            if remedy := self._cover(self._editor(late) if minutes else editor, late, list(dict.fromkeys(units))):
                return minutes, remedy
        return None

    def _editor(self, steps: tuple[Step, ...]) -> Editor:
        return Editor(what_if(apply(self.scenario, _disruptions(steps)), _changes(steps)), self.plan)

    def _waits(self, editor: Editor) -> list[tuple[str, int]]:
        """For each gap between a unit's trains that is long enough, how long the train would wait for the unit."""
        trip, waits = editor.scenario.trips[self.trip.key], []
        for unit in editor.candidates(trip):
            for last, following in pairwise([None, *editor.trains[unit], None]):
                first = _first_departure(editor, unit, last, trip)
                for leaves in (first, *(at for at in _after_packages(editor, unit, trip) if at > first)):
                    run = replace(Activity.of_trip(trip), end=trip.end + leaves - trip.start)
                    if not following or editor.first_ready(unit, run, following.origin) <= following.start:
                        waits.append((unit, leaves - trip.start))
        return waits

    def _cover(self, editor: Editor, steps: tuple[Step, ...], units: list[str]) -> Remedy | None:
        scenario, trip = editor.scenario, editor.scenario.trips[self.trip.key]
        train, evaluator, legal = Activity.of_trip(trip), cache(partial(DeltaEvaluator, editor)), []
        for crew in self._crews(editor, trip, units):
            draft = editor.draft({unit: [*editor.trains[unit], train] for unit in crew})
            for choice in (draft, *_staying(draft, train)):
                if not (verdict := evaluator().verdict(choice)).fault:
                    legal.append((verdict.extra_cost, crew, choice))
        if not legal:
            return None
        _, crew, draft = min(legal, key=lambda item: item[0])
        plan = editor.plan_of(draft)
        report = validate(scenario, plan)
        if any(fault.message not in self.faults for fault in report.faults):
            return None
        plan = replace(plan, cost=report.cost, kpis=report.kpis)
        put_off = [_put_off(unit, work) for unit in crew for work in editor.put_off(unit, draft.rosters[unit])]
        text = _text([*(step.text for step in steps), *put_off], crew)
        return Remedy(text, _disruptions(steps), _changes(steps), report.cost - self.cost, plan)

    def _crews(self, editor: Editor, trip: Trip, units: list[str]) -> Iterator[tuple[str, ...]]:
        """Formations of units that could each run the train; those that work already come first, as they cost less."""
        train, pinned = Activity.of_trip(trip), editor.scenario.pinned.get(trip.key, set())
        units = sorted(units, key=lambda unit: (unit not in pinned, not editor.trains[unit]))
        for kind, size in editor.scenario.formations(trip):
            ours = (unit for unit in units if editor.scenario.unit_by_name[unit].type == kind.name)
            in_time = takewhile(lambda _: time.monotonic() < self.deadline, ours)
            able = [unit for unit in in_time if _is_able(editor, unit, train)]
            working = [crew for crew in islice(combinations(able, size), 200) if pinned <= set(crew)]
            idle = [unit for unit in able if not editor.trains[unit]]
            yield from dict.fromkeys([*working[:_MOST_TRIES], *islice(combinations(idle, size), 2)])


def _first_departure(editor: Editor, unit: str, last: Activity | None, trip: Trip) -> int:
    """A unit that is out of service sets out for the train once it is back."""
    leaves = max(trip.start, editor.first_ready(unit, last, trip.origin))
    free = last.end if last else editor.starts.by_unit[unit].free
    for since, until in sorted(outages_of(editor.scenario, unit)):
        if since <= leaves < until or since <= free < until:
            back = editor.first_ready(unit, last, trip.origin, until) if until < NEVER else NEVER
            leaves = max(leaves, back)
    return leaves


def _after_packages(editor: Editor, unit: str, trip: Trip) -> Iterator[int]:
    """When the unit could leave with the train after each of its packages."""
    for work in editor.work[unit]:
        if work.origin == editor.starts.by_unit[unit].place:
            yield editor.first_ready(unit, None, trip.origin, work.end)
        else:
            yield editor.first_ready(unit, work, trip.origin)


def _is_able(editor: Editor, unit: str, train: Activity) -> bool:
    """Room is judged for the whole formation, which may yet stay where the train ends."""
    draft = editor.draft({unit: [*editor.trains[unit], train]})
    return all(refusal.rule in ("room", "night") for refusal in draft.refusals)


def _staying(draft: Draft, train: Activity) -> Iterator[Draft]:
    """The same, but the formation stays where the train ends, if that is its last."""
    ends = {unit: acts.index(train) + 1 for unit, acts in draft.rosters.items()}
    if not any(act.key for unit, acts in draft.rosters.items() for act in acts[ends[unit] :]):
        yield Draft({unit: acts[: ends[unit]] for unit, acts in draft.rosters.items()})


def _disruptions(steps: tuple[Step, ...]) -> tuple[Disruption, ...]:
    return tuple(step.record for step in steps if isinstance(step.record, Disruption))


def _changes(steps: tuple[Step, ...]) -> tuple[Change, ...]:
    return tuple(step.record for step in steps if isinstance(step.record, Change))


def _put_off(unit: str, work: Activity) -> Text:
    return Text(f"{unit}'s {work.package} is put off", f"推迟 {unit} 的{work.package}")


def _text(parts: list[Text], crew: tuple[str, ...]) -> Text:
    units = " + ".join(crew)
    if not parts:
        return Text(f"No change is needed: {units} can run it", f"无需任何变更：{units} 即可担当")
    return Text(
        f"If {' and '.join(parts)}, {units} can run it", f"若{'，且'.join(s.zh for s in parts)}，可由 {units} 担当"
    )
