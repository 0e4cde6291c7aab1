"""A feed's stops as stations."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection
from difflib import SequenceMatcher
from itertools import combinations, pairwise

from scheduler.formats.cells.words import as_name, fold, listed, tidy
from scheduler.formats.gtfs.source import Source
from scheduler.model import Text

Point = tuple[float, float]

_EARTH_KM = 6371
_WALK_KM = 0.5  # stops of one name that are closer than this are one station
_ACROSS_KM = 0.15  # and terminals of like names, if they are closer than this
_MOST_TERMINALS = 1500  # each is compared with each
_PLATFORM = re.compile(
    r"(?i)[\s,:/–(\[（-]*"
    r"(?:\b(?:platform|plat|track|bay|gleis|gl|voie|quai|spoor|perron|binario|andén|vía)\b\.? ?\w{1,3}"
    r"|\b(?:arrivals?|departures?|(?:north|south|east|west|in|out)bound|[nsew]b|up|down)\b(?: platform)?"
    r"|(?:[上下]行|第?[\d一二三四五六七八九十A-Z]*号?)(?:站台|月台|股道)|[上下]行|到达|出发)[)\]）]?$"
)
_CHOICES = {
    "join": Text("take each pair as one station", "视为同一车站"),
    "apart": Text("keep them apart", "视为不同车站"),
}


def number(text: str) -> float | None:
    try:
        return value if math.isfinite(value := float(text)) and abs(value) < 1e12 else None
    except ValueError:
        return None


def straight_km(one: Point | None, other: Point | None) -> float | None:
    if not one or not other:
        return None
    north, east = (math.sin((b - a) / 2) ** 2 for a, b in zip(one, other, strict=True))
    return 2 * _EARTH_KM * math.asin(math.sqrt(max(0, min(1, north + math.cos(one[0]) * math.cos(other[0]) * east))))


class Stops:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.name: dict[str, str] = {}
        self.parent: dict[str, str] = {}
        self.point: dict[str, Point] = {}
        for _, cells in source.rows("stops", "stop_id", "stop_name parent_station stop_lat stop_lon"):
            stop, north, east = cells[0].strip(), number(cells[3]), number(cells[4])
            self.name[stop], self.parent[stop] = as_name(tidy(cells[1] or stop))[:60], cells[2].strip()
            if north is not None and east is not None and (north or east):
                self.point[stop] = math.radians(north), math.radians(east)

    def station(self, stop: str) -> str:
        for _ in range(2):  # a boarding area's parent is a platform, and a platform's a station
            stop = self.parent[stop] if self.parent[stop] in self.name else stop
        return stop

    def names(self, ways: Collection[list[str]]) -> dict[str, str]:
        """The name of each station that the trips call at. Two of one name, far apart, are told by their id."""
        first: dict[str, str] = {}
        names = {}
        for station in dict.fromkeys(station for way in ways for station in way):
            name = self.name[station]
            apart = self._apart(station, first.setdefault(name, station))
            names[station] = name if apart is None or apart < _WALK_KM else f"{name} ({tidy(station)[:16]})"
        joined = self._one_name_each(ways, names)
        changed = listed(sorted({f"{names[stop]} → {name}" for stop, name in joined.items() if name != names[stop]}), 8)
        doubt = Text(
            f"some terminals are two stops side by side, with no parent_station: {changed}",
            f"部分终点站分成相邻的两个站点，且没有 parent_station：{changed.zh}",
        )
        if changed and self.source.ask("stops", "near_stops", doubt, _CHOICES, "join") == "join":
            return joined
        return names

    def _one_name_each(self, ways: Collection[list[str]], names: dict[str, str]) -> dict[str, str]:
        """A train that ends at one platform of a terminal can start from the other."""
        terminals = list(dict.fromkeys(way[end] for way in ways for end in (0, -1)))[:_MOST_TERMINALS]
        parents = set(self.parent.values())  # the feed itself says that these are stations
        run_between = {frozenset(step) for way in ways for step in pairwise(way)}
        surplus = Counter(way[-1] for way in ways)
        surplus.subtract(way[0] for way in ways)
        groups = {names[stop]: {names[stop]} for stop in terminals}
        for pair in combinations(terminals, 2):
            if parents.issuperset(pair) or frozenset(pair) in run_between:
                continue
            if self._side_by_side(*pair, unbalanced=surplus[pair[0]] * surplus[pair[1]] < 0):
                group = groups[names[pair[0]]] | groups[names[pair[1]]]
                groups |= dict.fromkeys(group, group)
        renamed: dict[str, str] = {}
        for name, group in groups.items():
            shortest = min(group, key=lambda each: (len(_bare(each)), each))
            taken = _bare(shortest) not in group and _bare(shortest) in {*names.values(), *renamed.values()}
            if len(group) > 1 and name not in renamed:
                renamed |= dict.fromkeys(group, shortest if taken else _bare(shortest))
        return {stop: renamed.get(name, name) for stop, name in names.items()}

    def _apart(self, one: str, other: str) -> float | None:
        return straight_km(self.point.get(one), self.point.get(other))

    def _side_by_side(self, one: str, other: str, unbalanced: bool) -> bool:
        """Names that are merely alike count only if more trains end at one stop, and more start at the other."""
        apart = self._apart(one, other)
        if apart is not None and apart >= _WALK_KM:
            return False
        short, long = sorted((fold(_bare(self.name[stop])) for stop in (one, other)), key=len)
        if short == long:
            return True
        alike = long.startswith(short) or SequenceMatcher(None, short, long).ratio() >= 0.6
        return unbalanced and alike and apart is not None and apart < _ACROSS_KM


def _bare(name: str) -> str:
    """Without the words that name a platform."""
    return _PLATFORM.sub("", _PLATFORM.sub("", name)) or name
