"""What each disruption does to a scenario."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from scheduler.model import Depot, Outage, Pin, Scenario, Target, Trip, Unit, refusal, to_datetime, to_minute
from scheduler.operations.disruptions import failures, permissions, rescues, restrictions, track_closures, train_effects
from scheduler.operations.disruptions.record import Disruption, given
from scheduler.operations.disruptions.timetables import TrainEdits, with_trips, without_idle_pins, without_trip
from scheduler.operations.lookup import find_depot, find_place, find_trip, find_type, find_unit, match_name, trips_on


def apply(scenario: Scenario, disruptions: Iterable[Disruption]) -> Scenario:
    """The scenario after the disruptions, in their order. Raises InputError for one that does not fit it."""
    edits = TrainEdits(scenario)
    for disruption in disruptions:
        if not _can_join(edits, disruption):
            edits = TrainEdits(edits.result())
        scenario = edits.scenario
        report = spelled_out(scenario, disruption)
        if report.start and report.end and report.end <= report.start:
            raise refusal("end", "the end must be after the start", "结束时间必须晚于开始时间")
        if report.kind == "cancel":
            edits.cancel(find_trip(scenario, report.train, report.date))
        elif report.kind in _ON_ONE_TRAIN:
            trip = edits.latest(find_trip(scenario, report.train, report.date))
            edits.change(_ON_ONE_TRAIN[report.kind](scenario, trip, report))
        else:
            edits = TrainEdits(_EFFECTS[report.kind](scenario, report))
    return edits.result()


def _can_join(edits: TrainEdits, record: Disruption) -> bool:
    """Whether it is about one train, and its name means the same train before the edits as after them."""
    if record.kind != "cancel" and record.kind not in _ON_ONE_TRAIN:
        return False
    key = record.train, record.date or edits.scenario.date
    return not edits.cancelled or (key in edits.scenario.trips and key not in edits.cancelled)


def spelled_out(scenario: Scenario, record: Disruption) -> Disruption:
    """The record as it is best kept: with full names for those typed short, and the times of a failure filled in."""
    record = Disruption.from_json(record.to_json())  # one built in code gets the same checks
    known: dict[str, Iterable[str]] = {"depot": scenario.depot_by_name, "type": scenario.type_by_name}
    if record.origin or record.destination or record.location:
        places = [*scenario.station_by_name, *scenario.depot_by_name]
        known |= dict.fromkeys(("origin", "destination", "location"), places)
    date = record.date or scenario.date
    if record.train and record.kind != "add_train" and (record.train, date) not in scenario.trips:
        known["train"] = trips_on(scenario, date)
    if not (record.type and record.location):  # with these, the unit may be new to the fleet
        known["unit"] = scenario.unit_by_name
    full = {
        field: match_name(getattr(record, field), names) for field, names in known.items() if getattr(record, field)
    }
    record = Disruption.from_json(record.to_json() | {field: name for field, name in full.items() if name})
    if record.kind == "track_closure":
        return track_closures.with_tracks_named(scenario, record)
    return failures.with_times(scenario, record) if record.kind == "train_failed" else record


def _train_failed(scenario: Scenario, report: Disruption) -> Scenario:
    return apply(with_trips(scenario, failures.trips_after(scenario, report)), failures.lasting_part(scenario, report))


def _release_standby(scenario: Scenario, report: Disruption) -> Scenario:
    """The spell ends then. One that has not yet begun is not manned at all."""
    date, at = report.date or scenario.date, to_minute(scenario.date, given(report.start))
    trips = [find_trip(scenario, report.train, date)] if report.train else trips_on(scenario, date).values()
    standbys = [trip for trip in trips if trip.kind == "standby" and at < trip.end]
    if not standbys:
        when = f"{to_datetime(scenario.date, at):%m-%d %H:%M}"
        raise refusal("train", f"there is no such standby at or after {when}", f"{when} 及以后没有这样的热备车")
    if len(standbys) > 1:
        choice = ", ".join(trip.train for trip in standbys)
        raise refusal("train", f"say which standby: {choice}", f"请指明热备车：{choice}")
    (trip,) = standbys
    return with_trips(scenario, [replace(trip, end=at)]) if trip.start < at else without_trip(scenario, trip)


def _unit_failed(scenario: Scenario, report: Disruption) -> Scenario:
    outage = Outage(find_unit(scenario, report.unit).name, given(report.start), report.end)
    return rescues.after_failure(replace(scenario, outages=(*scenario.outages, outage)), report)


def _unit_back(scenario: Scenario, report: Disruption) -> Scenario:
    """Ends what keeps the unit out at that time. A later outage, such as booked maintenance, stays."""
    unit, back = find_unit(scenario, report.unit), given(report.start)
    minute = to_minute(scenario.date, back)
    mine = [row for row in scenario.outages if row.unit == unit.name and row.start <= back]
    ended = [row for row in mine if row.end is None or back < row.end]
    if not ended and (unit.ready or 0) <= minute:
        when = f"{back:%m-%d %H:%M}"
        raise refusal(
            "unit",
            f"{unit.name} is not out of service at {when}, so a re-plan may use it already",
            f"{unit.name} 在 {when} 并未停用，调整时已可使用",
        )
    kept = [row for row in scenario.outages if row not in ended]
    kept += [replace(row, end=back) for row in ended if row.start < back]
    sooner = replace(unit, ready=max(minute, scenario.start)) if (unit.ready or 0) > minute else unit
    units = tuple(sooner if row is unit else row for row in scenario.units)
    return rescues.after_repair(replace(scenario, outages=tuple(kept), units=units), unit.name, back)


def _reserve(scenario: Scenario, report: Disruption) -> Scenario:
    """A unit of the fleet that was held back, or one that is new to it."""
    if report.unit in scenario.unit_by_name:
        return _unit_back(scenario, report)
    for field in ("type", "location"):
        if not getattr(report, field):
            raise refusal(
                field,
                f"this is required, as {report.unit} is not in the fleet",
                f"{report.unit} 不在现有动车组中，此项必填",
            )
    ready = max(to_minute(scenario.date, given(report.start)), scenario.start)
    kind, place = find_type(scenario, report.type).name, find_place(scenario, report.location, "location")
    return with_units(
        scenario, [Unit(report.unit, kind, place, report.km or 0, round(60 * (report.hours or 0)), ready)]
    )


def with_units(scenario: Scenario, units: list[Unit]) -> Scenario:
    """More units. One added at a station is a guest there, and does not raise that station's target."""
    targets = scenario.targets
    if not targets and not all(scenario.is_depot(unit.location) for unit in units):
        targets = tuple(Target(*where, count) for where, count in scenario.target_units.items())
    return replace(scenario, units=(*scenario.units, *units), targets=targets)


def _closure(scenario: Scenario, report: Disruption) -> Scenario:
    return replace(scenario, closures=(*scenario.closures, *restrictions.closures_of(scenario, report)))


def _depot_tracks(scenario: Scenario, report: Disruption) -> Scenario:
    figures = {"inspection_tracks": report.inspection_tracks, "capacity_units": report.capacity_units}
    stated = {name: value for name, value in figures.items() if value is not None}
    if not stated:
        raise refusal("inspection_tracks", "give the inspection tracks, the room or both", "请填写检修线数或存车能力")
    return with_depot(scenario, find_depot(scenario, report.depot), **stated)


def with_depot(scenario: Scenario, old: Depot, **figures: Any) -> Scenario:
    """The depot with other figures. A shift that had all its tracks has all of them still, and none has more."""
    new = replace(old, **figures)
    shifts = list(scenario.shifts)
    if new.inspection_tracks != old.inspection_tracks and (tracks := new.inspection_tracks) is not None:
        for index, shift in enumerate(shifts):
            if (
                shift.depot == old.name
                and shift.tracks
                and shift.tracks >= min(old.inspection_tracks or tracks, tracks)
            ):
                shifts[index] = replace(shift, tracks=None)
    depots = tuple(new if depot is old else depot for depot in scenario.depots)
    return replace(scenario, depots=depots, shifts=tuple(shifts))


def _timetable(scenario: Scenario, report: Disruption) -> Scenario:
    rows = []
    for train in report.trains:
        depots = [place for place in (train.origin, train.destination) if scenario.is_depot(place)]
        if depots and train.kind != "standby":
            en, zh = (
                f"{train.name}: {depots[0]} is a depot, not a station",
                f"{train.name}：{depots[0]}是动车所，不是车站",
            )
            raise refusal("trains", en, zh)
        types = tuple(find_type(scenario, name, "trains").name for name in train.types)
        booked = train.booked and find_type(scenario, train.booked, "trains").name
        rows.append(replace(train, types=types, booked=booked))
    new = replace(scenario, trains=tuple(rows))
    # A timetable issued at midday often lists only what is still to come.
    since = to_minute(scenario.date, report.start) if report.start else scenario.start
    gone = [trip for key, trip in scenario.trips.items() if trip.start < since and key not in new.trips]
    return without_idle_pins(with_trips(new, gone))


def _pin(scenario: Scenario, report: Disruption) -> Scenario:
    trip, unit = find_trip(scenario, report.train, report.date), find_unit(scenario, report.unit)
    most = max((size for kind, size in scenario.formations(trip) if kind.name == unit.type), default=0)
    if not most:
        raise refusal(
            "unit",
            f"{unit.name} is a {unit.type}, which cannot run {trip.train}",
            f"{unit.name} 为 {unit.type}，不能担当 {trip.train}",
        )
    others = scenario.pinned.get(trip.key, set()) - {unit.name}
    # The latest word counts: earlier pins give way if they cannot ride with this one.
    if len(others) >= most or any(scenario.unit_by_name[name].type != unit.type for name in others):
        scenario = _lift(scenario, trip, "")
    return replace(scenario, pins=tuple(dict.fromkeys((*scenario.pins, Pin(trip.train, unit.name, trip.date)))))


def _unpin(scenario: Scenario, report: Disruption) -> Scenario:
    trip = find_trip(scenario, report.train, report.date)
    pinned = scenario.pinned.get(trip.key, set())
    if not pinned or (report.unit and report.unit not in pinned):
        raise refusal("train", f"{trip.train} has no such pin", f"{trip.train} 没有这项指定")
    return _lift(scenario, trip, report.unit)


def _lift(scenario: Scenario, trip: Trip, unit: str) -> Scenario:
    """A pin for every day stays on the other days."""
    pins = [pin for pin in scenario.pins if pin.train != trip.train]
    for (train, date), units in scenario.pinned.items():
        if train == trip.train:
            pins += [Pin(train, name, date) for name in sorted(units) if date != trip.date or unit not in ("", name)]
    return replace(scenario, pins=tuple(pins))


_ON_ONE_TRAIN: dict[str, Callable[[Scenario, Trip, Disruption], Trip]] = {
    "delay": train_effects.delayed,
    "cut_short": train_effects.cut_short,
    "start_short": train_effects.started_short,
    "formation": train_effects.formed,
    "departed": train_effects.departed,
    "arrived": train_effects.arrived,
}
_EFFECTS: dict[str, Callable[[Scenario, Disruption], Scenario]] = {
    "add_train": lambda scenario, report: with_trips(scenario, [train_effects.added(scenario, report)]),
    "train_failed": _train_failed,
    "unit_failed": _unit_failed,
    "unit_back": _unit_back,
    "tow": rescues.ordered,
    "waiver": rescues.ordered,
    "limit_waiver": permissions.limit_waived,
    "path_refused": permissions.path_refused,
    "reserve": _reserve,
    "release_standby": _release_standby,
    "closure": _closure,
    "speed_limit": lambda scenario, report: with_trips(scenario, restrictions.slowed(scenario, report)),
    "track_closure": track_closures.closed,
    "depot_tracks": _depot_tracks,
    "timetable": _timetable,
    "pin": _pin,
    "unpin": _unpin,
}
