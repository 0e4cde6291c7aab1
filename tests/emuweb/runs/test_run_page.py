"""The run's page says whose work each round, the plan and the bound are."""

import pytest

from emuweb.days.services import plan_day
from emuweb.fleet.models import Unit
from emuweb.planning.models import RunPoint
from emuweb.runs.worker import supervision
from tests.emuweb.plans.test_figures import words
from tests.emuweb.steps import DATE


@pytest.mark.slow
def test_a_worker_runs_the_master_and_tells_too_small_a_fleet_how_many_trains_must_go(example, dispatcher, as_viewer):
    Unit.objects.exclude(pk=Unit.objects.order_by("pk")[0].pk).delete()
    run = plan_day(date=DATE, user=dispatcher)
    supervision.execute(run.pk)
    stored, page = run.plans.get(), words(as_viewer.get(run.get_absolute_url()))
    assert "1 CP-SAT master and subproblem" in page and "Proved by" in page
    assert 1 < run.must_go <= stored.uncovered_count
    for said in (page, words(as_viewer.get(stored.get_absolute_url()))):
        assert f"no plan leaves fewer than {run.must_go} trains" in said


def test_a_round_on_a_part_of_the_days_shows_no_bound(draft, as_viewer):
    draft.run.points.all().delete()
    point = {"round": 1, "part": "window", "master_bound": 0, "verdict": "better", "proved_by": "plain"}
    RunPoint.objects.create(run=draft.run, seconds=1, objective=900, lower_bound=700, **point)
    said = words(as_viewer.get(draft.run.get_absolute_url()))
    assert "1 CP-SAT, on a part of the days 1.0 – A better plan 900" in said
    assert "Proved by Each train at its cheapest" in said and "no plan leaves fewer" not in said
