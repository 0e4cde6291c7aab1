"""Fields that take times and names as dispatchers type them."""

from __future__ import annotations

import contextlib
import datetime as dt
from collections.abc import Iterator
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from emuweb.planning.errors import Contradiction
from emuweb.tables.errors import Conflict
from scheduler import DAY, InputError, Scenario, formats, to_datetime

FIRST_DATE, LAST_DATE = dt.date(1900, 1, 2), dt.date(2199, 1, 1)
PLAUSIBLE_DATE: list[Any] = [MinValueValidator(FIRST_DATE), MaxValueValidator(LAST_DATE)]


class DayField(forms.DateField):
    default_validators = PLAUSIBLE_DATE
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")


class MomentField(forms.CharField):
    """A text, since browsers show their own time inputs in their own habits, AM and PM included."""

    widget = forms.TextInput({"placeholder": "HH:MM", "autocomplete": "off"})

    def __init__(self, scenario: Scenario, **options: Any) -> None:
        super().__init__(**options)
        self.scenario = scenario

    def clean(self, value: Any) -> dt.datetime | None:
        if not (text := super().clean(value)):
            return None
        with contextlib.suppress(InputError):
            return formats.read_value("moment", text)
        try:
            minute = formats.read_value("clock", text)
        except InputError:
            raise forms.ValidationError(_("Give a time such as 14:05, 06:30+1 or 2026-07-11 14:05.")) from None
        return to_datetime(self.scenario.date, minute + DAY * (minute < self.scenario.start))


def suggested(names: str) -> forms.TextInput:
    """An input that offers the page's datalist of that id."""
    return forms.TextInput({"list": names, "autocomplete": "off"})


@contextlib.contextmanager
def errors_into(form: forms.Form) -> Iterator[None]:
    """Shows a service's refusal on the form, at its field if it names one."""
    try:
        yield
    except InputError as error:
        language = get_language() or "en"
        for problem in error.problems:
            if problem.column in form.fields and not problem.file:
                form.add_error(problem.column, problem.cause.in_language(language))
            else:
                form.add_error(None, problem.in_language(language))
    except Conflict as error:
        form.add_error(None, str(error))
        form.offers_correction = isinstance(error, Contradiction)  # type: ignore[attr-defined]


class PlanFilter(forms.Form):
    date = DayField(label=_("Date"), required=False)
    published = forms.BooleanField(label=_("Published only"), required=False)
