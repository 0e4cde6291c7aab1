from emuweb.fleet.models.availability import Absence, Restriction
from emuweb.fleet.models.days import FleetDate, PastInspection, PastStep, Precedent, UnitEvent
from emuweb.fleet.models.units import DepotLimit, Level, Outage, Target, Unit, UnitLevel, UnitType

__all__ = [
    "Absence",
    "DepotLimit",
    "FleetDate",
    "Level",
    "Outage",
    "PastInspection",
    "PastStep",
    "Precedent",
    "Restriction",
    "Target",
    "Unit",
    "UnitEvent",
    "UnitLevel",
    "UnitType",
]
