"""Many trains at once: a selection, a list of delays, and actual times."""

from __future__ import annotations

import datetime as dt

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emuweb.api.fields import Moment
from emuweb.days.api.days import DATE
from emuweb.days.api.records import Correcting, DisruptionSerializer
from emuweb.disruptions import services
from emuweb.disruptions.forms.trains import LONGEST_LIST
from emuweb.disruptions.services.actuals import Actual, actual_times
from emuweb.disruptions.services.trains import ACTIONS, report_delays, report_for_trains
from emuweb.planning.api import Record, asked
from emuweb.planning.models import Disruption

REPORTED = {201: DisruptionSerializer(many=True)}


class Selection(Correcting):
    action = serializers.ChoiceField(list(ACTIONS))
    trains = serializers.ListField(child=serializers.CharField(max_length=100), allow_empty=False)
    minutes = serializers.IntegerField(min_value=1, required=False, help_text="For `hold`.")
    station = serializers.CharField(max_length=100, required=False, help_text="For `cut_short`.")
    clear_of = serializers.IntegerField(
        min_value=1,
        max_value=2**62,
        required=False,
        help_text="A reported closure. Each train then gets the minutes or the station that keep it clear.",
    )
    note = serializers.CharField(max_length=300, allow_blank=True, default="")


class Delays(Correcting):
    text = serializers.CharField(max_length=LONGEST_LIST, help_text="One train a line, such as `G806 40 min late`.")


class ActualTime(Record):
    train = serializers.CharField(max_length=100)
    departure = Moment(required=False, allow_null=True)
    arrival = Moment(required=False, allow_null=True)


class ActualTimes(Record):
    times = ActualTime(many=True)


class NewTimes(ActualTimes, Correcting):
    pass


def reported(rows: list[Disruption]) -> Response:
    return Response(DisruptionSerializer(rows, many=True).data, 201)


class SelectedTrains(APIView):
    @extend_schema(parameters=[DATE], request=Selection, responses=REPORTED)
    def post(self, request: Request, date: dt.date) -> Response:
        """Hold, cut short or cancel several trains: all of them, or none."""
        data = asked(Selection, request)
        if "clear_of" in data:
            data["clear_of"] = get_object_or_404(Disruption, pk=data["clear_of"])
        return reported(report_for_trains(date=date, user=request.user, **data))


class DelayList(APIView):
    @extend_schema(parameters=[DATE], request=Delays, responses=REPORTED)
    def post(self, request: Request, date: dt.date) -> Response:
        """Read a list of delays. The minutes count from the timetable, so a list sent twice adds nothing."""
        return reported(report_delays(date=date, user=request.user, **asked(Delays, request)))


class Times(APIView):
    @extend_schema(parameters=[DATE], responses=ActualTimes)
    def get(self, request: Request, date: dt.date) -> Response:
        """The actual departures and arrivals that are known."""
        return Response(ActualTimes({"times": list(actual_times(date).values())}).data)

    @extend_schema(parameters=[DATE], request=NewTimes, responses=ActualTimes)
    def post(self, request: Request, date: dt.date) -> Response:
        """State or correct actual times. The next re-plan takes them as facts."""
        data = asked(NewTimes, request)
        actuals = [Actual(**row) for row in data["times"]]
        services.record_times(date=date, actuals=actuals, user=request.user, correction=data["correction"])
        return self.get(request, date)
