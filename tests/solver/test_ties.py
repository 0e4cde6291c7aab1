"""Choosing among plans of equal cost."""

from scheduler.planning.ties import _on_free_tracks
from scheduler.rules.starts import Starts
from tests.builders import depot, plan, scenario


def test_an_old_inspection_comes_back_only_where_its_track_is_free():
    """U3 now has the track at 08:00, so U2 stays at 13:00, which in turn keeps U1 from going back there."""
    day = scenario([], 4, depots=[depot(inspection_tracks=1)])
    times = {"U1": "17:00", "U2": "13:00", "U3": "08:00", "U4": "21:00"}
    new = plan(day, **{unit: f"inspect Depot {at}" for unit, at in times.items()}).activities
    old = plan(day, U1="inspect Depot 13:00", U2="inspect Depot 08:00", U4="inspect Depot 04:00").activities
    assert _on_free_tracks(Starts(day), new, old) == new | {"U4": old["U4"]}
