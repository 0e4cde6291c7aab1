"""The scripts' arithmetic, run in the browser that runs it for users."""

import pytest
from django.templatetags.static import static

pytestmark = pytest.mark.browser


@pytest.fixture
def run(visit):
    page = visit("/accounts/sign-in/", user=None, timezone_id="America/New_York")
    modules = f"Promise.all(['scale', 'labels'].map(name => import(`{static('js/workbench')}/${{name}}.js`)))"
    page.evaluate(f"{modules}.then(found => void Object.assign(window, ...found))")
    return page.evaluate


def test_the_time_scale(run):
    assert run("new TimeScale(180, 1620, 600, 1200).x(480)") == 600
    assert run("new TimeScale(180, 1620, 600, 1200).minute(600)") == 480
    assert run("[1, 1e9].map(span => new TimeScale(180, 1620, span, 1000).span)") == [60, 1440]
    spans = [60, 360, 1200, 7 * 1440, 31 * 1440]
    assert run(f"{spans}.map(span => new TimeScale(0, 31 * 1440, span, 1100).step)") == [5, 30, 60, 720, 1440]
    assert run("new TimeScale(170, 300, 130, 120).ticks(0, 999)") == [180, 240, 300]
    assert run("[-1, 0, 1505].map(clock)") == ["23:59", "00:00", "01:05"]
    # New York's clocks went forward on this night; the railway's did not.
    assert run("[1439, 1440, 2879].map(at => dayName('2019-03-09', at, 'en', 'short'))") == [
        "9 Mar",
        "10 Mar",
        "10 Mar",
    ]


def test_labels_and_lanes(run):
    labels = [{"left": left, "width": 20} for left in (50, 40, 0, 90)]
    assert run(f"withoutOverlap({labels}, 0, 100).map(label => label.left)") == [50, 0]
    items = [{"start": start, "end": end} for start, end in ((0, 10), (5, 8), (10, 20))]
    assert run(f"lanes({items}).map(lane => lane.map(item => item.start))") == [[0, 10], [5]]
