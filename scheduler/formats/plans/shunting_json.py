"""The yard's part of a plan in JSON: the steps, what could not be placed, and the bound on the moves."""

from __future__ import annotations

from typing import Any, Protocol, get_args

from scheduler.formats.files import documents
from scheduler.model import Plan, ShuntingStep, Text, Unplaced, to_datetime
from scheduler.model.yard import StepKind

_KINDS = get_args(StepKind)


class Reader(Protocol):
    def objects(self, row: dict[str, Any], key: str, at: str) -> list[tuple[Any, str]]: ...
    def name(self, row: dict[str, Any], key: str, at: str) -> str: ...
    def number(self, row: dict[str, Any], key: str, at: str) -> float | None: ...
    def minute(self, row: dict[str, Any], key: str, at: str) -> int: ...
    def refuse(self, path: str, value: object, wanted: Text) -> None: ...


def write_shunting(plan: Plan) -> dict[str, Any]:
    """Nothing for a plan without a yard."""

    def written(record: ShuntingStep | Unplaced) -> dict[str, Any]:
        data = {name: value for name, value in vars(record).items() if value and name != "time"}
        data["units"] = list(record.units)
        if record.time is not None:
            data["time"] = to_datetime(plan.date, record.time).isoformat(timespec="minutes")
        if isinstance(record, Unplaced):
            data |= {"reason": str(record.reason), "reason_zh": record.reason.zh}
        return data

    if not plan.has_yard:
        return {}
    return {
        "moves_bound": plan.moves_bound,
        "unplaced": [written(row) for row in plan.unplaced],
        "shunting": [written(step) for step in plan.shunting],
    }


def read_shunting(data: dict[str, Any], reader: Reader) -> dict[str, Any]:
    """Keywords for a Plan."""
    bound = reader.number(data, "moves_bound", "")
    return {
        "shunting": tuple(_step(row, at, reader) for row, at in reader.objects(data, "shunting", "")),
        "unplaced": tuple(_unplaced(row, at, reader) for row, at in reader.objects(data, "unplaced", "")),
        "moves_bound": None if bound is None else int(bound),
    }


def _step(row: dict[str, Any], at: str, reader: Reader) -> ShuntingStep:
    kind: Any = row.get("kind")
    if kind not in _KINDS:
        reader.refuse(at + "kind", kind, Text(" or ".join(_KINDS), " 或 ".join(_KINDS)))
    given = [key for key in ("position", "throat", "line") if row.get(key) not in (None, "")]
    return ShuntingStep(
        kind,
        reader.name(row, "depot", at),
        _units(row, at, reader),
        reader.name(row, "track", at),
        None if kind == "stand" else reader.minute(row, "time", at),
        by_hand=row.get("by_hand") is True,
        **{key: reader.name(row, key, at) for key in given},
    )


def _unplaced(row: dict[str, Any], at: str, reader: Reader) -> Unplaced:
    english = documents.storable(str(row.get("reason") or ""))
    return Unplaced(
        reader.name(row, "depot", at),
        _units(row, at, reader),
        Text(english, documents.storable(str(row.get("reason_zh") or english))),
        reader.name(row, "work", at) if row.get("work") else "",
        reader.minute(row, "time", at) if row.get("time") else None,
    )


def _units(row: dict[str, Any], at: str, reader: Reader) -> tuple[str, ...]:
    units = row.get("units")
    if not isinstance(units, list) or not units:
        reader.refuse(at + "units", units, documents.LIST)
        return ()
    return tuple(reader.name({"units": unit}, "units", at) for unit in units)
