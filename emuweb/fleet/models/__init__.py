from emuweb.fleet.models.days import FleetDate, PastInspection, PastStep, Precedent, UnitEvent
from emuweb.fleet.models.units import DepotLimit, Level, Outage, Target, Unit, UnitLevel, UnitType

__all__ = [
    "DepotLimit",
    "FleetDate",
    "Level",
    "Outage",
    "PastInspection",
    "PastStep",
    "Precedent",
    "Target",
    "Unit",
    "UnitEvent",
    "UnitLevel",
    "UnitType",
]
