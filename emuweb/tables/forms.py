from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from emuweb.tables.errors import Conflict
from emuweb.tables.fields import DAY_LIMITS, date_input
from emuweb.tables.models import Row
from emuweb.tables.rows import field_of


def _within_calendar(moment: dt.datetime) -> None:
    for limit in DAY_LIMITS:
        limit(moment.date())


def form_field(field: Any, **options: Any) -> forms.Field | None:
    if isinstance(field, models.DateTimeField):
        widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
        return field.formfield(widget=widget, validators=[_within_calendar])
    if isinstance(field, models.DateField):
        return date_input(label=capfirst(field.verbose_name), help_text=field.help_text, required=not field.blank)
    if type(field) is models.BigIntegerField:
        least, most = (vars(validator)["limit_value"] for validator in field.validators[:2])
        return field.formfield(min_value=least, max_value=most)
    if field.is_relation:
        return field.formfield(queryset=field.related_model.objects.all(), empty_label=_("Choose…"))
    return field.formfield(**options)


class Guarded(forms.Form):
    """It remembers the row as it was shown, so that saving cannot undo a colleague's change unnoticed."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def show_again(self) -> None:
        """After a warning, a second press of Save goes through."""
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data["seen"] = self.initial.get("seen", "")


class RowForm(Guarded, forms.ModelForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance._state.adding:
            self.initial["seen"] = self.instance.digest()
        for name in self.fields.keys() - self.data.keys() - {"seen"} if self.is_bound else ():
            if field_of(type(self.instance), name).has_default():  # a form of an earlier release lacks newer columns
                self.fields[name].required = False


def form_for(model: type[Row], base: type[RowForm] = RowForm) -> type[forms.ModelForm[Any]]:
    editable = [name for name in model.COLUMNS if field_of(model, name).editable]
    return forms.modelform_factory(model, base, fields=editable, formfield_callback=form_field)


def submitted(form: forms.BaseForm, act: Callable[[], Any]) -> bool:
    """Act on a valid form. A refusal becomes the form's error, and what was typed stays."""
    if not form.is_valid():
        return False
    try:
        act()
    except Conflict as conflict:
        form.add_error(None, str(conflict))
        if isinstance(form, Guarded):
            form.show_again()
    except ValidationError as error:
        for name, causes in error.update_error_dict({}).items():
            form.add_error(name if name in form.fields else None, ValidationError(causes))
    return not form.errors
