"""The month, and bookings with how each of them stands."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from emuweb.api.fields import Day, Moment, Sentence
from emuweb.api.rows import RowSerializer, viewset_for
from emuweb.fleet.models import PackageBooking
from emuweb.fleet.packages import BOOKINGS
from emuweb.maintenance.bookings import State, standing_of
from emuweb.maintenance.holds import holds
from emuweb.maintenance.month import Month
from emuweb.planning.api import Record
from scheduler import dispatch


class PackageBookingSerializer(RowSerializer):
    class Meta:
        model = PackageBooking
        fields = ("id", *PackageBooking.COLUMNS)

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {
            "state": serializers.SerializerMethodField(help_text="`replan`: its day is published without it."),
            "reason": serializers.SerializerMethodField(help_text="Why it is not kept."),
        }

    @cached_property
    def _month(self) -> Month:
        return Month()

    @extend_schema_field(serializers.ChoiceField(State.values))
    def get_state(self, booking: PackageBooking) -> str:
        return standing_of(self._month, booking).state.value

    def get_reason(self, booking: PackageBooking) -> str:
        return standing_of(self._month, booking).reason


class MonthWork(Record):
    unit = serializers.CharField()
    package = serializers.CharField()
    crew = serializers.CharField()
    depot = serializers.CharField()
    date = Day(help_text="On which its shift starts.")
    start = Moment()
    end = Moment()
    share = serializers.FloatField(help_text="Of its interval that will have gone.")
    in_plan = serializers.BooleanField(help_text="A plan in force has it. The rest is a forecast.")
    booked = serializers.BooleanField()


class MonthDue(Record):
    unit = serializers.CharField()
    package = serializers.CharField()
    date = Day(help_text="On which the unit would run out.")
    done = Moment(allow_null=True, help_text="When the work for it starts. Null: the month has no room for it.")
    is_late = serializers.BooleanField()


class MonthLoad(Record):
    depot = serializers.CharField()
    crew = serializers.CharField()
    start = Moment()
    end = Moment()
    at_once = serializers.IntegerField()
    packages = serializers.SerializerMethodField()
    share = serializers.FloatField(help_text="Of the hours that the crew has in the shift.")

    def get_packages(self, load: dispatch.CrewLoad) -> int:
        return len(load.work)


class MonthInspection(Record):
    unit = serializers.CharField()
    level = serializers.IntegerField()
    depot = serializers.CharField()
    start = Moment()
    end = Moment()


class MonthHold(Record):
    unit = serializers.CharField()
    kind = serializers.CharField(help_text="`overdue`, `outage`, or `work` on the month's first day.")
    start = Moment()
    end = Moment(allow_null=True)
    reason = serializers.CharField()


class MonthAbsence(Record):
    unit = serializers.CharField()
    kind = serializers.CharField()
    first_date = Day()
    last_date = Day(allow_null=True)
    reason = serializers.CharField()


class MonthLevel(Record):
    unit = serializers.CharField()
    level = serializers.IntegerField()
    date = Day(help_text="The first day on which it would pass a limit.")
    km_left = serializers.IntegerField(allow_null=True)
    days_left = serializers.IntegerField(allow_null=True)
    booked = MonthAbsence(allow_null=True, help_text="Its next stay at the works, in time or not.")


class MonthPlan(Record):
    first = Day()
    last = Day()
    problems = serializers.ListField(child=Sentence(), help_text="What the stored data lacks for a forecast.")
    to_replan = serializers.ListField(child=Day(), help_text="Published days whose input has changed.")
    work = MonthWork(many=True)
    due = MonthDue(many=True)
    loads = MonthLoad(many=True)
    inspections = MonthInspection(many=True, help_text="Above level 1, under way or in a plan in force.")
    held = serializers.SerializerMethodField()
    absences = MonthAbsence(many=True)
    levels_due = MonthLevel(many=True, help_text="Level 2 within the month, and those above it for half a year.")

    @extend_schema_field(MonthHold(many=True))
    def get_held(self, month: Month) -> Any:
        return MonthHold(holds(month), many=True).data


class MonthView(APIView):
    @extend_schema(responses=MonthPlan)
    def get(self, request: Request) -> Response:
        """The 31 days from the first open one: packages, what falls due, the crews' loads, and who is held or away."""
        return Response(MonthPlan(Month()).data)


bookings = viewset_for(BOOKINGS)
bookings.serializer_class = PackageBookingSerializer
router = SimpleRouter(use_regex_path=False)
router.register(BOOKINGS.slug, bookings, BOOKINGS.name)
urlpatterns = [path("month/", MonthView.as_view(), name="month"), *router.urls]
