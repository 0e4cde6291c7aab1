"""Readings: read from a file, compared, taken and undone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from emuweb.api.errors import ProblemSerializer, problem_data
from emuweb.api.fields import Moment, valid
from emuweb.readings import forms, services
from emuweb.readings.comparing import LEAVE, LIFETIME_ONLY, TAKE, compare, usual_time
from emuweb.readings.models import Batch, Reading
from emuweb.tables.fields import LIFE_KM, NAME_LENGTH
from scheduler import InputError, Problem
from scheduler.formats import Odometer


class GivenReadingSerializer(serializers.Serializer[Any]):
    unit = serializers.CharField(max_length=NAME_LENGTH)
    km = serializers.IntegerField(min_value=0, max_value=LIFE_KM, help_text="The lifetime km.")
    at = Moment(required=False, help_text="Left out: now.")
    choice = serializers.ChoiceField(
        [TAKE, LIFETIME_ONLY, LEAVE], required=False, help_text="Left out: it is taken only if it is likely."
    )


class GivenReadingsSerializer(serializers.Serializer[Any]):
    readings = GivenReadingSerializer(many=True, allow_empty=False)


class ReadingsFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()
    taken_at = Moment(required=False, help_text="For the rows that give no time. Left out: now.")


class ComparedReadingSerializer(serializers.Serializer[Any]):
    unit = serializers.CharField(source="reading.unit")
    km = serializers.IntegerField(source="reading.km")
    at = Moment(source="reading.at")
    expected = serializers.IntegerField(allow_null=True, help_text="Null for the unit's first reading.")
    difference = serializers.IntegerField(allow_null=True)
    unlikely = serializers.SerializerMethodField()
    remark = serializers.CharField(allow_blank=True)
    choices = serializers.ListField(child=serializers.CharField(), help_text="The first is the usual one.")

    def get_unlikely(self, row: Any) -> bool:
        return bool(row.doubt)


class ComparedReadingsSerializer(serializers.Serializer[Any]):
    readings = ComparedReadingSerializer(many=True)
    problems = ProblemSerializer(many=True, help_text="Of the rows of a file that were left out.")


class TakenReadingSerializer(serializers.ModelSerializer[Reading]):
    at = Moment()
    difference = serializers.IntegerField(allow_null=True)

    class Meta:
        model = Reading
        fields = ("unit", "km", "at", "expected", "difference")


class ReadingBatchSerializer(serializers.ModelSerializer[Batch]):
    at, undone_at = Moment(), Moment(allow_null=True)
    readings = TakenReadingSerializer(many=True)

    class Meta:
        model = Batch
        fields = ("id", "at", "by", "undone_at", "readings")


class NewReadingBatchSerializer(ReadingBatchSerializer):
    left_out = ComparedReadingSerializer(many=True)

    class Meta(ReadingBatchSerializer.Meta):
        fields = (*ReadingBatchSerializer.Meta.fields, "left_out")  # type: ignore[assignment]


def _given(request: Request) -> tuple[list[Odometer], dict[str, str]]:
    rows, now = valid(GivenReadingsSerializer, request.data)["readings"], usual_time()
    choices = {row["unit"]: row["choice"] for row in rows if "choice" in row}
    return [Odometer(row["unit"], row["km"], row.get("at", now)) for row in rows], choices


def _compared(readings: Sequence[Odometer], problems: Sequence[Problem] = ()) -> Response:
    rows = ComparedReadingSerializer(compare(readings), many=True).data
    return Response({"readings": rows, "problems": [problem_data(problem) for problem in problems]})


class Readings(viewsets.ReadOnlyModelViewSet[Batch]):
    """The lists of odometer readings that have been taken, the latest first."""

    queryset = Batch.objects.prefetch_related("readings")
    serializer_class = ReadingBatchSerializer
    lookup_value_converter = "int"

    @extend_schema(request=GivenReadingsSerializer, responses={201: NewReadingBatchSerializer})
    def create(self, request: Request) -> Response:
        """Take the likely readings, and others by their `choice`. The answer names those that were left out."""
        readings, choices = _given(request)
        rows = compare(readings)
        batch: Any = services.take_readings(readings=readings, choices=choices, user=request.user)
        taken = {row.unit for row in batch.readings.all()}
        batch.left_out = [row for row in rows if row.unit.name not in taken]
        return Response(NewReadingBatchSerializer(batch).data, 201)

    @extend_schema(request=GivenReadingsSerializer, responses=ComparedReadingsSerializer)
    @action(detail=False, methods=["post"])
    def comparison(self, request: Request) -> Response:
        """See readings beside what the plans expected. Nothing is changed."""
        return _compared(_given(request)[0])

    @extend_schema(request=ReadingsFileSerializer, responses=ComparedReadingsSerializer)
    @action(detail=False, methods=["post"], parser_classes=[MultiPartParser])
    def file(self, request: Request) -> Response:
        """The same for a file from the maintenance system. To take its `readings`, send them back."""
        given = valid(ReadingsFileSerializer, request.data)
        found = forms.read([given["file"]], "", given.get("taken_at"))
        if not found.readings:
            raise InputError((*found.problems, *found.notices))
        return _compared(found.readings, (*found.problems, *found.notices))

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: int) -> Response:
        """Take the differences back out of the fleet."""
        services.undo_readings(batch=self.get_object(), user=request.user)
        return Response(ReadingBatchSerializer(self.get_object()).data)


router = SimpleRouter(use_regex_path=False)
router.register("readings", Readings, "readings")
urlpatterns = router.urls
