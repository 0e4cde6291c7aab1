"""Recovery options, and remedies for an uncovered train."""

from __future__ import annotations

import datetime as dt
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emuweb.api.fields import Sentence
from emuweb.days.api.days import DATE
from emuweb.days.api.records import PublicationSerializer, Trial
from emuweb.disruptions import services
from emuweb.disruptions.api.replanning import Replan, freeze_asked
from emuweb.disruptions.services.remedies import apply_remedy, remedies_for
from emuweb.planning.api import Record, TrainRef, asked
from emuweb.planning.models import RecoveryOption, StoredPlan
from emuweb.runs.api import STARTED, started
from scheduler import dispatch


class OptionSerializer(serializers.ModelSerializer[RecoveryOption]):
    id = serializers.IntegerField(source="pk", read_only=True)
    run = serializers.IntegerField(source="plan.run_id", read_only=True)
    rank = serializers.IntegerField(source="plan.rank", read_only=True, help_text="0 is the best.")
    title = Sentence(read_only=True)
    tomorrow = Sentence(source="tomorrow_text", read_only=True)
    figures = serializers.DictField(child=serializers.IntegerField(), read_only=True)
    records = serializers.ListField(
        source="details", child=serializers.DictField(), read_only=True, help_text="What applying it reports."
    )

    class Meta:
        model = RecoveryOption
        fields = ("id", "run", "rank", "way", "title", "figures", "tomorrow", "records", "plan", "publication")
        read_only_fields = fields


class OptionQuery(Record):
    run = serializers.IntegerField(min_value=1, max_value=2**62, required=False)


class Applying(Trial):
    waived_by = serializers.CharField(
        max_length=100, allow_blank=True, default="", help_text="Who gives the waivers, if the option proposes any."
    )


class RemedyRecord(Record):
    text = Sentence()
    extra_cost = serializers.IntegerField()
    records = serializers.SerializerMethodField(help_text="Null where it takes more than a report.")

    def get_records(self, remedy: Any) -> list[dict[str, Any]] | None:
        return None if remedy.records is None else [record.to_json() for record in remedy.records]


class ChosenRemedy(Record):
    records = serializers.ListField(child=serializers.DictField(), help_text="Those of one remedy.")


class Recover(APIView):
    @extend_schema(parameters=[DATE], request=Replan, responses=STARTED)
    def post(self, request: Request, date: dt.date) -> Response:
        """Seek up to three ways out of what has been reported. They are at `options/?run=` once the run has ended."""
        return started(services.start_recovery(date=date, user=request.user, **freeze_asked(request, date)))


class Options(viewsets.ReadOnlyModelViewSet[RecoveryOption]):
    """Ways out of a disruption. Each has a validated plan, and changes nothing until it is applied."""

    queryset = RecoveryOption.objects.select_related("plan__run").order_by("-plan__run", "plan__rank")
    serializer_class = OptionSerializer
    lookup_field, lookup_url_kwarg = "plan__id", "pk"  # on a relation, Django lets a huge number overflow
    filter_backends = ()

    @extend_schema(parameters=[OptionQuery])
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Those of the latest run first, and of each run the best first."""
        if run := asked(OptionQuery, request).get("run"):
            self.queryset = self.get_queryset().filter(plan__run=run)
        return super().list(request, *args, **kwargs)

    @extend_schema(request=Applying, responses={201: PublicationSerializer})
    @action(detail=True, methods=["post"])
    def apply(self, request: Request, pk: str) -> Response:
        """Report the option's records and publish its plan. Refused if anything has changed since it was sought."""
        publication = services.apply_option(option=self.get_object(), user=request.user, **asked(Applying, request))
        return Response(PublicationSerializer(publication).data, 201)


class Remedies(APIView):
    @extend_schema(parameters=[TrainRef], responses=RemedyRecord(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The smallest changes that would cover an uncovered train."""
        found = remedies_for(plan=get_object_or_404(StoredPlan, pk=pk), **asked(TrainRef, request))
        return Response(RemedyRecord(found, many=True).data)

    @extend_schema(request=ChosenRemedy, responses=STARTED)
    def post(self, request: Request, pk: int) -> Response:
        """Enter a remedy's records as decisions, and plan again. Refused if the day has overtaken the remedy."""
        records = [dispatch.Disruption.from_json(record) for record in asked(ChosenRemedy, request)["records"]]
        return started(apply_remedy(plan=get_object_or_404(StoredPlan, pk=pk), records=records, user=request.user))
