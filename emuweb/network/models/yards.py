"""Inside a depot: its tracks, the link lines that lead to them, and the tracks' closures."""

from __future__ import annotations

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from emuweb.network.models.railway import Depot, Period
from emuweb.tables.fields import NAME_LENGTH, WordsField, tracks_typed, whole_number
from emuweb.tables.models import Row
from scheduler import DAY, dispatch, formats

RANGES = _("To add several alike, give a range or a list, such as “44 to 57” or “3, 5, JC1 to JC6”.")


class Track(Row):
    KEY = ("depot", "name")
    NAMED_AS = "track"
    COLUMNS = (*KEY, "cars", "positions", "west", "east", "works")

    depot = models.ForeignKey(Depot, models.CASCADE, related_name="tracks", verbose_name=_("depot"))
    name = models.CharField(_("track"), max_length=NAME_LENGTH, help_text=RANGES)
    cars = whole_number(_("cars that it holds"), least=1, most=1000)
    positions = whole_number(
        _("positions"), least=1, most=2, default=1, help_text=_("With 2, a short unit may stand at each end.")
    )
    west = WordsField(
        _("throats at the west end"),
        default=list,
        blank=True,
        help_text=_("Names of your choice, with commas between them. Blank: a buffer stop."),
    )
    east = WordsField(
        _("throats at the east end"),
        default=list,
        blank=True,
        help_text=_("A move goes through a throat that both of its tracks lie on. Blank: a buffer stop."),
    )
    works = WordsField(
        _("work done on it"),
        default=list,
        blank=True,
        help_text=_("Such as “inspection, wash”. The rosters' inspections need a track that has “inspection”."),
    )

    class Meta:
        ordering = ("depot__name", "pk")
        verbose_name = _("track")
        verbose_name_plural = _("tracks")
        constraints = [models.UniqueConstraint(fields=("depot", "name"), name="one_track_a_name")]

    @property
    def throats(self) -> set[str]:
        return {*self.west, *self.east}

    def several(self) -> list[Row]:
        return [Track(**self._columns(), name=name) for name in tracks_typed(self.name, "name")]

    def _columns(self) -> dict[str, object]:
        return {column: getattr(self, column) for column in self.COLUMNS if column != "name"}

    def clean(self) -> None:
        self.works = list(dict.fromkeys(map(formats.work_named, self.works)))
        if both := set(self.west) & set(self.east):
            raise ValidationError({"east": _("The throat %(name)s cannot be at both ends.") % {"name": min(both)}})
        if not (stored := Track.objects.filter(pk=self.pk).first()):
            return
        if stored.depot_id != self.depot_id:
            raise ValidationError({"depot": _("A track stays in its depot. Delete it here, and add it there.")})
        if stored.name != self.name and tracks_typed(self.name, "name") != (self.name,):
            raise ValidationError({"name": _("Give one name. A range can only be added.")})

    def belongings(self) -> list[Row]:
        return list(TrackClosure.objects.filter(depot=self.depot_id, track=self.name))


def track_named(depot: int, typed: str, column: str = "track") -> Track:
    """Raises ValidationError unless the name, as people type it, is that of one of the depot's tracks."""
    tracks = {track.name: track for track in Track.objects.filter(depot=depot)}
    if name := dispatch.match_name(typed, tracks):
        return tracks[name]
    raise ValidationError({column: _("There is no track %(name)s there.") % {"name": typed}})


class LinkLine(Row):
    KEY = ("depot", "name")
    NAMED_AS = "line"
    COLUMNS = (*KEY, "throats", "minutes", "headway_min")

    depot = models.ForeignKey(Depot, models.CASCADE, related_name="link_lines", verbose_name=_("depot"))
    name = models.CharField(_("name"), max_length=NAME_LENGTH)
    throats = WordsField(_("throats"), help_text=_("Its runs reach the tracks that have an end on one of these."))
    minutes = whole_number(_("minutes"), most=DAY, help_text=_("How long a run holds it against runs the other way."))
    headway_min = whole_number(
        _("headway (min)"), most=DAY, default=5, help_text=_("The least time between two runs in one direction.")
    )

    class Meta:
        ordering = ("depot__name", "pk")
        verbose_name = _("yard link line")
        verbose_name_plural = _("yard link lines")
        constraints = [models.UniqueConstraint(fields=("depot", "name"), name="one_link_line_a_name")]

    def clean(self) -> None:
        known = {throat for track in Track.objects.filter(depot=self.depot_id) for throat in track.throats}
        if known and (unknown := set(self.throats or ()) - known):
            message = _("No track lies on the throat %(name)s. The tracks' throats are: %(known)s.")
            raise ValidationError({"throats": message % {"name": min(unknown), "known": ", ".join(sorted(known))}})


class TrackClosure(Period):
    KEY = ("depot", "track", "start")
    COLUMNS = (*KEY, "end")

    depot = models.ForeignKey(Depot, models.CASCADE, related_name="track_closures", verbose_name=_("depot"))
    track = models.CharField(_("track"), max_length=NAME_LENGTH, help_text=RANGES)

    class Meta:
        ordering = ("-start", "pk")
        verbose_name = _("track closure")
        verbose_name_plural = _("track closures")
        constraints = [models.UniqueConstraint(fields=("depot", "track", "start"), name="one_track_closure_a_start")]

    def several(self) -> list[Row]:
        return [TrackClosure(depot=self.depot, track=name, start=self.start, end=self.end) for name in self._tracks()]

    def _tracks(self) -> list[str]:
        is_one = Track.objects.filter(depot=self.depot_id, name=self.track).exists()
        typed = [self.track] if is_one else tracks_typed(self.track, "track")
        return [track_named(self.depot_id, name).name for name in typed]

    def clean(self) -> None:
        super().clean()
        if not (self.depot_id and self.track):
            return
        if len(tracks := self._tracks()) == 1:
            self.track = tracks[0]
        elif self.pk:
            raise ValidationError({"track": _("Give one name. A range can only be added.")})
