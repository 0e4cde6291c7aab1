"""The stored data as JSON or as files, and templates."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emuweb.api.fields import Day, valid
from emuweb.imports import downloads
from emuweb.timetables.models import Timetable
from emuweb.timetables.services import live_scenario
from scheduler import formats

FILE_NAME = [
    OpenApiParameter("table", str, "path", enum=[downloads.WHOLE, *formats.TABLES]),
    OpenApiParameter("kind", str, "path", enum=list(downloads.MEDIA_TYPES), description="`zip`: the scenario as CSV."),
]
FILE = {(200, media.partition(";")[0]): OpenApiTypes.BINARY for media in downloads.MEDIA_TYPES.values()}


class DaysSerializer(serializers.Serializer[Any]):
    date = Day(required=False, help_text="Left out: the fleet's date.")
    days = serializers.IntegerField(default=1, min_value=1, max_value=31)


class FileQuerySerializer(DaysSerializer):
    version = serializers.IntegerField(required=False, min_value=1, help_text="A timetable's id, in place of a date.")


class ScenarioView(APIView):
    @extend_schema(parameters=[DaysSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        """The scenario that the stored data makes for some days, before any disruption."""
        given: dict[str, Any] = {"date": downloads.usual_date()} | valid(DaysSerializer, request.query_params)
        return Response(formats.scenario_to_json(live_scenario(**given)))


class FileView(APIView):
    @extend_schema(parameters=[*FILE_NAME, FileQuerySerializer], responses=FILE)
    def get(self, request: Request, table: str, kind: str) -> HttpResponse:
        """A stored table, or the whole scenario, as a file that imports again."""
        given = valid(FileQuerySerializer, request.query_params)
        if "version" in given:
            given["version"] = get_object_or_404(Timetable, pk=given["version"])
        return downloads.table_file(table, kind, **given)


class TemplateView(APIView):
    @extend_schema(parameters=FILE_NAME, responses=FILE)
    def get(self, request: Request, table: str, kind: str) -> HttpResponse:
        """A file to fill in."""
        return downloads.template_file(table, kind)
