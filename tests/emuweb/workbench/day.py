"""One small day with everything that the chart draws, and ways to look at a chart in the browser."""

import datetime as dt
from dataclasses import replace

from django.urls import reverse

from emuweb.planning.storing import store_plan
from scheduler import Plan, Station, Text, Uncovered, UnitType, demos
from scheduler.planning import greedy
from scheduler.rules.starts import Starts
from tests.builders import DATE, TYPE, depot, plan, scenario, train, unit

SCENARIO = scenario(
    trains=[
        train("G1", "A", "B", "08:00", "09:00", cars=16, types=("E",)),
        train("G2", "B", "A", "09:30", "10:30", cars=16, types=("E",)),
        train("G3", "A", "C", "12:00", "14:00", km=200, types=("E",)),
        train("G4", "A", "B", "11:00", "12:00", types=("E",)),
        train("G5", "B", "A", "13:00", "14:00", types=("E",)),
        train("G9", "C", "A", "04:00", "06:00", km=200, types=("F",)),  # no unit can be at C so early
    ],
    units=[unit("U1"), unit("U2"), unit("U3"), unit("U4", km=4900), unit("U5"), unit("V1", type="F")],
    types=[TYPE, UnitType("F", 8)],
    depots=[depot(capacity_units=8, inspection_tracks=2)],
    stations=[Station("C", overnight_units=1)],
)
COUPLED = "Depot>A 07:35, G1, G2, A>Depot 10:45"
ROSTERS = {
    "U1": COUPLED,
    "U2": COUPLED,
    "U3": "Depot>A 11:35, G3",
    "U4": "inspect Depot 03:00, Depot>A 10:35, G4, G5, A>Depot 14:15",
}
PLAN = replace(plan(SCENARIO, **ROSTERS), uncovered=(Uncovered("G9", DATE, Text("Too early", "时间太早")),))


def store_greedy(scenario):
    return store_plan(scenario=scenario, plan=Plan(scenario.date, greedy.rosters(Starts(scenario))))


def store_bureau(days=1):
    return store_greedy(replace(demos.bureau(dt.date(2019, 7, 11)), days=days))


def url(name, stored, query=""):
    return (stored.get_absolute_url() if name == "chart" else reverse(f"workbench:{name}", args=[stored.pk])) + query


def drawn(page):
    page.wait_for_load_state()  # half of a page may have no chart yet
    if page.locator(".frame, [data-papers]").count():
        page.wait_for_selector("[data-ready]")
    return page


def go(page, address):
    assert page.goto(address).status == 200
    return drawn(page)


def bar(page, train, unit=None):
    return page.locator(f'{f"[data-unit={unit!r}] " if unit else ""}[data-train="{train}"]').first


def units_shown(page):
    return page.eval_on_selector_all(
        "[data-unit]", "rows => rows.sort((a, b) => a.offsetTop - b.offsetTop).map(row => row.dataset.unit)"
    )


def overlapping_labels(page):
    """Pairs of texts on the chart whose boxes intersect, and names that stick out of their bars."""
    return page.evaluate("""() => {
        const found = [];
        for (const row of document.querySelectorAll(".lane, .axis-scale")) {
            const labels = [...row.querySelectorAll(".bar span, time, .under, .axis-time, .axis-now, .axis-day span")]
                .filter(label => label.textContent).map(label => [label, label.getBoundingClientRect()]);
            labels.forEach(([label, a], index) => {
                const bar = label.closest(".bar")?.getBoundingClientRect();
                if (bar && (a.left < bar.left - 1 || a.right > bar.right + 1)) found.push([label.textContent]);
                for (const [other, b] of labels.slice(0, index)) {
                    const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
                    const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
                    if (across > 0.5 && down > 0.5) found.push([label.textContent, other.textContent]);
                }
            });
        }
        return found;
    }""")
