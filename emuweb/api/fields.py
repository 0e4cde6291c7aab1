"""Values as the API writes them."""

from __future__ import annotations

import datetime as dt
import math
from typing import Any

from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from emuweb.tables.fields import DAY_LIMITS, read_typed
from scheduler import clock_text


def valid(serializer: type[serializers.Serializer[Any]], data: Any, **options: Any) -> dict[str, Any]:
    given = serializer(data=data, **options)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


class Day(serializers.DateField):
    """A date far enough from the calendar's ends to count days from."""

    def __init__(self, **options: Any) -> None:
        super().__init__(validators=DAY_LIMITS, **options)


class Moment(serializers.DateTimeField):
    """Local time to the minute. A time that comes with a UTC offset is converted."""

    def __init__(self, **options: Any) -> None:
        super().__init__(format="%Y-%m-%dT%H:%M", **options)

    def enforce_timezone(self, value: dt.datetime) -> dt.datetime:
        if not 1900 < value.year < 3000:
            self.fail("overflow")
        local = timezone.make_naive(value, timezone.get_default_timezone()) if timezone.is_aware(value) else value
        return local.replace(second=0, microsecond=0)


@extend_schema_field({"type": "string", "pattern": r"^\d{1,3}:[0-5]\d(\+\d)?$", "example": "08:02"})
class Clock(serializers.CharField):
    def to_representation(self, value: Any) -> str:
        return clock_text(value)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        text = super().run_validation(data)
        return None if text is None else read_typed("clock", text)


class Sentence(serializers.CharField):
    """A `Text` of the planner's in the reader's language, or any other text as it is."""

    def to_representation(self, value: Any) -> str:
        return str(value.in_language(get_language() or "en") if hasattr(value, "in_language") else value)


class Span(serializers.FloatField):
    """Hours or days, stored as whole minutes."""

    def __init__(self, minutes: int, **options: Any) -> None:
        self.minutes = minutes
        super().__init__(source="minutes", min_value=0, max_value=10**7, required=False, **options)

    def to_representation(self, value: Any) -> Any:
        return round(value / self.minutes, 4)

    def run_validation(self, data: Any = serializers.empty) -> int:
        if math.isnan(value := super().run_validation(data)):
            self.fail("invalid")
        return round(value * self.minutes)


@extend_schema_field(str)
class Name(serializers.SlugRelatedField[Any]):
    """Another row, by its name."""

    default_error_messages = {"does_not_exist": _("Nothing of this kind is named %(name)s.")}

    def __init__(self, **options: Any) -> None:
        super().__init__(slug_field="name", **options)

    def to_internal_value(self, data: Any) -> Any:
        name = serializers.CharField().run_validation(data)
        if found := self.get_queryset().filter(name=name).first():  # type: ignore[union-attr]
            return found
        raise serializers.ValidationError(self.error_messages["does_not_exist"] % {"name": name})
