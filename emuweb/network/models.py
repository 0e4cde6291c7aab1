from __future__ import annotations

from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from emuweb.tables.fields import LONGEST_RUN, NAME_LENGTH, WEEK, ClockField, whole_number
from emuweb.tables.models import Row
from scheduler import DAY, Costs, Rules


class Place(Row):
    """Stations and depots share a table, since a unit may stand at either and no name may mean both."""

    KEY = ("name",)
    COLUMNS: ClassVar[tuple[str, ...]] = (
        "name",
        "is_depot",
        "turnaround_min",
        "overnight_units",
        "capacity_units",
        "inspection_tracks",
    )

    name = models.CharField(
        _("name"),
        max_length=NAME_LENGTH,
        unique=True,
        error_messages={"unique": _("A station or depot already has this name.")},
    )
    is_depot = models.BooleanField(default=False, editable=False)
    turnaround_min = whole_number(
        _("turn (min)"), most=WEEK, null=True, blank=True, help_text=_("Blank: the general rule in the settings.")
    )
    overnight_units = whole_number(
        _("overnight units"), default=0, help_text=_("How many units may stand here at the day break.")
    )
    capacity_units = whole_number(_("room (units)"), null=True, blank=True, help_text=_("Blank: no limit."))
    inspection_tracks = whole_number(_("inspection tracks"), null=True, blank=True, help_text=_("Blank: no limit."))

    class Meta:
        ordering = ("name",)
        verbose_name = _("place")
        verbose_name_plural = _("places")


class PlaceManager(models.Manager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(is_depot=issubclass(self.model, Depot))


class Station(Place):
    COLUMNS = ("name", "turnaround_min", "overnight_units")

    objects: ClassVar[PlaceManager] = PlaceManager()

    class Meta:
        proxy = True
        verbose_name = _("station")
        verbose_name_plural = _("stations")


class Depot(Place):
    COLUMNS = ("name", "capacity_units", "inspection_tracks")

    objects: ClassVar[PlaceManager] = PlaceManager()

    class Meta:
        proxy = True
        verbose_name = _("depot")
        verbose_name_plural = _("depots")

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.is_depot = True
        super().save(*args, **kwargs)


class Line(Row):
    class Meta:
        abstract = True

    def clean(self) -> None:
        stored = type(self)._default_manager.filter(pk=self.pk).first()
        if stored and set(stored.belongings()) - set(self.belongings()):
            raise ValidationError(_("Closures are booked on this line. Delete them before changing its ends."))

    def belongings(self) -> list[Row]:
        ends = [getattr(self, f"{end}_id") for end in self.KEY]
        return list(Closure.objects.filter(origin__in=ends, destination__in=ends))


class Link(Line):
    KEY = ("depot", "station")
    COLUMNS = (*KEY, "km", "minutes")

    depot = models.ForeignKey(Depot, models.CASCADE, related_name="links", verbose_name=_("depot"))
    station = models.ForeignKey(Station, models.PROTECT, related_name="+", verbose_name=_("station"))
    km = whole_number(pgettext_lazy("column", "km"), most=LONGEST_RUN)
    minutes = whole_number(_("minutes"), most=WEEK)

    class Meta:
        ordering = ("depot__name", "station__name")
        verbose_name = _("link line")
        verbose_name_plural = _("link lines")
        constraints = [models.UniqueConstraint(fields=("depot", "station"), name="one_link_a_depot_and_station")]


class Section(Line):
    KEY = ("origin", "destination")
    COLUMNS = (*KEY, "km", "minutes")

    origin = models.ForeignKey(Station, models.PROTECT, related_name="+", verbose_name=_("from"))
    destination = models.ForeignKey(Station, models.PROTECT, related_name="+", verbose_name=_("to"))
    km = whole_number(pgettext_lazy("column", "km"), most=LONGEST_RUN)
    minutes = whole_number(_("minutes"), most=WEEK, help_text=_("The time that an empty run takes, either way."))

    class Meta:
        ordering = ("origin__name", "destination__name")
        verbose_name = _("section")
        verbose_name_plural = _("sections")
        constraints = [models.UniqueConstraint(fields=("origin", "destination"), name="one_section_two_stations")]

    def __str__(self) -> str:
        return f"{self.origin} – {self.destination}"

    def clean(self) -> None:
        super().clean()
        if self.origin_id and self.origin_id == self.destination_id:
            raise ValidationError({"destination": _("A section joins two different stations.")})
        ends = [self.origin_id, self.destination_id]
        if Section.objects.filter(origin__in=ends, destination__in=ends).exclude(pk=self.pk).exists():
            raise ValidationError({"destination": _("These stations already have a section, usable both ways.")})


class Period(Row):
    start = models.DateTimeField(_("start"))
    end = models.DateTimeField(_("end"), null=True, blank=True, help_text=_("Blank: until further notice."))

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.start and self.end and self.end <= self.start:
            raise ValidationError({"end": _("The end must be after the start.")})


class Closure(Period):
    KEY = ("origin", "destination", "start")
    COLUMNS = (*KEY, "end")

    origin = models.ForeignKey(Place, models.PROTECT, related_name="+", verbose_name=_("from"))
    destination = models.ForeignKey(Place, models.PROTECT, related_name="+", verbose_name=_("to"))

    class Meta:
        ordering = ("-start", "pk")
        verbose_name = _("closure")
        verbose_name_plural = _("closures")
        constraints = [models.UniqueConstraint(fields=("origin", "destination", "start"), name="one_closure_a_start")]

    def clean(self) -> None:
        super().clean()
        ends = {self.origin_id, self.destination_id}
        sections = Section.objects.filter(origin__in=ends, destination__in=ends)
        links = Link.objects.filter(depot__in=ends, station__in=ends)
        if None not in ends and not sections.exists() and not links.exists():
            raise ValidationError({"destination": _("No section or link line joins these two places.")})


class Settings(Row):
    """The rules and costs. There is one row."""

    KEY = ()
    RULES = Rules.__match_args__
    COSTS = Costs.__match_args__
    COLUMNS = RULES + COSTS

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
        help_text=_("A station may have its own."),
    )
    depot_min = whole_number(_("turn in a depot (min)"), most=WEEK, default=Rules.depot_min)
    couple_min = whole_number(_("extra time to couple (min)"), most=WEEK, default=Rules.couple_min)
    uncouple_min = whole_number(_("extra time to uncouple (min)"), most=WEEK, default=Rules.uncouple_min)
    inspection_min = whole_number(_("routine inspection (min)"), most=31 * DAY, default=Rules.inspection_min)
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
    empty_km = whole_number(
        _("an empty km, per unit"),
        most=10**12,
        default=Costs.empty_km,
        help_text=_("On top of the type's cost per km."),
    )
    unit = whole_number(_("a unit used"), most=10**12, default=Costs.unit)
    couple = whole_number(_("a coupling at a station"), most=10**12, default=Costs.couple)
    uncouple = whole_number(_("an uncoupling at a station"), most=10**12, default=Costs.uncouple)
    overnight = whole_number(_("a unit's night at a station"), most=10**12, default=Costs.overnight)
    imbalance = whole_number(_("a unit missing from a target"), most=10**12, default=Costs.imbalance)
    uncovered = whole_number(_("an uncovered train"), most=10**12, default=Costs.uncovered)
    change = whole_number(_("a train whose units a re-plan changes"), most=10**12, default=Costs.change)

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
