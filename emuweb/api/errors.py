"""The one form in which the API refuses."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.core import exceptions as django
from django.http import Http404
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers, views
from rest_framework.response import Response

from emuweb.tables.errors import Conflict
from scheduler import InputError, Problem

CODES = {
    400: "invalid",
    401: "not_authenticated",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "conflict",
    413: "too_large",
    415: "unsupported_media_type",
    500: "server_error",
    503: "unavailable",
}


class ProblemSerializer(serializers.Serializer[Any]):
    file = serializers.CharField(allow_blank=True)
    row = serializers.IntegerField(allow_null=True, help_text="Counted from 1, as in a spreadsheet.")
    field = serializers.CharField(allow_blank=True, help_text="A field of the request, or a column of the file.")
    message = serializers.CharField()


class ErrorSerializer(serializers.Serializer[Any]):
    code = serializers.ChoiceField(list(CODES.values()))
    message = serializers.CharField()
    problems = ProblemSerializer(many=True)


def problem_data(problem: Problem) -> dict[str, Any]:
    message = problem.cause.in_language(get_language() or "en")
    return {"file": problem.file, "row": problem.row, "field": problem.column, "message": message}


def refusal(status: int, message: object, problems: list[dict[str, Any]] | None = None) -> Response:
    return Response({"code": CODES.get(status, "invalid"), "message": str(message), "problems": problems or []}, status)


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    views.set_rollback()
    if isinstance(error, django.ValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    if isinstance(error, InputError):
        return _invalid([problem_data(problem) for problem in error.problems])
    if isinstance(error, exceptions.ValidationError):
        return _invalid(list(_flatten(error.detail)))
    if isinstance(error, Conflict):
        return refusal(409, error)
    if isinstance(error, Http404):
        hint = "" if context["request"].path.endswith("/") else _("Addresses end with a slash, but for those of files.")
        return refusal(404, f"{_('There is nothing at this address.')} {hint}".strip())
    if isinstance(error, django.RequestDataTooBig | django.TooManyFieldsSent | django.TooManyFilesSent):
        return refusal(413, _("The request is too large."))
    if usual := views.exception_handler(error, context):
        usual.data = refusal(usual.status_code, usual.data["detail"]).data
        return usual
    return None  # a fault of ours: the handler of status 500 logs it


def _invalid(problems: list[dict[str, Any]]) -> Response:
    first = problems[0]
    problem = first["message"] if not first["field"] else f"{first['field']}: {first['message']}"
    several = _("The request has %(count)d problems.") % {"count": len(problems)}
    return refusal(400, problem if len(problems) == 1 else several, problems)


def _flatten(detail: Any, path: tuple[str, ...] = ()) -> Iterator[dict[str, Any]]:
    """Nested fields are named as in `trains.3.km`."""
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _flatten(inner, path if name in ("non_field_errors", "__all__") else (*path, str(name)))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flatten(inner, path if isinstance(inner, str) else (*path, str(index)))
    else:
        # A message may quote input that is no valid Unicode.
        field, message = (text.encode(errors="replace").decode() for text in (".".join(path), str(detail)))
        yield {"file": "", "row": None, "field": field, "message": message}
