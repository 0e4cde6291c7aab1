"""The OpenAPI schema."""

from __future__ import annotations

from functools import cache
from typing import Any

from django.utils import translation
from drf_spectacular import generators, openapi

LOCAL_TIME = r"^[12]\d{3}-[01]\d-[0-3]\dT[0-2]\d:[0-5]\d(:[0-5]\d(\.\d+)?)?$"


class AutoSchema(openapi.AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        """Any endpoint may refuse, and all do so in one form."""
        from emuweb.api.errors import ErrorSerializer

        if operation := super().get_operation(*args, **kwargs):
            error = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer(), "response").ref}}
            operation["responses"]["4XX"] = {"description": "Refused; nothing was changed.", "content": error}
        return operation


def use_local_times(result: Any, **_generator: Any) -> Any:
    """OpenAPI's `date-time` needs a UTC offset, and the railway's local time has none."""
    if isinstance(result, dict) and result.get("format") == "date-time":
        del result["format"]
        result.update(pattern=LOCAL_TIME, example="2019-07-11T14:00")
    for inner in result.values() if isinstance(result, dict) else result if isinstance(result, list) else ():
        use_local_times(inner)
    return result


@cache
def document(language: str) -> dict[str, Any]:
    """Made once, since that takes most of a second."""
    with translation.override(language):
        return generators.SchemaGenerator().get_schema(public=True)
