"""A plan as JSON: the contract's fields, and those that re-plans and sized fleets need."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import replace
from typing import Any

from scheduler.formats.cells.times import YEARS
from scheduler.formats.files import documents
from scheduler.formats.plans.shunting_json import read_shunting, write_shunting
from scheduler.model import (
    DAY,
    RESCUE_LABELS,
    Activity,
    InputError,
    Plan,
    Problem,
    Roster,
    Rules,
    Scenario,
    Text,
    Uncovered,
    to_datetime,
    to_minute,
)


def plan_to_json(plan: Plan, scenario: Scenario | None = None) -> dict[str, Any]:
    """Given the scenario, the document also records the plan's days and horizon."""
    data: dict[str, Any] = {"emuplan": documents.VERSION, "date": plan.date.isoformat()}
    if scenario:
        data |= {"days": scenario.days, "horizon": scenario.horizon}
    if plan.now is not None:
        data["now"] = _moment(plan.date, plan.now)
    if plan.dropped:
        data["dropped"] = [_both("text", notice) for notice in plan.dropped]
    return data | {
        "status": plan.status,
        "cost": plan.cost,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "change_cost": plan.change_cost,
        "seconds": plan.seconds,
        "kpis": dict(plan.kpis),
        "uncovered": [
            {"train": row.train, "date": row.date.isoformat(), **_both("reason", row.reason)} for row in plan.uncovered
        ],
        "notices": [_both("text", notice) for notice in plan.notices],
        "rosters": [_roster(plan.date, roster) for roster in plan.rosters],
        **write_shunting(plan),
    }


def _both(key: str, text: Text) -> dict[str, str]:
    return {key: str(text), f"{key}_zh": text.zh}


def _moment(date: dt.date, minute: int) -> str:
    return to_datetime(date, minute).isoformat(timespec="minutes")


def _roster(date: dt.date, roster: Roster) -> dict[str, Any]:
    kind = {"type": roster.type} if roster.type else {}
    return {"unit": roster.unit, **kind, "activities": [_activity(date, each) for each in roster.activities]}


def _activity(date: dt.date, activity: Activity) -> dict[str, Any]:
    data: dict[str, Any] = {"kind": activity.kind}
    if activity.train:
        data["train"] = activity.train
    if activity.package:
        data["package"] = activity.package
    if activity.path:
        data["path"] = activity.path
    if activity.rescue:
        data["rescue"] = activity.rescue
    if activity.date:
        data["date"] = activity.date.isoformat()
    data |= {"from": activity.origin, "to": activity.destination}
    data |= {"start": _moment(date, activity.start), "end": _moment(date, activity.end), "km": activity.km}
    if activity.kind == "inspection":
        data["level"] = activity.level
    if activity.by_hand:
        data["by_hand"] = True
    if activity.frozen:
        data["frozen"] = True
    return data


def plan_from_json(data: Any, scenario: Scenario | None = None, *, file: str = "") -> Plan:
    """Anyone's plan. Given a scenario, the plan is put on its date's clock, and missing km are taken from it."""
    if not isinstance(data, dict):
        raise InputError(documents.misfit("plan", data, documents.OBJECT, file))
    documents.check_version(data, file)
    reader = _Reader(file, scenario)
    plan = reader.plan(data)
    if reader.problems:
        raise InputError(reader.problems)
    return plan


class _Reader:
    """Reads on after a fault, with a stand-in value, so that all faults are listed at once."""

    def __init__(self, file: str, scenario: Scenario | None) -> None:
        self.file, self.scenario = file, scenario
        self.date = scenario.date if scenario else dt.date(2000, 1, 1)
        self.problems: list[Problem] = []

    def plan(self, data: dict[str, Any]) -> Plan:
        if not self.scenario:
            self.date = self.day(data, "date", "") if data.get("date") else self.first_day(data)
        rosters = self.rosters(data)
        cost, bound = self.number(data, "cost", ""), self.number(data, "lower_bound", "")
        kpis = data["kpis"] if isinstance(data.get("kpis"), dict) else {}
        return Plan(
            date=self.date,
            rosters=rosters,
            cost=None if cost is None else round(cost),
            lower_bound=None if bound is None else math.floor(bound),
            change_cost=round(self.number(data, "change_cost", "") or 0),
            seconds=self.number(data, "seconds", "") or 0.0,
            uncovered=tuple(self.uncovered(row, at) for row, at in self.objects(data, "uncovered", "")),
            kpis={documents.storable(name): value for name, value in kpis.items() if _is_number(value)},
            notices=self.notices(data),
            now=self.minute(data, "now", "") if data.get("now") else None,
            dropped=tuple(_sentence(row, "text") for row, _at in self.objects(data, "dropped", "")),
            **read_shunting(data, self),
        )

    def first_day(self, data: dict[str, Any]) -> dt.date:
        trial = _Reader(self.file, None)
        activities = [activity for roster in trial.rosters(data) for activity in roster.activities]
        dates = [a.date for a in activities if a.date] or [to_datetime(trial.date, a.start).date() for a in activities]
        steps = read_shunting(data, trial)["shunting"]
        dates = dates or [to_datetime(trial.date, step.time).date() for step in steps if step.time is not None]
        if not dates and not trial.problems:
            self.refuse("date", None, documents.DATE)
        return min(dates, default=self.date)

    def rosters(self, data: dict[str, Any]) -> tuple[Roster, ...]:
        rosters: dict[str, Roster] = {}
        for row, at in self.objects(data, "rosters", "", required="shunting" not in data):
            unit = self.name(row, "unit", at)
            listed = self.objects(row, "activities", at, required=True)
            activities = tuple(self.activity(*each) for each in listed)
            roster = rosters.get(unit) or Roster(unit, (), self.name(row, "type", at) if row.get("type") else "")
            rosters[unit] = replace(roster, activities=roster.activities + activities)
        return tuple(rosters.values())

    def activity(self, row: dict[str, Any], at: str) -> Activity:
        kind: Any = self.name(row, "kind", at)  # the validator faults one that it does not know
        start, km = self.minute(row, "start", at), self.number(row, "km", at)
        activity = Activity(
            kind=kind,
            origin=self.name(row, "from", at),
            destination=self.name(row, "to", at),
            start=start,
            end=self.minute(row, "end", at),
            km=round(km or 0),
            path=self.name(row, "path", at) if row.get("path") else "",
            train=self.name(row, "train", at) if kind == "train" or row.get("train") else "",
            date=self.service_date(row, start, at) if kind == "train" else None,
            level=round(self.number(row, "level", at) or 1) if kind == "inspection" else 1,
            package=self.name(row, "package", at) if kind == "work" else "",
            frozen=row.get("frozen") is True,
            by_hand=kind == "inspection" and row.get("by_hand") is True,
            rescue=self.rescue(row, at) if kind == "empty" and row.get("rescue") else None,
        )
        return replace(activity, km=self.km_of(activity)) if km is None else activity

    def rescue(self, row: dict[str, Any], at: str) -> Any:
        if row["rescue"] in tuple(RESCUE_LABELS):
            return row["rescue"]
        self.refuse(at + "rescue", row["rescue"], Text(" or ".join(RESCUE_LABELS), " 或 ".join(RESCUE_LABELS)))
        return None

    def service_date(self, row: dict[str, Any], start: int, at: str) -> dt.date:
        if row.get("date"):
            return self.day(row, "date", at)
        day_break = (self.scenario.rules if self.scenario else Rules()).day_break
        return self.date + dt.timedelta((start - day_break) // DAY)

    def km_of(self, activity: Activity) -> int:
        if not self.scenario or not activity.is_move:
            return 0
        if activity.key:
            trip = self.scenario.trips.get(activity.key)
            return trip.km if trip else 0
        if run := self.scenario.path_runs.get((activity.path, activity.start)):
            return run.km
        route = self.scenario.routes.between(activity.origin, activity.destination)
        return route.km if route else 0

    def uncovered(self, row: dict[str, Any], at: str) -> Uncovered:
        date = self.day(row, "date", at) if row.get("date") else self.date
        return Uncovered(self.name(row, "train", at), date, _sentence(row, "reason"))

    def notices(self, data: dict[str, Any]) -> tuple[Text, ...]:
        rows = data["notices"] if isinstance(data.get("notices"), list) else []
        notices = [_sentence(row if isinstance(row, dict) else {"text": row}, "text") for row in rows]
        return tuple(filter(None, notices))

    def objects(self, row: dict[str, Any], key: str, at: str, required: bool = False) -> list[tuple[Any, str]]:
        items = row.get(key)
        if not isinstance(items, list):
            if required or items is not None:
                self.refuse(at + key, items, documents.LIST)
            return []
        for index, item in enumerate(items):
            if not isinstance(item, dict):
                self.refuse(f"{at}{key}[{index}]", item, documents.OBJECT)
        return [(item, f"{at}{key}[{index}].") for index, item in enumerate(items) if isinstance(item, dict)]

    def name(self, row: dict[str, Any], key: str, at: str) -> str:
        value = row.get(key)
        if not isinstance(value, str | int) or isinstance(value, bool) or value == "":
            self.refuse(at + key, value, documents.WORDS)
            return ""
        return documents.storable(str(value))

    def number(self, row: dict[str, Any], key: str, at: str) -> float | None:
        value = row.get(key)
        if value is None or _is_number(value):
            return value
        self.refuse(at + key, value, documents.NUMBER)
        return None

    def moment(self, row: dict[str, Any], key: str, at: str, wanted: Text) -> dt.datetime:
        value = row.get(key)
        try:
            moment = dt.datetime.fromisoformat(value.strip()) if isinstance(value, str) else None
        except ValueError:
            moment = None
        if moment and moment.year in YEARS:
            return moment
        self.refuse(at + key, value, wanted)
        return to_datetime(self.date, DAY // 2)

    def day(self, row: dict[str, Any], key: str, at: str) -> dt.date:
        return self.moment(row, key, at, documents.DATE).date()

    def minute(self, row: dict[str, Any], key: str, at: str) -> int:
        return to_minute(self.date, self.moment(row, key, at, documents.MOMENT))

    def refuse(self, path: str, value: object, wanted: Text) -> None:
        self.problems.append(documents.misfit(path, value, wanted, self.file))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 2**62


def _sentence(row: dict[str, Any], key: str) -> Text:
    english = documents.storable(str(row.get(key) or ""))
    return Text(english, documents.storable(str(row.get(f"{key}_zh") or english)))
