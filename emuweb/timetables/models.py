from __future__ import annotations

import datetime as dt
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from emuweb.fleet.models import Unit
from emuweb.network.models import Depot
from emuweb.tables.fields import LIFE_KM, LONGEST_RUN, NAME_LENGTH, ClockField, WeekdaysField, whole_number
from emuweb.tables.models import Row
from emuweb.tables.names import NameField, NamesField, StopsField
from emuweb.tables.rows import Values
from scheduler import DAY


class Timetable(models.Model):
    """One version of a timetable. Its trains and paths never change: an edit makes the next version."""

    date = models.DateField(_("date"))
    daily = models.BooleanField(help_text="It holds every day from its date until a later daily one begins.")
    number = models.PositiveIntegerField(_("version"))
    in_force = models.BooleanField(_("in force"))
    train_count = models.PositiveIntegerField(_("trains"))
    note = models.TextField(_("note"), blank=True)
    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=150, blank=True)
    ordered = models.BooleanField(default=False, help_text="It is the daily order, laid over the date's timetable.")
    # For an order: the timetable beneath it, and what it changes there. Its rows are the result.
    base = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    amendments = models.JSONField(null=True)
    # What undoing it brings back: the version that was in force in its layer, and those that made way for it.
    replaces = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    displaced_by = models.ForeignKey("self", models.SET_NULL, null=True, related_name="displaced")
    # A version that is no change of its own follows a new name, or a change beneath the order. `cause` is that change.
    follows = models.BooleanField(default=False)
    cause = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ("-date", "-pk")
        constraints = [
            models.UniqueConstraint(fields=("date", "daily", "number"), name="timetable_versions_count_up"),
            models.UniqueConstraint(
                fields=("date", "daily", "ordered"), condition=models.Q(in_force=True), name="one_timetable_in_force"
            ),
        ]

    def __str__(self) -> str:
        name = _("Daily from %(date)s, version %(number)d") if self.daily else _("%(date)s, version %(number)d")
        if self.ordered:
            name = _("%(date)s with its daily order, version %(number)d")
        return name % {"date": self.date, "number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("timetables:timetable", args=[self.pk])

    def versions(self) -> models.QuerySet[Timetable]:
        return Timetable.objects.filter(date=self.date, daily=self.daily)

    def layer(self) -> models.QuerySet[Timetable]:
        """The versions of which one at most is in force. A date's own timetable and its order are two layers."""
        return self.versions().filter(ordered=self.ordered)

    def current(self) -> Timetable | None:
        return self.layer().filter(in_force=True).first()


class NewName(models.Model):
    """A place or a type was renamed. Earlier versions keep the old name in their rows, and are read with the new."""

    kind = models.CharField(max_length=100)  # the model, such as "fleet.unittype"
    old = models.CharField(max_length=NAME_LENGTH)
    new = models.CharField(max_length=NAME_LENGTH)
    last_version = models.BigIntegerField()  # the id of the last version that was made before it

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"{self.old} → {self.new}"


def runs_on(row: Values, date: dt.date) -> bool:
    within = (row["first_date"] or date) <= date <= (row["last_date"] or date)
    return within and (not row["days"] or date.isoweekday() in row["days"])


class Entry(Row):
    """A train or an empty path. It holds names, not references, so that an old version stays as it was."""

    CALENDAR = ("days", "first_date", "last_date")
    KEY = ("name", *CALENDAR)  # one number may have a row for weekdays and another for weekends
    RARE: ClassVar[tuple[str, ...]] = CALENDAR
    VERSIONED = True

    timetable: Any
    name: Any
    origin = NameField(_("from"), of="network.Place", max_length=NAME_LENGTH)
    destination = NameField(_("to"), of="network.Place", max_length=NAME_LENGTH)
    departure = whole_number(_("departure"), most=32 * DAY, kind=ClockField)
    arrival = whole_number(
        _("arrival"), most=32 * DAY, kind=ClockField, help_text=_("Earlier than the departure: on the next day.")
    )
    km = whole_number(pgettext_lazy("column", "km"), most=LONGEST_RUN)
    days = WeekdaysField(_("runs on"), default=list, blank=True, help_text=_("With nothing ticked, every day."))
    first_date = models.DateField(_("first date"), null=True, blank=True, help_text=_("Blank: no limit."))
    last_date = models.DateField(_("last date"), null=True, blank=True, help_text=_("Blank: no limit."))

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.name)

    def clean(self) -> None:
        errors = self.faults()
        if None not in (self.departure, self.arrival) and self.arrival + DAY < self.departure:
            errors["arrival"] = _("The arrival must be after the departure.")
        if self.first_date and self.last_date and self.last_date < self.first_date:
            errors["last_date"] = _("The last date cannot be before the first.")
        if errors:
            raise ValidationError(errors)

    def faults(self) -> dict[str, Any]:
        """By column, what is wrong with a row of this kind."""
        if self.origin and self.origin == self.destination:
            return {"destination": _("A path joins two different places.")}
        return {}

    def take_over(self, old: Any) -> None:
        """Keep what no form shows of the row that this one replaces."""

    def runs_on(self, date: dt.date) -> bool:
        return runs_on(vars(self), date)

    def shares_a_day(self, other: Values) -> bool:
        first = max(self.first_date or dt.date.min, other["first_date"] or dt.date.min)
        last = min(self.last_date or dt.date.max, other["last_date"] or dt.date.max)
        weekdays = {(first + dt.timedelta(day)).isoweekday() for day in range(min(7, (last - first).days + 1))}
        return bool(weekdays.intersection(self.days or weekdays, other["days"] or weekdays))


class Train(Entry):
    class Kind(models.TextChoices):
        PASSENGER = "passenger", _("Passenger train")
        PROVING = "proving", _("Proving run")
        STANDBY = "standby", _("Standby")

    NAMED_AS = "train"
    RARE = ("booked", "kind", "km_in_hand", *Entry.CALENDAR, "stops")
    COLUMNS = ("name", "origin", "destination", "departure", "arrival", "km", "cars", "max_cars", "types", *RARE)

    timetable = models.ForeignKey(Timetable, models.CASCADE, related_name="trains", editable=False)
    name = models.CharField(_("train"), max_length=NAME_LENGTH)
    cars = whole_number(_("cars"), most=100, least=1)
    max_cars = whole_number(
        _("most cars"), most=1000, least=1, null=True, blank=True, help_text=_("Blank: the same as cars.")
    )
    types = NamesField(
        _("types"), of="fleet.UnitType", default=list, blank=True, help_text=_("With nothing ticked, any type.")
    )
    booked = NameField(
        _("booked type"),
        of="fleet.UnitType",
        max_length=NAME_LENGTH,
        blank=True,
        help_text=_("The type whose seats are sold. Another of the train's types may stand in, at a penalty."),
    )
    kind = models.CharField(
        _("kind"),
        max_length=10,
        choices=Kind,
        default=Kind.PASSENGER.value,
        help_text=_("A standby holds a formation at one station or depot, from its departure to its arrival."),
    )
    km_in_hand = whole_number(
        _("km in hand"), most=LIFE_KM, default=0, help_text=_("For a standby: the km that each unit must have left.")
    )
    stops = StopsField(
        _("stops"),
        of="network.Station",
        default=list,
        blank=True,
        editable=False,
        help_text=_("Its calls on the way, from an imported list of stops. Times are minutes after its departure."),
    )

    class Meta:
        ordering = ("departure", "name")
        verbose_name = _("train")
        verbose_name_plural = _("trains")
        indexes = [models.Index(fields=("timetable", "name"))]

    def take_over(self, old: Any) -> None:
        """The stops stay for as long as they lie between the train's ends, in time and in km."""
        minutes = self.arrival - self.departure + DAY * (self.arrival < self.departure)
        within = all(stop["departure"] <= minutes and (stop["km"] or 0) <= self.km for stop in old.stops)
        self.stops = old.stops if within and (old.origin, old.destination) == (self.origin, self.destination) else []

    def faults(self) -> dict[str, Any]:
        errors: dict[str, Any] = {}
        if self.cars and self.max_cars and self.max_cars < self.cars:
            errors["max_cars"] = _("This cannot be less than the cars needed.")
        if self.booked and self.types and self.booked not in self.types:
            errors["booked"] = _("The booked type must be one of the train's types.")
        if self.kind == self.Kind.STANDBY:
            if self.origin != self.destination:
                errors["destination"] = _("A standby stays in one place.")
            if self.km:
                errors["km"] = _("A standby runs 0 km.")
            return errors
        if self.km_in_hand:
            errors["km_in_hand"] = _("Only a standby has km in hand.")
        for end in ("origin", "destination"):
            if Depot.objects.filter(name=getattr(self, end)).exists():
                errors[end] = _("Only a standby can be at a depot. Choose a station.")
        return errors


class EmptyPath(Entry):
    NAMED_AS = "path"
    COLUMNS = ("name", "origin", "destination", "departure", "arrival", "km", *Entry.CALENDAR)

    timetable = models.ForeignKey(Timetable, models.CASCADE, related_name="paths", editable=False)
    name = models.CharField(_("path"), max_length=NAME_LENGTH)

    class Meta:
        ordering = ("departure", "name")
        verbose_name = _("empty path")
        verbose_name_plural = _("empty paths")


class Pin(Row):
    KEY = ("train", "unit", "date")
    COLUMNS = KEY

    train = models.CharField(_("train"), max_length=NAME_LENGTH)
    unit = models.ForeignKey(Unit, models.CASCADE, related_name="pins", verbose_name=_("unit"))
    date = models.DateField(_("date"), null=True, blank=True, help_text=_("Blank: every day on which the train runs."))

    class Meta:
        ordering = ("train", "pk")
        verbose_name = _("pin")
        verbose_name_plural = _("pins")

    def clean(self) -> None:
        if self.train and not Train.objects.filter(name=self.train, timetable__in_force=True).exists():
            raise ValidationError({"train": _("No timetable in force has a train %(name)s.") % {"name": self.train}})
        if Pin.objects.filter(train=self.train, unit=self.unit_id, date=self.date).exclude(pk=self.pk).exists():
            raise ValidationError({"unit": _("The unit is already pinned to this train.")})


class RunNumber(Row):
    KEY = ("train", "date")
    COLUMNS = ("train", "before", "after", "date")

    train = models.CharField(_("train or path"), max_length=NAME_LENGTH)
    before = models.CharField(_("empty run before it"), max_length=NAME_LENGTH, blank=True)
    after = models.CharField(_("empty run after it"), max_length=NAME_LENGTH, blank=True)
    date = models.DateField(_("holds from"), null=True, blank=True, help_text=_("Blank: from the beginning."))

    class Meta:
        ordering = ("train", "pk")
        verbose_name = _("run number")
        verbose_name_plural = _("run numbers")

    def clean(self) -> None:
        if RunNumber.objects.filter(train=self.train, date=self.date).exclude(pk=self.pk).exists():
            raise ValidationError({"date": _("This train already has a row for that date.")})
