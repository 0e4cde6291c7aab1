"""The trains and units that a cell lists."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from scheduler.formats.cells.words import fold
from scheduler.formats.tables.names import Register
from scheduler.model import Scenario
from scheduler.operations.lookup import match_name

BETWEEN_UNITS = r"(\s*[+＋,，、;；|/&]\s*|\s+)"


class Fleet(Register):
    """The scenario's units. Depots call CRH380A-2641 just 2641 or 380A-2641, and a long one 2641L."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario.unit_by_name, fold)

    def find(self, name: str) -> str | None:
        return super().find(name) or (match_name(name, self.names) if re.fullmatch(r"(\w+-)?\d+L?", name) else None)


def split_list(text: str, between: str, find: Callable[[str], str | None]) -> Iterator[tuple[str, str | None]]:
    """A list's items, each with the name that it is. The longest match wins, since names hold separators too."""
    parts = re.split(between, text)
    at = 0
    while at < len(parts):
        ends = range(min(at + 13, len(parts)), at, -2) if parts[at] else ()
        end, name = next(((end, name) for end in ends if (name := find("".join(parts[at:end])))), (at + 1, None))
        if parts[at]:
            yield "".join(parts[at:end]), name
        at = end + 1
