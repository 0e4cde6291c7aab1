"""A scenario as JSON, field for field, so that a plan can keep the exact input it was made from."""

from __future__ import annotations

import dataclasses
import datetime as dt
from collections.abc import Callable
from functools import cache
from types import UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints

from scheduler.formats.files import documents
from scheduler.model import InputError, Scenario, Text

Decoder = Callable[[Any], Any]


def scenario_to_json(scenario: Scenario) -> dict[str, Any]:
    return {"emuplan": documents.VERSION, **_encode(scenario)}


def scenario_from_json(data: Any, *, file: str = "") -> Scenario:
    """The inverse of `scenario_to_json`. It checks the form only; `check_scenario` checks the sense."""
    if isinstance(data, dict):
        documents.check_version(data, file)
    try:
        scenario: Scenario = _decoder(Scenario)(data)
    except _MisfitError as error:
        path = "".join(reversed(error.path)).lstrip(".") or "scenario"
        raise InputError(documents.misfit(path, error.value, error.wanted, file)) from None
    return scenario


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


class _MisfitError(Exception):
    def __init__(self, value: object, wanted: Text) -> None:
        self.value, self.wanted = value, wanted
        self.path: list[str] = []


@cache
def _decoder(hint: Any) -> Decoder:
    if dataclasses.is_dataclass(hint):
        return _record(hint)
    if get_origin(hint) is tuple:
        return _each(_decoder(get_args(hint)[0]))
    if get_origin(hint) is UnionType:
        present = _decoder(get_args(hint)[0])
        return lambda value: None if value is None else present(value)
    if get_origin(hint) is Literal:
        choices = get_args(hint)
        return lambda value: _need(value, value in choices, Text(" or ".join(choices), " 或 ".join(choices)))
    if hint in (dt.date, dt.datetime):
        return lambda value: _dated(hint, value)
    wanted = {int: documents.WHOLE, str: documents.WORDS, bool: documents.FLAG}[hint]
    return lambda value: _need(value, isinstance(value, hint), wanted)


def _need(value: Any, fits: bool, wanted: Text) -> Any:
    if not fits:
        raise _MisfitError(value, wanted)
    return value


def _dated(kind: type[dt.date], value: Any) -> dt.date:
    try:
        return kind.fromisoformat(value)
    except (TypeError, ValueError):
        raise _MisfitError(value, documents.DATE if kind is dt.date else documents.MOMENT) from None


def _each(decode: Decoder) -> Decoder:
    def each(values: Any) -> tuple[Any, ...]:
        items = []
        for value in _need(values, isinstance(values, list), documents.LIST):
            try:
                items.append(decode(value))
            except _MisfitError as error:
                error.path.append(f"[{len(items)}]")
                raise
        return tuple(items)

    return each


def _record(kind: Any) -> Decoder:
    hints = get_type_hints(kind)
    fields = [(f.name, _decoder(hints[f.name]), f.default is dataclasses.MISSING) for f in dataclasses.fields(kind)]

    def record(data: Any) -> Any:
        _need(data, isinstance(data, dict), documents.OBJECT)
        values = {}
        for name, decode, required in fields:
            if required or name in data:
                try:
                    values[name] = decode(data.get(name))
                except _MisfitError as error:
                    error.path.append(f".{name}")
                    raise
        return kind(**values)

    return record
