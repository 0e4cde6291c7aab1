"""How every endpoint reads requests and cuts lists into pages."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework import exceptions, metadata, negotiation, pagination, parsers
from rest_framework.request import Request


class Pages(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 10_000


class JSONParser(parsers.JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        try:
            return super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise exceptions.ParseError(_("The JSON is nested too deeply.")) from None


class Negotiation(negotiation.DefaultContentNegotiation):
    """Each address has one form of answer, so a client that asks for a workbook is not refused for it."""

    def select_renderer(self, request: Request, renderers: Iterable[Any], format_suffix: str | None = None) -> Any:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


class Metadata(metadata.SimpleMetadata):
    def determine_actions(self, request: Request, view: Any) -> dict[str, Any]:
        """The schema describes the fields."""
        return {}
