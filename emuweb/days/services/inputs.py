"""What a date is planned from: the live data, the fleet as expected, and the disruptions reported."""

from __future__ import annotations

import datetime as dt
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar

from django.db.models import Q, QuerySet

from emuweb.days.services.clock import day_clock
from emuweb.days.services.reported import RESCUING, apply_reports, service_date
from emuweb.days.services.rescues import outstanding, with_gaps
from emuweb.fleet import models as fleet
from emuweb.fleet.services import as_it_will_be_closed, fleet_date, reserve_units
from emuweb.imports.guesses import guesses
from emuweb.planning.models import DayClosing, Disruption, Publication, StoredPlan
from emuweb.planning.models.plans import Subject
from emuweb.planning.models.snapshots import plan_at, scenario_at, scenario_digest
from emuweb.tables.services import data_revision
from emuweb.timetables.services import live_scenario
from scheduler import DAY, InputError, PackageBooking, Scenario, UnitLevel, UnitPackage, Waiver, dispatch

T = TypeVar("T")
ONE_DAY = dt.timedelta(1)
TAKEN_BACK = (Disruption.Ending.WITHDRAWN, Disruption.Ending.REOPENED)
DEFAULT_SPARES = 1  # of each type whose `spares` is blank


@dataclass(frozen=True)
class DayInput:
    scenario: Scenario
    timetabled: Scenario  # before any report
    disruptions: tuple[Disruption, ...]
    lapsed: tuple[Disruption, ...]  # they name a train or unit that the data no longer has
    expected_from: StoredPlan | None  # yesterday's plan, if the fleet is as it leaves it and not yet as closed

    @cached_property
    def digest(self) -> str:
        return scenario_digest(self.scenario)

    def is_input_of(self, subject: Subject) -> bool:
        if subject.live_digest == self.digest:
            return True
        released = with_gaps(self.scenario, self.disruptions)
        return self._says_the_same(subject, self.scenario) or (
            released is not self.scenario and self._says_the_same(subject, released)
        )

    @staticmethod
    def _says_the_same(subject: Subject, now: Scenario) -> bool:
        then = subject.scenario
        if not subject.live_digest or then.trips != now.trips:
            return False
        if _bookings_in_reach(then) == _bookings_in_reach(now):  # one for a later day is for that day's plan to keep
            now = replace(now, bookings=then.bookings)
        if all(kind.spares is not None for kind in then.types):  # other reports may come to the same trains
            return subject.live_digest == scenario_digest(replace(now, trains=then.trains))
        # Stored by the first release, which wrote the same input in other words.
        return set(now.pins) <= set(then.pins) and _essence(then) == _essence(now)

    @property
    def ties(self) -> dict[str, Any]:
        """The fields by which a run or plan remembers this input."""
        reports = [row.pk for row in self.disruptions]
        return {"live_digest": self.digest, "disruption_ids": reports, "guesses": standing_guesses()}


def _bookings_in_reach(scenario: Scenario) -> set[PackageBooking]:
    return {row for row in scenario.bookings if (row.date - scenario.date).days < scenario.days}


def _essence(scenario: Scenario) -> Scenario:
    """Without trains and pins, and without what the first release did not know."""
    bare: dict[str, Any] = {"arrived": None, "came_from": "", "uncoupled": False, "partners": (), "in_service": False}
    units = tuple(replace(unit, **bare) for unit in scenario.units)
    return replace(_with_spares(scenario), units=units, trains=(), pins=(), past_inspections=(), precedents=())


def standing_guesses() -> list[list[str]]:
    """What is still a guess in the master data, as a run or plan keeps it."""
    return [[str(guess), guess.zh] for guess in guesses()]


def in_force(date: dt.date) -> Publication | None:
    return Publication.objects.filter(date=date).select_related("plan", "published_by").first()


def published_ahead(date: dt.date) -> StoredPlan | None:
    """The eve's plan in force, if it reaches into a date that has no plan of its own."""
    own, eve = in_force(date), in_force(date - ONE_DAY)
    if own:
        return own.plan.parent if own.is_carried_over else None
    return eve.plan if eve and eve.plan.days > 1 else None


def governing(date: dt.date) -> StoredPlan | None:
    """The plan by which the date's trains run: its own, or else the eve's if that reaches into it."""
    own = in_force(date)
    return own.plan if own else published_ahead(date)


def closing_of(date: dt.date) -> DayClosing | None:
    """Importing a fleet for a closed day undoes what the closing wrote, and so opens the day again."""
    closing = DayClosing.objects.filter(date=date).select_related("closed_by").first()
    if closing and fleet_date() == date:
        imports = fleet.UnitEvent.objects.filter(kind=fleet.UnitEvent.Kind.IMPORTED, at__gte=closing.closed_at)
        return None if imports.exists() else closing
    return closing


def is_closed(date: dt.date) -> bool:
    return closing_of(date) is not None


@lru_cache(maxsize=8)
def _rolled_over(scenario: str, plan: str) -> dispatch.RollOver:
    return dispatch.roll_over(scenario_at(scenario), plan_at(plan))


def rolled_over(stored: StoredPlan) -> dispatch.RollOver:
    return _rolled_over(stored.snapshot_id, stored.document_id)


def reported_from(date: dt.date) -> QuerySet[Disruption]:
    """The reports that touch that day or a later one."""
    return Disruption.objects.filter(Q(last_date=None) | Q(last_date__gte=date), withdrawn=False)


def day_input(date: dt.date, days: int = 1, *, before: int | None = None, now: int | None = None) -> DayInput:
    """Raises InputError if the live data makes no scenario.

    `before` leaves out the reports from that number on. `now` is the time of a re-plan, if that is past the clock.
    """
    touching = Q(last_date=None) | Q(last_date__gte=date), Q(date__lt=date + days * ONE_DAY)
    entries = Disruption.objects.filter(*touching).select_related("reported_by")
    entries = entries if before is None else entries.filter(pk__lt=before)
    rows = list(entries.filter(Q(withdrawn=False) | Q(ending__in=TAKEN_BACK)))
    day = input_of(date, days, [row for row in rows if not row.withdrawn])
    taken_back = [row for row in rows if row.withdrawn]
    if taken_back and (plan := governing(date)):
        # What the plan in force has carried out has happened, though it was taken back before or afterwards.
        known, minute = set(plan.disruption_ids), max(now or 0, day_clock(day.scenario, plan, day.disruptions))
        done = [row for row in taken_back if row.pk in known and _is_carried_out(row, plan, day.scenario, minute)]
        return input_of(date, days, [row for row in rows if not row.withdrawn or row in done])
    return day


def _is_carried_out(row: Disruption, plan: StoredPlan, without: Scenario, minute: int) -> bool:
    if row.kind == "cancel":
        return dispatch.is_carried_out(row.record, without, minute)
    on_its_clock = minute + DAY * (without.date - plan.date).days
    if row.kind in RESCUING:
        runs = (act for act in plan.plan.activities.get(row.record.unit, ()) if act.rescue == row.kind)
        return any(act.start < on_its_clock for act in runs)
    if row.kind == "reserve":
        return any(act.start < on_its_clock for act in plan.plan.activities.get(row.record.unit, ()))
    return dispatch.is_carried_out(row.record, plan.scenario, on_its_clock)


def input_of(date: dt.date, days: int, rows: Iterable[Disruption]) -> DayInput:
    """With just these entries of the record."""
    published = Publication.objects.filter(date__range=(date - ONE_DAY, date)).values_list("pk", "plan__document")
    return _day_input(date, days, tuple(rows), (data_revision(), *published))


@lru_cache(maxsize=12)
def _day_input(date: dt.date, days: int, rows: tuple[Disruption, ...], state: Hashable) -> DayInput:
    """Nearly every page asks whether a plan is stale, so the answer is kept until `state` moves."""
    timetabled, expected_from = _timetabled(date, days, state)
    scenario, lapsed = _apply(timetabled, rows)
    return DayInput(scenario, timetabled, tuple(row for row in rows if row not in lapsed), tuple(lapsed), expected_from)


@lru_cache(maxsize=6)
def _timetabled(date: dt.date, days: int, _state: Hashable) -> tuple[Scenario, StoredPlan | None]:
    scenario, expected_from = _with_fleet_of_the_day(live_scenario(date=date, days=days))
    return _with_spares(scenario), expected_from


def _with_spares(scenario: Scenario) -> Scenario:
    types = tuple(replace(kind, spares=DEFAULT_SPARES) if kind.spares is None else kind for kind in scenario.types)
    return replace(scenario, types=types)


def _with_fleet_of_the_day(live: Scenario) -> tuple[Scenario, StoredPlan | None]:
    """The stored fleet holds for one date. For the day after a plan in force, that plan says where it will be."""
    stored_for = fleet_date() or live.date
    if stored_for < live.date and (eve := in_force(live.date - ONE_DAY)):
        rolled = rolled_over(eve.plan)
        if stored_for == eve.date:
            rolled = as_it_will_be_closed(scenario=eve.plan.scenario, rolled=rolled)
        return _starting_as(live, rolled.into(live)), eve.plan
    if stored_for > live.date and (held := in_force(live.date)):  # a later fleet was imported while the day ran
        return _starting_as(live, held.plan.scenario), None
    return live, None


def _starting_as(live: Scenario, state: Scenario) -> Scenario:
    """Only what fits the live data is taken over, since that may have been replaced meanwhile."""
    places = {*live.station_by_name, *live.depot_by_name}
    states = {(unit.name, unit.type): unit for unit in state.units if unit.location in places}
    released = [unit for unit in reserve_units(date=live.date) if (unit.name, unit.type) in states]
    units = [replace(states.get((unit.name, unit.type), unit), home=unit.home) for unit in (*live.units, *released)]
    tracks = {(track.depot, track.name) for track in live.tracks}
    units = [unit if (unit.location, unit.track) in tracks else replace(unit, track="", position="") for unit in units]
    names = {unit.name for unit in units}
    steps = (row for row in state.past_shunting if (row.depot, row.track) in tracks and names.issuperset(row.units))
    levels = {(unit.name, level.level) for unit in units for level in live.levels if level.type == unit.type}
    counters = {(row.unit, row.level): row for row in (*live.unit_levels, *state.unit_levels)}
    packages = {(unit.name, name) for unit in units for name in live.packages_of(unit.type)}
    counts = live.package_counters | state.package_counters
    return replace(
        live,
        unit_packages=tuple(row for key, row in counts.items() if key in packages),
        past_work=tuple(
            row for row in state.past_work if (row.unit, row.package) in packages and live.is_depot(row.depot)
        ),
        units=tuple(units),
        unit_levels=tuple(row for key, row in counters.items() if key in levels),
        targets=tuple(row for row in state.targets if row.location in places and row.type in live.type_by_name),
        past_inspections=tuple(row for row in state.past_inspections if row.unit in names and live.is_depot(row.depot)),
        past_shunting=tuple(steps),
        precedents=tuple(row for row in state.precedents if row.type in live.type_by_name),
    )


def _apply(scenario: Scenario, rows: Sequence[Disruption]) -> tuple[Scenario, list[Disruption]]:
    scenario, misfits = apply_reports(scenario, tuple(map(_in_effect, rows)))
    lapsed = [rows[place] for place in misfits]
    # What is over is left out, and the rest put in one order, so that equal inputs have one digest.
    tidy = replace(
        scenario,
        outages=_in_order(row for row in scenario.outages if scenario.span(row)[1] > scenario.start),
        closures=_in_order(row for row in scenario.closures if scenario.span(row)[1] > scenario.start),
        track_closures=_in_order(row for row in scenario.track_closures if scenario.span(row)[1] > scenario.start),
        past_shunting=tuple(sorted(scenario.past_shunting, key=lambda row: (row.time or dt.datetime.min, row.units))),
        path_answers=_in_order(row for row in scenario.path_answers if scenario.span(row)[1] > scenario.start),
        waivers=_in_order(row for row in scenario.waivers if _still_holds(scenario, row)),
        rescues=_in_order(outstanding(scenario, scenario.start)),
        units=tuple(sorted(scenario.units, key=lambda unit: unit.name)),
        targets=_in_order(scenario.targets),
        past_inspections=_in_order(scenario.past_inspections),
        precedents=_in_order(scenario.precedents),
        past_work=_in_order(scenario.past_work),
        unit_packages=_in_order([*scenario.unit_packages, *_packages_of_released(scenario, rows)]),
        run_numbers=(),  # the papers read them as they stand, so a new number makes no plan stale
        unit_levels=_in_order([*scenario.unit_levels, *_counters_of_released(scenario, rows)]),
    )
    return tidy, lapsed


def _still_holds(scenario: Scenario, waiver: Waiver) -> bool:
    """A waiver of an earlier day holds unless the eve's plan has had its unit inspected."""
    if waiver.start is None or service_date(scenario, waiver.start) >= scenario.date:
        return True
    if is_closed(scenario.date - ONE_DAY):  # closing has ended the spent ones, and its plan keeps old names
        return True
    eve = in_force(scenario.date - ONE_DAY)
    return eve is not None and waiver in rolled_over(eve.plan).waivers


def _in_effect(row: Disruption) -> dispatch.Disruption:
    """A withdrawn failure on the way that the plan carried out has cut its train short, but keeps no unit out."""
    record = row.record
    if row.withdrawn and row.kind == "train_failed" and record.start:
        return replace(record, end=record.start + dt.timedelta(minutes=1), rescue="stays", rescue_at=None)
    return record


def _counters_of_released(scenario: Scenario, rows: Sequence[Disruption]) -> list[UnitLevel]:
    released = {row.record.unit for row in rows if row.kind == "reserve"} & scenario.unit_by_name.keys()
    stored = fleet.UnitLevel.objects.filter(unit__name__in=released - {row.unit for row in scenario.unit_levels})
    return [UnitLevel(*row) for row in stored.values_list("unit__name", "level", "km", "minutes")]


def _packages_of_released(scenario: Scenario, rows: Sequence[Disruption]) -> list[UnitPackage]:
    released = {row.record.unit for row in rows if row.kind == "reserve"} & scenario.unit_by_name.keys()
    stored = fleet.UnitPackage.objects.filter(unit__name__in=released - {row.unit for row in scenario.unit_packages})
    return [UnitPackage(*row) for row in stored.values_list("unit__name", "package", "km", "minutes")]


def _in_order(rows: Iterable[T]) -> tuple[T, ...]:
    return tuple(sorted(set(rows), key=repr))


def current_input(stored: StoredPlan) -> DayInput | None:
    """Today's version of the plan's input; None where the question does not arise."""
    if stored.is_study or stored.is_option or not stored.live_digest or is_closed(stored.date):
        return None
    return day_input(stored.date, stored.days, now=stored.plan.now)


def is_stale(stored: StoredPlan) -> bool:
    try:
        current = current_input(stored)
    except InputError:
        return True
    return current is not None and not current.is_input_of(stored)
