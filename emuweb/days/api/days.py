from __future__ import annotations

import datetime as dt

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emuweb.api.fields import Day, Moment, Sentence
from emuweb.days import services
from emuweb.days.api.publications import IssuedOrderSerializer
from emuweb.days.api.records import DisruptionSerializer, PublicationSerializer
from emuweb.days.services.depot_work import depot_work
from emuweb.days.services.overview import Overview
from emuweb.days.services.working_date import working_date
from emuweb.planning.api import Minute, Record, Stranded, TrainRef, UncoveredTrain, asked

DATE = OpenApiParameter("date", OpenApiTypes.DATE, "path")


class NearLimit(Record):
    unit = serializers.CharField(source="unit.name")
    level = serializers.IntegerField()
    km = serializers.IntegerField()
    max_km = serializers.IntegerField(allow_null=True)
    hours = serializers.FloatField()
    max_hours = serializers.IntegerField(allow_null=True)


class ToDecide(Record):
    unit = serializers.CharField(source="usage.unit.name")
    level = serializers.IntegerField(source="usage.level")
    reason = Sentence()


class InspectionDue(Record):
    unit = serializers.CharField()
    depot = serializers.CharField()
    level = serializers.IntegerField()
    planned = serializers.BooleanField()
    start = Minute(allow_null=True)
    end = Minute(allow_null=True)
    km = serializers.IntegerField()
    reason = Sentence()


class Spares(Record):
    type = serializers.CharField()
    wanted = serializers.IntegerField()
    fit = serializers.ListField(child=serializers.CharField(), help_text="Idle, and fit for a day's work.")
    unfit = serializers.ListField(child=serializers.CharField(), help_text="Idle, but due for inspection.")


class Punctuality(Record):
    cancelled = serializers.IntegerField()
    cut_short = serializers.IntegerField()
    trains_late = serializers.IntegerField()
    minutes_late = serializers.IntegerField()


class Misplaced(Record):
    unit = serializers.CharField(source="real.name")
    planned = serializers.CharField(source="planned.location", help_text="Where the plan starts it.")
    real = serializers.CharField(source="real.location", help_text="Where the day before leaves it.")
    text = Sentence(help_text="Where the places agree, the unit comes free too late for its first work.")


class Tomorrow(Record):
    in_force = PublicationSerializer(source="publication")
    must_be_replanned = serializers.BooleanField(help_text="Its start or its input has changed since it was made.")
    misplaced = Misplaced(many=True)


class NamedWork(Record):
    unit = serializers.CharField()
    package = serializers.CharField(required=False, allow_blank=True, help_text="Blank: an inspection.")
    start = Moment(required=False, help_text="Needed only if the unit has that work twice in the day.")


class DepotWork(NamedWork):
    level = serializers.IntegerField(allow_null=True, help_text="Of an inspection.")
    depot = serializers.CharField()
    end = Moment()


class DayState(Record):
    date = Day()
    closed = serializers.BooleanField(source="is_closed")
    in_force = PublicationSerializer(source="publication", allow_null=True)
    stale = serializers.BooleanField(help_text="The input of the plan in force has changed since it was made.")
    next_step = serializers.CharField()
    misplaced = Misplaced(many=True, help_text="Units that the plan in force starts elsewhere. They bar the closing.")
    tomorrow = Tomorrow(allow_null=True, help_text="The next day, if it has a plan in force.")
    unacknowledged = serializers.IntegerField(help_text="How many of the orders that stand are not acknowledged.")
    open_disruptions = DisruptionSerializer(many=True)
    reopened = DisruptionSerializer(many=True, help_text="Decisions of the plan in force whose causes have ended.")
    into_closures = TrainRef(many=True, help_text="Trains of the plan in force that still run into a closure.")
    punctuality = Punctuality(allow_null=True, help_text="The plan in force against the timetable.")
    uncovered = UncoveredTrain(many=True)
    stranded = Stranded(many=True)
    near_limit = NearLimit(many=True)
    to_decide = ToDecide(many=True, help_text="The units near a limit that need a decision.")
    inspections = InspectionDue(many=True)
    spares = Spares(many=True)
    not_done = DepotWork(many=True, help_text="Of a closed day, the work that its closing did not take as done.")


class Closing(Record):
    version = serializers.IntegerField(required=False, help_text="Refuse unless this version is still in force.")
    as_planned = serializers.BooleanField(default=False, help_text="The day ran as planned, in spite of later reports.")
    not_done = NamedWork(many=True, required=False, help_text="The inspections and packages that reset nothing.")


def state_of(date: dt.date) -> Response:
    return Response(DayState(Overview(date), context={"date": date}).data)


class Today(APIView):
    @extend_schema(responses=DayState, tags=["days"])
    def get(self, request: Request) -> Response:
        """How the working day stands."""
        return state_of(working_date())


class OneDay(APIView):
    @extend_schema(parameters=[DATE], responses=DayState)
    def get(self, request: Request, date: dt.date) -> Response:
        """The plan in force, open disruptions, uncovered trains, units near a limit and tonight's inspections."""
        return state_of(date)


class StandingOrders(APIView):
    @extend_schema(parameters=[DATE], responses=IssuedOrderSerializer(many=True))
    def get(self, request: Request, date: dt.date) -> Response:
        """The orders that are neither carried out nor countermanded, whichever version or day issued them."""
        return Response(IssuedOrderSerializer(Overview(date).standing_orders, many=True).data)


class CloseDay(APIView):
    @extend_schema(parameters=[DATE], responses=DepotWork(many=True))
    def get(self, request: Request, date: dt.date) -> Response:
        """The inspections and packages that closing the day takes as done, unless `not_done` names them."""
        stored = Overview(date).stored
        return Response(DepotWork(list(depot_work(stored)) if stored else [], many=True).data)

    @extend_schema(parameters=[DATE], request=Closing, responses=DayState)
    def post(self, request: Request, date: dt.date) -> Response:
        """Write what ran into the fleet. A day is closed once."""
        services.close_day(date=date, user=request.user, **asked(Closing, request))
        return state_of(date)
