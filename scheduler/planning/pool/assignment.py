"""The paper's subproblem: paths go to named units within their limits, worn units first."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ortools.sat.python import cp_model

from scheduler.model import Activity, Roster, Unit
from scheduler.planning import cpsat
from scheduler.planning.deadline import Deadline
from scheduler.planning.network.graph import Block, Kind, Network
from scheduler.planning.network.paths import activities
from scheduler.planning.pool.paths import Path
from scheduler.planning.rosters.inspections import first_overrun, without_needless_inspections
from scheduler.rules.starts import Start

EFFORT = 2.0  # in CP-SAT's deterministic seconds
Activities = tuple[Activity, ...]


class Choice(NamedTuple):
    block: Block
    path: Path
    activities: Activities
    units: cpsat.Variable


def assign(
    network: Network, flows: Mapping[int, int], paths: Mapping[int, list[Path]], deadline: Deadline
) -> tuple[list[Roster] | None, float]:
    """Rosters that make the flow's moves, if there are any; and the effort spent."""
    model = cp_model.CpModel()
    moves = {path: activities(network, path) for some in paths.values() for path in some}
    choices: list[Choice] = []
    for block in network.blocks:
        deadline.check()
        own = [
            Choice(block, path, acts, model.new_int_var(0, block.count, ""))
            for path in paths[block.node]
            for acts in _with_inspections(network, block, moves[path])
            if _allowed(network, block, acts)
        ]
        model.add(cp_model.LinearExpr.sum([choice.units for choice in own]) == block.count)
        choices += own
    _cover(model, network, flows, choices)
    _share_tracks(model, network, choices)
    model.minimize(cp_model.LinearExpr.weighted_sum([c.units for c in choices], [_price(network, c) for c in choices]))
    outcome = cpsat.run(model, deadline, EFFORT)
    effort = outcome.solver.deterministic_time + len(choices) / 20_000
    if not outcome.found:
        return None, effort
    return _rosters(network, [choice for choice in choices for _ in range(outcome.solver.value(choice.units))]), effort


def _first(network: Network, block: Block) -> Start:
    """One of the block's units, which are all alike."""
    if block.starts:
        return block.starts[0]
    return network.starts.follow(Unit("", network.scenario.types[block.type].name, network.places[0]), ())


def _with_inspections(network: Network, block: Block, moves: Activities) -> Iterator[Activities]:
    """The moves as they are if the limits allow; else with the inspections needed, on arrival or before leaving."""
    scenario, start = network.scenario, _first(network, block)
    if not moves or not first_overrun(network.scenario, start, moves):
        yield moves
        return
    minutes = scenario.rules.inspection_min
    for early in () if scenario.repeating else (True, False):
        acts, since = [], start.inspect_from
        for move in moves:
            if scenario.is_depot(move.origin) and since + minutes <= move.start:
                begins = since if early else move.start - minutes
                acts.append(Activity("inspection", move.origin, move.origin, begins, begins + minutes))
            acts.append(move)
            since = move.end
        if not first_overrun(network.scenario, start, acts):
            yield without_needless_inspections(network.scenario, start, tuple(acts))


def _allowed(network: Network, block: Block, acts: Activities) -> bool:
    """A unit with an outage or a pin has a block of its own."""
    scenario, name = network.scenario, block.starts[0].unit.name if block.starts else ""
    spans = () if scenario.repeating else scenario.outage_spans.get(name, ())
    return not any(act.is_move and since <= act.start < until for since, until in spans for act in acts)


def _cover(model: cp_model.CpModel, network: Network, flows: Mapping[int, int], choices: list[Choice]) -> None:
    kinds, takers = network.arcs.kind.tolist(), defaultdict(list)
    for choice in choices:
        for arc in choice.path:
            takers[arc].append(choice)
    firsts = {choice.path[0] for choice in choices}
    for arc, units in flows.items():
        if kinds[arc] != Kind.STAND or arc in firsts:
            model.add(cp_model.LinearExpr.sum([choice.units for choice in takers[arc]]) == units)
        if kinds[arc] == Kind.TRAIN:
            for name in network.scenario.pinned.get(network.trips[network.arcs.detail[arc]].key, ()):
                pinned = [c.units for c in takers[arc] if c.block.starts and c.block.starts[0].unit.name == name]
                model.add(cp_model.LinearExpr.sum(pinned) == 1)


def _share_tracks(model: cp_model.CpModel, network: Network, choices: list[Choice]) -> None:
    for depot in network.scenario.depots:
        if depot.inspection_tracks is None:
            continue
        takers = defaultdict(list)
        for choice in choices:
            for act in choice.activities:
                if not act.is_move and act.origin == depot.name:
                    takers[act.start, act.end].append(choice.units)
        frozen = [act for done in network.starts.frozen.values() for act in done if not act.is_move]
        for minute, _ in takers:
            busy = sum(act.origin == depot.name and act.start <= minute < act.end for act in frozen)
            at_once = [units for (since, until), some in takers.items() if since <= minute < until for units in some]
            model.add(cp_model.LinearExpr.sum(at_once) <= max(0, depot.inspection_tracks - busy))


def _price(network: Network, choice: Choice) -> int:
    """Changes in a re-plan come first, then inspections, then the km left to a unit that sets out."""
    if not choice.activities:
        return 0
    wear = _first(network, choice.block).wear[0]
    kept = sum(extra.cost < 0 and extra.arc in choice.path for extra in choice.block.extras)
    inspections = sum(not act.is_move for act in choice.activities)
    return wear.max_km * (10 * inspections - 100 * kept) + wear.max_km - wear.km


def _rosters(network: Network, taken: list[Choice]) -> list[Roster]:
    rosters, named = [], Counter[int]()
    for block, _, acts, _ in sorted(taken, key=lambda c: c.activities[0].start if c.activities else math.inf):
        kind, number = network.scenario.types[block.type].name, named[id(block)]
        named[id(block)] += 1
        name = block.starts[number].unit.name if block.starts else f"{kind}-{number + 1:03}"
        rosters.append(Roster(name, (*network.starts.frozen.get(name, ()), *acts), kind))
    return rosters
