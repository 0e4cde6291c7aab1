"""Hand edits and "Why?" in the API, under each plan's address."""

from __future__ import annotations

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from emuweb.api.fields import Day, Moment
from emuweb.planning.api import Minute, Record, Sentence, asked
from emuweb.planning.models import StoredPlan
from emuweb.plans.api.plans import DRAFTED, shown
from emuweb.plans.api.records import PlanDetailSerializer
from emuweb.runs.api import STARTED, started
from emuweb.workbench import services


class HandEdit(Record):
    action = serializers.ChoiceField(services.ACTIONS)
    unit = serializers.CharField(default="", allow_blank=True, help_text="Blank for an uncovered train.")
    train = serializers.CharField(default="", allow_blank=True)
    date = Day(required=False)
    to = serializers.CharField(default="", allow_blank=True, help_text="The unit to give it to, or to swap with.")
    start = Moment(required=False, help_text="When the inspection begins.")
    new_start = Moment(required=False, help_text="When a moved inspection is to begin.")
    level = serializers.IntegerField(default=1, help_text="Of an added inspection.")


class LegalUnits(Record):
    units = serializers.ListField(child=serializers.CharField())
    returns = serializers.ListField(child=serializers.CharField(), help_text="What `with_return` would take along.")


class SlotQuery(Record):
    unit = serializers.CharField()
    start = Moment(required=False, help_text="That of an inspection which is to be moved.")
    level = serializers.IntegerField(default=1)


class InspectionSlot(Record):
    depot = serializers.CharField()
    first = Minute()
    last = Minute()
    minutes = serializers.IntegerField(help_text="How long the inspection takes.")


class WhyQuery(Record):
    train = serializers.CharField(required=False)
    date = Day(required=False)
    unit = serializers.CharField(required=False)


class Explanation(Record):
    title = Sentence()
    lines = serializers.ListField(child=Sentence())


class HandEdits(viewsets.GenericViewSet[StoredPlan]):
    queryset = StoredPlan.objects.all()
    filter_backends = ()
    pagination_class = None

    @extend_schema(request=HandEdit, responses=DRAFTED)
    @action(detail=True, methods=["post"])
    def edit(self, request: Request, pk: str) -> Response:
        """Move trains, swap two units, pin or unpin, or add, move or remove an inspection. Gives a new draft."""
        edit = services.Edit(**asked(HandEdit, request))
        return shown(services.edit_plan(plan=self.get_object(), edit=edit, user=request.user), 201)

    @extend_schema(parameters=[HandEdit], responses=LegalUnits)
    @action(detail=True, url_path="legal-units")
    def legal_units(self, request: Request, pk: str) -> Response:
        """The units `to` which an edit would break no rule."""
        edit = services.Edit(**asked(HandEdit, request))
        return Response(services.choices_for(plan=self.get_object(), edit=edit))

    @extend_schema(parameters=[SlotQuery], responses=InspectionSlot(many=True))
    @action(detail=True, url_path="inspection-slots")
    def inspection_slots(self, request: Request, pk: str) -> Response:
        """The spells in which an inspection of the unit may begin."""
        stored = self.get_object()
        slots = services.inspection_slots(plan=stored, **asked(SlotQuery, request))
        return Response(InspectionSlot(slots, many=True, context={"date": stored.date}).data)

    @extend_schema(request=None, responses=PlanDetailSerializer)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Discard a hand edit. Gives the plan as it was before."""
        return shown(services.undo(plan=self.get_object(), user=request.user))

    @extend_schema(request=None, responses=STARTED)
    @action(detail=True, methods=["post"])
    def repair(self, request: Request, pk: str) -> Response:
        """Re-plan around the edits made by hand."""
        return started(services.repair(plan=self.get_object(), user=request.user))

    @extend_schema(parameters=[WhyQuery], responses=Explanation(many=True))
    @action(detail=True)
    def why(self, request: Request, pk: str) -> Response:
        """Why a train has its unit, or what would cover it. With only a unit: why its packages hold it."""
        sections = services.explain(plan=self.get_object(), **asked(WhyQuery, request))
        return Response(Explanation([{"title": title, "lines": lines} for title, lines in sections], many=True).data)


router = SimpleRouter()
router.register("plans", HandEdits, "plan")
urlpatterns = router.urls
