"""Runs two steps of a search side by side."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def side_by_side(first: Callable[[], object], second: Callable[[], T], cores: int) -> T:
    """Returns what `second` does. The two must share nothing that changes, so that one core gives the same result."""
    if cores < 2:
        first()
        return second()
    with ThreadPoolExecutor(1) as other_core:
        running = other_core.submit(second)
        first()
        return running.result()
