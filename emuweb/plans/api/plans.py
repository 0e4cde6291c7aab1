from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import get_language
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from emuweb.days import services as day_services
from emuweb.days.api.records import PublicationSerializer
from emuweb.days.services.review import Review
from emuweb.planning.api import Record, asked
from emuweb.planning.models import StoredPlan
from emuweb.planning.storing import listed_plans, plans_with_state
from emuweb.plans import services
from emuweb.plans.api import records
from emuweb.plans.services import exports
from emuweb.plans.views import download
from emuweb.runs.api import STARTED, Limit, started
from emuweb.studies import services as studies
from scheduler import dispatch, formats

DRAFTED = {status.HTTP_201_CREATED: records.PlanDetailSerializer}


class ExportQuery(Record):
    kind = serializers.ChoiceField(
        exports.EXPORTS, default="json", help_text="`scenario` is the plan's input, as a zip."
    )
    sheet = serializers.ChoiceField(list(formats.PLAN_SHEETS), default="rosters", help_text="The table of a CSV file.")


class CompareQuery(Record):
    other = serializers.IntegerField(min_value=1, max_value=2**62, help_text="Plan `b`; this one is `a`.")


def shown(stored: StoredPlan, code: int = status.HTTP_200_OK) -> Response:
    stored = plans_with_state().get(pk=stored.pk)
    return Response(records.PlanDetailSerializer(stored, context={"date": stored.date}).data, code)


class Plans(viewsets.ReadOnlyModelViewSet[StoredPlan]):
    """Stored plans. Only a rename changes one: an edit or a re-plan is a new one."""

    queryset = StoredPlan.objects.none()
    serializer_class = records.PlanSerializer
    filterset_class = records.PlanFilter

    def get_queryset(self) -> Any:
        return listed_plans() if self.action == "list" else plans_with_state()

    @extend_schema(responses=records.PlanDetailSerializer)
    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """A plan with the validator's findings. Its rosters are in the export."""
        return shown(self.get_object())

    @extend_schema(request=records.ManualPlan, responses=DRAFTED)
    @action(detail=False, methods=["post"], parser_classes=[parsers.MultiPartParser])
    def manual(self, request: Request) -> Response:
        """Import a manual plan, to be validated and costed."""
        return shown(services.import_plan(user=request.user, **asked(records.ManualPlan, request)), 201)

    @extend_schema(
        parameters=[ExportQuery],
        responses={(200, "application/json"): OpenApiTypes.OBJECT, (200, "*/*"): OpenApiTypes.BINARY},
    )
    @action(detail=True)
    def export(self, request: Request, pk: str) -> HttpResponse:
        """Download the plan, or its input."""
        return download(
            exports.export(self.get_object(), language=get_language() or "en", **asked(ExportQuery, request))
        )

    @extend_schema(responses=records.Orders)
    @action(detail=True)
    def orders(self, request: Request, pk: str) -> Response:
        """What is done differently from the plan that this one replaces."""
        stored = self.get_object()
        return Response(records.Orders(Review(stored), context={"date": stored.date}).data)

    @extend_schema(request=records.Publishing, responses={201: PublicationSerializer})
    @action(detail=True, methods=["post"])
    def publish(self, request: Request, pk: str) -> Response:
        """Put the plan in force for its date."""
        publication = day_services.publish(
            plan=self.get_object(), user=request.user, **asked(records.Publishing, request)
        )
        return Response(PublicationSerializer(publication).data, 201)

    @extend_schema(request=None, responses=records.PlanDetailSerializer)
    @action(detail=True, methods=["post"])
    def discard(self, request: Request, pk: str) -> Response:
        """Take a draft off the lists."""
        services.discard_draft(plan=(stored := self.get_object()), user=request.user)
        return shown(stored)

    @extend_schema(request=Limit, responses=STARTED)
    @action(detail=True, methods=["post"])
    def alternatives(self, request: Request, pk: str) -> Response:
        """Seek up to five clearly different plans near the best."""
        return started(services.start_alternatives(plan=self.get_object(), user=request.user, **asked(Limit, request)))

    @extend_schema(request=Limit, responses=STARTED)
    @action(detail=True, methods=["post"], url_path="search-longer")
    def search_longer(self, request: Request, pk: str) -> Response:
        """Ask the plan's question again with more time. The answer is never worse."""
        return started(services.search_longer(plan=self.get_object(), user=request.user, **asked(Limit, request)))

    @extend_schema(request=records.FixedDuties, responses=STARTED)
    @action(detail=True, methods=["post"], url_path="fixed-duties")
    def fixed_duties(self, request: Request, pk: str) -> Response:
        """Keep the plan's duties, and give them units for up to 31 days."""
        stored = self.get_object()
        data: dict[str, Any] = {"date": stored.date} | asked(records.FixedDuties, request)
        return started(services.start_fixed_duties(plan=stored, user=request.user, **data))

    @extend_schema(request=None, responses=records.AdoptedFleet)
    @action(detail=True, methods=["post"], url_path="adopt-fleet")
    def adopt_fleet(self, request: Request, pk: str) -> Response:
        """Replace the stored units by those that a repeating plan needs."""
        return Response({"units": studies.adopt_fleet(plan=self.get_object(), user=request.user)})

    @extend_schema(parameters=[CompareQuery], responses=records.Comparison)
    @action(detail=True)
    def compare(self, request: Request, pk: str) -> Response:
        """Indicators, cost by part, and what differs."""
        a, b = self.get_object(), get_object_or_404(StoredPlan, pk=asked(CompareQuery, request)["other"])
        return Response(records.Comparison(dispatch.compare(a.scenario, a.plan, b.scenario, b.plan)).data)

    def filter_queryset(self, queryset: Any) -> Any:
        """On one plan, `date` is a train's date and no filter."""
        return super().filter_queryset(queryset) if self.action == "list" else queryset
