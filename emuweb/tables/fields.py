"""Columns that are stored as one thing and read as another."""

from __future__ import annotations

import datetime as dt
import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.text import capfirst
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from emuweb.tables.names import NamesField  # noqa: F401 - the released migrations look for it here
from scheduler import DAY, InputError, clock_text, formats

# The ranges of columns are those of the files, so that whatever is stored can be downloaded and imported again.
NAME_LENGTH = 100
LONGEST_RUN = 20_000
LIFE_KM = 10**9
WEEK = 7 * DAY
DAY_LIMITS: list[Any] = [MinValueValidator(dt.date(1901, 1, 1)), MaxValueValidator(dt.date(2999, 12, 31))]


def whole_number(
    label: Any, *, least: int = 0, most: int = 100_000, kind: type[Any] = models.BigIntegerField, **options: Any
) -> Any:
    """A number with the same range on SQLite and PostgreSQL."""
    return kind(label, validators=[MinValueValidator(least), MaxValueValidator(most)], **options)


def read_typed(kind: str, text: str) -> Any:
    """A value typed by a person, in any spelling that a file may use."""
    try:
        return formats.read_value(kind, text)
    except InputError as error:
        raise ValidationError(error.problems[0].cause.in_language(get_language() or "en")) from None


def tracks_typed(text: str, column: str) -> tuple[str, ...]:
    """The names in a list of tracks and of ranges such as `44 to 57`."""
    try:
        names = formats.track_names(text)
    except InputError as error:
        raise ValidationError({column: error.problems[0].cause.in_language(get_language() or "en")}) from None
    if not names:
        raise ValidationError({column: _("Name at least one track.")})
    return names


def date_input(**options: Any) -> forms.DateField:
    return forms.DateField(widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), validators=DAY_LIMITS, **options)


class ClockInput(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return clock_text(value) if isinstance(value, int) else value

    def clean(self, value: Any) -> int | None:
        text = super().clean(value)
        return read_typed("clock", text) if text else None


class SpanInput(forms.FloatField):
    def __init__(self, *, minutes: int, **options: Any) -> None:
        self.minutes = minutes
        super().__init__(min_value=0, max_value=10**7, **options)

    def prepare_value(self, value: Any) -> Any:
        return f"{value / self.minutes:.4f}".rstrip("0").rstrip(".") if isinstance(value, int) else value

    def clean(self, value: Any) -> int:
        return round((super().clean(value) or 0) * self.minutes)


def _words(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, re.split("[,，、;；|｜]", text)))))


class WordsInput(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return _words(super().clean(value))


class WordsField(models.JSONField):
    """A list of names that are no other table's, typed with commas between them."""

    def clean(self, value: Any, model_instance: Any) -> list[str]:
        return super().clean([word[:NAME_LENGTH] for word in _words("|".join(value))], model_instance)

    def formfield(self, *args: Any, **options: Any) -> Any:
        about: dict[str, Any] = {"label": capfirst(self.verbose_name), "help_text": self.help_text}
        return WordsInput(max_length=NAME_LENGTH, required=not self.blank, **about)


class ClockField(models.BigIntegerField):
    """Minutes from midnight, written `08:02` or `00:30+1`."""

    def as_text(self, value: int) -> str:
        return clock_text(value)

    def formfield(self, *args: Any, **options: Any) -> Any:
        field = models.Field.formfield(self, form_class=ClockInput, **options)
        field.widget.attrs["placeholder"] = "08:02"  # type: ignore[union-attr]
        return field


class HoursField(models.BigIntegerField):
    """Minutes, written as hours."""

    written_as, minutes = "hours", 60

    def as_text(self, value: int) -> str:
        return f"{value / self.minutes:,.1f}".removesuffix(".0")

    def formfield(self, *args: Any, **options: Any) -> Any:
        return models.Field.formfield(self, form_class=SpanInput, minutes=self.minutes, **options)


class DaysField(HoursField):
    written_as, minutes = "days", DAY


class WindowField(models.CharField):
    """A span of every night, `00:30-04:00`, or `none`."""

    def clean(self, value: Any, model_instance: Any) -> str:
        return read_typed("window", value)


class WeekdaysField(models.JSONField):
    """A list of ISO weekdays, from 1 for Monday to 7 for Sunday."""

    def as_text(self, value: list[int]) -> str:
        return " ".join(str(WEEKDAYS_ABBR[day - 1]) for day in value)

    def clean(self, value: Any, model_instance: Any) -> list[int]:
        return sorted(set(value))

    def formfield(self, *args: Any, **options: Any) -> Any:
        return forms.TypedMultipleChoiceField(
            label=capfirst(self.verbose_name),
            help_text=self.help_text,
            required=False,
            coerce=int,
            choices=[(day + 1, name) for day, name in WEEKDAYS_ABBR.items()],
            widget=forms.CheckboxSelectMultiple,
        )
