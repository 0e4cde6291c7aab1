"""Formations that stand at a station when planning takes over, and whether they can get to a depot."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from scheduler.model import DAY, NEVER, Route, Text, Wear
from scheduler.validation.availability import barred_spans
from scheduler.validation.case import Case
from scheduler.validation.depots import has_room
from scheduler.validation.empty_runs import Span, overlaps, uses_a_section, windows_on
from scheduler.validation.packages import Counters
from scheduler.validation.permissions import notice_ends
from scheduler.validation.report import Stay, UnitTrace
from scheduler.validation.rosters import excess


class Run(NamedTuple):
    depot: str
    start: int
    end: int
    km: int


class Waiting:
    """One formation, as the facts leave it."""

    def __init__(self, case: Case, traces: Sequence[UnitTrace]) -> None:
        self.case, self.scenario = case, case.scenario
        self.units, self.type = [trace.unit.name for trace in traces], traces[0].unit.type
        self.station, self.arrived = traces[0].unit.location, case.scenario.start
        self.free = max(case.scenario.start, case.now or 0, *(trace.unit.ready or 0 for trace in traces))
        self.wear: list[tuple[int, Wear]] = []  # with the minute at which it holds
        self.counters = [Counters(case, unit) for unit in self.units]
        for trace, counters in zip(traces, self.counters, strict=True):
            facts = case.frozen.get(trace.unit.name, ())
            for act in facts:
                counters.follow(act)
            since = facts[-1].end if facts else case.scenario.start
            wear_now = trace.wear_after[len(facts) - 1] if facts else trace.wear_at_start
            # Planners count a past inspection's last minutes as hours used, and may so find no way out.
            inspected = any(act.is_inspection for act in facts)
            on_track = case.on_track(trace.unit.name, 1) if facts and not inspected else 0
            self.wear += [(since - on_track, wear) for wear in wear_now]
            if facts:
                self.station = facts[-1].destination
                self.arrived = max((act.end for act in facts if act.origin != act.destination), default=self.arrived)
                self.free = max(self.free, since + case.least_turn(trace.unit.name, self.station))
        self.outages = [span for unit in self.units for span in case.scenario.outage_spans.get(unit, ())]
        presence = (case.scenario.presence[unit] for unit in self.units if unit in case.scenario.presence)
        self.due_in = min((own.leaves for own in presence), default=NEVER)  # in a depot, to go away
        able = [run for run in self._runs() if self._within_limits(run) and run.end <= self.due_in]
        # The clock stops where a plan ends, so a run at that very minute may lie in the past.
        self.ways_out = [run for run in able if not run.start == case.now == case.scenario.end]
        self.is_too_late = len(able) > len(self.ways_out)

    @property
    def leaves(self) -> int:
        """The first time at which it can have gone."""
        return min((run.start for run in self.ways_out), default=NEVER)

    def why_stuck(self, stays: Mapping[str, Sequence[Stay]]) -> Text | None:
        if any(has_room(self.scenario, stays, run.depot, self.type, len(self.units), run.end) for run in self.ways_out):
            return None
        if self.ways_out:
            return Text("no depot in reach has room", "可到达的动车所均已满")
        if self.is_too_late:
            return Text("this plan is over, so the next one must move it", "本计划已结束，须由下一份计划安排回所")
        if self.due_in <= self.free or any(map(self._within_limits, self._runs())):
            return Text("it cannot reach a depot before it is to go away", "无法在离段前到达动车所")
        if any(self._runs()):
            return Text("it cannot reach a depot within its limits", "无法在检修周期内到达动车所")
        routes = self.scenario.routes.to_depots(self.station)
        if not routes:
            return Text("no line leads to a depot", "没有通往动车所的径路")
        if self._first_start(0, (), []) is None:
            return Text("it is out of service, or coupled to a unit that is", "本组或与之重联的动车组停运")
        if all(any(self._barred(route.destination)) for route in routes):
            return Text("it may not use the line to any depot", "受运用限制，不得经通往各动车所的线路运行")
        if not self.scenario.rules.unpathed_runs and all(uses_a_section(self.scenario, route) for route in routes):
            return Text("no timetabled path leads to a depot", "没有回所的图定空送运行线")
        if any(self._without_path(route) for route in routes):
            return Text("no path to a depot can be had from control", "无法从调度取得回所运行线")
        return Text("the way to every depot is closed", "通往各动车所的区间均已封锁")

    def _runs(self) -> Iterator[Run]:
        scenario = self.scenario
        for route in scenario.routes.to_depots(self.station):
            if scenario.rules.unpathed_runs or not uses_a_section(scenario, route):
                held = [*self._without_path(route), *self._barred(route.destination)]
                start = self._first_start(route.minutes, route.closed, windows_on(self.case, route), held)
                if start is not None:
                    yield Run(route.destination, start, start + route.minutes, route.km)
        for run in scenario.path_runs.values():
            if run.origin == self.station and scenario.is_depot(run.destination) and run.start >= self.free:
                way = scenario.routes.between(run.origin, run.destination)
                closed = way is not None and overlaps(way.closed, run.start, run.end)
                taken = any(unit not in self.units for unit in self.case.on_path.get((run.path, run.start), ()))
                held = [*self.outages, *self._barred(run.destination)]
                if not closed and not taken and not overlaps(held, run.start, run.start):
                    yield Run(run.destination, run.start, run.end, run.km)

    def _barred(self, depot: str) -> Iterator[Span]:
        return barred_spans(self.scenario, self.units, self.station, depot)

    def _without_path(self, route: Route) -> list[Span]:
        """When control gives no new path along the route."""
        first = notice_ends(self.case)
        return [*route.refused, (0, first)] if first and uses_a_section(self.scenario, route) else [*route.refused]

    def _first_start(
        self, minutes: int, closed: tuple[Span, ...], windows: list[Span], refused: Sequence[Span] = ()
    ) -> int | None:
        """Only a night window is worth waiting out past the plan's end."""
        last, held = max(self.scenario.end, self.free), [*self.outages, *refused]
        starts = [self.free, *(until for _, until in (*closed, *held) if until <= last)]
        starts += [until for _, until in windows if until <= last + DAY]
        return min(
            (
                start
                for start in starts
                if start >= self.free
                and not overlaps([*closed, *windows], start, start + minutes)
                and not overlaps(held, start, start)
                and (start <= last or overlaps(windows, last, last + minutes))
            ),
            default=None,
        )

    def _within_limits(self, run: Run) -> bool:
        if any(counters.overdue(run.end, run.km) for counters in self.counters):
            return False
        return not any(excess(wear, run.km, run.end - since) for since, wear in self.wear)


def waiting_formations(case: Case, traces: Mapping[str, UnitTrace]) -> list[Waiting]:
    is_depot = case.scenario.is_depot
    groups: dict[Hashable, list[UnitTrace]] = defaultdict(list)
    for name, trace in traces.items():
        unit, facts = trace.unit, case.frozen.get(name, ())
        if is_depot(facts[-1].destination if facts else unit.location) or case.is_rescued(name):
            continue
        formation: Hashable = (unit.location, unit.type, unit.formation) if unit.formation else name
        for act in facts:
            if act.key or act.path:
                formation = act.key or (act.path, act.start)
            elif is_depot(act.origin):
                formation = name  # what leaves a depot is a formation only once a train or a path carries it
        groups[formation, facts[-1].destination if facts else unit.location].append(trace)
    return [Waiting(case, group) for group in groups.values()]
