"""Sentences that are kept in both languages, and shown in the reader's."""

from __future__ import annotations

from collections.abc import Iterable

from django.utils.translation import get_language

from scheduler import Problem, Text


def said(text: Text | Problem) -> str:
    return text.in_language(get_language() or "en")


def chinese(text: str) -> str:
    """What to store beside the English. Blank for what a user typed, which every reader sees as it is."""
    return text.zh if isinstance(text, Text) else ""


def joined(texts: Iterable[Text], at_most: int | None = None) -> Text:
    texts = list(texts)
    if at_most and (more := len(texts) - at_most) > 0:
        texts[at_most:] = [Text(f"{more} more", f"另有 {more} 项")]
    return Text("; ".join(texts), "；".join(text.zh for text in texts))
