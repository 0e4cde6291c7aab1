"""Bad input, with its place and cause."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from scheduler.model.text import Text


@dataclass(frozen=True)
class Problem:
    """One thing wrong with, or worth saying about, an input. Rows count from 1, as in a spreadsheet."""

    cause: Text
    file: str = ""
    row: int | None = None
    column: str = ""

    def in_language(self, language: str) -> str:
        place = [Text(self.file)] if self.file else []
        if self.row is not None:
            place.append(Text(f"row {self.row}", f"第 {self.row} 行"))
        if self.column:
            place.append(Text(f"column {self.column}", f"“{self.column}”列"))
        where = ", ".join(part.in_language(language) for part in place)
        cause = self.cause.in_language(language)
        return f"{where}: {cause}" if where else cause

    def __str__(self) -> str:
        return self.in_language("en")


class InputError(ValueError):
    """Input that cannot be used. It lists every problem found, not only the first."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(field: str, en: str, zh: str) -> InputError:
    return InputError(Problem(Text(en, zh), column=field))
