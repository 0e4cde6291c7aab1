from emuweb.network.models.railway import Closure, Depot, Link, Period, Place, Section, Shift, Station
from emuweb.network.models.settings import Settings
from emuweb.network.models.yards import LinkLine, Track, TrackClosure

__all__ = [
    "Closure",
    "Depot",
    "Link",
    "LinkLine",
    "Period",
    "Place",
    "Section",
    "Settings",
    "Shift",
    "Station",
    "Track",
    "TrackClosure",
]
