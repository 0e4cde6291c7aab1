"""What stands in for the tables that a timetable needs, and the user's answers that take its place."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import scheduler
from emuweb.fleet.models import UnitType
from emuweb.fleet.services import fleet_date
from emuweb.imports.downloads import usual_date
from emuweb.imports.guesses import fleet_is_made_up, guessed_rows, note_guesses
from emuweb.imports.models import Upload
from emuweb.imports.services import load_scenario
from emuweb.network.models import Settings
from emuweb.tables.services import save_row, writing
from emuweb.timetables.services import stored_scenario
from scheduler import DAY, Stop


def sections_run_over(trains: Sequence[scheduler.Train]) -> tuple[scheduler.Section, ...]:
    """Where a train runs, an empty run can. A line is as long as the shortest run between its two stations."""
    sections: dict[frozenset[str], scheduler.Section] = {}
    ends = {end for train in trains for end in (train.origin, train.destination)}
    for train in trains:
        minutes = train.arrival - train.departure + DAY * (train.arrival < train.departure)
        on_the_way = [stop for stop in train.stops if stop.station in ends and stop.km is not None]
        calls = [Stop(train.origin, 0, 0, 0), *on_the_way, Stop(train.destination, minutes, minutes, train.km)]
        for left, reached in pairwise(calls):
            km, pair = (reached.km or 0) - (left.km or 0), frozenset((left.station, reached.station))
            section = scheduler.Section(left.station, reached.station, km, reached.arrival - left.departure)
            if len(pair) == 2 and min(km, section.minutes) >= 0:
                sections[pair] = min(sections.get(pair, section), section, key=lambda row: (row.km, row.minutes))
    return tuple(sections.values())


def first_day() -> dt.date:
    """The day to try first: the fleet's, or else the one that the last import was for."""
    return fleet_date() or Upload.objects.exclude(date=None).values_list("date", flat=True).first() or usual_date()


def replace_starters(
    *, depots: Sequence[scheduler.Depot], types: Sequence[UnitType], settings: Settings, user: Any
) -> None:
    """`depots` take the place of the guessed ones, if any are given. `types` are the guessed rows, corrected."""
    with writing():
        if fleet_is_made_up():  # it was sized for the guesses
            _load(user, "units", units=())
        for row in (*types, settings):
            save_row(row=row, user=user)
        if depots:
            guessed = {depot.name for depot in guessed_rows("depots")}
            kept = [depot for depot in stored_scenario(date=first_day()).depots if depot.name not in guessed]
            _load(user, "depots", depots=(*kept, *depots))
        note_guesses(guessed=(), given=["types"] * bool(types) + ["depots"] * bool(depots))


def _load(user: Any, table: str, **changes: Any) -> None:
    load_scenario(scenario=replace(stored_scenario(date=first_day()), **changes), tables={table}, user=user)
