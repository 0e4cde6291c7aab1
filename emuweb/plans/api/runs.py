"""Asking for a day's plan, or for the size of its fleet."""

from __future__ import annotations

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from emuweb.api.fields import Day
from emuweb.days.services import plan_day
from emuweb.planning.api import asked
from emuweb.planning.storing import MOST_DAYS
from emuweb.runs.api import STARTED, Search, StoredRuns, started
from emuweb.studies.services import size_fleet


class NewRun(Search):
    date = Day()
    days = serializers.IntegerField(
        min_value=1,
        max_value=MOST_DAYS,
        required=False,
        help_text="Default: 2 if the next day has a timetable, else 1.",
    )
    horizon = serializers.ChoiceField(["dated", "repeating"], default="dated", help_text="`repeating` sizes the fleet.")
    with_fleet = serializers.BooleanField(default=False, help_text="Repeating: use no more than the stored fleet.")


class Runs(StoredRuns):
    """Searches for a plan, with their progress."""

    @extend_schema(request=NewRun, responses=STARTED)
    def create(self, request: Request) -> Response:
        """Plan a date. The same request, while its run is under way, returns that run."""
        data = asked(NewRun, request)
        days, with_fleet = data.pop("days", None), data.pop("with_fleet")
        if data.pop("horizon") == "repeating":
            return started(size_fleet(user=request.user, with_fleet=with_fleet, **data))
        return started(plan_day(user=request.user, days=days, **data))
