"""Timetables and their trains. A change to a train answers with the new version that it makes."""

from __future__ import annotations

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from emuweb.api.fields import Day, Moment, valid
from emuweb.api.rows import filters_for, serializer_for
from emuweb.tables.rows import Difference
from emuweb.timetables import entries, saving, versions
from emuweb.timetables.models import EmptyPath, Timetable, Train
from emuweb.timetables.undo import undo_timetable


class TimetableSerializer(serializers.ModelSerializer[Timetable]):
    at = Moment()

    class Meta:
        model = Timetable
        fields = ("id", "date", "daily", "ordered", "number", "in_force", "train_count", "note", "at", "by")


class UndoneSerializer(TimetableSerializer):
    holds = TimetableSerializer(allow_null=True, help_text="The version that now holds on this one's date.")

    class Meta:
        model = Timetable
        fields = (*TimetableSerializer.Meta.fields, "holds")


class NewTimetableSerializer(serializers.Serializer[Any]):
    date = Day()
    daily = serializers.BooleanField(default=False, help_text="It holds every day from the date on.")
    copy_of = serializers.IntegerField(required=False, min_value=1, help_text="Any version. Left out: no trains.")


class AgainstSerializer(serializers.Serializer[Any]):
    against = serializers.IntegerField(required=False, min_value=1, help_text="Left out: the version before.")


class ChangedRowSerializer(serializers.Serializer[Any]):
    before = serializers.DictField()
    after = serializers.DictField()


class DifferenceSerializer(serializers.Serializer[Any]):
    """Rows have the columns of their table as stored: clock times, hours and days are in minutes."""

    table = serializers.CharField()
    added = serializers.ListField(child=serializers.DictField())
    changed = ChangedRowSerializer(many=True)
    removed = serializers.ListField(child=serializers.DictField())
    same = serializers.IntegerField()


def difference_data(difference: Difference) -> dict[str, Any]:
    changed = [{"before": before, "after": after} for before, after in difference.changed]
    lists = {"added": difference.added, "changed": changed, "removed": difference.removed}
    return {"table": difference.model._meta.model_name, **lists, "same": difference.same}


class TimetableFilters(django_filters.FilterSet):
    on = django_filters.DateFilter(method="holding_on", help_text="Just the version that holds on this day.")

    class Meta:
        model = Timetable
        fields = ("date", "daily", "ordered", "in_force")

    def holding_on(self, rows: QuerySet[Timetable], name: str, day: Any) -> QuerySet[Timetable]:
        found = versions.timetable_in_force(day)
        return rows.filter(pk=found.pk) if found else rows.none()


class TimetableViewSet(viewsets.ReadOnlyModelViewSet[Timetable]):
    """Versions of timetables. One never changes; an edit makes the next."""

    queryset = Timetable.objects.all()
    serializer_class = TimetableSerializer
    filterset_class = TimetableFilters
    lookup_value_converter = "int"

    @extend_schema(request=NewTimetableSerializer, responses={201: TimetableSerializer})
    def create(self, request: Request) -> Response:
        """Put an empty timetable, or a copy of any version, in force for a date. Files go to imports."""
        given = valid(NewTimetableSerializer, request.data)
        source = get_object_or_404(Timetable, pk=given.pop("copy_of")) if "copy_of" in given else None
        made = saving.copy_timetable(timetable=source, user=request.user, **given)
        return Response(TimetableSerializer(made).data, 201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: int) -> Response:
        """Take this version out of force. No earlier version of it comes back: `undo/` does that."""
        saving.withdraw_timetable(timetable=self.get_object(), user=request.user)
        return Response(TimetableSerializer(Timetable.objects.get(pk=pk)).data)

    @extend_schema(request=None, responses=UndoneSerializer)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: int) -> Response:
        """Take back the change that made this version, and restore what held before. Later changes stay."""
        holds = undo_timetable(timetable=self.get_object(), user=request.user)
        undone = TimetableSerializer(Timetable.objects.get(pk=pk)).data
        return Response({**undone, "holds": holds and TimetableSerializer(holds).data})

    @extend_schema(parameters=[AgainstSerializer], responses=DifferenceSerializer)
    @action(detail=True)
    def difference(self, request: Request, pk: int) -> Response:
        """The trains added, changed and removed since another version."""
        new, against = self.get_object(), valid(AgainstSerializer, request.query_params).get("against")
        old = get_object_or_404(Timetable, pk=against) if against else versions.predecessor(new)
        return Response(difference_data(versions.difference(old=old, new=new)))


@extend_schema_view(
    create=extend_schema(responses={201: TimetableSerializer}),
    partial_update=extend_schema(responses=TimetableSerializer),
    destroy=extend_schema(responses={200: TimetableSerializer}),
)
class EntryViewSet(viewsets.ReadOnlyModelViewSet[Any]):
    queryset: Any
    serializer_class: Any
    lookup_value_converter = "int"

    def timetable(self) -> Timetable:
        return get_object_or_404(Timetable, pk=self.kwargs["timetable"])

    def get_queryset(self) -> QuerySet[Any]:
        return self.queryset.filter(timetable=self.timetable()) if self.kwargs else self.queryset.none()

    def create(self, request: Request, timetable: int) -> Response:
        """Add one. The answer is the new version."""
        entry = self.queryset.model(**valid(self.serializer_class, request.data))
        made = entries.save_entry(timetable=self.timetable(), entry=entry, user=request.user)
        return Response(TimetableSerializer(made).data, 201)

    def partial_update(self, request: Request, timetable: int, pk: int) -> Response:
        """Change one. The answer is the new version."""
        old = self.get_object()
        entry = type(old)(**old.values() | valid(self.serializer_class, request.data, partial=True))
        made = entries.save_entry(timetable=old.timetable, entry=entry, replaces=old, user=request.user)
        return Response(TimetableSerializer(made).data)

    def destroy(self, request: Request, timetable: int, pk: int) -> Response:
        """Delete one. The answer is the new version."""
        return Response(TimetableSerializer(entries.delete_entry(entry=self.get_object(), user=request.user)).data)


class TrainViewSet(EntryViewSet):
    """The trains of one version."""

    queryset = Train.objects.all()
    serializer_class = serializer_for(Train)
    filterset_class = filters_for(Train)


class PathViewSet(EntryViewSet):
    """The empty paths of one version."""

    queryset = EmptyPath.objects.all()
    serializer_class = serializer_for(EmptyPath)
    filterset_class = filters_for(EmptyPath)
