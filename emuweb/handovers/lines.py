"""What a handover is made of."""

from __future__ import annotations

import datetime as dt
from typing import Any, NamedTuple

from django.utils.translation import pgettext_lazy

from scheduler import Text

# The short parts come first, so that a snowy day's lists do not push them on to a second sheet.
SECTIONS = {
    "state": pgettext_lazy("handover", "How the day stands"),
    "notes": pgettext_lazy("handover", "Notes"),
    "units": pgettext_lazy("handover", "Units to watch"),
    "happened": pgettext_lazy("handover", "What happened"),
    "holding": pgettext_lazy("handover", "What still holds"),
    "orders": pgettext_lazy("handover", "Orders and paths that wait"),
}


class Line(NamedTuple):
    text: Text
    at: dt.datetime | None = None
    by: str = ""

    def to_json(self) -> dict[str, Any]:
        return {"text": [str(self.text), self.text.zh], "at": self.at and self.at.isoformat(), "by": self.by}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Line:
        return cls(Text(*data["text"]), data["at"] and dt.datetime.fromisoformat(data["at"]), data["by"])


def noted(text: Text, note: str) -> Text:
    """With what a user typed, if anything."""
    chinese = note.zh if isinstance(note, Text) else note
    return Text(f"{text} ({note})", f"{text.zh}（{chinese}）") if note else text


def name_of(user: Any) -> str:
    return (user.full_name or user.username) if user else ""
