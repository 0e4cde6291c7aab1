"""Measures the planner on named cases, and prints a Markdown table. Each run stops once it has proved its target.

python -m benchmarks.solver demos                             # needs no data but the built-in demos
python -m benchmarks.solver days wuhan-week                   # sets and cases; --list names them
python -m benchmarks.solver days --against ../old --repeat 5  # in turn with another checkout
python -m benchmarks.solver wuhan --without all --one-core
"""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.cases import CASES, SETS, Case
from benchmarks.trial import PARTS, Setup, Trial, trial

COLUMNS = (
    *("Case", "Set-up", "Trains", "Target", "First plan", "Target met", "Whole run"),
    *("Cost", "Bound", "Gap", "Uncovered", "Judge's faults", "Peak MB"),
)


def setups(case: Case, args: argparse.Namespace) -> Iterator[tuple[str, Setup]]:
    yield "as it is", Setup()
    if args.against and not case.depot_rules:
        yield args.against.name, Setup(checkout=args.against.resolve())
    if args.one_core:
        yield "one core", Setup(cores=1)
    for part in PARTS if "all" in args.without else args.without:
        yield f"without {part}", Setup(without=part)


def cells(case: Case, run: Trial) -> Iterable[object]:
    times = (run.first_plan, run.proven(case.gap), run.seconds)
    yield f"{case.gap:.2%} in {case.seconds} s"
    yield from ("never" if seconds is None else f"{seconds:.1f} s" for seconds in times)
    yield from (f"{run.plan['cost']:,}", f"{run.plan['lower_bound']:,}", f"{run.gap:.3%}", len(run.plan["uncovered"]))
    yield from ("n/a" if run.faults is None else run.faults, run.megabytes)


def plot(runs: dict[str, Trial], path: Path) -> None:
    from matplotlib import pyplot as plt

    _, axes = plt.subplots(figsize=(8, 4), layout="constrained")
    for name, run in runs.items():
        points = [(seconds, max(100 * (1 - bound / cost), 0.001)) for seconds, cost, bound, _ in run.steps if cost]
        axes.step(*zip(*points, strict=True), where="post", label=name)
    axes.set(xscale="log", yscale="log", xlabel="seconds since the process started", ylabel="proven gap, %")
    axes.legend()
    plt.savefig(path, dpi=90)


def print_row(row: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, row))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", default=["days"], help="sets or cases")
    parser.add_argument("--list", action="store_true", help="names the sets and their cases")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="also runs each case with this code")
    parser.add_argument("--repeat", type=int, default=1, help="runs the set-ups in turn so often, and shows the median")
    parser.add_argument("--one-core", action="store_true", help="also runs each case on one core")
    parser.add_argument("--without", nargs="+", default=[], choices=[*PARTS, "all"], help="parts to switch off in turn")
    parser.add_argument("--time-limit", type=float, help="seconds for each run, in place of the target's")
    parser.add_argument("--plot", type=Path, help="draws the proven gap against time")
    args = parser.parse_args()
    if args.list:
        print("\n".join(f"{name}: {' '.join(cases)}" for name, cases in SETS.items()))
        return
    if unknown := set(args.names) - {*SETS, *CASES}:
        parser.error(f"no such set or case: {', '.join(sorted(unknown))}")
    for _, setup in setups(CASES["example"], args) if args.against else ():
        trial(CASES["example"].scenario(), {}, setup)  # a checkout compiles its core on first use
    print_row(COLUMNS)
    print_row(["---"] * 2 + ["--:"] * (len(COLUMNS) - 2))
    runs: dict[str, Trial] = {}
    for name in (case for given in args.names for case in SETS.get(given, [given])):
        case = CASES[name]
        scenario = case.scenario()
        options = {"time_limit": args.time_limit or case.seconds, "gap": case.gap, "method": case.method}
        wanted = dict(setups(case, args))
        rounds = [{label: trial(scenario, options, own) for label, own in wanted.items()} for _ in range(args.repeat)]
        for label in wanted:
            run = sorted((own[label] for own in rounds), key=lambda run: run.seconds)[args.repeat // 2]
            runs.setdefault(name, run)
            print_row([f"`{name}`", label, len(scenario.trips), *cells(case, run)])
    worst, met = max(runs, key=lambda name: runs[name].gap), sum(run.gap <= CASES[n].gap for n, run in runs.items())
    print(f"\n{met} of {len(runs)} met their target. The widest gap is {runs[worst].gap:.2%}, in `{worst}`.")
    if args.plot:
        plot(runs, args.plot)


if __name__ == "__main__":
    main()
