"""A shunting plan as the API shows it."""

from __future__ import annotations

from typing import Any

from rest_framework import serializers

from emuweb.api.fields import Moment, Sentence
from emuweb.planning.api import Minute, Record
from emuweb.yard.shunting import Shunting
from scheduler import NEVER


def _names(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


class OpenMinute(Minute):
    """Null where the time lies beyond the plan."""

    def to_representation(self, value: Any) -> Any:
        return super().to_representation(value) if abs(value) < NEVER // 2 else None


class ShuntingStepRecord(Record):
    kind = serializers.CharField(help_text="`stand`, `arrive`, `shunt` or `depart`.")
    depot = serializers.CharField()
    units = _names(help_text="From west to east.")
    time = Minute(allow_null=True)
    track = serializers.CharField(help_text="Where the step ends; for a departure, the track that it leaves.")
    position = serializers.CharField(help_text="`W` or `E`, for one short unit on a track of two positions.")
    throat = serializers.CharField()
    line = serializers.CharField()
    by_hand = serializers.BooleanField()


class TrackStayRecord(Record):
    unit = serializers.CharField()
    depot = serializers.CharField()
    track = serializers.CharField()
    position = serializers.CharField()
    start = OpenMinute(allow_null=True, help_text="Null: it is there at the start.")
    end = OpenMinute(allow_null=True, help_text="Null: it stays.")


class TrackWorkRecord(Record):
    unit = serializers.CharField()
    depot = serializers.CharField()
    work = serializers.CharField()
    track = serializers.CharField(help_text="Blank: it is left undone.")
    start = OpenMinute(allow_null=True)
    end = OpenMinute(allow_null=True)


class UnplacedRecord(Record):
    depot = serializers.CharField()
    units = _names()
    work = serializers.CharField(help_text="The task that is left undone. Blank: the stay has no track.")
    time = Minute(allow_null=True)
    reason = Sentence()


class YardFinding(Record):
    rule = serializers.CharField()
    message = Sentence()
    depot = serializers.CharField(source="place")
    units = _names()
    track = serializers.CharField()
    start = Minute(source="minute", allow_null=True)
    end = Minute(source="until", allow_null=True)


class ShuntingRecord(Record):
    valid = serializers.BooleanField(source="report.valid")
    moves = serializers.IntegerField(source="report.moves")
    moves_bound = serializers.IntegerField(
        source="plan.moves_bound", allow_null=True, help_text="No shunting that does as much has fewer moves."
    )
    clashes = serializers.IntegerField(source="report.kpis.clashes", help_text="Pairs of moves in one throat at once.")
    shunting = ShuntingStepRecord(source="plan.shunting", many=True)
    stays = TrackStayRecord(source="report.stays", many=True)
    work = TrackWorkRecord(source="report.work", many=True)
    unplaced = UnplacedRecord(source="plan.unplaced", many=True)
    faults = YardFinding(source="report.faults", many=True)
    notices = YardFinding(source="report.notices", many=True)


def shunting_data(shunting: Shunting) -> Any:
    return ShuntingRecord(shunting, context={"date": shunting.source.date}).data


class WhichStay(Record):
    unit = serializers.CharField(max_length=300)
    at = Moment(help_text="Any time within the stay.")


class StayMove(WhichStay):
    track = serializers.CharField(max_length=100)
    position = serializers.ChoiceField(["W", "E"], default="", allow_blank=True, help_text="Left out: the better one.")


class TrackPlace(Record):
    track = serializers.CharField()
    position = serializers.CharField()
