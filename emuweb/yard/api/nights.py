"""Nights on their own in the API."""

from __future__ import annotations

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from emuweb.api.fields import Day, Moment, Sentence
from emuweb.api.frame import JSONParser
from emuweb.imports.api.uploads import FilesSerializer
from emuweb.planning.api import asked, user_name
from emuweb.planning.models import Night
from emuweb.runs.api import Limit
from emuweb.yard.api import records
from emuweb.yard.services import nights as services
from emuweb.yard.services.plans import StayEdit
from scheduler import TrackClosure, formats


class NightSerializer(serializers.ModelSerializer[Night]):
    status = serializers.CharField(source="run.status", default="done", help_text="That of its run.")
    kpis = serializers.DictField(child=serializers.IntegerField(), help_text="Moves, clashes, undone and unplaced.")
    notices = serializers.ListField(source="notice_texts", child=Sentence(), help_text="What reading has assumed.")
    created_by = user_name("created_by")

    class Meta:
        model = Night
        fields = (
            "id",
            "date",
            "title",
            "run",
            "status",
            "parent",
            "valid",
            "kpis",
            "notices",
            "created_by",
            "created_at",
        )
        read_only_fields = fields


class NewNight(FilesSerializer, Limit):
    date = Day(required=False, help_text="The evening's. Needed only if the files have times without dates.")


class LaterList(FilesSerializer, Limit):
    now = Moment(required=False, help_text="Steps before this time stay as they are.")


class NightTrack(serializers.Serializer[Any]):
    depot = serializers.CharField(max_length=100)
    track = serializers.CharField(max_length=100)


class NightClosure(NightTrack):
    start = Moment()
    end = Moment(required=False, help_text="Without it, the track stays closed.")


class Nights(viewsets.ReadOnlyModelViewSet[Night]):
    """A depot's nights, each planned on its own from a list of visits and one of tasks."""

    queryset = Night.objects.select_related("run", "created_by")
    serializer_class = NightSerializer
    filterset_fields = ("date",)
    parser_classes: Any = (JSONParser, parsers.MultiPartParser)

    @extend_schema(request=NewNight, responses={202: NightSerializer})
    def create(self, request: Request) -> Response:
        """Plan a night. Tracks, link lines and settings that the files lack are the stored ones."""
        night = services.plan_night(user=request.user, **asked(NewNight, request))
        return Response(NightSerializer(night).data, 202)

    @extend_schema(request=LaterList, responses={202: NightSerializer})
    @action(detail=True, methods=["post"])
    def replan(self, request: Request, pk: str) -> Response:
        """Plan it again from changed lists, with as few changes as may be. Gives a new night."""
        night = services.plan_night(after=self.get_object(), user=request.user, **asked(LaterList, request))
        return Response(NightSerializer(night).data, 202)

    @extend_schema(request=None, responses={202: NightSerializer})
    @action(detail=True, methods=["post"])
    def repair(self, request: Request, pk: str) -> Response:
        """Plan it again around the stays that were placed by hand. Gives a new night."""
        return Response(NightSerializer(services.repair(night=self.get_object(), user=request.user)).data, 202)

    @extend_schema(request=NightClosure, responses={202: NightSerializer})
    @action(detail=True, methods=["post"], url_path="close-track")
    def close_track(self, request: Request, pk: str) -> Response:
        """Plan it again with a track closed. Gives a new night."""
        night = services.close_track(
            night=self.get_object(), closure=TrackClosure(**asked(NightClosure, request)), user=request.user
        )
        return Response(NightSerializer(night).data, 202)

    @extend_schema(request=NightTrack, responses={202: NightSerializer})
    @action(detail=True, methods=["post"], url_path="reopen-track")
    def reopen_track(self, request: Request, pk: str) -> Response:
        """Plan it again with a closed track open. Gives a new night."""
        night = services.reopen_track(night=self.get_object(), user=request.user, **asked(NightTrack, request))
        return Response(NightSerializer(night).data, 202)

    @extend_schema(responses=records.ShuntingRecord)
    @action(detail=True)
    def shunting(self, request: Request, pk: str) -> Response:
        """Its steps, with each stay, what could not be placed, and the faults."""
        return Response(records.shunting_data(services.shunting_of(self.get_object())))

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def export(self, request: Request, pk: str) -> Response:
        """Its plan, as `emuplan shunt` writes it."""
        return Response(formats.plan_to_json(services.shunting_of(self.get_object()).plan))

    @extend_schema(parameters=[records.WhichStay], responses=records.TrackPlace(many=True))
    @action(detail=True, url_path="legal-places", pagination_class=None, filter_backends=[])
    def legal_places(self, request: Request, pk: str) -> Response:
        """The places to which a stay can go without breaking a rule."""
        edit = StayEdit(**asked(records.WhichStay, request))
        return Response(records.TrackPlace(services.legal_places(night=self.get_object(), edit=edit), many=True).data)

    @extend_schema(request=records.StayMove, responses={201: NightSerializer})
    @action(detail=True, methods=["post"], url_path="move-stay")
    def move_stay(self, request: Request, pk: str) -> Response:
        """Give a stay another track. Gives a new night, valid or not."""
        edit = StayEdit(**asked(records.StayMove, request))
        return Response(
            NightSerializer(services.move_stay(night=self.get_object(), edit=edit, user=request.user)).data, 201
        )
