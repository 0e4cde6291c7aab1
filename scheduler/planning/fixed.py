"""Fixed duties: keep a plan's duties, and assign named units to them day after day, with inspections between."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from scheduler.model import InputError, Plan, Problem, Scenario, Text, Trip, refusal
from scheduler.planning import greedy
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.network.build import build_network
from scheduler.planning.options import Options, Progress
from scheduler.planning.planner import NoPlan, Request, make_plan
from scheduler.planning.scope import Scope
from scheduler.planning.search.rolling import roll_through
from scheduler.rules.duties import FixedDuties, Link, Part

MOST_DAYS = 31
_DEFAULTS = Options()


def assign_fixed_duties(
    scenario: Scenario,
    source: Plan,
    options: Options = _DEFAULTS,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Plan:
    """A validated plan that works the source's duties on each of the scenario's days. It claims no lower bound.

    It breaks a duty only where a rule forces that or a train is saved, and a notice says so.
    Raises InputError if it finds no valid plan even so.
    """
    if scenario.repeating or not 1 <= scenario.days <= MOST_DAYS:
        raise refusal(
            "days",
            f"fixed duties need a dated plan of 1 to {MOST_DAYS} days",
            f"固定交路需要 1 至 {MOST_DAYS} 天的按日期计划",
        )
    if not scenario.units:
        raise refusal("", "fixed duties need a fleet of named units", "固定交路需要动车组清单")
    duties = FixedDuties(scenario, source)

    def report(progress: Progress) -> None:
        if on_progress and progress.plan:
            on_progress(replace(progress, lower_bound=0, plan=_explained(duties, progress.plan)))

    scope = Scope(partial(build_network, duties=duties), partial(greedy.rosters, duties=duties), duties)
    request = Request(scenario, scope=scope, search=_search)
    try:
        return _explained(duties, make_plan(request, options, on_progress and report, stop))
    except NoPlan as failure:
        causes = (
            Text(f"the duties cannot be kept: {fault.message}", f"无法保持这些交路：{fault.message.zh}")
            for fault in failure.faults[:10]
        )
        raise InputError(map(Problem, causes)) from None


def _search(incumbent: Incumbent, options: Options) -> None:
    """A day that is left to the rule of thumb loses more than finishing gains, so little time is kept back for that."""
    deadline = incumbent.deadline
    deadline.reserve = min(deadline.reserve, deadline.seconds)
    roll_through(incumbent, options, judged=False)


def _explained(duties: FixedDuties, plan: Plan) -> Plan:
    return replace(plan, lower_bound=None, notices=(*plan.notices, *_notices(duties, plan)))


def _notices(duties: FixedDuties, plan: Plan) -> Iterator[Text]:
    stood_in: dict[str, set[str]] = defaultdict(set)
    days: Counter[Text] = Counter()
    for trip, part, _ in sorted(duties.lapses(plan.rosters), key=lambda lapse: lapse.trip.train):
        link = duties.links[trip.train]
        if part is Part.FORMATION:
            stood_in[link.kind.name].add(trip.train)
        elif part is Part.WAY_ON or link.follows or link.comes_from or trip.date > plan.date:  # else no night is broken
            days[_broken(trip, part, link)] += 1
    for text, count in days.items():
        yield Text(f"{text}, on {count} of the days", f"{text.zh}，共 {count} 天")
    for kind, trains in sorted(stood_in.items()):
        yield Text(
            f"On one day or more, another formation stands in for the {kind} of {', '.join(sorted(trains))}",
            f"{'、'.join(sorted(trains))} 至少有一天由其他编组代替 {kind} 担当",
        )


def _broken(trip: Trip, part: Part, link: Link) -> Text:
    train, station = trip.train, trip.origin
    if part is Part.WAY_ON:
        return Text(f"After {train}, its formation does not go to {link.goes_to}", f"{train} 终到后未去{link.goes_to}")
    if link.comes_from:
        return Text(
            f"The formation of {train} does not come from {link.comes_from}", f"{train} 的编组并非来自{link.comes_from}"
        )
    return Text(
        f"The duty of {train} is broken, and another formation takes over at {station} before it",
        f"{train} 所在交路中断，在{station}换车后再开 {train}",
    )
