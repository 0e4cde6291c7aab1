"""What several endpoints say of a day's record."""

from __future__ import annotations

from rest_framework import serializers

from emuweb.api.fields import Sentence
from emuweb.planning.api import Record, user_name
from emuweb.planning.models import Disruption, Publication


class PublicationSerializer(serializers.ModelSerializer[Publication]):
    version = serializers.IntegerField(source="number", read_only=True)
    reason = Sentence(source="reason_text", read_only=True)
    published_by = user_name("published_by")

    class Meta:
        model = Publication
        fields = ("id", "date", "version", "plan", "reason", "published_by", "published_at")
        read_only_fields = fields


class Correcting(Record):
    correction = serializers.BooleanField(default=False, help_text="Overrule what the record says has happened.")


class Trial(Correcting):
    as_trial = serializers.BooleanField(default=False, help_text="Publish it although it rests on guesses.")


class DisruptionSerializer(serializers.ModelSerializer[Disruption]):
    text = serializers.CharField(source="__str__", read_only=True)
    details = serializers.DictField(read_only=True)
    reported_by = user_name("reported_by")
    causes = serializers.ListField(
        child=serializers.IntegerField(), read_only=True, help_text="What a decision answers."
    )

    class Meta:
        model = Disruption
        fields = (
            "id",
            "date",
            "last_date",
            "kind",
            "details",
            "text",
            "note",
            "withdrawn",
            "ending",
            "source",
            "causes",
            "reported_by",
            "reported_at",
        )
        read_only_fields = fields
