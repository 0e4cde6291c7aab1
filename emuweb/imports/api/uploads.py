"""Uploads and their previews."""

from __future__ import annotations

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import mixins, parsers, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from emuweb.accounts.roles import Role, requires
from emuweb.api.fields import Day, Moment, valid
from emuweb.imports import uploads
from emuweb.imports.api.previews import PreviewSerializer
from emuweb.imports.forms import ENCODINGS
from emuweb.imports.models import Upload
from emuweb.imports.preview import Mode, Preview
from emuweb.tables.errors import Conflict
from scheduler import InputError, formats


class Words(serializers.DictField):
    """Texts by text."""

    child = serializers.CharField(allow_blank=True, max_length=100)

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        name = serializers.CharField(max_length=500, trim_whitespace=False)
        return {name.run_validation(key): value for key, value in super().to_internal_value(data).items()}


class ChoicesSerializer(serializers.Serializer[Any]):
    date = Day(required=False, help_text="Left out: the files' own, or else the fleet's.")
    mode = serializers.ChoiceField(Mode.choices, required=False, help_text="Left out: as the files suggest.")
    daily = serializers.BooleanField(required=False, help_text="Whether undated trains run every day from `date` on.")
    routes = serializers.ListField(child=serializers.CharField(), required=False, help_text="GTFS ids or names.")
    route_types = serializers.ListField(child=serializers.IntegerField(min_value=0, max_value=9999), required=False)
    sheets = Words(required=False, help_text="By sheet: the table that it holds, or a blank to skip it.")
    mapping = serializers.DictField(child=Words(), required=False, help_text="By table and heading: a column.")
    answers = Words(required=False, help_text="By the key of one of the preview's questions: a choice's value.")
    order = serializers.BooleanField(required=False, help_text="The files are a daily order. Left out: find out.")
    manual_plan = serializers.BooleanField(required=False, help_text="Keep a daily order's chains as a manual plan.")
    keep_units = serializers.BooleanField(required=False, help_text="Plan a daily order's day with its units pinned.")
    encoding = serializers.ChoiceField(ENCODINGS, required=False, allow_blank=True)
    date_order = serializers.ChoiceField(["dmy", "mdy"], required=False, allow_blank=True)
    decimal = serializers.ChoiceField([".", ","], required=False, allow_blank=True)

    def validate_mapping(self, mapping: dict[str, Any]) -> dict[str, Any]:
        if not mapping.keys() <= formats.TABLES.keys():
            raise serializers.ValidationError(" | ".join(formats.TABLES))
        return mapping

    def validate_date(self, date: Any) -> str:
        return date.isoformat()


class FilesSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True, max_length=255), default=list)
    paste = serializers.CharField(default="", allow_blank=True, trim_whitespace=False, help_text="A table as text.")


class NewImportSerializer(FilesSerializer, ChoicesSerializer):
    sheets = mapping = answers = None  # type: ignore[assignment]
    daily = serializers.BooleanField(default=None, allow_null=True, help_text="Left out: yes, but for a GTFS feed.")
    confirm = serializers.BooleanField(default=False, help_text="Load at once, without looking at the preview.")


class ConfirmSerializer(serializers.Serializer[Any]):
    digest = serializers.CharField(default="", help_text="The preview's. If given, just that result is loaded.")


class ImportSerializer(serializers.ModelSerializer[Upload]):
    at = Moment()
    loaded_at = Moment(allow_null=True)
    no_plan = serializers.CharField(source="choices.no_plan", default="", help_text="Why the chains made no plan.")
    run = serializers.IntegerField(source="choices.run", default=None, allow_null=True, help_text="For `keep_units`.")
    no_run = serializers.CharField(source="choices.no_run", default="", help_text="Why `keep_units` started no run.")
    not_pinned = serializers.ListField(
        source="choices.not_pinned",
        child=serializers.CharField(),
        default=list,
        help_text="The trains that have left, or cannot have the order's units.",
    )

    class Meta:
        model = Upload
        fields: Any = (
            "id",
            "title",
            "at",
            "by",
            "loaded_at",
            "date",
            "manual_plan",
            "no_plan",
            "run",
            "no_run",
            "not_pinned",
        )


class ImportWithPreviewSerializer(ImportSerializer):
    preview = serializers.SerializerMethodField(help_text="Null once it is loaded.")

    class Meta(ImportSerializer.Meta):
        fields = (*ImportSerializer.Meta.fields, "preview")

    @extend_schema_field(PreviewSerializer(allow_null=True))
    def get_preview(self, upload: Upload) -> Any:
        return None if upload.loaded_at else PreviewSerializer(Preview(upload)).data


@requires(Role.DISPATCHER)
@extend_schema_view(
    retrieve=extend_schema(description="An upload with its preview."),
    destroy=extend_schema(description="Discard an upload that has not been loaded."),
)
class ImportViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Upload]):
    """Uploads: each has a preview, and is loaded whole or not at all."""

    queryset = Upload.objects.all()
    lookup_value_converter = "int"

    def get_serializer_class(self) -> Any:
        return ImportSerializer if self.action == "list" else ImportWithPreviewSerializer

    def get_parsers(self) -> list[Any]:
        takes_files = self.action_map.get("post") in ("create", "files")
        return [parsers.MultiPartParser()] if takes_files else super().get_parsers()

    @extend_schema(request=NewImportSerializer, responses={201: ImportWithPreviewSerializer})
    def create(self, request: Request) -> Response:
        """Upload any files. With `confirm`, they are loaded too, or refused with all their problems."""
        given = valid(NewImportSerializer, request.data)
        files, paste, confirm = given.pop("files"), given.pop("paste"), given.pop("confirm")
        choices = {name: value for name, value in given.items() if value is not None}
        upload = uploads.start_upload(files=files, paste=paste, choices=choices, user=request.user)
        if confirm:
            try:
                upload = uploads.confirm_upload(upload=upload, user=request.user)
            except (InputError, Conflict):
                uploads.discard_upload(upload=upload)
                raise
        return Response(self.get_serializer(upload).data, 201)

    @extend_schema(request=ChoicesSerializer)
    def partial_update(self, request: Request, pk: int) -> Response:
        """Make the preview's choices: the date, the routes, what an unknown column means."""
        uploads.choose(upload=self.get_object(), choices=valid(ChoicesSerializer, request.data))
        return self.retrieve(request)

    @extend_schema(request=FilesSerializer)
    @action(detail=True, methods=["post"])
    def files(self, request: Request, pk: int) -> Response:
        """Add files. Each takes the place of an earlier one of its name, or of one that it mends."""
        uploads.add_files(upload=self.get_object(), **valid(FilesSerializer, request.data))
        return self.retrieve(request)

    @extend_schema(request=ConfirmSerializer)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: int) -> Response:
        """Load it. Confirming again changes nothing."""
        seen = valid(ConfirmSerializer, request.data)["digest"]
        uploads.confirm_upload(upload=self.get_object(), user=request.user, seen=seen)
        return self.retrieve(request)

    def perform_destroy(self, instance: Upload) -> None:
        uploads.discard_upload(upload=instance)
