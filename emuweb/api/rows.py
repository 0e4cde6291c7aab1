"""The endpoints that every table has, made from its listing."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import django_filters
from django.db import models
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, viewsets
from rest_framework.routers import SimpleRouter

from emuweb.api.fields import Clock, Day, Moment, Name, Span
from emuweb.tables.fields import NAME_LENGTH, ClockField, HoursField, WeekdaysField, WordsField
from emuweb.tables.listing import Listing, search, sort
from emuweb.tables.models import Row
from emuweb.tables.names import NamesField, StopsField
from emuweb.tables.rows import field_of, path_of
from emuweb.tables.services import delete_row, save_row, save_typed


class RowSerializer(serializers.ModelSerializer[Any]):
    """It checks the form of each value. What the values mean is the model's to check, as on the pages."""

    def get_fields(self) -> dict[str, Any]:
        fields = {}
        for name, usual in super().get_fields().items():
            column = field_of(self.Meta.model, name)
            fields[getattr(column, "written_as", name)] = _special(column) or usual
        return fields

    def get_unique_together_validators(self) -> list[Any]:
        return []


def _special(column: Any) -> serializers.Field[Any, Any, Any, Any] | None:
    about = {"label": column.verbose_name, "help_text": column.help_text}
    optional = {"required": not (column.blank or column.has_default()), "allow_null": column.null}
    if not column.editable:
        optional = {"read_only": True, "allow_null": column.null}
    if isinstance(column, StopsField):
        return serializers.ListField(child=serializers.DictField(), **about, **optional)
    if isinstance(column, WeekdaysField):
        return serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=7), **about, **optional)
    if isinstance(column, HoursField):
        return Span(column.minutes, **about)
    if isinstance(column, NamesField | WordsField):
        return serializers.ListField(child=serializers.CharField(max_length=NAME_LENGTH), **about, **optional)
    if isinstance(column, ClockField):
        return Clock(**about, **optional)
    if isinstance(column, models.DateTimeField):
        return Moment(**about, **optional)
    if isinstance(column, models.DateField):
        return Day(**about, **optional)
    return Name(queryset=column.related_model.objects.all(), **about, **optional) if column.is_relation else None


def serializer_for(model: type[Row]) -> type[RowSerializer]:
    meta = type("Meta", (), {"model": model, "fields": ("id", *model.COLUMNS) if model.KEY else model.COLUMNS})
    return type(f"{model.__name__}Serializer", (RowSerializer,), {"Meta": meta, "__doc__": ""})


def filters_for(model: type[Row]) -> type[django_filters.FilterSet]:
    orders = [(sign + name, sign + name) for name in model.COLUMNS for sign in ("", "-")]
    filters = {
        "search": django_filters.CharFilter(
            method=lambda rows, _, words: search(rows, words), help_text="Words that the row's names must contain."
        ),
        "ordering": django_filters.ChoiceFilter(
            method=lambda rows, _, by: sort(rows, by), choices=orders, help_text="A column; `-` reverses it."
        ),
    }
    for name in model.COLUMNS:
        column = field_of(model, name)
        if isinstance(column, models.CharField | models.ForeignKey):
            filters[name] = django_filters.CharFilter(path_of(model, name), help_text="Just this name.")
        elif isinstance(column, models.BooleanField):
            filters[name] = django_filters.BooleanFilter(name)
        elif type(column) is models.DateField:
            filters[name] = django_filters.DateFilter(name)
    meta = type("Meta", (), {"model": model, "fields": ()})
    return type(f"{model.__name__}Filters", (django_filters.FilterSet,), filters | {"Meta": meta})


def update_row(row: Row, values: dict[str, Any], user: Any) -> None:
    seen = row.digest()
    for name, value in values.items():
        setattr(row, name, value)
    save_row(row=row, user=user, seen=seen)


class RowViewSet(viewsets.ModelViewSet[Any]):
    listing: Listing
    lookup_value_converter = "int"

    def get_queryset(self) -> QuerySet[Any]:
        return self.listing.rows()

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = save_typed(row=self.listing.model(**serializer.validated_data), user=self.request.user)

    def perform_update(self, serializer: Any) -> None:
        update_row(serializer.instance, serializer.validated_data, self.request.user)

    def perform_destroy(self, instance: Row) -> None:
        delete_row(row=instance, user=self.request.user)


def viewset_for(listing: Listing, base: type[RowViewSet] = RowViewSet) -> type[RowViewSet]:
    model = listing.model
    parts = {"listing": listing, "serializer_class": serializer_for(model), "filterset_class": filters_for(model)}
    describe = extend_schema_view(
        list=extend_schema(description=listing.about),
        create=extend_schema(description="Add one."),
        retrieve=extend_schema(description="Read one."),
        update=extend_schema(description="Change one, giving every required field."),
        partial_update=extend_schema(description="Change some fields of one."),
        destroy=extend_schema(description="Delete one, with what belongs to it. Refused while it is in use."),
    )
    return describe(type(f"{model.__name__}ViewSet", (base,), parts))


def router_for(listings: Iterable[Listing], **bases: type[RowViewSet]) -> SimpleRouter:
    """`bases` gives, by the name of a listing, a view set with actions of its own."""
    router = SimpleRouter(use_regex_path=False)
    for listing in listings:
        router.register(listing.slug, viewset_for(listing, bases.get(listing.name, RowViewSet)), listing.name)
    return router
