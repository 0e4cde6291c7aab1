"""Sentences for dispatchers, in both of the product's languages."""

from __future__ import annotations


class Text(str):
    """An English sentence that carries its Chinese twin, so that neither can go missing."""

    zh: str

    def __new__(cls, en: str, zh: str | None = None) -> Text:
        text = super().__new__(cls, en)
        text.zh = en if zh is None else zh
        return text

    def in_language(self, language: str) -> str:
        """The sentence for a language code such as `en` or `zh-hans`."""
        return self.zh if language.lower().startswith("zh") else str(self)
