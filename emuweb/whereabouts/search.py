"""The units and trains that a typed text may mean."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from difflib import get_close_matches
from typing import NamedTuple

from scheduler import dispatch


class Found(NamedTuple):
    names: list[str]
    is_meant: bool  # or else they are only alike


def search(typed: str, names: Collection[str]) -> Found:
    known = list(names)
    if fitting := dispatch.names_fitting(typed, known):
        return Found(fitting, True)
    plain = _plain(typed)
    # An empty run's 0 is often typed as the letter O.
    if plain.startswith("o") and (fitting := dispatch.names_fitting(f"0{plain[1:]}", known)):
        return Found(fitting, True)
    # A pair, as in 2651+2652, or the train of an empty run that no plan has.
    parts = [re.sub(r"^[0oO]\s*(?=[A-Za-z])", "", part) for part in re.split(r"[+/,、]", _narrow(typed))]
    alike = [name for part in parts for name in dispatch.names_fitting(part, known)]
    alike = alike or sorted(name for name in known if plain and plain in _plain(name))
    return Found(list(dict.fromkeys(alike or get_close_matches(_narrow(typed).upper(), known, n=5))), False)


def _narrow(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip()


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", _narrow(text).casefold())
