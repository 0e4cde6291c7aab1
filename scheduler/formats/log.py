"""Rows that remember where they came from, and what there is to say about them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from scheduler.formats.options import LIMITS
from scheduler.model import Problem, Text


class CellError(ValueError):
    """Why a cell cannot be read. Whoever catches it knows the place."""

    def __init__(self, en: str, zh: str) -> None:
        super().__init__(en)
        self.cause = Text(en, zh)


class Origin(NamedTuple):
    file: str
    headers: Mapping[str, str]  # by column, as the file spells them
    contract: bool = True  # the headers are the contract's own


class Row(dict[str, Any]):
    """Values by column. A blank cell is absent; so is a bad one, which `bad` names."""

    __slots__ = ("bad", "number", "origin", "words")

    def __init__(self, origin: Origin, number: int | None, values: Any = ()) -> None:
        super().__init__(values)
        self.origin, self.number = origin, number
        self.bad: tuple[str, ...] = ()
        self.words: Mapping[str, str] = {}  # by header, the text that no column took as its value

    def problem(self, column: str, cause: Text) -> Problem:
        return Problem(cause, self.origin.file, self.number, self.origin.headers.get(column, column))


class Question(NamedTuple):
    """What a file leaves in doubt. `ReadOptions.answers` settles it."""

    key: str
    text: Text
    choices: tuple[tuple[str, Text], ...]  # each answer, and what it does
    answer: str  # given or assumed; "" if nothing could be assumed


class Log:
    def __init__(self, answers: Mapping[str, str] | None = None) -> None:
        self.answers = answers or {}
        self.questions: dict[str, Question] = {}
        self.problems: list[Problem] = []
        self.notices: list[Problem] = []
        self.unread: dict[tuple[str, str], Problem] = {}  # by file and header, the notice that says so

    def fault(self, row: Row, column: str, en: str, zh: str) -> None:
        row.bad += (column,)
        self.problems.append(row.problem(column, Text(en, zh)))

    def note(self, row: Row, column: str, en: str, zh: str) -> None:
        self.notices.append(row.problem(column, Text(en, zh)))

    def note_all(self, rows: list[Row], column: str, en: str, zh: str) -> None:
        """One notice, at the first of the rows that it is about."""
        if len(rows) > 1:
            en, zh = f"{en} ({len(rows)} rows)", f"{zh}（共 {len(rows)} 行）"
        if rows:
            self.note(rows[0], column, en, zh)

    def fault_file(self, file: str, en: str, zh: str, row: int | None = None, column: str = "") -> None:
        self.problems.append(Problem(Text(en, zh), file, row, column))

    def note_file(self, file: str, en: str, zh: str, row: int | None = None, column: str = "") -> None:
        self.notices.append(Problem(Text(en, zh), file, row, column))

    def note_unread(self, file: str, en: str, zh: str, row: int | None, header: str) -> None:
        self.note_file(file, en, zh, row, header)
        self.unread[file, header] = self.notices[-1]

    def was_read(self, file: str, header: str) -> None:
        """For a column that is no table's, but whose words were applied after all."""
        if (notice := self.unread.pop((file, header), None)) and notice in self.notices:
            self.notices.remove(notice)

    def ask(self, key: str, doubt: Problem, choices: Mapping[str, Text], assumed: str = "") -> str:
        """The user's answer. Without one the doubt is a notice if an answer can be assumed, and else a fault."""
        answer = self.answers.get(key, assumed)
        valid = answer in choices
        self.questions.setdefault(key, Question(key, doubt.cause, tuple(choices.items()), answer * valid))
        if valid and key in self.answers:
            return answer
        en, zh = str(doubt.cause), doubt.cause.zh
        if valid:
            en, zh = f"{en}. We {choices[answer]}", f"{zh}。现{choices[answer].zh}"
        for other, effect in choices.items():
            if other != answer:
                en, zh = f"{en}. To {effect}, answer {key}={other}", f"{zh}。如需{effect.zh}，请选择 {key}={other}"
        (self.notices if valid else self.problems).append(replace(doubt, cause=Text(en, zh)))
        return answer * valid


def in_order(problems: list[Problem]) -> tuple[Problem, ...]:
    """File by file and row by row, each once, and no more than anyone would read."""
    files = {file: index for index, file in enumerate(dict.fromkeys(problem.file for problem in problems))}
    ordered = sorted(dict.fromkeys(problems), key=lambda problem: (files[problem.file], problem.row or 0))
    more = len(ordered) - LIMITS.problems
    if more > 0:
        ordered[LIMITS.problems :] = [Problem(Text(f"and {more:,} more", f"另有 {more:,} 条未列出"))]
    return tuple(ordered)
