from emuweb.fleet.models.availability import Absence, Restriction
from emuweb.fleet.models.days import FleetDate, PastInspection, PastStep, Precedent, UnitEvent
from emuweb.fleet.models.packages import Crew, Package, PackageBooking, PastWork, UnitPackage
from emuweb.fleet.models.units import DepotLimit, Level, Outage, Target, Unit, UnitLevel, UnitType

__all__ = [
    "Absence",
    "Crew",
    "DepotLimit",
    "FleetDate",
    "Level",
    "Outage",
    "Package",
    "PackageBooking",
    "PastInspection",
    "PastStep",
    "PastWork",
    "Precedent",
    "Restriction",
    "Target",
    "Unit",
    "UnitEvent",
    "UnitLevel",
    "UnitPackage",
    "UnitType",
]
