"""A depot with one daily duty of 210 km, a day crew for the axles, and a night crew for the brakes."""

from scheduler import Crew, Package, UnitPackage
from tests.builders import at, scenario, train, unit

AXLES = Package("E", "axles", 300, max_km=2100, crew="day", needs="inspection", cost=700)
BRAKES = Package("E", "brakes", 120, max_days=5, crew="night", cost=100)
CREWS = [Crew("Depot", "day", at("08:00"), at("17:00")), Crew("Depot", "night", at("20:00"), at("06:00"))]
TRAINS = [train("G1", "A", "B", "09:00", "10:00"), train("G2", "B", "A", "12:00", "13:00")]


def depot_day(units=2, axles=(), **changes):
    """`axles` are the km since the axles of the first units."""
    counters = [UnitPackage(f"U{number}", "axles", km) for number, km in enumerate(axles, 1)]
    fleet = [unit(f"U{number}") for number in range(1, units + 1)] if isinstance(units, int) else units
    given = {"trains": TRAINS, "packages": [AXLES], "crews": CREWS, "unit_packages": counters}
    return scenario(units=fleet, **(given | changes))


def work_of(plan):
    return {(unit, act.package, act.start) for unit, acts in plan.activities.items() for act in acts if act.is_work}
