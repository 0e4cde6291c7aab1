"""Finding a station, depot, type, unit or train by any usual spelling, and "did you mean" for the rest."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping

from scheduler.formats.cells.words import did_you_mean, fold, listed, nearest, plain, shown
from scheduler.model import Text
from scheduler.operations.lookup import train_numbers

_KINDS = {
    "type": "车型",
    "depot": "动车所",
    "unit": "车组",
    "train": "车次",
    "package": "作业包",
    "crew": "检修班组",
    "station": "车站",
    "track": "股道",
    "formation": "车组",
    "place": "车站或动车所",
}
_SUGGESTIONS = 200  # each costs a search of all names


def station_key(name: str) -> str:
    key = "".join(plain(name).split()).rstrip(".。")
    return re.sub(r"(?<=..)(火车站|高铁站|车站|站|railwaystation|station)$", "", key) if key[-1:] in "站n" else key


def depot_key(name: str) -> str:
    return re.sub(r"(动车组?运用所|动车所|运用所|动所)$", "所", fold(name))


def track_key(name: str) -> str:
    """33道 and 33G are track 33."""
    return re.sub(r"^track|(?<=\d)(股?道|g)$", "", fold(name))


def type_key(name: str) -> str:
    return re.sub(r"^crh?|型?(动车组)?$", "", fold(name))


KEYS: Mapping[str, Callable[[str], str]] = {"type": type_key, "depot": depot_key, "unit": fold, "train": fold}


class Register:
    """The names of one kind of thing, found by any spelling that fits only one."""

    def __init__(self, names: Iterable[str], key: Callable[[str], str]) -> None:
        self.names, self.key = dict.fromkeys(names), key
        self._by_key: dict[str, str | None] | None = None
        self._near: dict[str, list[str]] = {}

    def find(self, name: str) -> str | None:
        if name in self.names:
            return name
        if self._by_key is None:
            self._by_key = {}
            for each in self.names:
                for key in {fold(each), self.key(each)}:
                    self._by_key[key] = None if key in self._by_key else each
        return (self._by_key.get(fold(name)) or self._by_key.get(self.key(name))) if fold(name) else None

    def near(self, name: str) -> list[str]:
        if name not in self._near and len(self._near) < _SUGGESTIONS:
            self._near[name] = nearest(name[:100], self.names)
        return self._near.get(name, [])

    def unknown(self, kind: str, name: str) -> Text:
        hint = did_you_mean(self.near(name))
        if not hint and 0 < len(self.names) <= 10:
            names = listed(self.names, 10)
            hint = Text(f"; there are {names}", f"；现有：{names.zh}")
        return Text(f"unknown {kind} {shown(name)}{hint}", f"未知的{_KINDS[kind]}{shown(name)}{hint.zh}")


class TrainNumbers(Register):
    """Trains, found also by either number of one such as G1812/09."""

    def __init__(self, names: Iterable[str]) -> None:
        super().__init__(names, fold)
        self._by_number: dict[str, set[str]] = {}
        for name in self.names:
            for number in _numbers(name):
                self._by_number.setdefault(number, set()).add(name)

    def find(self, name: str) -> str | None:
        if name in self.names:
            return name
        if not re.fullmatch(r"[^/]+(/\w+)*", name):
            return None
        found = {train for number in _numbers(name) for train in self._by_number.get(number, ())}
        return found.pop() if len(found) == 1 else None

    def among(self, texts: Iterable[str]) -> tuple[str, ...]:
        """The trains of a list with any usual separators. One that is not known stays as it is written."""
        parts = (
            part for text in texts for part in ([text] if text in self.names else re.split(r"[、,，;；|\s]+", text))
        )
        pieces = (
            piece for part in parts for piece in ([part] if self.find(part) else re.split(r"/(?=[A-Za-z])", part))
        )
        return tuple(dict.fromkeys(self.find(name) or name for name in pieces if name))


def _numbers(name: str) -> list[str]:
    return train_numbers(plain(name).replace(" ", ""))
