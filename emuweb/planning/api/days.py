from __future__ import annotations

import datetime as dt
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emuweb.api.fields import Day, Moment, Sentence
from emuweb.planning import services
from emuweb.planning.api.disruptions import DisruptionSerializer
from emuweb.planning.api.plan_records import PublicationSerializer
from emuweb.planning.api.runs import STARTED, started
from emuweb.planning.api.values import (
    Finding,
    Minute,
    PinRecord,
    Record,
    Search,
    TrainRef,
    UncoveredTrain,
    asked,
)
from emuweb.planning.services.freezing import Situation
from emuweb.planning.services.overview import Overview, working_date
from scheduler import Pin, dispatch

DATE = OpenApiParameter("date", OpenApiTypes.DATE, "path")


class NearLimit(Record):
    unit = serializers.CharField(source="unit.name")
    level = serializers.IntegerField()
    km = serializers.IntegerField()
    max_km = serializers.IntegerField(allow_null=True)
    hours = serializers.FloatField()
    max_hours = serializers.IntegerField(allow_null=True)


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


class DayState(Record):
    date = Day()
    closed = serializers.BooleanField(source="is_closed")
    in_force = PublicationSerializer(source="publication", allow_null=True)
    stale = serializers.BooleanField(help_text="The input of the plan in force has changed since it was made.")
    next_step = serializers.CharField()
    open_disruptions = DisruptionSerializer(many=True)
    uncovered = UncoveredTrain(many=True)
    near_limit = NearLimit(many=True)
    inspections = InspectionDue(many=True)
    spares = Spares(many=True)


class TrainChange(Record):
    kind = serializers.CharField(help_text="added, removed or changed")
    train = serializers.CharField()
    date = Day()
    text = Sentence()


class FreezeQuery(Record):
    now = Moment(
        required=False,
        help_text="Default: the clock, or on a past day the time of the reports. Never before the last freeze.",
    )


class Freeze(Record):
    version = serializers.IntegerField()
    now = Minute()
    ran = TrainRef(many=True)
    pins = PinRecord(many=True)
    train_changes = TrainChange(many=True)
    breaks = Finding(many=True)


class Replan(FreezeQuery, Search):
    ran = TrainRef(many=True, required=False, help_text="The trains to freeze. Default: all that began before `now`.")
    pins = PinRecord(many=True, required=False, help_text="Default: those of the plan in force.")
    version = serializers.IntegerField(required=False, help_text="Refuse unless this version is still in force.")


class Closing(Record):
    version = serializers.IntegerField(required=False, help_text="Refuse unless this version is still in force.")
    as_planned = serializers.BooleanField(default=False, help_text="The day ran as planned, in spite of later reports.")


def freeze_asked(request: Request, date: dt.date) -> dict[str, Any]:
    data = asked(Replan, request)
    if "ran" in data:
        data["ran"] = {(row["train"], row.get("date", date)) for row in data["ran"]}
    if "pins" in data:
        data["pins"] = [Pin(row["train"], row["unit"], row.get("date", date)) for row in data["pins"]]
    return data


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


class Replanning(APIView):
    @extend_schema(parameters=[DATE, FreezeQuery], responses=Freeze)
    def get(self, request: Request, date: dt.date) -> Response:
        """Before solving: what breaks, and what a re-plan would freeze."""
        situation = Situation.on(date)
        now = situation.minute_of(asked(FreezeQuery, request).get("now"))
        ran = situation.default_ran(now)
        found = {
            "version": situation.publication.number,
            "now": now,
            "ran": sorted(ran),
            "pins": situation.standing_pins(now),
            "train_changes": situation.train_changes,
            "breaks": dispatch.breaks(situation.scenario, situation.stored.plan, now, ran),
        }
        return Response(Freeze(found, context={"date": date}).data)

    @extend_schema(parameters=[DATE], request=Replan, responses=STARTED)
    def post(self, request: Request, date: dt.date) -> Response:
        """Freeze what has run, and re-plan the plan in force."""
        return started(services.replan(date=date, user=request.user, **freeze_asked(request, date)))


class CloseDay(APIView):
    @extend_schema(parameters=[DATE], request=Closing, responses=DayState)
    def post(self, request: Request, date: dt.date) -> Response:
        """Write what ran into the fleet. A day is closed once."""
        services.close_day(date=date, user=request.user, **asked(Closing, request))
        return state_of(date)
