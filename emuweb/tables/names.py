"""Columns that hold the names of another table's rows, where a foreign key will not do."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django import forms
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from emuweb.tables.models import Row
from scheduler import clock_text

NOTHING = "|"  # the choice "none"; it parts the names in files, so it is no name


class Naming:
    """`of` is the model that is named. A column that nobody can edit only remembers, and keeps no row in use."""

    editable: bool

    def __init__(self, *args: Any, of: str = "", **options: Any) -> None:
        self.of = of
        super().__init__(*args, **options)

    @property
    def target(self) -> Any:
        return apps.get_model(self.of)

    def names(self, value: Any) -> list[str]:
        return [value] if value and isinstance(value, str) else list(value or ())

    def replaced(self, value: Any, old: str, new: str) -> Any:
        """The value with `new` in the place of `old`. A blank takes the name out."""
        if isinstance(value, list):
            return list(filter(None, (new if name == old else name for name in value)))
        return new if value == old else value

    def known(self) -> list[tuple[str, str]]:
        return list(self.target.objects.order_by("name").values_list("name", "name"))

    def validate(self, value: Any, model_instance: Any) -> None:
        super().validate(value, model_instance)  # type: ignore[misc]
        names = set(self.names(value)) if self.editable else set()
        if unknown := names - set(self.target.objects.filter(name__in=names).values_list("name", flat=True)):
            words = {"kind": self.target._meta.verbose_name, "name": min(unknown)}
            raise ValidationError(_("There is no %(kind)s %(name)s.") % words)


class NameField(Naming, models.CharField):
    def formfield(self, *args: Any, **options: Any) -> Any:
        blank = ("", "–" if self.blank else _("Choose…"))
        return super().formfield(widget=forms.Select(choices=[blank, *self.known()]), **options)


class NamesField(Naming, models.JSONField):
    """A list of names. Where the column may be null, null means any, and an empty list means none."""

    def formfield(self, *args: Any, **options: Any) -> Any:
        nothing = [(NOTHING, _("None at all"))] * self.null
        return (AnyOrSome if self.null else forms.MultipleChoiceField)(
            label=capfirst(self.verbose_name),
            help_text=self.help_text,
            required=False,
            choices=lambda: [*self.known(), *nothing],
            widget=forms.CheckboxSelectMultiple,
        )


class StopsField(Naming, models.JSONField):
    """A train's calls between its ends, as the fields of `scheduler.Stop`. Only an import writes them."""

    def names(self, value: Any) -> list[str]:
        return [stop["station"] for stop in value]

    def as_text(self, value: Any) -> str:
        """Its times count from the train's departure."""
        calls = ((stop["station"], clock_text(stop["arrival"]), clock_text(stop["departure"])) for stop in value)
        return ", ".join(f"{station} +{arrival}–{departure}" for station, arrival, departure in calls)

    def replaced(self, value: Any, old: str, new: str) -> Any:
        return [stop | {"station": new} if stop["station"] == old else stop for stop in value]


class AnyOrSome(forms.MultipleChoiceField):
    def prepare_value(self, value: Any) -> Any:
        return [NOTHING] if value == [] else value

    def bound_data(self, data: Any, initial: Any) -> Any:
        return data or None

    def clean(self, value: Any) -> list[str] | None:
        names = super().clean(value)
        if NOTHING in names and len(names) > 1:
            raise ValidationError(_("Tick either some names or “None at all”."))
        return [] if NOTHING in names else names or None


def columns_naming(kind: type[Row], model: type[Row]) -> list[Any]:
    """The columns of `model` that may name a row of that kind."""
    fields = (field for field in model._meta.fields if field.name in model.COLUMNS)
    return [field for field in fields if isinstance(field, Naming) and issubclass(kind, field.target)]


def rows_naming(kind: type[Row], name: str) -> Iterator[tuple[Row, Any]]:
    """Each row and column that holds the name. Versions of timetables never change, and are left to their app."""
    for model in apps.get_models():
        if issubclass(model, Row) and not model._meta.proxy and not model.VERSIONED:
            for field in columns_naming(kind, model):
                for row in model._default_manager.all():
                    if name in field.names(getattr(row, field.name)):
                        yield row, field


def replace_name(kind: type[Row], old: str, new: str) -> None:
    for row, field in rows_naming(kind, old):
        setattr(row, field.name, field.replaced(getattr(row, field.name), old, new))
        row.save(update_fields=[field.name])
