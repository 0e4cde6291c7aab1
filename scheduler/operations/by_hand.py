"""Pins, inspections and tracks that a dispatcher has placed. A later plan keeps them, or says that it has not."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from scheduler.model import Activity, Pin, Plan, Roster, Scenario, Text, activities_by_unit, clock_text
from scheduler.model.yard import steps_on
from scheduler.planning.rosters import Builder, Work, depot_stays, inspection_windows
from scheduler.rules.availability import restricted_from_train
from scheduler.rules.starts import Starts
from scheduler.rules.turns import in_outage
from scheduler.validation import validate
from scheduler.validation.report import as_judged
from scheduler.yard.planner import track_not_kept
from scheduler.yard.rostered import with_yard, without_yard

FURTHEST = 6 * 60  # minutes by which an inspection is moved, rather than given up
MOST_TRIES = 8  # plans that are validated for one inspection

Rosters = Mapping[str, Sequence[Activity]]


def placed_inspections(scenario: Scenario, plan: Plan) -> list[tuple[str, Activity]]:
    """With their units, and on the scenario's clock. Those of earlier days are left out."""
    rosters = activities_by_unit(plan, scenario.date).items()
    return [(unit, act) for unit, acts in rosters for act in acts if act.by_hand and act.start >= scenario.start]


def keep_placed(scenario: Scenario, plan: Plan, source: Plan, previous: Plan | None = None) -> Plan:
    """The valid plan with those of the source's placed inspections that cost it no train and break no rule.

    Its shunting has the tracks that the source was given by hand, as far as they can be kept.
    The search does not know of them, so its bound still holds. `previous` is the plan that changes count against.
    """
    kept = _with_inspections(scenario, plan, source, previous)
    has_tracks_by_hand = source != previous and any(step.by_hand for step in source.shunting)
    if kept is plan and plan.has_yard and not has_tracks_by_hand:
        return plan
    return with_yard(scenario, kept, previous, source=source if has_tracks_by_hand or not plan.has_yard else plan)


def _with_inspections(scenario: Scenario, plan: Plan, source: Plan, previous: Plan | None) -> Plan:
    placed = placed_inspections(scenario, source)
    if not placed or scenario.repeating:
        return plan
    keeper = _Keeper(scenario, without_yard(plan), previous)
    keeper.mark(placed)
    for unit, inspection in placed:
        if unit in keeper.rosters and inspection.start < scenario.end + FURTHEST and not inspection.frozen:
            keeper.keep(unit, inspection)
    return keeper.plan()


class _Keeper:
    def __init__(self, scenario: Scenario, plan: Plan, previous: Plan | None) -> None:
        self.scenario, self.given, self.previous = scenario, plan, previous
        self.rosters: Rosters = {name: plan.activities.get(name, ()) for name in scenario.unit_by_name}
        fixed = {unit: [act for act in acts if act.frozen or act.rescue] for unit, acts in self.rosters.items()}
        self.starts = Starts(scenario, fixed, plan.now)
        self.report = validate(scenario, self._plan_of(self.rosters), previous=previous)

    def plan(self) -> Plan:
        plan = as_judged(self._plan_of(self.rosters), self.report)
        bound = self.given.lower_bound
        notices = tuple(dict.fromkeys((*self.given.notices, *plan.notices)))
        return replace(plan, lower_bound=bound and min(bound, plan.objective or 0), notices=notices)

    def _plan_of(self, rosters: Rosters) -> Plan:
        types = {roster.unit: roster.type for roster in self.given.rosters}
        working = tuple(Roster(unit, tuple(acts), types.get(unit, "")) for unit, acts in rosters.items() if acts)
        return replace(self.given, rosters=working, cost=None, lower_bound=None, change_cost=0)

    def _accept(self, changed: Rosters) -> bool:
        rosters = {**self.rosters, **changed}
        report = validate(self.scenario, self._plan_of(rosters), previous=self.previous)
        if is_good := report.valid and set(report.uncovered) <= set(self.report.uncovered):
            self.rosters, self.report = rosters, report
        return is_good

    def mark(self, placed: Sequence[tuple[str, Activity]]) -> None:
        """A search may have moved a placed inspection, or handed it to another unit with its roster."""
        for unit, acts in list(self.rosters.items()):
            own = {replace(act, frozen=False) for name, act in placed if name == unit}
            if any(act.by_hand and not act.frozen and act not in own for act in acts):
                self._accept({unit: [act for act in acts if not act.by_hand or act.frozen or act in own]})
            marked = [act if act.frozen else replace(act, by_hand=act in own) for act in self.rosters[unit]]
            self.rosters = {**self.rosters, unit: marked}

    def keep(self, unit: str, inspection: Activity) -> None:
        if any(replace(act, frozen=False) == inspection for act in self.rosters[unit]):
            return
        for attempts in (self._on_time(unit, inspection), self._at_another_time(unit, inspection)):
            if any(map(self._accept, islice(attempts, MOST_TRIES))):
                return

    def _builder(self, unit: str, inspection: Activity) -> Builder:
        """The inspection takes the place of those near it, which the builder makes again if they are needed."""
        done = self.starts.by_unit[unit].done
        near = range(inspection.start - FURTHEST, inspection.end + FURTHEST)
        rest = [
            act
            for act in self.rosters[unit][len(done) :]
            if act.by_hand or not (act.is_inspection and act.start in near and act.level <= inspection.level)
        ]
        rest = sorted([*rest, inspection], key=lambda act: act.start)
        return Builder(self.starts, {**self.rosters, unit: [*done, *rest]})

    def _on_time(self, unit: str, inspection: Activity) -> Iterator[Rosters]:
        if inspection.start < self.starts.by_unit[unit].inspect_from:
            return
        builder = self._builder(unit, inspection)
        rivals = self._rivals(builder, unit, inspection)
        for work in ({unit: builder.trains[unit]}, *self._swaps(builder, unit, inspection)):
            for giving_way in ({}, *({rival: builder.trains[rival]} for rival in rivals if rival not in work)):
                draft = builder.draft({**work, **giving_way})
                rosters = {name: builder.whole(name, acts) for name, acts in draft.rosters.items()}
                if not draft.refusals and inspection in rosters[unit] and self._spares_the_placed(rosters):
                    yield rosters
                    break

    def _spares_the_placed(self, changed: Rosters) -> bool:
        return all(act in acts for unit, acts in changed.items() for act in self.rosters[unit] if act.by_hand)

    def _rivals(self, builder: Builder, unit: str, inspection: Activity) -> list[str]:
        """The units that may have taken its track or its place in the shift, the nearest in time first."""
        found = sorted(
            (abs(act.start - inspection.start), name)
            for name, acts in builder.open.items()
            for act in acts
            if act.is_inspection and act.origin == inspection.origin and name != unit and not act.by_hand
        )
        return [name for minutes, name in found[:3] if minutes <= FURTHEST]

    def _swaps(self, builder: Builder, unit: str, inspection: Activity) -> list[Work]:
        """With a unit of its type that stands in the same depot, so that duties stay whole. The smallest first."""
        swaps, own = [], builder.trains[unit]
        stays = depot_stays(self.scenario, self.starts.by_unit[unit], builder.open[unit])
        for other, start in self.starts.by_unit.items():
            if other == unit or start.kind != self.scenario.type_of(unit):
                continue
            theirs = builder.trains[other]
            meetings = {
                max(one.since, two.since)
                for one in stays
                for two in depot_stays(self.scenario, start, builder.open[other])
                if one.depot == two.depot and max(one.since, two.since) <= min(one.until, two.until, inspection.start)
            }
            for since in sorted(meetings):
                given, taken = ([act for act in trains if act.start >= since] for trains in (own, theirs))
                work = {
                    unit: [act for act in own if act.start < since] + taken,
                    other: [act for act in theirs if act.start < since] + given,
                }
                if not any(act.start < inspection.end and inspection.start < act.end for act in work[unit]):
                    swaps.append((len(given) + len(taken), work))
        return [work for changes, work in sorted(swaps, key=lambda swap: swap[0]) if changes]

    def _at_another_time(self, unit: str, inspection: Activity) -> Iterator[Rosters]:
        start, builder = self.starts.by_unit[unit], self._builder(unit, inspection)
        workshops, rest = builder.bookings.workshops, [act for act in builder.open[unit] if act is not inspection]
        workshops.book(inspection, start.kind, -1)
        found = []
        for index, depot, since, until in inspection_windows(self.scenario, start, rest):
            other = workshops.find(depot, start.kind, inspection.level, since, until, inspection.start)
            if other and depot == inspection.origin and abs(other.start - inspection.start) <= FURTHEST:
                found.append((index, replace(other, by_hand=True)))
        for index, other in sorted(found, key=lambda each: abs(each[1].start - inspection.start)):
            yield {unit: builder.whole(unit, (*rest[:index], other, *rest[index:]))}


def standing_pins(scenario: Scenario, pins: Iterable[Pin], now: int) -> list[Pin]:
    """Those of the dated pins that the scenario lacks and can still keep."""
    crews, kept = {key: set(units) for key, units in scenario.pinned.items()}, []
    for pin in pins:
        trip = scenario.trips.get((pin.train, pin.date or scenario.date))
        if trip and trip.start >= now and not _against(scenario, pin):
            crew, kind = crews.setdefault(trip.key, set()), scenario.type_of(pin.unit)
            most = max(size for other, size in scenario.formations(trip) if other == kind)
            if pin.unit not in crew and len(crew) < most and all(scenario.type_of(name) == kind for name in crew):
                crew.add(pin.unit)
                kept.append(pin)
    return kept


def pins_of(scenario: Scenario) -> list[Pin]:
    """Each with its date."""
    return [Pin(train, unit, date) for (train, date), units in scenario.pinned.items() for unit in sorted(units)]


def _against(scenario: Scenario, pin: Pin) -> Text | None:
    trip, unit = scenario.trips.get((pin.train, pin.date or scenario.date)), scenario.unit_by_name.get(pin.unit)
    if trip is None:
        return Text("the train does not run in this plan", "本计划不开行该车次")
    if unit is None or in_outage(scenario, pin.unit, trip.start):
        return Text("the unit is out of service", "该动车组已停用")
    if why := restricted_from_train(scenario, pin.unit, trip):
        return Text(f"the unit {why}", f"该动车组{why.zh}")
    if all(kind.name != unit.type for kind, _size in scenario.formations(trip)):
        return Text("the train needs another formation", "该车次需要其他编组")
    return None


def pins_not_kept(scenario: Scenario, plan: Plan, pins: Iterable[Pin]) -> Iterator[Text]:
    """A pin whose train has left with its unit has done its work."""
    for pin in pins:
        key = pin.train, pin.date or scenario.date
        trip, crew = scenario.trips.get(key), plan.units_on.get(key, frozenset())
        has_left = trip is not None and trip.start < (plan.now or 0)
        if key[1] < scenario.date or pin.unit in scenario.pinned.get(key, ()) or (has_left and pin.unit in crew):
            continue
        gone = Text("the train's time has passed", "该车次已过发车时间")
        why = _against(scenario, pin) or (gone if has_left else Text("the pin was lifted", "指定已取消"))
        train = f"{pin.train} ({key[1]:%m-%d})" if key[1] != scenario.date else pin.train
        yield Text(
            f"{pin.unit} is no longer held to {train}: {why}.", f"{train} 不再指定由 {pin.unit} 担当：{why.zh}。"
        )


def inspections_not_kept(scenario: Scenario, plan: Plan, source: Plan) -> Iterator[Text]:
    before, after = (
        [(unit, replace(act, frozen=False)) for unit, act in placed_inspections(scenario, each)]
        for each in (source, plan)
    )
    moved = [each for each in after if each not in before]
    for unit, act in (each for each in before if each not in after):
        at = clock_text(act.start)
        english, chinese = (
            f"The inspection of {unit} that was placed by hand at {at}",
            f"手工为 {unit} 安排在 {at} 的检修",
        )
        if new := next((new for name, new in moved if name == unit and abs(new.start - act.start) <= FURTHEST), None):
            moved.remove((unit, new))
            to = clock_text(new.start)
            yield Text(f"{english} has moved to {to}.", f"{chinese}已改至 {to}。")
        else:
            yield Text(f"{english} could not be kept.", f"{chinese}未能保留。")


def tracks_not_kept(scenario: Scenario, plan: Plan, source: Plan) -> Iterator[Text]:
    """A stay that had begun by the time of the new plan has had its track."""
    since, own = plan.now or scenario.start, steps_on(plan.shunting, plan.date, scenario.date)
    for step in (step for step in steps_on(source.shunting, source.date, scenario.date) if step.by_hand):
        time = scenario.start - (source.date != scenario.date) if step.time is None else step.time
        if not since <= time < scenario.end:
            continue
        alike = (other for other in own if (other.depot, other.track) == (step.depot, step.track))
        near = (other for other in alike if other.by_hand or abs((other.time or scenario.start) - time) <= FURTHEST)
        kept = {unit for other in near for unit in other.units}
        yield from (track_not_kept(unit, step.track) for unit in step.units if unit not in kept)
