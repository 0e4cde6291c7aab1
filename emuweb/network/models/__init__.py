from emuweb.network.models.railway import Closure, Depot, Link, Period, Place, Section, Shift, Station
from emuweb.network.models.settings import Settings

__all__ = ["Closure", "Depot", "Link", "Period", "Place", "Section", "Settings", "Shift", "Station"]
