"""A scenario as JSON, field for field, so that a plan can keep the exact input it was made from."""

from __future__ import annotations

import dataclasses
import datetime as dt
from contextlib import suppress
from functools import cache
from types import UnionType
from typing import Any, Literal, get_origin, get_type_hints

from scheduler.formats.files import documents
from scheduler.model import DepotNight, InputError, Scenario, Text

_PLAIN = {int: documents.WHOLE, str: documents.WORDS, bool: documents.FLAG}
_DATED = {dt.date: documents.DATE, dt.datetime: documents.MOMENT}


def scenario_to_json(scenario: Scenario) -> dict[str, Any]:
    return {"emuplan": documents.VERSION, **_encode(scenario)}


def scenario_from_json(data: Any, *, file: str = "") -> Scenario:
    """The inverse of `scenario_to_json`. It checks the form only; `check_scenario` checks the sense."""
    if isinstance(data, dict):
        documents.check_version(data, file)
    scenario: Scenario = _decode(Scenario, data, "", file)
    return scenario


def night_to_json(night: DepotNight) -> dict[str, Any]:
    return {"emuplan": documents.VERSION, **_encode(night)}


def night_from_json(data: Any, *, file: str = "") -> DepotNight:
    """The inverse of `night_to_json`. It checks the form only."""
    night: DepotNight = _decode(DepotNight, data, "", file)
    return night


def _encode(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, tuple | list):
        return [_encode(item) for item in value]
    if isinstance(value, dt.date):
        return value.isoformat()
    # Leaving out newer fields at their defaults keeps the digest of a scenario that an earlier release stored.
    fields = ((field, getattr(value, field.name)) for field in value.__dataclass_fields__.values())
    return {field.name: _encode(own) for field, own in fields if not (field.kw_only and own == field.default)}


def _decode(hint: Any, value: Any, path: str, file: str) -> Any:
    """The value as the type that the hint names. `path` is its place in the document."""
    if hint in _PLAIN:
        if isinstance(value, hint):
            return value
        wanted = _PLAIN[hint]
    elif isinstance(hint, UnionType):
        return None if value is None else _decode(hint.__args__[0], value, path, file)
    elif hint in _DATED:
        with suppress(TypeError, ValueError):
            return hint.fromisoformat(value)
        wanted = _DATED[hint]
    elif get_origin(hint) is tuple:
        if isinstance(value, list):
            return tuple(_decode(hint.__args__[0], item, f"{path}[{at}]", file) for at, item in enumerate(value))
        wanted = documents.LIST
    elif get_origin(hint) is Literal:
        if value in hint.__args__:
            return value
        wanted = Text(" or ".join(hint.__args__), " 或 ".join(hint.__args__))
    else:
        if isinstance(value, dict):
            given = ((name, own) for name, own, required in _fields(hint) if required or name in value)
            return hint(**{name: _decode(own, value.get(name), f"{path}.{name}", file) for name, own in given})
        wanted = documents.OBJECT
    raise InputError(documents.misfit(path.lstrip(".") or "scenario", value, wanted, file))


@cache
def _fields(record: Any) -> list[tuple[str, Any, bool]]:
    """Each field's name and type, and whether it is required."""
    hints = get_type_hints(record)
    return [(each.name, hints[each.name], each.default is dataclasses.MISSING) for each in dataclasses.fields(record)]
