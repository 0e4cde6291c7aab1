from emuweb.fleet.models.days import FleetDate, PastInspection, Precedent, UnitEvent
from emuweb.fleet.models.units import DepotLimit, Level, Outage, Target, Unit, UnitLevel, UnitType

__all__ = [
    "DepotLimit",
    "FleetDate",
    "Level",
    "Outage",
    "PastInspection",
    "Precedent",
    "Target",
    "Unit",
    "UnitEvent",
    "UnitLevel",
    "UnitType",
]
