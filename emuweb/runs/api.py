from __future__ import annotations

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from emuweb.planning.api import Finite, Record, user_name
from emuweb.planning.models import Run, RunPoint
from emuweb.runs import services
from emuweb.runs.services.starting import LONGEST_RUN, METHODS


class RunSerializer(serializers.ModelSerializer[Run]):
    created_by = user_name("created_by")
    gap = serializers.FloatField(read_only=True, allow_null=True)
    messages = serializers.ListField(child=serializers.CharField(), read_only=True)
    plan = serializers.SerializerMethodField(help_text="The result, once the run has ended with one.")

    class Meta:
        model = Run
        fields = (
            *(
                "id",
                "kind",
                "status",
                "date",
                "days",
                "repeating",
                "whatif",
                "previous",
                "method",
                "time_limit",
                "seed",
            ),
            *("objective", "lower_bound", "gap", "stop_requested", "attempt", "messages", "plan", "plans"),
            *("created_by", "created_at", "started_at", "finished_at"),
        )
        read_only_fields = fields

    def get_plan(self, run: Run) -> int | None:
        return next((stored.pk for stored in sorted(run.plans.all(), key=lambda stored: stored.rank)), None)


class RunPointSerializer(serializers.ModelSerializer[RunPoint]):
    class Meta:
        model = RunPoint
        fields = (
            *("seconds", "objective", "lower_bound", "found_by", "proved_by", "must_go"),
            *("round", "part", "master_bound", "verdict"),
        )


class RunProgressSerializer(RunSerializer):
    points = RunPointSerializer(many=True, read_only=True)

    class Meta(RunSerializer.Meta):
        fields = (*RunSerializer.Meta.fields, "points")  # type: ignore[assignment]


STARTED = {status.HTTP_202_ACCEPTED: RunSerializer}


def started(run: Run) -> Response:
    return Response(RunSerializer(run).data, status.HTTP_202_ACCEPTED)


class StoredRuns(viewsets.ReadOnlyModelViewSet[Run]):
    """Searches for a plan, with their progress."""

    queryset = Run.objects.defer("ran").select_related("created_by").prefetch_related("plans")
    filterset_fields = ("date", "status", "kind")

    def get_serializer_class(self) -> Any:
        return RunProgressSerializer if self.action == "retrieve" else RunSerializer

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def stop(self, request: Request, pk: str) -> Response:
        """Stop and keep the best."""
        return Response(RunSerializer(services.stop_run(run=self.get_object(), user=request.user)).data)


class Limit(Record):
    time_limit = Finite(
        min_value=1,
        max_value=LONGEST_RUN,
        required=False,
        help_text="Seconds. Default: 30 for a bureau's day, 10 for a re-plan.",
    )


class Search(Limit):
    gap = Finite(min_value=0, max_value=1, required=False, help_text="The relative gap to stop at. Default: 0.0001.")
    seed = serializers.IntegerField(min_value=0, max_value=2**31 - 1, required=False)
    method = serializers.ChoiceField(list(METHODS), required=False)
