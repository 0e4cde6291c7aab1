"""The packages' counters moved on by one day."""

from __future__ import annotations

import scheduler
from emuweb.fleet.closing import Closing
from emuweb.fleet.models import Package, UnitPackage
from emuweb.network.models import Depot
from emuweb.tables import rows
from emuweb.tables.rows import Values

LEVEL = 2  # a package's days run on as those of any higher level do, and the works reset it


def package_counters(closing: Closing) -> list[Values]:
    """One for each unit and each package of its type."""
    stored = {(row["unit"], row["package"]): row for row in rows.read(UnitPackage).values()}
    ended = {(row.unit, row.package): row for row in closing.rolled.unit_packages}
    packages, counters = rows.read(Package).values(), []
    for name, unit in closing.stored.items():
        for package in (row["package"] for row in packages if row["type"] == unit["type"]):
            row = stored.get((name, package), vars(scheduler.UnitPackage(name, package)))
            planned = ended.get((closing.planned_as.get(name, ""), package))
            counters.append(
                row | (_wear(closing, row, planned) if planned else closing.unplanned_wear(row, unit, LEVEL))
            )
    return counters


def _wear(closing: Closing, stored: Values, ended: scheduler.UnitPackage) -> Values:
    """A correction counts on, unless the package has been done since."""
    scenario, key = closing.scenario, (ended.unit, ended.package)
    began = scenario.package_counters.get(key) or scheduler.UnitPackage(*key)
    known = scenario.packages_of(scenario.unit_by_name[ended.unit].type)
    done = (known[name] for name in closing.rolled.runs[ended.unit].packages if name in known)
    carried = closing.same_day and not any(ended.package in (own.package, *own.covers) for own in done)
    corrections = {column: (stored[column] - getattr(began, column)) * carried for column in ("km", "minutes")}
    return {column: max(0, getattr(ended, column) + by) for column, by in corrections.items()}


def past_work(closing: Closing) -> list[Values]:
    depots = set(Depot.objects.values_list("name", flat=True))
    packages = {(row["type"], row["package"]) for row in rows.read(Package).values()}
    known = (row for row in closing.rolled.past_work if row.unit in closing.stored and row.depot in depots)
    return [vars(row) for row in known if (closing.stored[row.unit]["type"], row.package) in packages]
