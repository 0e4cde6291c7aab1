from __future__ import annotations

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from emuweb.network.models import Depot, Period, Place
from emuweb.network.models.yards import track_named
from emuweb.tables.fields import LIFE_KM, NAME_LENGTH, WEEK, DaysField, HoursField, whole_number
from emuweb.tables.models import Row
from emuweb.tables.names import NameField, NamesField
from scheduler import DAY, most_believable_km


class UnitType(Row):
    KEY = ("name",)
    NAMED_AS = "type"
    RARE = ("turnaround_min", "inspection_min", "spares")
    COLUMNS = ("name", "cars", "max_coupled", "max_km", "max_hours", "cost_per_km", *RARE)

    name = models.CharField(_("name"), max_length=NAME_LENGTH, unique=True)
    cars = whole_number(_("cars"), most=100, least=1)
    max_coupled = whole_number(_("most units coupled"), least=1, most=100, default=1)
    max_km = whole_number(
        _("km between inspections"),
        most=LIFE_KM,
        least=1,
        default=5000,
        help_text=_("The most that a unit may run between two routine inspections."),
    )
    max_hours = whole_number(
        _("hours between inspections"),
        most=10**6,
        least=1,
        default=48,
        help_text=_("The longest time between two routine inspections."),
    )
    cost_per_km = whole_number(
        _("cost per unit-km"), most=10**6, default=1, help_text=_("In cost units, like the costs in the settings.")
    )
    turnaround_min = whole_number(
        _("turn (min)"),
        most=WEEK,
        null=True,
        blank=True,
        help_text=_("A turn at a station takes the longer of this and the station's own. Blank: the station's."),
    )
    inspection_min = whole_number(
        _("routine inspection (min)"),
        most=31 * DAY,
        null=True,
        blank=True,
        help_text=_("Blank: the general rule in the settings."),
    )
    spares = whole_number(
        _("spares kept fit"),
        null=True,
        blank=True,
        help_text=_("How many idle units must be fit for a day's work each morning. Blank: one. Write 0 for none."),
    )

    class Meta:
        ordering = ("name",)
        verbose_name = _("type")
        verbose_name_plural = _("types")

    def clean(self) -> None:
        if "|" in self.name:
            raise ValidationError({"name": _("A type's name cannot hold |, which parts the types in a timetable.")})
        if self.pk and self.max_coupled:
            coupled = self.units.filter(location__is_depot=False).exclude(formation="").values("formation")
            if coupled.annotate(size=models.Count("pk")).filter(size__gt=self.max_coupled).exists():
                raise ValidationError({"max_coupled": _("More units than this stand coupled now.")})


class Level(Row):
    KEY = ("type", "level")
    COLUMNS = (*KEY, "duration_min", "max_km", "max_days", "depots")

    type = models.ForeignKey(UnitType, models.CASCADE, related_name="levels", verbose_name=_("type"))
    level = whole_number(_("level"), least=2, most=5, help_text=_("2 to 5. The routine inspection is level 1."))
    duration_min = whole_number(_("duration (min)"), most=366 * DAY)
    max_km = whole_number(_("km limit"), most=LIFE_KM, least=1, null=True, blank=True, help_text=_("Blank: no limit."))
    max_days = whole_number(
        _("days limit"), most=36_600, least=1, null=True, blank=True, help_text=_("Blank: no limit.")
    )
    depots = NamesField(
        _("capable depots"),
        of="network.Depot",
        default=list,
        blank=True,
        help_text=_("With nothing ticked, any depot that inspects the unit."),
    )

    class Meta:
        ordering = ("type__name", "level")
        verbose_name = _("higher inspection")
        verbose_name_plural = _("higher inspections")
        constraints = [models.UniqueConstraint(fields=("type", "level"), name="one_level_a_type")]

    def clean(self) -> None:
        if self.max_km is None and self.max_days is None:
            raise ValidationError({"max_km": _("Give a km limit, a days limit, or both.")})

    def belongings(self) -> list[Row]:
        return list(UnitLevel.objects.filter(unit__type=self.type, level=self.level).select_related("unit"))


def require_believable(counter: Any, max_km: int | None) -> None:
    """Of a counter's km. What is stored already may stay."""
    is_too_much = max_km and isinstance(counter.km, int) and counter.km > most_believable_km(max_km)
    if is_too_much and not type(counter).objects.filter(pk=counter.pk, km=counter.km).exists():
        message = _(
            "%(km)s km since inspection cannot be, with a limit of %(limit)s. "
            "If it is the lifetime total, enter it as a reading."
        )
        raise ValidationError({"km": message % {"km": f"{counter.km:,}", "limit": f"{max_km:,}"}})


class Unit(Row):
    """A trainset, as it is at the day break of the fleet's date."""

    KEY = ("name",)
    NAMED_AS = "unit"
    LAST_MOVE = ("arrived", "came_from", "uncoupled")
    CARRIED = (*LAST_MOVE, "partners", "in_service")  # written when a day is closed
    RARE = ("home", "lifetime_km", "track", "position", *CARRIED)
    COLUMNS = ("name", "type", "location", "formation", "km", "minutes", "ready", "reserve", *RARE)

    name = models.CharField(_("name"), max_length=NAME_LENGTH, unique=True)
    type = models.ForeignKey(UnitType, models.PROTECT, related_name="units", verbose_name=_("type"))
    location = models.ForeignKey(Place, models.PROTECT, related_name="units", verbose_name=_("location"))
    formation = models.CharField(
        _("formation"),
        max_length=NAME_LENGTH,
        blank=True,
        help_text=_("Units that stand coupled at a station share a label."),
    )
    km = whole_number(
        _("km since inspection"),
        most=LIFE_KM,
        default=0,
        help_text=_("Run since the last routine inspection. It is neither the km left nor the lifetime total."),
    )
    minutes = whole_number(
        _("hours since inspection"),
        most=10**6 * 60,
        kind=HoursField,
        default=0,
        help_text=_("Since the last routine inspection."),
    )
    ready = models.DateTimeField(
        _("ready"), null=True, blank=True, help_text=_("When its first move may start. Blank: at the day break.")
    )
    reserve = models.BooleanField(_("in reserve"), default=False, help_text=_("Held out of plans until released."))
    home = NamesField(
        _("home depots"),
        of="network.Depot",
        default=list,
        blank=True,
        help_text=_("It is inspected only there. With nothing ticked, any depot that inspects its type will do."),
    )
    track = models.CharField(
        _("track"),
        max_length=NAME_LENGTH,
        blank=True,
        default="",
        help_text=_("Where it stands, in a depot that has tracks. Blank: the plan chooses."),
    )
    position = models.CharField(
        _("position"),
        max_length=1,
        choices=[("W", _("west")), ("E", _("east"))],
        blank=True,
        default="",
        help_text=_("For a short unit on a track of two positions."),
    )
    lifetime_km = whole_number(
        _("lifetime km"), most=LIFE_KM, null=True, blank=True, editable=False, help_text=_("Readings keep it true.")
    )
    arrived = models.DateTimeField(
        _("arrived"), null=True, blank=True, editable=False, help_text=_("When the move that brought it here ended.")
    )
    came_from = NameField(_("came empty from"), of="network.Place", max_length=NAME_LENGTH, blank=True, editable=False)
    uncoupled = models.BooleanField(_("part of its train has left"), default=False, editable=False)
    partners = NamesField(_("last coupled to"), of="fleet.Unit", default=list, blank=True, editable=False)
    in_service = models.BooleanField(_("worked the day before"), default=False, editable=False)

    class Meta:
        ordering = ("name",)
        verbose_name = _("unit")
        verbose_name_plural = _("units")

    def get_absolute_url(self) -> str:
        return reverse("fleet:unit", args=[self.pk])

    def clean(self) -> None:
        if not (self.type_id and self.location_id):
            return
        require_believable(self, self.type.max_km)
        self._clean_track()
        counted = set(self.levels.values_list("level", flat=True)) if self.pk else set()
        if counted - set(self.type.levels.values_list("level", flat=True)):
            raise ValidationError({"type": _("The unit has counters for inspections that this type does not have.")})
        own = {row.package for rows in (self.packages, self.bookings) for row in rows.all()} if self.pk else set()
        if own - set(self.type.packages.values_list("package", flat=True)):
            raise ValidationError({"type": _("The unit has counters or bookings for packages that this type lacks.")})
        if self.formation and not self.location.is_depot:
            others = Unit.objects.filter(location__is_depot=False, formation=self.formation).exclude(pk=self.pk)
            if others.exclude(location=self.location).exists():
                raise ValidationError({"formation": _("A formation with this label stands at another station.")})
            if others.exclude(type=self.type).exists():
                raise ValidationError({"formation": _("Only units of one type can stand coupled.")})
            if others.count() >= self.type.max_coupled:
                raise ValidationError({"formation": _("This would couple more units than the type allows.")})

    def _clean_track(self) -> None:
        """A unit that goes to another place, or into reserve, gives up its track."""
        stored = Unit.objects.filter(pk=self.pk).first()
        if stored and stored.track == self.track and (stored.location != self.location or self.reserve):
            self.track = ""
        if not self.track:
            self.position = ""
            return
        if stored and all(getattr(stored, name) == getattr(self, name) for name in ("track", "position", "type")):
            return
        if self.reserve:
            raise ValidationError({"track": _("Plans do not see a unit in reserve. Close its track instead.")})
        track = track_named(self.location_id, self.track)
        if self.type.cars > track.cars:
            raise ValidationError({"track": _("This track holds only %(cars)d cars.") % {"cars": track.cars}})

        def takes_half(unit: Unit) -> bool:
            return track.positions == 2 and 2 * unit.type.cars <= track.cars

        self.track, self.position = track.name, self.position if takes_half(self) else ""
        others = Unit.objects.filter(location=self.location, track=track.name).exclude(pk=self.pk)
        for other in others:
            is_beside = (
                takes_half(self) and takes_half(other) and not (self.position and self.position == other.position)
            )
            if not is_beside or len(others) > 1:
                raise ValidationError({"track": _("%(unit)s stands there already.") % {"unit": other}})


class UnitLevel(Row):
    KEY = ("unit", "level")
    COLUMNS = (*KEY, "km", "minutes")

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="levels", verbose_name=_("unit"))
    level = whole_number(_("level"), least=2, most=5)
    km = whole_number(
        _("km since this inspection"), most=LIFE_KM, default=0, help_text=_("Since the last inspection of this level.")
    )
    minutes = whole_number(
        _("days since this inspection"),
        most=36_600 * DAY,
        kind=DaysField,
        default=0,
        help_text=_("Since the last inspection of this level."),
    )

    class Meta:
        ordering = ("unit__name", "level")
        verbose_name = _("inspection counter")
        verbose_name_plural = _("inspection counters")
        constraints = [models.UniqueConstraint(fields=("unit", "level"), name="one_counter_a_level")]

    def clean(self) -> None:
        if self.unit_id and self.level:
            if not (level := Level.objects.filter(type=self.unit.type, level=self.level).first()):
                raise ValidationError({"level": _("The unit's type has no inspection of this level.")})
            require_believable(self, level.max_km)


class Outage(Period):
    KEY = ("unit", "start")
    COLUMNS = (*KEY, "end", "reason")

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="outages", verbose_name=_("unit"))
    reason = models.CharField(_("reason"), max_length=500, blank=True)

    class Meta:
        ordering = ("-start", "pk")
        verbose_name = _("outage")
        verbose_name_plural = _("outages")
        constraints = [models.UniqueConstraint(fields=("unit", "start"), name="one_outage_a_start")]


class Target(Row):
    KEY = ("location", "type")
    COLUMNS = (*KEY, "units")

    location = models.ForeignKey(Place, models.CASCADE, related_name="targets", verbose_name=_("location"))
    type = models.ForeignKey(UnitType, models.CASCADE, related_name="targets", verbose_name=_("type"))
    units = whole_number(_("units wanted"))

    class Meta:
        ordering = ("location__name", "type__name")
        verbose_name = _("target")
        verbose_name_plural = _("targets")
        constraints = [models.UniqueConstraint(fields=("location", "type"), name="one_target_a_place_and_type")]


class DepotLimit(Row):
    KEY = ("depot", "type")
    COLUMNS = (*KEY, "capacity_units")

    depot = models.ForeignKey(Depot, models.CASCADE, related_name="limits", verbose_name=_("depot"))
    type = models.ForeignKey(UnitType, models.CASCADE, related_name="limits", verbose_name=_("type"))
    capacity_units = whole_number(_("room (units)"))

    class Meta:
        ordering = ("depot__name", "type__name")
        verbose_name = _("depot limit")
        verbose_name_plural = _("depot limits")
        constraints = [models.UniqueConstraint(fields=("depot", "type"), name="one_limit_a_depot_and_type")]
