from __future__ import annotations

from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from emuweb.tables.fields import LONGEST_RUN, NAME_LENGTH, WEEK, ClockField, WindowField, whole_number
from emuweb.tables.models import Row
from emuweb.tables.names import NamesField
from scheduler import DAY, clock_text


class Place(Row):
    """Stations and depots share a table, since a unit may stand at either and no name may mean both."""

    KEY = ("name",)
    NAMED_AS = "place"
    COLUMNS: ClassVar[tuple[str, ...]] = (
        "name",
        "is_depot",
        "turnaround_min",
        "overnight_units",
        "capacity_units",
        "inspection_tracks",
        "track_cars",
        "inspects",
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
        _("room overnight (units)"), default=0, help_text=_("How many units may stand here at the day break.")
    )
    capacity_units = whole_number(
        _("room (units)"), null=True, blank=True, help_text=_("How many units it can hold at once. Blank: no limit.")
    )
    inspection_tracks = whole_number(_("inspection tracks"), null=True, blank=True, help_text=_("Blank: no limit."))
    track_cars = whole_number(
        _("cars on one track"),
        least=1,
        most=1000,
        null=True,
        blank=True,
        help_text=_("With 16, two units of 8 cars share an inspection track. Blank: each unit takes a whole track."),
    )
    inspects = NamesField(
        _("types inspected here"),
        of="fleet.UnitType",
        null=True,
        blank=True,
        help_text=_("With nothing ticked, it inspects any type. Any unit may be stabled here all the same."),
    )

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
    RARE = ("track_cars", "inspects")
    COLUMNS = ("name", "capacity_units", "inspection_tracks", *RARE)

    objects: ClassVar[PlaceManager] = PlaceManager()

    class Meta:
        proxy = True
        verbose_name = _("depot")
        verbose_name_plural = _("depots")

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.is_depot = True
        super().save(*args, **kwargs)


class Shift(Row):
    KEY = ("depot", "start")
    COLUMNS = (*KEY, "end", "tracks", "units")

    depot = models.ForeignKey(Depot, models.CASCADE, related_name="shifts", verbose_name=_("depot"))
    start = whole_number(_("start"), most=DAY, kind=ClockField)
    end = whole_number(
        _("end"), most=DAY, kind=ClockField, help_text=_("An end that is not after the start is on the next day.")
    )
    tracks = whole_number(
        _("tracks in use at once"), null=True, blank=True, help_text=_("Blank: all of the depot's inspection tracks.")
    )
    units = whole_number(
        _("most inspections"), null=True, blank=True, help_text=_("How many units one shift inspects. Blank: no limit.")
    )

    class Meta:
        ordering = ("depot__name", "start")
        verbose_name = _("shift")
        verbose_name_plural = _("shifts")
        constraints = [models.UniqueConstraint(fields=("depot", "start"), name="one_shift_a_start")]

    def __str__(self) -> str:
        return f"{self.depot} {clock_text(self.start)}–{clock_text(self.end)}"

    @property
    def minutes(self) -> int:
        return self.end - self.start + DAY * (self.end <= self.start)

    def clean(self) -> None:
        if None in (self.depot_id, self.start, self.end):
            return
        for other in Shift.objects.filter(depot=self.depot_id).exclude(pk=self.pk):
            if (other.start - self.start) % DAY < self.minutes or (self.start - other.start) % DAY < other.minutes:
                raise ValidationError({"start": _("This overlaps the shift %(shift)s.") % {"shift": other}})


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
    RARE = ("night_window",)
    COLUMNS = (*KEY, "km", "minutes", *RARE)

    origin = models.ForeignKey(Station, models.PROTECT, related_name="+", verbose_name=_("from"))
    destination = models.ForeignKey(Station, models.PROTECT, related_name="+", verbose_name=_("to"))
    km = whole_number(pgettext_lazy("column", "km"), most=LONGEST_RUN)
    minutes = whole_number(_("minutes"), most=WEEK, help_text=_("The time that an empty run takes, either way."))
    night_window = WindowField(
        _("night window"),
        max_length=20,
        blank=True,
        help_text=_("Such as 00:30-04:00, or none if it is always open. Blank: the general rule in the settings."),
    )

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
