"""Where units stand in a yard stays true when tracks, link lines or units are edited or imported."""

from __future__ import annotations

from collections.abc import Iterable

from emuweb.tables.rows import Values

NO_TRACK = {"track": "", "position": ""}


def on_known_tracks(units: Iterable[Values], tracks: Iterable[Values]) -> list[Values]:
    """A unit whose track is gone has none, and the next plan chooses one. Plans do not see a unit in reserve."""
    known = {(track["depot"], track["name"]) for track in tracks}
    return [u if (u["location"], u["track"]) in known and not u["reserve"] else u | NO_TRACK for u in units]


def still_telling(steps: Iterable[Values], units: Iterable[Values], tracks: Iterable[Values]) -> list[Values]:
    """The steps of earlier days whose units and tracks are all still there."""
    names, known = {unit["name"] for unit in units}, {(track["depot"], track["name"]) for track in tracks}
    steps = [step for step in steps if step["units"] and names.issuperset(step["units"])]
    return [step for step in steps if (step["depot"], step["track"]) in known]
