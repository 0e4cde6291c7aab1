"""The depot's papers in the API, and typing into their open cells."""

from __future__ import annotations

from django.utils.translation import get_language
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from emuweb.api.fields import Day
from emuweb.planning.api import Record, asked
from emuweb.planning.errors import Refused
from emuweb.planning.models import StoredPlan
from emuweb.plans.models import LONGEST_ENTRY, SheetEntry
from emuweb.plans.services.sheet_entries import type_in
from emuweb.workbench.papers import papers_of
from scheduler import formats

WITH_OPEN_CELLS = ("in_out", "night_plan")


class PaperQuery(Record):
    paper = serializers.ChoiceField(list(formats.DEPOT_PAPERS), default="in_out")


class SheetCell(Record):
    depot = serializers.CharField(trim_whitespace=False)
    date = Day()
    subject = serializers.CharField(trim_whitespace=False, help_text="A run by its train, or a unit and its task.")
    column = serializers.ChoiceField(SheetEntry.Column.values)


class TypedCell(SheetCell):
    text = serializers.CharField(max_length=LONGEST_ENTRY, allow_blank=True, help_text="Blank clears the cell.")


class OpenCell(Record):
    row = serializers.IntegerField(help_text="From 0.")
    column = serializers.IntegerField(help_text="From 0.")
    cell = SheetCell()


class DepotPaper(Record):
    title = serializers.CharField()
    depot = serializers.CharField()
    date = serializers.DateField()
    headers = serializers.ListField(child=serializers.CharField())
    rows = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))
    notes = serializers.ListField(child=serializers.CharField(), help_text="Waivers, and whether it is not valid.")
    blanks = OpenCell(many=True, help_text="The cells that the plan leaves to the dispatcher.")


class Papers(viewsets.GenericViewSet[StoredPlan]):
    queryset = StoredPlan.objects.all()
    filter_backends = ()
    pagination_class = None

    @extend_schema(parameters=[PaperQuery], responses=DepotPaper(many=True))
    @action(detail=True)
    def papers(self, request: Request, pk: str) -> Response:
        """One of the depot's papers as it is printed, for each depot and day or shift."""
        papers = papers_of(self.get_object(), asked(PaperQuery, request)["paper"], get_language() or "en")
        return Response(DepotPaper(papers, many=True).data)

    @extend_schema(request=TypedCell, responses=TypedCell)
    @action(detail=True, methods=["post"], url_path="sheet-cells")
    def sheet_cells(self, request: Request, pk: str) -> Response:
        """Type into one of the papers' `blanks`. Every plan that has the cell then shows the text."""
        stored, given = self.get_object(), asked(TypedCell, request)
        cell = formats.SheetCell(*(given[name] for name in formats.SheetCell._fields))
        papers = (paper for sheet in WITH_OPEN_CELLS for paper in papers_of(stored, sheet, "en"))
        if not any(blank.cell == cell for paper in papers for blank in paper.blanks):
            raise Refused(_("This plan's sheets have no such open cell. Load the page again."))
        type_in(cell=cell, text=given["text"], user=request.user)
        return Response(TypedCell(given).data)


router = SimpleRouter()
router.register("plans", Papers, "plan")
urlpatterns = router.urls
