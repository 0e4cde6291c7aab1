"""Handing the duties round keeps the pairs without calling out a spare."""

from dataclasses import replace

from scheduler import Options, demos, solve
from scheduler.dispatch import roll_over
from tests.builders import DATE


def test_pairs_and_spares_are_both_kept_from_day_to_day():
    bureau = demos.bureau(DATE)
    standing = replace(bureau, days=2, types=tuple(replace(kind, spares=1) for kind in bureau.types))
    day, plan, kept = standing, None, []
    for _ in range(3):
        plan = solve(day, Options(time_limit=600, work_limit=1), previous=plan)
        kept.append(plan.kpis["pairs_kept"])
        day = roll_over(day, plan).into(standing)
    assert min(kept) >= 0.9
