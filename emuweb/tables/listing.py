"""The description of a table from which its pages and its API endpoints are made."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import models
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.text import capfirst

from emuweb.tables.fields import WordsField
from emuweb.tables.models import Row
from emuweb.tables.names import NamesField
from emuweb.tables.rows import field_of, path_of

Badge = tuple[str, str]  # a tone and a text


@dataclass(frozen=True)
class Listing:
    name: str  # of its route; also that of its table in files, unless `file` says otherwise
    model: type[Row]
    about: Any
    file: str = ""
    hidden: tuple[str, ...] = ()  # columns that the badges stand for
    badges: Callable[[Any], Sequence[Badge]] = lambda row: ()
    badges_label: Any = ""
    prefetch: tuple[str, ...] = ()
    template: str = "tables/list.html"
    context: Callable[[], dict[str, Any]] = dict
    after_adding: Callable[[Any], str] | None = None  # the address of the next step

    @property
    def slug(self) -> str:
        return self.name.replace("_", "-")

    @property
    def title(self) -> str:
        return str(capfirst(self.model._meta.verbose_name_plural))

    @property
    def table(self) -> str:
        return self.file or self.name

    def url(self, page: str = "", *args: Any) -> str:
        return reverse(f"{self.model._meta.app_label}:{self.name}{page and '_'}{page}", args=args)

    def rows(self) -> QuerySet[Any]:
        related = [name for name in self.model.COLUMNS if field_of(self.model, name).is_relation]
        rows = self.model._default_manager.prefetch_related(*self.prefetch)
        return rows.select_related(*related) if related else rows


def search(rows: QuerySet[Any], words: str) -> QuerySet[Any]:
    """The rows that have each word in one of their names."""
    model, kinds = rows.model, models.CharField | models.ForeignKey | NamesField | WordsField
    fields = (field_of(model, name) for name in model.COLUMNS)
    paths = [path_of(model, field.name) for field in fields if isinstance(field, kinds) and field.editable]
    for word in words.replace("\0", " ").split()[:10]:
        rows = rows.filter(Q(*((f"{path}__icontains", word[:200]) for path in paths), _connector=Q.OR))
    return rows


def sort(rows: QuerySet[Any], by: str) -> QuerySet[Any]:
    """`by` is a column, with `-` before it for descending order. Anything else leaves the usual order."""
    name = by.removeprefix("-")
    if name not in rows.model.COLUMNS:
        return rows
    column = models.F(path_of(rows.model, name))
    return rows.order_by(column.asc(nulls_last=True) if name == by else column.desc(nulls_last=True), "pk")
