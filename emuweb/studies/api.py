from __future__ import annotations

from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from emuweb.api.fields import Day
from emuweb.planning.api import Record, asked, user_name
from emuweb.planning.models import StoredPlan, WhatIf
from emuweb.planning.storing import MOST_DAYS
from emuweb.runs.api import RunSerializer, Search
from emuweb.studies import services as studies
from scheduler import dispatch


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "boolean"}, {"type": "string"}]})
class Setting(serializers.JSONField):
    pass


class Change(Record):
    kind = serializers.ChoiceField(list(dispatch.CHANGE_KINDS))
    name = serializers.CharField(help_text="The rule, cost, type, station, depot or unit.")
    value = Setting(help_text="For `units`: how many more, or fewer if negative.")
    place = serializers.CharField(required=False)


class WhatIfSerializer(serializers.ModelSerializer[WhatIf]):
    changes = Change(many=True, read_only=True)
    created_by = user_name("created_by")

    class Meta:
        model = WhatIf
        fields = ("id", "name", "date", "changes", "created_by", "created_at")
        read_only_fields = fields


class WhatIfDetailSerializer(WhatIfSerializer):
    before = serializers.IntegerField(allow_null=True, read_only=True, help_text="The best plan of the copy as it was.")
    after = serializers.IntegerField(allow_null=True, read_only=True, help_text="The best plan with the changes.")

    class Meta(WhatIfSerializer.Meta):
        fields = (*WhatIfSerializer.Meta.fields, "before", "after")  # type: ignore[assignment]


class Changes(Record):
    changes = Change(many=True, default=list)


class NewWhatIf(Changes):
    name = serializers.CharField(max_length=100)
    date = Day(required=False, help_text="Copy this date's input, without its reports.")
    plan = serializers.IntegerField(min_value=1, max_value=2**62, required=False, help_text="Or this plan's, likewise.")
    days = serializers.IntegerField(min_value=1, max_value=MOST_DAYS, default=1)
    sizing = serializers.BooleanField(default=False, help_text="Size the fleet, on the repeating horizon.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("date" in attrs) == ("plan" in attrs):
            raise serializers.ValidationError({"date": _("Give either a date or a plan.")})
        return attrs


def shown(whatif: WhatIf, code: int = 200) -> Response:
    before, after = (stored and stored.pk for stored in studies.sides(whatif))
    return Response(WhatIfSerializer(whatif).data | {"before": before, "after": after}, code)


class WhatIfs(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[WhatIf]):
    """Copies of an input to try changes on. Live data is never touched."""

    queryset = WhatIf.objects.select_related("created_by")
    serializer_class = WhatIfSerializer
    filterset_fields = ("date",)

    @extend_schema(responses=WhatIfDetailSerializer)
    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """A copy, with the two plans to compare."""
        return shown(self.get_object())

    @extend_schema(request=NewWhatIf, responses={201: WhatIfDetailSerializer})
    def create(self, request: Request) -> Response:
        """Copy an input, and change it."""
        data = asked(NewWhatIf, request)
        changes = [dispatch.Change.from_json(change) for change in data.pop("changes")]
        plan = get_object_or_404(StoredPlan, pk=data.pop("plan")) if "plan" in data else None
        with transaction.atomic():
            whatif = studies.create_whatif(user=request.user, plan=plan, **data)
            studies.set_changes(whatif=whatif, changes=changes, user=request.user)
        return shown(whatif, 201)

    @extend_schema(request=Changes, responses=WhatIfDetailSerializer)
    @action(detail=True, methods=["put"])
    def changes(self, request: Request, pk: str) -> Response:
        """Replace the changes."""
        whatif, changes = self.get_object(), map(dispatch.Change.from_json, asked(Changes, request)["changes"])
        studies.set_changes(whatif=whatif, changes=changes, user=request.user)
        return shown(whatif)

    @extend_schema(request=Search, responses={202: RunSerializer(many=True)})
    @action(detail=True, methods=["post"], pagination_class=None, filter_backends=[])
    def plan(self, request: Request, pk: str) -> Response:
        """Plan the changed copy, and the copy as it was if that has no plan yet."""
        runs = studies.plan_whatif(whatif=self.get_object(), user=request.user, **asked(Search, request))
        return Response(RunSerializer(runs, many=True).data, 202)

    def perform_destroy(self, instance: WhatIf) -> None:
        studies.delete_whatif(whatif=instance, user=self.request.user)


router = SimpleRouter()
router.register("what-ifs", WhatIfs, "whatif")
urlpatterns = router.urls
