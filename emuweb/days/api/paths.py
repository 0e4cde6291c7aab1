from __future__ import annotations

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emuweb.api.fields import Moment
from emuweb.days.services.paths import NOTED, needed_paths, note_path
from emuweb.planning.api import Record, asked
from emuweb.planning.models import StoredPlan


class NeededPathRecord(Record):
    origin = serializers.CharField(source="run.origin")
    destination = serializers.CharField(source="run.destination")
    start = Moment(source="departure")
    units = serializers.ListField(child=serializers.CharField())
    is_new = serializers.BooleanField(help_text="The plan that this one was made from did not have it.")
    state = serializers.CharField(help_text="open, asked, granted or refused")
    controller = serializers.CharField(source="asked.controller", default="")
    refusal = serializers.IntegerField(source="refusal.pk", allow_null=True, help_text="The disruption that says so.")


class PathNote(Record):
    origin = serializers.CharField(max_length=100)
    destination = serializers.CharField(max_length=100)
    start = Moment()
    state = serializers.ChoiceField(list(NOTED), help_text="`open` takes a note back.")
    controller = serializers.CharField(max_length=100, allow_blank=True, default="")


class Paths(APIView):
    @extend_schema(responses=NeededPathRecord(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The paths that the plan needs from control, and what control has said of each."""
        return Response(NeededPathRecord(needed_paths(get_object_or_404(StoredPlan, pk=pk)), many=True).data)

    @extend_schema(request=PathNote, responses=NeededPathRecord(many=True))
    def post(self, request: Request, pk: int) -> Response:
        """Note that a path is asked for, or granted. A refusal is a disruption of the kind `path_refused`."""
        note_path(plan=get_object_or_404(StoredPlan, pk=pk), user=request.user, **asked(PathNote, request))
        return self.get(request, pk)
