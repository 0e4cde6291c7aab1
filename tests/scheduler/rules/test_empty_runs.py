import random

import pytest

from scheduler import DAY, Closure, EmptyPath, Rules, Section
from scheduler.rules.empty_runs import empty_run, first_start, is_open, last_start, open_paths
from tests.builders import at, moment, scenario

WINDOW = Rules(night_window="00:30-04:00")


def route(day, origin="B", destination="Depot"):
    """70 minutes from B, 10 from A."""
    return day.routes.between(origin, destination)


@pytest.mark.parametrize(
    ("wanted", "first", "last"),
    [("23:20", "23:20", "23:20"), ("23:21", "04:00+1", "23:20"), ("03:59+1", "04:00+1", "23:20")],
)
def test_a_run_moves_to_the_edge_of_the_window(wanted, first, last):
    day = scenario(rules=WINDOW)
    assert (first_start(day, route(day), at(wanted)), last_start(day, route(day), at(wanted))) == (at(first), at(last))


def test_link_lines_and_open_sections_have_no_window():
    day = scenario(rules=WINDOW, sections=[Section("A", "B", 100, 60, night_window="none")])
    assert first_start(day, route(day), 60) == first_start(day, route(day, "A"), 60) == 60


def test_windows_that_leave_no_time_bar_the_route():
    sections = [
        Section("A", "B", 100, 60, night_window="00:00-12:00"),
        Section("B", "C", 100, 60, night_window="13:00-23:00"),
    ]
    day = scenario(sections=sections)
    assert first_start(day, route(day, "C"), 0) is last_start(day, route(day, "C"), DAY) is None


def test_without_unpathed_runs_only_link_lines_are_left():
    day = scenario(rules=Rules(unpathed_runs=False))
    assert (first_start(day, route(day), 600), first_start(day, route(day, "A"), 600)) == (None, 600)


def test_a_closure_bars_a_path_and_a_window_does_not():
    paths = [
        EmptyPath(name, "B", "A", at(start), at(start) + 60, 100) for name, start in (("P1", "03:10"), ("P2", "12:00"))
    ]
    day = scenario(rules=WINDOW, paths=paths, closures=[Closure("A", "B", moment("12:59"))])
    assert [run.path for run in open_paths(day)] == ["P1"]


@pytest.mark.parametrize("seed", range(10))
def test_the_first_and_last_start_are_the_nearest_open_minutes(seed):
    rng = random.Random(seed)
    closed = rng.randrange(DAY)
    closure = Closure("A", "B", moment(f"0:{closed}"), moment(f"0:{closed + rng.randrange(1, 2 * DAY)}"))
    day = scenario(rules=Rules(night_window=f"{rng.randrange(20, 24)}:00-04:00"), closures=[closure])
    minutes = [minute for minute in range(-DAY, 5 * DAY) if is_open(day, empty_run(route(day), minute))]
    for wanted in rng.sample(range(2 * DAY), 20):
        assert first_start(day, route(day), wanted) == min(minute for minute in minutes if minute >= wanted)
        assert last_start(day, route(day), wanted) == max(minute for minute in minutes if minute <= wanted)
