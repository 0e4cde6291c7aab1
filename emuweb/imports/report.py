"""A preview's findings, arranged for its page."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from emuweb.imports.preview import Preview
from emuweb.tables.display import Changes
from scheduler import Problem

ROWS_SHOWN = 100


class Finding(NamedTuple):
    problem: Problem
    rows: list[int]


def grouped(problems: Iterable[Problem]) -> list[Finding]:
    """One slip that is repeated in a hundred rows must not hide the others."""
    found: dict[tuple[str, str, str], Finding] = {}
    for problem in problems:
        finding = found.setdefault((problem.file, problem.column, problem.cause), Finding(problem, []))
        if problem.row is not None:
            finding.rows.append(problem.row)
    return list(found.values())


def report(preview: Preview) -> dict[str, Any]:
    found = {"problems": grouped(preview.problems), "notices": grouped(preview.reading.notices)}
    if preview.problems or not (loading := preview.loading):
        return found
    tables: list[Any] = [(version, Changes(found)) for version in loading.versions for found in version.differences]
    tables += [(None, Changes(difference)) for difference in loading.differences]
    return found | {
        "loading": loading,
        "tables": [(version, changes, changes[:ROWS_SHOWN]) for version, changes in tables],
        "emptied": list(dict.fromkeys(changes.title for _, changes in tables if changes.difference.is_emptied)),
    }
