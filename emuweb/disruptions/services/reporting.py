"""Making entries in the record of a day. They change the day's input, and never a plan."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from emuweb.days.services.decisions import reopen, superseded_by
from emuweb.days.services.inputs import DayInput, day_input, in_force, is_closed, reported_from
from emuweb.days.services.record import enter, entry, governed_days, keep_times, past_of, retire
from emuweb.days.services.reported import ABOUT_UNITS, RESCUING, WITH_AN_END, agrees, service_date
from emuweb.disruptions.services import rescues, waivers
from emuweb.disruptions.services.contradictions import check_facts, check_report
from emuweb.fleet.services import reserve_units
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption
from emuweb.runs.services.starting import DOUBLE_CLICK
from emuweb.tables.services import writing
from scheduler import InputError, Problem, Scenario, Text, dispatch, formats

# A new timetable is a version of the stored one, and pins belong to a plan.
KINDS = {name: kind for name, kind in dispatch.DISRUPTION_KINDS.items() if name not in ("timetable", "pin", "unpin")}
KINDS["reserve"] = replace(KINDS["reserve"], optional=())  # the fleet knows the rest
KINDS["limit_waiver"] = replace(KINDS["limit_waiver"], required=("unit", "waived_by"), optional=("km", "minutes"))
NAMED = ("train", "unit", "origin", "destination", "location", "depot")
REPEATABLE = ("delay", "formation", "depot_tracks")  # said twice, the other kinds say nothing new


def record_from(fields: Mapping[str, Any], date: dt.date) -> dispatch.Disruption:
    """From a form or a request. A failure on the way that names no unit is one of the train's only unit."""
    if fields.get("kind") == "train_failed" and not fields.get("unit"):
        units = units_on(str(fields.get("train", "")), date)
        if len(units) > 1:
            names = " + ".join(units)
            cause = Text(f"say which of {names} has failed", f"请注明 {names} 中哪一组故障")
            raise InputError(Problem(cause, column="unit"))
        fields = {**fields, "unit": min(units, default="")}
    if fields.get("tracks"):
        fields = {**fields, "tracks": _tracks_in(fields["tracks"], day_input(date).scenario)}
    return dispatch.Disruption.from_json(fields)


def _tracks_in(typed: str | Sequence[str], scenario: Scenario) -> list[str]:
    """Each may be a list or a range, unless a track has that very name."""
    known, names = {track.name for track in scenario.tracks}, list[str]()
    for text in [typed] if isinstance(typed, str) else typed:
        try:
            names += [text] if text in known else formats.track_names(text)
        except InputError as error:
            raise InputError(replace(error.problems[0], column="tracks")) from None
    return names


def units_on(train: str, date: dt.date) -> list[str]:
    """By the plan in force. The train's name may be as a dispatcher types it."""
    held = in_force(date)
    crews = {key[0]: units for key, units in held.plan.plan.units_on.items() if key[1] == date} if held else {}
    return sorted(crews.get(dispatch.match_name(train, crews) or "", ()))


def report_disruption(*, date: dt.date, record: dispatch.Disruption, user: Any, **about: Any) -> Disruption:
    """Raises InputError unless it fits the day, and Contradiction if it differs from what has happened."""
    return report_disruptions(date=date, records=[record], user=user, **about)[0]


def report_disruptions(
    *, date: dt.date, records: Sequence[dispatch.Disruption], user: Any, **about: Any
) -> list[Disruption]:
    """All of them, in their order, or none."""
    with writing():
        known = _reported_already(date, records) or _rescued_already(date, records)
        return known or store_records(date=date, records=records, user=user, **about)


def store_records(
    *,
    date: dt.date,
    records: Sequence[dispatch.Disruption],
    user: Any,
    last_date: dt.date | None = None,
    correction: bool = False,
    causes: Callable[[dispatch.Disruption], list[int]] | None = None,
    note: str = "",
    request_key: str = "",
    is_ours: bool = False,
) -> list[Disruption]:
    """Call it while `writing`. A record with a date of its own belongs to that day.

    With `causes` they are decisions. `last_date` is for depot tracks: None means until further notice.
    """
    by_day: dict[dt.date, list[dispatch.Disruption]] = {}
    for record in (_dated(record, date) for record in records):
        by_day.setdefault(record.date or date, []).append(record)
    slowed = governed_days() if any(record.kind == "speed_limit" for record in records) else []
    entered: list[Disruption] = []
    for on, its_records in by_day.items():
        require_open(on)
        before = day_input(on)
        rows = _rows(before, its_records, last_date, user, correction)
        _correct_times(before, rows, user)
        for row in (row for row in rows if row.kind in RESCUING):
            rescues.give_way(before, row.record.unit, user)
        for row in rows:
            row.note, row.request_key, row.is_ours = note, request_key, is_ours
            if causes:
                row.source, row.causes = Disruption.Source.DECISION, causes(row.record)
        entered += enter(rows, user)
        _follow_up(before, rows, user, correction)
    keep_times(slowed, user)
    return entered


def _rows(
    day: DayInput, records: Sequence[dispatch.Disruption], last_date: dt.date | None, user: Any, correction: bool
) -> list[Disruption]:
    scenario, past, rows = day.scenario, past_of(day), []
    for record in records:
        record = rescues.timed(day, record) if record.kind in RESCUING else _completed(scenario, record)
        record = waivers.from_the_clock(day, record) if record.kind == "limit_waiver" else record
        after = _checked(scenario, record)
        record = dispatch.spelled_out(scenario, record)
        corrects = past is not None and check_report(
            day, replace(past, reported=scenario), record, after, user, correction
        )
        source = Disruption.Source.CORRECTION if corrects else Disruption.Source.REPORT
        rows.append(entry(record, scenario.date, source=source, last_date=_last_date(scenario, record, last_date)))
        scenario = after
    return rows


def _correct_times(day: DayInput, rows: Sequence[Disruption], user: Any) -> None:
    """A train has one actual departure and one arrival, so another one is a correction."""
    known = {(row.kind, row.record.train): row for row in day.disruptions if row.is_actual_time}
    for row in rows:
        if old := known.get((row.kind, row.record.train)):
            retire([old], Disruption.Ending.CORRECTED, user)
            row.source = Disruption.Source.CORRECTION


def _follow_up(before: DayInput, rows: Sequence[Disruption], user: Any, correction: bool) -> None:
    """The facts must still fit together, and a decision whose cause has changed is open again."""
    if all(row.is_decision for row in rows):
        return
    date = before.scenario.date
    check_facts(before, day_input(date), rows, correction)
    news = [row for row in rows if not (row.is_actual_time and agrees(before.scenario, row.record))]
    reopen(superseded_by(news, before.disruptions), user)


def _dated(record: dispatch.Disruption, date: dt.date) -> dispatch.Disruption:
    if record.kind not in KINDS:
        raise Refused(_("This cannot be reported as a disruption."))
    return replace(record, date=record.date or date) if "date" in KINDS[record.kind].optional else record


def _reported_already(date: dt.date, records: Sequence[dispatch.Disruption]) -> list[Disruption]:
    """Delays add up, so only a double click is taken for the same one."""
    just_now = Q(reported_at__gte=timezone.now() - DOUBLE_CLICK)
    standing = reported_from(date).filter(just_now | ~(Q(kind__in=REPEATABLE) | Q(source=Disruption.Source.DECISION)))
    rows = list(standing.filter(kind__in={record.kind for record in records}))
    twins = []
    for record in (_dated(record, date) for record in records):
        that_day = (row for row in rows if row.date == (record.date or date))
        if not (twin := next((row for row in that_day if _says_the_same(row.record, record)), None)):
            return []
        twins.append(twin)
    return twins


def _rescued_already(date: dt.date, records: Sequence[dispatch.Disruption]) -> list[Disruption]:
    if not all(record.kind in RESCUING for record in records) or is_closed(date):
        return []
    twins = [row for record in records if (row := rescues.given_already(day_input(date), record))]
    return twins if len(twins) == len(records) else []


def _says_the_same(stored: dispatch.Disruption, typed: dispatch.Disruption) -> bool:
    """The stored one has its names spelled out, and some kinds have had their blanks filled in."""
    known, given = stored.to_json(), typed.to_json()
    if typed.kind not in ("reserve", "train_failed", "limit_waiver") and known.keys() != given.keys():
        return False
    return all(
        known.get(field) == value or (field in NAMED and dispatch.match_name(value, [known.get(field, "")]))
        for field, value in given.items()
    )


def _completed(scenario: Scenario, record: dispatch.Disruption) -> dispatch.Disruption:
    """A unit in reserve is not in the scenario, so its record must bring it along. Closing the day releases it."""
    if record.kind != "reserve" or record.unit in scenario.unit_by_name:
        return record
    reserve = {unit.name: unit for unit in reserve_units(date=scenario.date)}
    name = dispatch.match_name(record.unit, {**scenario.unit_by_name, **reserve})
    if name in scenario.unit_by_name:
        return record
    if unit := reserve.get(name or ""):
        state: dict[str, Any] = {
            "type": unit.type,
            "location": unit.location,
            "km": unit.km,
            "hours": unit.minutes / 60,
        }
        return replace(record, unit=unit.name, **state)
    cause = Text(f"there is no unit “{record.unit}” in reserve", f"没有名为“{record.unit}”的备用动车组")
    raise InputError(Problem(cause, column="unit"))


def _checked(scenario: Scenario, record: dispatch.Disruption) -> Scenario:
    after = dispatch.apply(scenario, [record])
    if record.kind in WITH_AN_END and record.end and service_date(scenario, record.end) < scenario.date:
        cause = Text(f"this is before the day of {scenario.date}", f"此时间早于 {scenario.date} 的运行日")
        raise InputError(Problem(cause, column="end"))
    return after


def _last_date(scenario: Scenario, record: dispatch.Disruption, stated: dt.date | None) -> dt.date | None:
    if record.kind == "depot_tracks":
        if stated and stated < scenario.date:
            cause = Text(f"this is before {scenario.date}", f"此日期早于 {scenario.date}")
            raise InputError(Problem(cause, column="last_date"))
        return stated
    if record.kind in (*ABOUT_UNITS, *WITH_AN_END, "limit_waiver"):
        return service_date(scenario, record.end) if record.end else None
    return scenario.date


def require_open(date: dt.date) -> None:
    if is_closed(date):
        raise Refused(_("This day has been closed."))
