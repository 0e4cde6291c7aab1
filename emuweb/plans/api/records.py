"""What the API takes and tells about plans."""

from __future__ import annotations

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from emuweb.api.fields import Day, Sentence
from emuweb.days.api.records import Trial
from emuweb.days.services import is_stale
from emuweb.planning.api import Finding, Minute, Record, Stranded, TrainRef, UncoveredTrain, user_name
from emuweb.planning.figures import Figures
from emuweb.planning.models import StoredPlan
from emuweb.planning.storing import MOST_DAYS
from emuweb.plans.services.requests import MOST_DUTY_DAYS
from emuweb.runs.api import Limit


class PlanSerializer(serializers.ModelSerializer[StoredPlan]):
    created_by = user_name("created_by")
    note = Sentence(source="note_text", read_only=True)
    trial = serializers.BooleanField(source="is_trial", read_only=True, help_text="Its input rests on guesses.")
    gap = serializers.FloatField(read_only=True, allow_null=True)
    kpis = serializers.DictField(child=serializers.FloatField(), read_only=True)
    published = serializers.BooleanField(read_only=True)
    in_force = serializers.BooleanField(read_only=True)

    class Meta:
        model = StoredPlan
        fields = (
            *("id", "date", "days", "repeating", "origin", "note", "run", "parent", "previous", "whatif"),
            *("valid", "published", "in_force", "discarded", "trial", "fault_count", "uncovered_count"),
            *("cost", "change_cost", "lower_bound", "gap", "kpis", "created_by", "created_at"),
        )
        read_only_fields = fields


class PathRequest(Record):
    origin = serializers.CharField(source="run.origin")
    destination = serializers.CharField(source="run.destination")
    start = Minute(source="run.start")
    end = Minute(source="run.end")
    km = serializers.IntegerField(source="run.km")
    units = serializers.ListField(child=serializers.CharField())


class TightTurn(Record):
    station = serializers.CharField()
    arrival = TrainRef()
    departure = TrainRef()
    minutes_short = serializers.IntegerField(source="short")


class PlanDetailSerializer(PlanSerializer):
    stale = serializers.SerializerMethodField(help_text="Its input has changed since it was made.")
    now = Minute(source="plan.now", read_only=True, allow_null=True)
    cost_parts = serializers.DictField(source="report.cost_parts", child=serializers.IntegerField(), read_only=True)
    faults = Finding(source="report.faults", many=True, read_only=True)
    uncovered = UncoveredTrain(source="plan.uncovered", many=True, read_only=True)
    notices = serializers.ListField(child=Sentence(), read_only=True)
    stranded = Stranded(many=True, read_only=True)
    guesses = serializers.ListField(source="guess_texts", child=Sentence(), read_only=True)
    changed = TrainRef(source="report.changed", many=True, read_only=True, help_text="Other units than in `previous`.")
    substitutes = TrainRef(source="report.substitutes", many=True, read_only=True, help_text="Not the booked type.")
    tight_turns = TightTurn(source="report.tight_turns", many=True, read_only=True)
    path_requests = serializers.SerializerMethodField(help_text="Empty runs to come that need a path from control.")

    class Meta(PlanSerializer.Meta):
        fields = (
            *PlanSerializer.Meta.fields,
            *("stale", "now", "cost_parts", "faults", "uncovered", "notices", "stranded"),
            *("guesses", "changed", "substitutes", "tight_turns", "path_requests"),
        )  # type: ignore[assignment]

    @extend_schema_field(PathRequest(many=True))
    def get_path_requests(self, stored: StoredPlan) -> Any:
        return PathRequest(Figures(stored).path_requests, many=True, context=self.context).data

    def get_stale(self, stored: StoredPlan) -> bool:
        return is_stale(stored)


class PlanFilter(filters.FilterSet):
    published = filters.BooleanFilter()
    in_force = filters.BooleanFilter()

    class Meta:
        model = StoredPlan
        fields = ("date", "origin", "valid", "repeating")


class Publishing(Trial):
    replaces = serializers.IntegerField(
        min_value=0, max_value=10**6, default=0, help_text="The version in force that you have seen; 0 for none."
    )
    reason = serializers.CharField(max_length=300, allow_blank=True, default="")


class ManualPlan(Record):
    date = Day()
    file = serializers.FileField(help_text="A sheet of duties or rosters, a plan's JSON, or a GTFS feed with blocks.")
    days = serializers.IntegerField(min_value=1, max_value=MOST_DAYS, required=False)
    repeats = serializers.BooleanField(
        default=False, help_text="Judge it on the repeating horizon, as without a fleet."
    )


class FixedDuties(Limit):
    date = Day(required=False, help_text="The first day. Default: the plan's.")
    days = serializers.IntegerField(min_value=1, max_value=MOST_DUTY_DAYS)


class OrderRecord(Record):
    kind = serializers.CharField(help_text="train, empty, inspection, work, waiver or withdrawal")
    party = serializers.CharField(help_text="Who must act: control, depot, workshop or stations.")
    copies = serializers.ListField(child=serializers.CharField(), help_text="Who else must know.")
    time = Minute(source="minute")
    place = serializers.CharField()
    trip = TrainRef(source="key", allow_null=True)
    units = serializers.ListField(child=serializers.CharField())
    old_units = serializers.ListField(child=serializers.CharField())
    text = Sentence()


class Orders(Record):
    against = serializers.IntegerField(source="old.pk", allow_null=True, help_text="The plan that this one replaces.")
    cost_change = serializers.IntegerField(allow_null=True)
    orders = OrderRecord(many=True)
    text = serializers.CharField(source="orders_text", help_text="The orders with their numbers, to paste.")


class AdoptedFleet(Record):
    units = serializers.IntegerField()


class ComparedRow(Record):
    key = serializers.CharField()
    name = Sentence(source="label")
    a = serializers.FloatField()
    b = serializers.FloatField()
    difference = serializers.FloatField()


class Comparison(Record):
    days = serializers.IntegerField(help_text="Plans are compared over the days that both cover.")
    note = Sentence(allow_null=True)
    indicators = ComparedRow(many=True)
    costs = ComparedRow(many=True)
    units = serializers.SerializerMethodField(help_text="Those whose rosters differ.")
    trains = TrainRef(many=True, help_text="Those whose units differ.")

    def get_units(self, comparison: Any) -> list[str]:
        return [row.unit for row in comparison.rosters]
