"""Units' history and odometers, and the fleet's date."""

from __future__ import annotations

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emuweb.api.fields import Day, Moment, Span, valid
from emuweb.api.rows import RowViewSet, serializer_for
from emuweb.fleet import services
from emuweb.fleet.models import Unit, UnitEvent

UnitSerializer = serializer_for(Unit)


class UnitEventSerializer(serializers.ModelSerializer[UnitEvent]):
    at = Moment()
    hours = serializers.FloatField()
    trains = serializers.ListField(child=serializers.CharField())
    inspections = serializers.ListField(child=serializers.IntegerField(), help_text="The day's inspections, by level.")

    class Meta:
        model = UnitEvent
        exclude = ("unit", "minutes")


class OdometerSerializer(serializers.Serializer[Any]):
    km = serializers.IntegerField(min_value=0, max_value=10**9, help_text="Since the last routine inspection.")
    hours = Span(60, help_text="Left out: as stored.")
    reason = serializers.CharField(max_length=500)


class FleetSerializer(serializers.Serializer[Any]):
    date = Day(help_text="The day at whose start the units' places, km and hours hold.")


class StoredFleetSerializer(serializers.Serializer[Any]):
    date = Day(allow_null=True)


class UnitActions(RowViewSet):
    @extend_schema(responses=UnitEventSerializer(many=True), filters=False)
    @action(detail=True)
    def history(self, request: Request, pk: int) -> Response:
        """Imports, edits, corrections and closed days, the latest first."""
        page = self.paginate_queryset(UnitEvent.objects.filter(unit=self.get_object().name))
        return self.get_paginated_response(UnitEventSerializer(page, many=True).data)

    @extend_schema(request=OdometerSerializer)
    @action(detail=True, methods=["post"])
    def odometer(self, request: Request, pk: int) -> Response:
        """Correct the km, and perhaps the hours. The higher levels' km move by the same amount."""
        unit = self.get_object()
        unit = services.correct_odometer(unit=unit, user=request.user, **valid(OdometerSerializer, request.data))
        return Response(UnitSerializer(unit).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def release(self, request: Request, pk: int) -> Response:
        """Let plans use a reserve unit."""
        services.release_reserve(unit=self.get_object().name, user=request.user)
        return Response(UnitSerializer(self.get_object()).data)


@extend_schema(request=FleetSerializer, responses=StoredFleetSerializer)
class FleetView(APIView):
    def get(self, request: Request) -> Response:
        """The day at whose start the units' places, km and hours hold."""
        return Response({"date": services.fleet_date()})

    def put(self, request: Request) -> Response:
        """Set that day. Closing a day moves it on by itself."""
        services.redate_fleet(user=request.user, **valid(FleetSerializer, request.data))
        return self.get(request)
