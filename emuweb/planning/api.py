"""Fields and records that several endpoints share."""

from __future__ import annotations

import math
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from emuweb.api.fields import Day, Moment, Sentence, valid
from scheduler import to_datetime

Record = serializers.Serializer[Any]


def asked(kind: type[Record], request: Request) -> dict[str, Any]:
    """The validated body, or the query of a GET."""
    return valid(kind, request.query_params if request.method in ("GET", "HEAD") else request.data)


class Minute(Moment):
    """A minute of the plan's clock as a local time. The serializer's context gives the `date`."""

    def to_representation(self, value: Any) -> Any:
        return super().to_representation(to_datetime(self.context["date"], value))


class Finite(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if math.isnan(value := super().to_internal_value(data)):
            self.fail("invalid")
        return value


def user_name(field: str) -> serializers.CharField:
    return serializers.CharField(source=f"{field}.username", read_only=True, allow_null=True)


class TrainRef(Record):
    train = serializers.CharField(max_length=100)
    date = Day(required=False, help_text="Its service date. Default: the plan's first day.")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return {"train": instance[0], "date": instance[1].isoformat()}


class PinRecord(Record):
    train = serializers.CharField(max_length=100)
    unit = serializers.CharField(max_length=100)
    date = Day(required=False)


class Finding(Record):
    rule = serializers.CharField()
    message = Sentence()
    unit = serializers.CharField(allow_null=True)
    trip = TrainRef(allow_null=True)
    place = serializers.CharField(allow_null=True)
    time = Minute(source="minute", allow_null=True)


class Stranded(Record):
    """A unit that gets back to work only by a `tow` or a `waiver`."""

    unit = serializers.CharField()
    place = serializers.CharField()
    reason = Sentence()
    has_line = serializers.BooleanField(help_text="A line leads from there to a depot.")
    awaits = serializers.CharField(
        source="rescue.kind", allow_null=True, default=None, help_text="`tow`, `waiver` or `own_power`, if ordered."
    )


class UncoveredTrain(Record):
    train = serializers.CharField()
    date = Day()
    reason = Sentence()
