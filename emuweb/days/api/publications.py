from __future__ import annotations

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from emuweb.api.fields import Moment, Sentence
from emuweb.days import services
from emuweb.days.api.records import PublicationSerializer
from emuweb.days.services.orders import with_successors
from emuweb.planning.api import Record, asked, user_name
from emuweb.planning.models import IssuedOrder, Publication


class IssuedOrderSerializer(serializers.ModelSerializer[IssuedOrder]):
    time = Moment(read_only=True)
    until = Moment(read_only=True, help_text="By then it has been carried out.")
    text = Sentence(read_only=True)
    party = serializers.CharField(read_only=True, help_text="Who must act: control, depot, workshop or stations.")
    copies = serializers.ListField(child=serializers.CharField(), read_only=True, help_text="Who else must know.")
    acknowledged_by = user_name("acknowledged_by")

    class Meta:
        model = IssuedOrder
        fields = (
            "id",
            "publication",
            "number",
            "kind",
            "party",
            "copies",
            "date",
            "time",
            "until",
            "place",
            "text",
            "amended_by",
            "countermanded_by",
            "acknowledged_at",
            "acknowledged_by",
            "recipient",
        )
        read_only_fields = fields


class Acknowledgement(Record):
    numbers = serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=10**9), max_length=10_000)
    recipient = serializers.CharField(max_length=100, allow_blank=True, default="", help_text="Who read them back.")


def orders_of(publication: Publication) -> Response:
    return Response(IssuedOrderSerializer(with_successors(publication.orders.all()), many=True).data)


class Publications(viewsets.ReadOnlyModelViewSet[Publication]):
    """Who put which plan in force, when and why. A date's highest version is in force.

    Version 0 is the rest of a plan that was published for an earlier day.
    """

    queryset = Publication.objects.select_related("published_by")
    serializer_class = PublicationSerializer
    filterset_fields = ("date",)

    @extend_schema(responses=IssuedOrderSerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[])
    def orders(self, request: Request, pk: str) -> Response:
        """The numbered orders that went out with this version, and who has acknowledged them."""
        return orders_of(self.get_object())

    @extend_schema(request=Acknowledgement, responses=IssuedOrderSerializer(many=True))
    @action(detail=True, methods=["post"], pagination_class=None, filter_backends=[])
    def acknowledge(self, request: Request, pk: str) -> Response:
        """Tick orders off. The first acknowledgement of each stands."""
        publication = self.get_object()
        services.acknowledge(publication=publication, user=request.user, **asked(Acknowledgement, request))
        return orders_of(publication)
