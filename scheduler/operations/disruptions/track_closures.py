"""Tracks of a yard that are closed on the day."""

from __future__ import annotations

from dataclasses import replace

from scheduler.model import Scenario, TrackClosure
from scheduler.operations.disruptions.record import Disruption, given
from scheduler.operations.lookup import find_depot, find_track


def with_tracks_named(scenario: Scenario, report: Disruption) -> Disruption:
    depot = find_depot(scenario, report.depot).name
    names = (find_track(scenario.tracks, depot, typed, "tracks").name for typed in report.tracks)
    return replace(report, tracks=tuple(dict.fromkeys(names)))


def closed(scenario: Scenario, report: Disruption) -> Scenario:
    closures = (TrackClosure(report.depot, track, given(report.start), report.end) for track in report.tracks)
    return replace(scenario, track_closures=(*scenario.track_closures, *closures))
