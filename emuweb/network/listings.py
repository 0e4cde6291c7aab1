from django.utils.translation import gettext_lazy as _

from emuweb.network.models import Closure, Depot, Link, LinkLine, Section, Shift, Station, Track, TrackClosure
from emuweb.tables.listing import Badge, Listing


def _linked_stations(depot: Depot) -> list[Badge]:
    return [("", link.station.name) for link in depot.links.all()] or [("error", str(_("no link line")))]


LINKS = Listing("links", Link, _("A link line joins a depot to a station. Every depot needs one."), file="depots")
LISTINGS = [
    Listing("stations", Station, _("Where trains start and end, and where units may stay overnight.")),
    Listing(
        "depots",
        Depot,
        _("Where units are stabled, formed and inspected."),
        badges=_linked_stations,
        badges_label=_("Linked to"),
        prefetch=("links__station",),
        after_adding=lambda depot: f"{LINKS.url('add')}?depot={depot.pk}",
    ),
    LINKS,
    Listing(
        "shifts",
        Shift,
        _("When a depot inspects. Each inspection lies within one shift. A depot with no shifts works at any hour."),
    ),
    Listing("tracks", Track, _("Where units stand in a depot. A depot that has tracks gets a shunting plan.")),
    Listing("link_lines", LinkLine, _("The lines by which runs come onto a depot's tracks, and leave them.")),
    Listing("track_closures", TrackClosure, _("Closures that are booked ahead. Nothing is on a closed track.")),
    Listing("sections", Section, _("The lines between stations. Empty runs take the shortest route over them.")),
    Listing("closures", Closure, _("No empty run uses a line while it is closed.")),
]
