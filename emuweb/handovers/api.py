"""The running shift, its notes, and the handovers that were signed."""

from __future__ import annotations

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from emuweb.api.fields import Day, Moment, Sentence
from emuweb.handovers import services
from emuweb.handovers.lines import name_of
from emuweb.handovers.models import LONGEST_NAME, LONGEST_NOTE, Handover, Note
from emuweb.planning.api import Record, asked, user_name


class HandoverLine(Record):
    text = Sentence()
    at = Moment(allow_null=True)
    by = serializers.CharField(allow_blank=True)


class HandoverSections(Record):
    state = HandoverLine(many=True, help_text="The plan in force, and its late and cancelled trains.")
    happened = HandoverLine(many=True)
    holding = HandoverLine(many=True)
    orders = HandoverLine(many=True, help_text="Orders that are not acknowledged, and paths that are not granted.")
    units = HandoverLine(many=True, help_text="The units to watch.")
    notes = HandoverLine(many=True)


class RunningShift(Record):
    date = Day()
    since = Moment()
    digest = serializers.CharField(help_text="It changes when something is entered or signed.")
    sections = HandoverSections()


class SignedHandover(Record):
    id = serializers.IntegerField()
    date = Day()
    since, signed_at = Moment(), Moment()
    signed_by = user_name("signed_by")
    handed_by, taken_by = serializers.CharField(), serializers.CharField()
    sections = HandoverSections()


class Signing(Record):
    handed_by = serializers.CharField(max_length=LONGEST_NAME, required=False, help_text="Left out: your name.")
    taken_by = serializers.CharField(max_length=LONGEST_NAME)
    digest = serializers.CharField(source="seen", required=False, help_text="Refuse unless the shift still has it.")


class ShiftNote(Record):
    id = serializers.IntegerField(read_only=True)
    text = serializers.CharField(max_length=LONGEST_NOTE)
    typed_by = user_name("typed_by")
    typed_at = Moment(read_only=True)
    handover = serializers.IntegerField(
        source="handover_id", read_only=True, allow_null=True, help_text="Null until its shift is signed over."
    )


class Handovers(viewsets.ReadOnlyModelViewSet[Handover]):
    """The handovers as they were signed, the latest first."""

    queryset = Handover.objects.select_related("signed_by")
    serializer_class = SignedHandover
    lookup_value_converter = "int"

    @extend_schema(request=Signing, responses={201: SignedHandover})
    def create(self, request: Request) -> Response:
        """Sign the running shift over. The next one begins."""
        given = {"handed_by": name_of(request.user)} | asked(Signing, request)
        return Response(SignedHandover(services.sign_over(user=request.user, **given)).data, 201)

    @extend_schema(responses=RunningShift)
    @action(detail=False)
    def current(self, request: Request) -> Response:
        """The running shift, as it would be signed over now."""
        return Response(RunningShift(services.Shift()).data)


class Notes(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Note]):
    """The notes of all shifts, the latest first. One can be deleted until it is signed over."""

    queryset = Note.objects.select_related("typed_by").order_by("-pk")
    serializer_class = ShiftNote
    lookup_value_converter = "int"

    @extend_schema(responses={201: ShiftNote})
    def create(self, request: Request) -> Response:
        """Add a note to the running shift."""
        return Response(ShiftNote(services.add_note(user=request.user, **asked(ShiftNote, request))).data, 201)

    def perform_destroy(self, instance: Note) -> None:
        services.delete_note(note=instance, user=self.request.user)


router = SimpleRouter(use_regex_path=False)
router.register("handovers", Handovers, "handover")
router.register("shift-notes", Notes, "shift-note")
urlpatterns = router.urls
