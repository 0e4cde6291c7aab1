from __future__ import annotations

import dataclasses
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from emuweb.tables.fields import WEEK, ClockField, WindowField, whole_number
from emuweb.tables.models import Row
from scheduler import DAY, Costs, Rules, YardRules


def _cost(label: Any, default: int, help_text: Any = "") -> Any:
    return whole_number(label, most=10**12, default=default, help_text=help_text)


class Settings(Row):
    """The rules and costs. There is one row."""

    KEY = ()
    RULES = tuple(field.name for field in dataclasses.fields(Rules))
    COSTS = tuple(field.name for field in dataclasses.fields(Costs))
    YARD = tuple(field.name for field in dataclasses.fields(YardRules))
    COLUMNS = RULES + COSTS + YARD
    MONEY = ("unit", "unit_day", "empty_km", "inspection", "couple", "uncouple", "overnight")  # the rest are penalties

    day_break = whole_number(
        _("day break"),
        most=1439,
        kind=ClockField,
        default=Rules.day_break,
        help_text=_("When one service day ends and the next begins."),
    )
    turnaround_min = whole_number(
        _("turn at a station (min)"),
        most=WEEK,
        default=Rules.turnaround_min,
        help_text=_("The least time between two moves. A station or a type may have its own."),
    )
    depot_min = whole_number(_("turn in a depot (min)"), most=WEEK, default=Rules.depot_min)
    couple_min = whole_number(_("extra time to couple (min)"), most=WEEK, default=Rules.couple_min)
    uncouple_min = whole_number(_("extra time to uncouple (min)"), most=WEEK, default=Rules.uncouple_min)
    inspection_min = whole_number(
        _("routine inspection (min)"),
        most=31 * DAY,
        default=Rules.inspection_min,
        help_text=_("A type may have its own."),
    )
    recompose_at_stations = models.BooleanField(
        _("couple and uncouple at stations linked to a depot"), default=Rules.recompose_at_stations
    )
    empty_between_stations = models.BooleanField(
        _("allow empty runs from station to station"), default=Rules.empty_between_stations
    )
    clock = models.CharField(
        _("hours that count towards an inspection"),
        max_length=10,
        choices=[("elapsed", _("All time")), ("away", _("Only time outside depots"))],
        default=Rules.clock,
    )
    night_window = WindowField(
        _("night window"),
        max_length=20,
        default=Rules.night_window,
        help_text=_("When the line is closed for works, such as 00:30-04:00, or none. No empty run is planned then."),
    )
    unpathed_runs = models.BooleanField(
        _("allow empty runs that need a path from control"),
        default=Rules.unpathed_runs,
        help_text=_("If this is off, empty runs use only link lines and the timetable's empty paths."),
    )
    buffer_min = whole_number(
        _("buffer between two trains (min)"),
        most=WEEK,
        default=Rules.buffer_min,
        help_text=_("Time wanted on top of the least turn. A plan may go below it, and pays for each minute."),
    )
    path_notice_min = whole_number(
        _("notice for a new path (min)"),
        most=DAY,
        default=Rules.path_notice_min,
        help_text=_("A re-plan asks control for no new path that leaves sooner than this."),
    )
    waiver_km = whole_number(
        _("tolerance for a waiver (km)"),
        most=10_000,
        default=Rules.waiver_km,
        help_text=_("A way out may propose that a unit passes its km limit by up to this much. 0: never."),
    )
    waiver_min = whole_number(
        _("tolerance for a waiver (min)"),
        most=WEEK,
        default=Rules.waiver_min,
        help_text=_("A way out may propose that a unit passes its hours limit by up to this much. 0: never."),
    )
    before_inspection_min = whole_number(
        _("time before an inspection (min)"),
        most=WEEK,
        default=Rules.before_inspection_min,
        help_text=_("The least time from a unit's coming in to the start of its inspection."),
    )
    after_inspection_min = whole_number(
        _("time after an inspection (min)"),
        most=WEEK,
        default=Rules.after_inspection_min,
        help_text=_("The least time from the end of an inspection to the unit's next move."),
    )

    empty_km = _cost(_("an empty km, per unit"), Costs.empty_km, _("On top of the type's cost per km."))
    unit = _cost(_("a unit used, per plan"), Costs.unit, _("Paid once, however many days the plan covers."))
    unit_day = _cost(_("a unit used, per day"), Costs.unit_day, _("Paid for each day on which the unit is at work."))
    inspection = _cost(_("an inspection"), Costs.inspection)
    couple = _cost(_("a coupling at a station"), Costs.couple)
    uncouple = _cost(_("an uncoupling at a station"), Costs.uncouple)
    overnight = _cost(_("a unit's night at a station"), Costs.overnight)
    imbalance = _cost(_("a unit missing from a target"), Costs.imbalance)
    uncovered = _cost(_("an uncovered train"), Costs.uncovered)
    change = _cost(_("a train whose units a re-plan changes"), Costs.change)
    unpathed = _cost(_("a unit on an empty run that needs a path"), Costs.unpathed)
    substitute = _cost(_("a train run by another type than booked"), Costs.substitute)
    standby = _cost(_("a standby that is not manned"), Costs.standby)
    tight = _cost(_("a minute short of the buffer"), Costs.tight)
    type_change = _cost(_("a train with another type than the day before"), Costs.type_change)
    look_ahead_change = _cost(
        _("a train with other units than in the look-ahead"), Costs.look_ahead_change, _("Against the day before.")
    )
    pair_change = _cost(_("a change in which units run coupled"), Costs.pair_change, _("Against the day before."))
    turn_change = _cost(
        _("a change in which train follows at a station"), Costs.turn_change, _("Against the day before.")
    )

    move_min = whole_number(_("a shunting move (min)"), least=1, most=240, default=YardRules.move_min)
    arrival_min = whole_number(_("from an arrival to the first move (min)"), most=DAY, default=YardRules.arrival_min)
    departure_min = whole_number(
        _("from the last move to a departure (min)"), most=DAY, default=YardRules.departure_min
    )
    shunters = whole_number(
        _("moves at once"), least=1, most=1000, null=True, blank=True, help_text=_("Blank: no limit.")
    )

    class Meta:
        verbose_name = _("rules and costs")
        verbose_name_plural = _("rules and costs")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def current(cls) -> Settings:
        return cls.objects.first() or cls(pk=1)

    @property
    def rules(self) -> Rules:
        return Rules(**{name: getattr(self, name) for name in self.RULES})

    @property
    def costs(self) -> Costs:
        return Costs(**{name: getattr(self, name) for name in self.COSTS})
