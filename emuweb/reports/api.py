"""The sums over the closed days between two dates."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.views import APIView

from emuweb.api.fields import Day, Name
from emuweb.fleet.models import UnitType
from emuweb.planning.api import Record, asked
from emuweb.plans.views import download
from emuweb.reports.forms import BACKWARDS
from emuweb.reports.models import Cause, TypeDay
from emuweb.reports.period import Period
from emuweb.reports.workbook import workbook
from emuweb.tables.fields import NAME_LENGTH


class PeriodQuery(Record):
    first = Day(help_text="The first service day.")
    last = Day(help_text="The last service day, which is included.")
    type = serializers.CharField(max_length=NAME_LENGTH, required=False, help_text="Only this type of unit.")

    def validate_type(self, name: str) -> str:
        if not (UnitType.objects.filter(name=name).exists() or TypeDay.objects.filter(type=name).exists()):
            raise serializers.ValidationError(Name.default_error_messages["does_not_exist"] % {"name": name})
        return name

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["last"] < attrs["first"]:
            raise serializers.ValidationError({"last": BACKWARDS})
        return attrs


class ReportLosses(Record):
    trains_late = serializers.IntegerField()
    minutes_late = serializers.IntegerField(help_text="At arrival, against the timetable.")
    cancelled = serializers.IntegerField()
    cut_short = serializers.IntegerField(help_text="Trains that ran only a part of their way.")
    uncovered = serializers.IntegerField(help_text="Trains that were not cancelled, but had no units.")


class ReportFigures(ReportLosses):
    km = serializers.IntegerField(help_text="Empty km included. Each unit of a coupled train counts.")
    empty_km = serializers.IntegerField(help_text="Towed km included.")
    towed_km = serializers.IntegerField()
    days_worked = serializers.IntegerField(help_text="Days on which a unit ran a train or stood as a standby.")
    inspections = serializers.IntegerField()
    km_thrown_away = serializers.IntegerField(help_text="The km still left at each inspection, summed.")
    trains = serializers.IntegerField(help_text="Those that ran.")
    changes = serializers.IntegerField(help_text="Trains run by other units than the day's first published plan had.")


class UnitReport(ReportFigures):
    unit = serializers.CharField()
    type = serializers.CharField()


class TypeReport(ReportFigures):
    type = serializers.CharField(allow_blank=True, help_text="Blank for lost trains that no type was meant for.")


class DayReport(ReportFigures):
    date = Day()


class CauseReport(ReportLosses):
    cause = serializers.ChoiceField(Cause.values)
    cause_text = serializers.CharField()


class TrainReport(Record):
    date = Day()
    train = serializers.CharField()
    type = serializers.CharField(allow_blank=True)
    minutes_late = serializers.IntegerField()
    cancelled = serializers.BooleanField()
    cut_short = serializers.BooleanField()
    uncovered = serializers.BooleanField()
    cause = serializers.ChoiceField(Cause.values)
    cause_text = serializers.CharField()
    note = serializers.CharField(allow_blank=True, help_text="What was typed with the report behind it.")


@extend_schema(parameters=[PeriodQuery])
class Table(generics.ListAPIView[Any]):
    table: str
    filter_backends = ()

    def get_queryset(self) -> Any:
        return getattr(Period(**asked(PeriodQuery, self.request)), self.table)


class Units(Table):
    """What each unit ran on the closed days from `first` to `last`."""

    table, serializer_class = "units", UnitReport


class Types(Table):
    """The same for each type. A coupled train counts once."""

    table, serializer_class = "types", TypeReport


class Days(Table):
    """The same for each day that is closed."""

    table, serializer_class = "days", DayReport


class Causes(Table):
    """The late and cancelled trains of those days, counted by cause."""

    table, serializer_class = "causes", CauseReport


class Trains(Table):
    """Each train of those days that was late, cancelled, cut short or uncovered."""

    table, serializer_class = "trains", TrainReport


class Workbook(APIView):
    @extend_schema(parameters=[PeriodQuery], responses={(200, "*/*"): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponse:
        """All five tables as one workbook."""
        return download(workbook(Period(**asked(PeriodQuery, request))))


urlpatterns = [
    *(
        path(f"reports/{view.table}/", view.as_view(), name=f"report-{view.table}")
        for view in (Units, Types, Days, Causes, Trains)
    ),
    path("reports/workbook.xlsx", Workbook.as_view(), name="report-workbook"),
]
