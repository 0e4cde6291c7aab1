"""A demo with its names in another language."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

from scheduler.model import Scenario, Text


def translated(scenario: Scenario, names: Mapping[str, Text], language: str) -> Scenario:
    """The scenario with each of the names in that language, in whichever table it stands."""

    def rename(value: Any) -> Any:
        if isinstance(value, str):
            return names[value].in_language(language) if value in names else value
        if isinstance(value, tuple):
            return tuple(map(rename, value))
        if is_dataclass(value) and not isinstance(value, type):
            return replace(value, **{field.name: rename(getattr(value, field.name)) for field in fields(value)})
        return value

    renamed: Scenario = rename(scenario)
    return renamed
