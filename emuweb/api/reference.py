"""The schema, and a page that shows it without a script."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import get_script_prefix, reverse
from django.utils.html import escape
from django.utils.safestring import mark_safe
from django.utils.translation import get_language
from django.views.decorators.http import require_safe
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emuweb.api.schema import LOCAL_TIME, document


@extend_schema(exclude=True)
class RootView(APIView):
    def get(self, request: Request) -> Response:
        return Response({name: request.build_absolute_uri(reverse(f"api:{name}")) for name in ("schema", "docs")})


@extend_schema(exclude=True)
class SchemaView(APIView):
    def get(self, request: Request) -> Response:
        prefix = get_script_prefix().rstrip("/")  # the schema's paths are those below it
        return Response(document(get_language()) | ({"servers": [{"url": prefix}]} if prefix else {}))


@extend_schema(exclude=True)
class NothingView(APIView):
    def http_method_not_allowed(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Response:
        raise Http404

    options = http_method_not_allowed


@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    schema = document(get_language())
    groups = defaultdict(list)
    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            groups[operation["tags"][0]].append(_operation(method, get_script_prefix() + path[1:], operation))
    shapes = {name: _shape(shape) for name, shape in schema["components"]["schemas"].items()}
    return render(request, "api/docs.html", {"groups": dict(groups), "shapes": shapes})


def _operation(method: str, path: str, operation: dict[str, Any]) -> dict[str, Any]:
    description = operation.get("description", "")
    return {
        "method": method.upper(),
        "path": path,
        "summary": _marked(operation.get("summary") or description.partition("\n")[0]),
        "description": _marked(description) if "\n" in description or operation.get("summary") else "",
        "parameters": [
            _field(row["name"], row["schema"] | {"description": row.get("description", "")}, row.get("required", False))
            for row in operation.get("parameters", ())
        ],
        "bodies": _contents(operation.get("requestBody", {})),
        "answers": [(status, _contents(answer)) for status, answer in operation["responses"].items()],
    }


def _marked(text: str) -> str:
    """Descriptions are Markdown, of which they use only code spans."""
    return mark_safe(re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text)))


def _contents(body: dict[str, Any]) -> list[dict[str, Any]]:
    return [_field(media, content.get("schema", {})) for media, content in body.get("content", {}).items()]


def _shape(shape: dict[str, Any]) -> list[dict[str, Any]]:
    required = shape.get("required", ())
    return [_field(name, field, name in required) for name, field in shape.get("properties", {}).items()]


def _field(name: str, field: dict[str, Any], required: bool = False) -> dict[str, Any]:
    inner = field.get("items", field)
    inner = inner | inner.get("allOf", [{}])[0]
    kind = "2019-07-11T14:00" if inner.get("pattern") == LOCAL_TIME else inner.get("format", inner.get("type", "any"))
    return {
        "name": name,
        "required": required,
        "many": "items" in field,
        "shape": inner.get("$ref", "").rpartition("/")[2],
        "kind": " | ".join(map(str, inner.get("enum", [inner["type"] if kind in ("int64", "double") else kind]))),
        "nullable": field.get("nullable", False),
        "description": _marked(field.get("description") or field.get("title", "")),
    }
