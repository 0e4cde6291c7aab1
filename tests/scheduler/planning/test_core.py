"""The compiled core on its own: its pricing and its bound against a list of every path, and its interface."""

import ctypes
import math
import random
import re
import subprocess
from collections import Counter, defaultdict
from types import SimpleNamespace

import pytest
from ortools.linear_solver import pywraplp

from scheduler import Options, freeze, solve
from scheduler.demos import bureau
from scheduler.planning.native import abi, compiler
from scheduler.planning.native.engine import Engine
from scheduler.planning.network.build import build_network
from scheduler.planning.network.graph import END, NONE, Arcs, Kind, Use
from scheduler.planning.network.limits import LEVELS, NO_NEED, Clocks, allowance, arc_clocks, type_limits
from scheduler.rules.starts import Starts
from tests.builders import DATE, scenario, train
from tests.random_days import disrupted, random_day

INSPECTIONS = Kind.INSPECTION, Kind.IDEAL_INSPECTION


def engine_for(network, pools, cores=1):
    return Engine(network, pools, 0, ctypes.c_int(0), cores)


def small_network(seed):
    """Every other one is a re-plan, in which units have costs of their own."""
    day, previous, now = (
        random_day(seed, trains=2 if seed % 3 == 0 else 5, units=4, days=1 + (seed % 3 == 0)),
        None,
        None,
    )
    if seed % 2:
        previous = solve(day, Options(method="greedy"))
        day, now = disrupted(seed, day)
    return build_network(Starts(day, previous and freeze(day, previous, now), now), previous)


def open_arcs(network, block):
    """By tail: each arc that the block may take, with its cost and its shares of the rows."""
    entries, costs = defaultdict(Counter), list(network.costs)
    listed = list(zip(*(column.tolist() for column in network.entries), strict=True))
    for arc, row, share in listed:
        entries[arc][row] += share
    relieved = {row for _, row, share in listed if share < 0}
    relieved |= {extra.row for other in network.blocks for extra in other.extras if extra.share < 0}
    room = {at: row.high for at, row in enumerate(network.rows) if row.over == math.inf and at not in relieved}
    closed = {arc for arc, own in entries.items() if any(own[row] > room.get(row, math.inf) for row in own)}
    closed.update(network.barred[block.barred] if block.barred != NONE else ())
    for extra in block.extras:
        costs[extra.arc] += extra.cost
        if extra.row != NONE:
            entries[extra.arc][extra.row] += extra.share
    leaving = defaultdict(list)
    columns = [column.tolist() for column in (*network.arcs, *arc_clocks(network))]
    for index, cells in enumerate(zip(*columns, strict=True)):
        arc = SimpleNamespace(**dict(zip((*Arcs._fields, *Clocks._fields), cells, strict=True)))
        if arc.use != Use.FLOWS and index not in closed and costs[index] < math.inf:
            leaving[arc.tail].append((arc, costs[index], tuple(entries[index].items())))
    return leaving


def every_path(network, block):
    """Walks forwards through all arcs with no regard to cost. Returns each distinct (cost, rows) of a path."""
    leaving, left = open_arcs(network, block), allowance(network, block)
    fresh = type_limits(network)[block.type][0]
    states = {(block.node, left[0], left[LEVELS], 0.0, ())}
    waiting = list(states)
    while waiting:
        node, km, clock, cost, rows = waiting.pop()
        for arc, price, entries in leaving[node]:
            if arc.need != NO_NEED and (arc.km + arc.in_hand > km or arc.need > clock):
                continue
            after = (fresh, arc.grant) if arc.kind in INSPECTIONS else (km - arc.km, clock - arc.ticks)
            state = arc.head, *after, cost + price, rows + entries
            if state not in states:
                states.add(state)
                waiting.append(state)
    return {(cost, rows) for node, _, _, cost, rows in states if node == END}


def random_prices(network, dice):
    """High enough to make a train worth a unit."""
    return [dice.uniform(-30_000, 0) if row.whole else dice.uniform(-500, 500) for row in network.rows]


def assert_cheapest(network, pools, seed):
    engine, dice = engine_for(network, pools), random.Random(seed)
    paths = [every_path(network, block) for block in network.blocks]
    for _ in range(5):
        prices = random_prices(network, dice)
        least = [min(cost + sum(prices[row] * share for row, share in rows) for cost, rows in own) for own in paths]
        assert engine.price(prices).tolist() == pytest.approx(least, abs=0.01)


@pytest.mark.parametrize("seed", range(24))
def test_pricing_finds_each_blocks_cheapest_path(seed):
    assert_cheapest(*small_network(seed), seed)


@pytest.mark.parametrize("seed", range(8))
def test_pricing_keeps_off_barred_arcs_and_keeps_km_in_hand(seed):
    (network, pools), dice = small_network(seed), random.Random(seed)
    trains = [arc for arc, kind in enumerate(network.arcs.kind) if kind == Kind.TRAIN]
    for block in network.blocks[::2]:
        block.barred = len(network.barred)
        network.barred.append([arc for arc in trains if dice.random() < 0.3])
    for arc in trains:
        network.arcs.in_hand[arc] = dice.choice([0, dice.randrange(network.scenario.types[0].max_km)])
    assert_cheapest(network, pools, seed)


def optimum_over_every_path(network):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    sums, total = [[] for _ in network.rows], []
    for block in network.blocks:
        weights = []
        for cost, rows in sorted(every_path(network, block)):
            weights.append(weight := solver.NumVar(0, math.inf, ""))
            total.append(cost * weight)
            for row, share in rows:
                sums[row].append(share * weight)
        solver.Add(sum(weights) == block.count)
    for row, terms in zip(network.rows, sums, strict=True):
        for limit, price, sign in ((row.low, row.under, -1), (row.high, row.over, 1)):
            if math.isfinite(limit):
                beyond = solver.NumVar(0, 0 if price == math.inf else math.inf, "")
                total.append(beyond * (0 if price == math.inf else price))
                solver.Add(sign * (sum(terms) - limit) <= beyond)
    solver.Minimize(sum(total))
    assert solver.Solve() == solver.OPTIMAL
    return solver.Objective().Value() + network.constant


@pytest.mark.parametrize("seed", range(16))
def test_the_bound_rises_to_the_linear_programmes_optimum_and_never_passes_it(seed):
    network, pools = small_network(seed)
    engine = engine_for(network, pools._replace(holds=pools.holds[:0]))
    optimum = optimum_over_every_path(network)
    for _ in range(200):
        engine.relax()
    assert optimum - 1e-4 * abs(optimum) - 1 <= engine.status.bound <= optimum + 0.01


def test_one_core_and_two_take_the_same_steps():
    network, pools = build_network(Starts(bureau(DATE)))
    engines = [engine_for(network, pools, cores) for cores in (1, 2)]
    for engine in engines:
        for _ in range(6):
            engine.relax()
        engine.dive(0.1, 0.02, 8)
    assert engines[0].status == engines[1].status
    assert engines[0].plan() == engines[1].plan() != []


def test_a_broken_network_is_an_error_that_names_the_invariant():
    network, pools = build_network(Starts(scenario([train("G1", "A", "B", "08:00", "09:00")])))
    network.arcs.option[0] = len(network.options)
    with pytest.raises(abi.CoreError, match=r"load.hpp:\d+: .*model.options.* does not hold"):
        engine_for(network, pools)


def test_the_core_has_no_warnings_and_its_structs_and_calls_are_as_python_declares_them():
    def c_type(kind):
        simple = {ctypes.c_double: "double", ctypes.c_int32: "int32_t", ctypes.c_float: "float"}
        return simple.get(kind)

    checks = [
        '#include "api.cpp"',
        "#include <cstddef>",
        "template <class... T> constexpr int arity(Outcome(T...)) { return sizeof...(T); }",
    ]
    for name, struct in vars(abi).items():
        if isinstance(struct, type) and issubclass(struct, ctypes.Structure) and struct.__module__ == abi.__name__:
            name += "<int>" * (struct is abi.Array)
            checks.append(f"static_assert(sizeof({name}) == {ctypes.sizeof(struct)});")
            for field, kind in struct._fields_:
                camel = re.sub("_(.)", lambda found: found[1].upper(), field)
                checks.append(f"static_assert(offsetof({name}, {camel}) == {getattr(struct, field).offset});")
                if c_type(kind):
                    checks.append(f"static_assert(std::is_same_v<decltype({name}::{camel}), {c_type(kind)}>);")
    checks += [f"static_assert(arity({name}) == {len(given)});" for name, given in abi.FUNCTIONS.items()]
    command = compiler.system_compiler() or pytest.skip("There is no C++ compiler")
    command += ["-std=c++17", *compiler.WARNINGS, "-fsyntax-only", f"-I{compiler.FOLDER}", "-x", "c++", "-"]
    done = subprocess.run(command, input="\n".join(checks), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_copy_searches_on_its_own_and_the_gains_of_both_are_kept():
    engine = engine_for(*build_network(Starts(bureau(DATE))))
    for _ in range(3):
        engine.relax()
    engine.dive(0.5, 0.5, 1)  # a poor plan
    first, other = engine.status.cost, engine.copy(seed=1)
    other.improve(2e7, 0)
    assert other.status.cost < engine.status.cost == first
    engine.improve(2e7, 0)
    best = min(engine.status.cost, other.status.cost)
    engine.adopt(other)
    other.adopt(engine)
    assert engine.status.cost == pytest.approx(other.status.cost) and engine.status.cost <= best


def test_checkouts_that_share_a_cache_compile_once(monkeypatch, tmp_path):
    compiled = []
    monkeypatch.setenv("EMUPLAN_BUILD_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(compiler, "_compile", lambda target: compiled.append(target.write_text("built")))
    for checkout, source in (("one", "same"), ("two", "same"), ("three", "other")):
        (folder := tmp_path / checkout).mkdir()
        (folder / "api.cpp").write_text(source)
        monkeypatch.setattr(compiler, "FOLDER", folder)
        assert compiler.build().read_text() == "built"
    assert len(compiled) == 2
