"""Level-2 packages for the bureau: three for each main-line type, and washing for every unit. All are made up."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from scheduler.demos.languages import translated
from scheduler.model import DAY, Crew, Package, Scenario, Text, Unit, UnitPackage

_NAMES = (
    Text("Level 2", "二级修"),
    Text("Axle test", "探伤"),
    Text("Wheel lathe", "镟修"),
    Text("Wash", "洗车"),
    Text("Level 2 crew", "二级修组"),
    Text("Axle crew", "轮轴组"),
    Text("Lathe crew", "镟轮组"),
)
_KM_A_DAY = 1800
_GOLDEN = 0.618034  # its multiples spread the units evenly over each interval


def with_packages(bureau: Scenario, language: str = "zh") -> Scenario:
    """The bureau of `demos.bureau`, with packages and crews, and units at every stage of their intervals."""
    main = bureau.depots[0]
    packages = [Package(kind.name, "洗车", 40, max_days=7, needs="wash", cost=300) for kind in bureau.types]
    for name in main.inspects or ():
        packages += (
            Package(name, "二级修", 420, 45_000, 30, "二级修组", "inspection", ("洗车",), 9000),
            Package(name, "探伤", 300, 120_000, 90, "轮轴组", "inspection", cost=6000),
            Package(name, "镟修", 420, 250_000, crew="镟轮组", cost=12_000),
        )
    crews = (
        Crew(main.name, "二级修组", 8 * 60, 17 * 60, 3),
        Crew(main.name, "轮轴组", 8 * 60, 17 * 60, 2),
        Crew(main.name, "镟轮组", 8 * 60, 17 * 60),
        Crew(main.name, "镟轮组", 20 * 60, 8 * 60),
    )
    day = replace(bureau, packages=tuple(packages), crews=crews)
    counters = tuple(row for number, unit in enumerate(day.units) for row in _counters(day, unit, number))
    return translated(replace(day, unit_packages=counters), {name.zh: name for name in _NAMES}, language)


def _counters(day: Scenario, unit: Unit, number: int) -> Iterator[UnitPackage]:
    """A unit that sleeps away has enough left to work its way home."""
    for index, package in enumerate(day.packages_of(unit.type).values()):
        days = min(package.km_limit / _KM_A_DAY, package.minutes_limit / DAY)
        gone = (number * _GOLDEN * (index + 1)) % 1 * (days - (1 if day.is_depot(unit.location) else 2.5))
        yield UnitPackage(unit.name, package.package, round(gone * _KM_A_DAY), round(gone * 24) * 60)
