"""The yard in the API, under each plan's address."""

from __future__ import annotations

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from emuweb.planning.api import asked
from emuweb.planning.errors import Refused
from emuweb.planning.models import StoredPlan
from emuweb.plans.api.plans import DRAFTED, shown
from emuweb.yard.api import records
from emuweb.yard.services import plans as services
from emuweb.yard.shunting import Shunting


class PlanYards(viewsets.GenericViewSet[StoredPlan]):
    queryset = StoredPlan.objects.all()
    filter_backends = ()
    pagination_class = None

    @extend_schema(responses=records.ShuntingRecord)
    @action(detail=True)
    def shunting(self, request: Request, pk: str) -> Response:
        """The steps in the depots that have tracks, with each stay, what could not be placed, and the faults."""
        stored = self.get_object()
        if not (shunting := Shunting.of_rosters(stored.scenario, stored.plan, stored.report)):
            raise Refused(_("This plan has no shunting."))
        return Response(records.shunting_data(shunting))

    @extend_schema(parameters=[records.WhichStay], responses=records.TrackPlace(many=True))
    @action(detail=True, url_path="legal-places")
    def legal_places(self, request: Request, pk: str) -> Response:
        """The places to which a stay can go without breaking a rule."""
        edit = services.StayEdit(**asked(records.WhichStay, request))
        return Response(records.TrackPlace(services.legal_places(plan=self.get_object(), edit=edit), many=True).data)

    @extend_schema(request=records.StayMove, responses=DRAFTED)
    @action(detail=True, methods=["post"], url_path="move-stay")
    def move_stay(self, request: Request, pk: str) -> Response:
        """Give a stay another track. Gives a new draft, valid or not."""
        edit = services.StayEdit(**asked(records.StayMove, request))
        return shown(services.move_stay(plan=self.get_object(), edit=edit, user=request.user), 201)
