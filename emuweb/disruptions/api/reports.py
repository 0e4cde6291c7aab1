from __future__ import annotations

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from emuweb.api.fields import Day, Moment, Sentence
from emuweb.days.api.records import Correcting, DisruptionSerializer
from emuweb.disruptions import services
from emuweb.disruptions.services.reporting import KINDS, record_from
from emuweb.disruptions.services.trains import touched_by
from emuweb.planning.api import Minute, Record, TrainRef, asked
from emuweb.planning.models import Disruption
from scheduler import dispatch

FIELDS = "; ".join(
    f"`{name}`: {', '.join([*kind.required, *(f'[{field}]' for field in kind.optional if field != 'date')])}"
    for name, kind in KINDS.items()
)


class Report(Correcting):
    date = Day(help_text="The service day.")
    kind = serializers.ChoiceField(list(KINDS), help_text=f"Each takes its own fields. {FIELDS}.")
    note = serializers.CharField(max_length=300, allow_blank=True, default="")
    train = serializers.CharField(max_length=100, required=False)
    unit = serializers.CharField(max_length=100, required=False)
    minutes = serializers.IntegerField(required=False, help_text="Adds to any earlier delay.")
    running = serializers.BooleanField(required=False, help_text="The train left on time; only its arrival is late.")
    origin = serializers.CharField(max_length=100, required=False)
    destination = serializers.CharField(max_length=100, required=False)
    start = Moment(required=False)
    end = Moment(required=False)
    km = serializers.IntegerField(required=False)
    cars = serializers.IntegerField(required=False)
    max_cars = serializers.IntegerField(required=False)
    types = serializers.ListField(child=serializers.CharField(), required=False)
    depot = serializers.CharField(max_length=100, required=False)
    tracks = serializers.ListField(
        child=serializers.CharField(max_length=300), required=False, help_text="Names, or ranges such as `44 to 57`."
    )
    inspection_tracks = serializers.IntegerField(required=False)
    capacity_units = serializers.IntegerField(required=False)
    booked = serializers.CharField(max_length=100, required=False)
    speed = serializers.IntegerField(required=False, help_text="Km/h.")
    location = serializers.CharField(max_length=100, required=False, help_text="Where a train on its way stops.")
    relief = serializers.BooleanField(required=False, help_text="A relief formation takes the rest of the run.")
    relief_at = Moment(required=False)
    rescue = serializers.ChoiceField(list(dispatch.RESCUES), required=False, help_text="How the failed unit leaves.")
    rescue_at = Moment(required=False)
    waived_by = serializers.CharField(max_length=100, required=False, help_text="Who gives the waiver.")
    last_date = Day(required=False, help_text="For `depot_tracks`. Default: until further notice.")


class Ending(Record):
    date = Day(help_text="The service day on which it is reported.")
    end = Moment()


class TouchQuery(Record):
    date = Day(required=False, help_text="The service day. Default: the first that the disruption touches.")


class TouchedTrain(Record):
    trip = TrainRef(source="trip.key")
    enters = Minute()
    leaves = Minute()
    station = serializers.CharField(help_text="The last one before the stretch.")
    known_from = serializers.CharField(source="source", help_text="`stops` of the timetable, or the shortest `route`.")
    minutes = serializers.IntegerField(allow_null=True, help_text="The delay that it needs; null: no end is known.")
    text = Sentence()


class Disruptions(viewsets.ReadOnlyModelViewSet[Disruption]):
    """What has been reported. Failures and closures last into later days."""

    queryset = Disruption.objects.select_related("reported_by").order_by("-pk")
    serializer_class = DisruptionSerializer
    filterset_fields = ("date", "kind", "withdrawn")

    @extend_schema(request=Report, responses={201: DisruptionSerializer})
    def create(self, request: Request) -> Response:
        """Report a disruption."""
        data = asked(Report, request)
        about = {name: data.pop(name, None) for name in ("date", "note", "last_date", "correction")}
        row = services.report_disruption(record=record_from(data, about["date"]), user=request.user, **about)
        return Response(DisruptionSerializer(row).data, 201)

    @extend_schema(request=Correcting)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take it back from the clock onwards. One that has been carried out goes only as a correction."""
        row = self.get_object()
        services.withdraw_disruption(disruption=row, user=request.user, **asked(Correcting, request))
        return Response(DisruptionSerializer(row).data)

    @extend_schema(request=Ending, responses={201: DisruptionSerializer})
    @action(detail=True, methods=["post"])
    def end(self, request: Request, pk: str) -> Response:
        """Give a closure, a speed limit or a failure its end. The answer is the new report that says so."""
        data = asked(Ending, request)
        row = services.end_disruption(
            disruption=self.get_object(), date=data["date"], at=data["end"], user=request.user
        )
        return Response(DisruptionSerializer(row).data, 201)

    @extend_schema(parameters=[TouchQuery], responses=TouchedTrain(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[])
    def trains(self, request: Request, pk: str) -> Response:
        """The trains that a closure or a speed limit touches."""
        row = self.get_object()
        date = asked(TouchQuery, request).get("date", row.date)
        return Response(TouchedTrain(touched_by(row, date), many=True, context={"date": date}).data)
