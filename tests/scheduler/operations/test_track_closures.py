from dataclasses import replace

import pytest

from scheduler import InputError, Track, TrackClosure, demos
from scheduler.dispatch import Disruption, apply, spelled_out
from tests.builders import DATE, moment

DEPOT = "Central Depot"
DAY = replace(demos.example(DATE), tracks=tuple(Track(DEPOT, name, 16, east=("main",)) for name in ("33", "JC5")))


def closing(*tracks):
    return Disruption("track_closure", depot=DEPOT, tracks=tracks, start=moment("12:00"))


def test_tracks_are_closed_by_the_names_that_people_use():
    record = spelled_out(DAY, closing("33道", "jc5", "33G"))
    assert Disruption.from_json(record.to_json()) == record == closing("33", "JC5")
    assert (
        "Tracks 33, JC5 of Central Depot are closed" in record.describe() and "33、JC5 道封锁" in record.describe().zh
    )
    assert apply(DAY, [record]).track_closures == tuple(
        TrackClosure(DEPOT, name, record.start) for name in ("33", "JC5")
    )


def test_a_number_is_not_taken_for_a_shed_track():
    with pytest.raises(InputError, match="has no track “5”"):
        apply(DAY, [closing("5")])
