"""What an upload would do, as the API tells it."""

from __future__ import annotations

from typing import Any

from django.utils.translation import get_language
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from emuweb.api.errors import ProblemSerializer, problem_data
from emuweb.api.fields import Day, Sentence
from emuweb.imports.preview import Mode, Preview
from emuweb.timetables.api.versions import DifferenceSerializer, difference_data
from scheduler import formats


class QuestionSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    text = Sentence()
    choices = serializers.SerializerMethodField(help_text="By value: what that answer does.")
    answer = serializers.CharField(allow_blank=True, help_text="Given or assumed. Blank: it must be given.")

    def get_choices(self, question: formats.Question) -> dict[str, str]:
        return {value: text.in_language(get_language() or "en") for value, text in question.choices}


class DailyOrderChangeSerializer(serializers.Serializer[Any]):
    item = serializers.CharField()
    train = serializers.CharField()
    date = Day()
    kind = serializers.CharField(help_text="`cancelled`, `added`, `type` or `cars`.")
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)
    text = Sentence()


class LeftAloneSerializer(serializers.Serializer[Any]):
    item = serializers.CharField(allow_blank=True)
    kind = serializers.CharField(help_text="`prose`, `foreign`, `unknown`, `unnamed` or `doubt`.")
    trains = serializers.ListField(child=serializers.CharField())
    text = Sentence()


class DailyOrderSerializer(serializers.Serializer[Any]):
    date = Day(help_text="The day of running.")
    number = serializers.CharField(allow_blank=True)
    summary = Sentence()
    changes = DailyOrderChangeSerializer(many=True)
    left_alone = LeftAloneSerializer(many=True)
    doubts = LeftAloneSerializer(many=True, help_text="Those of `left_alone` that may change which trains run.")


class HeadingSerializer(serializers.Serializer[Any]):
    text = serializers.CharField(allow_blank=True)
    column = serializers.CharField(allow_blank=True, help_text="Blank: not read.")
    ignored = serializers.BooleanField(help_text="A column that is neither read nor ignored is unknown.")
    samples = serializers.ListField(child=serializers.CharField())


class SheetSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(allow_blank=True)
    table = serializers.CharField(allow_blank=True)
    rows = serializers.IntegerField()
    headings = HeadingSerializer(many=True)


class RouteSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    name = serializers.CharField()
    rail = serializers.BooleanField()
    trips = serializers.IntegerField()


class PreviewSerializer(serializers.Serializer[Any]):
    date = Day()
    mode = serializers.ChoiceField(Mode.choices)
    daily = serializers.BooleanField()
    sheets = SheetSerializer(many=True, source="reading.sheets")
    routes = RouteSerializer(many=True, source="reading.feed.routes", default=list, help_text="Of a GTFS feed.")
    problems = serializers.SerializerMethodField(help_text="While there are any, nothing can be loaded.")
    notices = serializers.SerializerMethodField(help_text="What was assumed or left out.")
    differences = serializers.SerializerMethodField()
    withdrawn = serializers.SerializerMethodField(help_text="The timetables that loading takes out of force.")
    questions = QuestionSerializer(many=True, source="reading.questions", help_text="What the files leave in doubt.")
    orders = DailyOrderSerializer(many=True, help_text="The daily orders among the files.")
    digest = serializers.CharField()

    @extend_schema_field(ProblemSerializer(many=True))
    def get_problems(self, preview: Preview) -> Any:
        return list(map(problem_data, preview.problems))

    @extend_schema_field(ProblemSerializer(many=True))
    def get_notices(self, preview: Preview) -> Any:
        return list(map(problem_data, preview.notices))

    @extend_schema_field(DifferenceSerializer(many=True))
    def get_differences(self, preview: Preview) -> Any:
        return list(map(difference_data, preview.differences))

    def get_withdrawn(self, preview: Preview) -> list[int]:
        return [timetable.pk for timetable in preview.loading.withdrawn] if preview.loading else []
