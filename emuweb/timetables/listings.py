from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from emuweb.tables.listing import Badge, Listing
from emuweb.timetables.models import EmptyPath, Pin, RunNumber, Train


def _stops(train: Train) -> list[Badge]:
    count = len(train.stops)
    return [("", ngettext("%(count)d stop", "%(count)d stops", count) % {"count": count})] if count else []


TRAINS = Listing("trains", Train, _("What the units must run."), file="timetable", hidden=("stops",), badges=_stops)
PATHS = Listing(
    "paths", EmptyPath, _("Empty runs that the timetable has room for. A plan may use each of them or leave it.")
)
LISTINGS = [
    Listing("pins", Pin, _("A pinned unit must be on its train.")),
    Listing("run_numbers", RunNumber, _("The numbers of empty runs on the depot's papers. Daily orders fill them in.")),
]
