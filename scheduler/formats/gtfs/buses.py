"""Buses that a feed gives a rail route type."""

from __future__ import annotations

import re

from scheduler.formats.cells.running import REPLACEMENT_BUS
from scheduler.formats.cells.words import listed
from scheduler.formats.gtfs.source import FeedTrip, Source
from scheduler.formats.options import refusal
from scheduler.model import Text

_REPLACEMENT = re.compile(REPLACEMENT_BUS)
_BUS = re.compile(
    r"(?i)\b(bus|buses|coach|autobus|autocar)\b(?! ?(station|terminal|interchange))|巴士(?!站|总站)|大巴(?!山)"
)
_NUMBERED_BUS = re.compile(r"(?i)bus ?\d+")
_CHOICES = {"drop": Text("leave them out", "不予读取"), "keep": Text("plan them as trains", "按列车编排")}


def without_buses(source: Source, trips: dict[str, FeedTrip]) -> dict[str, FeedTrip]:
    """A route that the user names is taken, whatever it is called."""
    replacements, numbered = {}, {}
    for trip in trips.values():
        route = source.routes[trip.route]
        if not route.rail or source.options.routes:
            continue
        if _NUMBERED_BUS.fullmatch(route.name):  # some operators list their own coaches among their trains
            numbered[trip.id] = route.name
        elif _REPLACEMENT.search(route.name) or _BUS.search(route.name):
            replacements[trip.id] = f"{route.id} ({route.name})"
        elif _REPLACEMENT.search(f"{trip.number}, {trip.headsign}") or _BUS.search(trip.number):
            replacements[trip.id] = trip.id
    for key, buses, what, assumed in (
        ("replacement_buses", replacements, Text("a replacement bus", "替代巴士"), "drop"),
        ("numbered_buses", numbered, Text("a bus", "巴士"), "keep"),
    ):
        names = listed(dict.fromkeys(buses.values()))
        doubt = Text(f"typed as rail, but named as {what}: {names}", f"类型为铁路，名称却是{what.zh}：{names.zh}")
        if buses and source.ask("routes", key, doubt, _CHOICES, assumed) == "drop":
            trips = {name: trip for name, trip in trips.items() if name not in buses}
    if not trips:
        raise refusal(
            source.name,
            "only replacement buses run on that day. To plan them as trains, answer replacement_buses=keep",
            "当日只有替代巴士开行。如需按列车编排，请选择 replacement_buses=keep",
        )
    return trips
