"""What a re-plan would freeze, and asking for one."""

from __future__ import annotations

import datetime as dt
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emuweb.api.fields import Day, Moment, Sentence
from emuweb.days.api.days import DATE
from emuweb.days.services import replan
from emuweb.days.services.freezing import Situation
from emuweb.planning.api import Finding, Minute, PinRecord, Record, TrainRef, asked
from emuweb.runs.api import STARTED, Search, started
from scheduler import Pin, dispatch


class TrainChange(Record):
    kind = serializers.CharField(help_text="added, removed or changed")
    train = serializers.CharField()
    date = Day()
    text = Sentence()


class FreezeQuery(Record):
    now = Moment(
        required=False,
        help_text="Default: the clock, or on a past day the time of the reports. Never before the last freeze.",
    )


class Freeze(Record):
    version = serializers.IntegerField()
    now = Minute()
    ran = TrainRef(many=True)
    pins = PinRecord(many=True)
    train_changes = TrainChange(many=True)
    breaks = Finding(many=True)


class Replan(FreezeQuery, Search):
    ran = TrainRef(many=True, required=False, help_text="The trains to freeze. Default: all that began before `now`.")
    pins = PinRecord(many=True, required=False, help_text="Default: those of the plan in force.")
    version = serializers.IntegerField(required=False, help_text="Refuse unless this version is still in force.")


def freeze_asked(request: Request, date: dt.date) -> dict[str, Any]:
    data = asked(Replan, request)
    if "ran" in data:
        data["ran"] = {(row["train"], row.get("date", date)) for row in data["ran"]}
    if "pins" in data:
        data["pins"] = [Pin(row["train"], row["unit"], row.get("date", date)) for row in data["pins"]]
    return data


class Replanning(APIView):
    @extend_schema(parameters=[DATE, FreezeQuery], responses=Freeze)
    def get(self, request: Request, date: dt.date) -> Response:
        """Before solving: what breaks, and what a re-plan would freeze."""
        situation = Situation.on(date)
        now = situation.minute_of(asked(FreezeQuery, request).get("now"))
        situation = situation.at(now)
        ran = situation.default_ran(now)
        found = {
            "version": situation.publication.number,
            "now": now,
            "ran": sorted(ran),
            "pins": situation.standing_pins(now),
            "train_changes": situation.train_changes,
            "breaks": dispatch.breaks(situation.past(now).scenario, situation.stored.plan, now, ran),
        }
        return Response(Freeze(found, context={"date": date}).data)

    @extend_schema(parameters=[DATE], request=Replan, responses=STARTED)
    def post(self, request: Request, date: dt.date) -> Response:
        """Freeze what has run, and re-plan the plan in force."""
        return started(replan(date=date, user=request.user, **freeze_asked(request, date)))
