"""Buses that a feed gives a rail route type."""

from __future__ import annotations

import re

from scheduler.formats.cells.running import REPLACEMENT_BUS
from scheduler.formats.cells.words import listed
from scheduler.formats.gtfs.source import ON_RAILS, FeedTrip, Source
from scheduler.formats.options import refusal
from scheduler.model import Text

_REPLACEMENT = re.compile(REPLACEMENT_BUS)
_BUS = re.compile(
    r"(?i)\b(bus|buses|coach|autobus|autocar)\b(?! ?(station|terminal|interchange))|巴士(?!站|总站)|大巴(?!山)"
)
_NUMBERED_BUS = re.compile(r"(?i)bus ?\d+")
_BUS_HEADSIGN = re.compile(r"(?i)[(\[（](bus|coach|巴士)[)\]）]|^(by )?bus( to |:)|\bby bus$")
_CHOICES = {"drop": Text("leave them out", "不予读取"), "keep": Text("plan them as trains", "按列车编排")}


def _is_named_as_bus(trip: FeedTrip) -> bool:
    named = _REPLACEMENT.search(f"{trip.number}, {trip.headsign}")
    return bool(named or _BUS.search(trip.number) or _BUS_HEADSIGN.search(trip.headsign))


def without_buses(source: Source, trips: dict[str, FeedTrip]) -> dict[str, FeedTrip]:
    """A route that the user names is taken, whatever it is called, but not the buses among its trips."""
    replacements, numbered = dict[str, str](), dict[str, str]()
    for trip in trips.values():
        route = source.routes[trip.route]
        by_route, typed = not source.options.routes, trip.type not in (None, *source.options.route_types)
        if not route.rail:
            continue
        if typed and trip.type not in ON_RAILS:
            replacements[trip.id] = f"{trip.id} (trip_route_type {trip.type})"
        elif _NUMBERED_BUS.fullmatch(route.name):  # some operators list their own coaches among their trains
            numbered |= {trip.id: route.name} if by_route else {}
        elif _REPLACEMENT.search(route.name) or _BUS.search(route.name):
            replacements |= {trip.id: f"{route.id} ({route.name})"} if by_route else {}
        elif _is_named_as_bus(trip):
            replacements[trip.id] = trip.id
    for key, buses, what, assumed in (
        ("replacement_buses", replacements, Text("a replacement bus", "替代巴士"), "drop"),
        ("numbered_buses", numbered, Text("a bus", "巴士"), "keep"),
    ):
        names = listed(dict.fromkeys(buses.values()))
        doubt = Text(f"typed as rail, but marked as {what}: {names}", f"类型为铁路，却标为{what.zh}：{names.zh}")
        if buses and source.ask("routes", key, doubt, _CHOICES, assumed) == "drop":
            trips = {name: trip for name, trip in trips.items() if name not in buses}
    if not trips:
        raise refusal(
            source.name,
            "only replacement buses run on that day. To plan them as trains, answer replacement_buses=keep",
            "当日只有替代巴士开行。如需按列车编排，请选择 replacement_buses=keep",
        )
    return trips
