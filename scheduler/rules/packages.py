"""Rule 18: what a unit has used of each of its packages, and what that leaves it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from scheduler.model import NEVER, Activity, Package, Scenario, Text, Unit, UnitPackage

PACKAGE_DUE = 6  # in the place of a level that is due: above them all, since no inspection resets a package


class Count(NamedTuple):
    """One package of one unit."""

    package: Package
    km: int  # since it was last done
    done: int  # when that was, on the plan's clock

    @property
    def km_left(self) -> int:
        return self.package.max_km - self.km if self.package.max_km else NEVER

    @property
    def deadline(self) -> int:
        """No move may end later."""
        return self.done + self.package.minutes_limit if self.package.max_days else NEVER

    def share(self, minute: int, more_km: float = 0) -> float:
        """Of its interval, in km or days, that has gone by then."""
        package = self.package
        by_km = (self.km + more_km) / package.max_km if package.max_km else 0
        return max(by_km, (minute - self.done) / package.minutes_limit if package.max_days else 0)

    def is_passed(self, km: int, until: int) -> bool:
        return km > self.km_left or until > self.deadline

    def left(self, minute: int) -> Text:
        """What it leaves the unit then, in words."""
        name, hours = self.package.package, (self.deadline - minute) // 60
        if self.is_passed(0, minute):
            return Text(f"its {name} is overdue", f"{name}已超期")
        parts = [Text(f"{self.km_left:,} km", f"{self.km_left:,} 公里")] if self.package.max_km else []
        parts += [Text(f"{hours} h", f"{hours} 小时")] if self.package.max_days else []
        amount = Text(" and ".join(parts), "、".join(part.zh for part in parts))
        return Text(f"it has {amount} left until its {name}", f"距{name}到期还有 {amount.zh}")


def first_counts(scenario: Scenario, unit: Unit) -> tuple[Count, ...]:
    """At the plan's start."""
    counts = []
    for name, package in scenario.packages_of(unit.type).items():
        row = scenario.package_counters.get((unit.name, name)) or UnitPackage(unit.name, name)
        counts.append(Count(package, row.km, scenario.start - row.minutes))
    return tuple(counts)


def package_of(scenario: Scenario, unit_type: str, work: Activity) -> Package | None:
    return scenario.packages_of(unit_type).get(work.package)


def resets(done: Package | None, package: Package) -> bool:
    """Whether doing the first resets the second."""
    return done is not None and (done.package == package.package or package.package in done.covers)


def counts_after(counts: tuple[Count, ...], act: Activity) -> tuple[Count, ...]:
    if act.is_work:
        done = next((own.package for own in counts if own.package.package == act.package), None)
        return tuple(Count(own.package, 0, act.end) if resets(done, own.package) else own for own in counts)
    return tuple(Count(own.package, own.km + act.km, own.done) for own in counts) if act.km else counts


def passed(counts: Iterable[Count], km: int, until: int) -> Count | None:
    """A package whose limits the unit would pass by running so far, until then."""
    return next((own for own in counts if own.is_passed(km, until)), None)


def first_passed(counts: tuple[Count, ...], activities: Sequence[Activity]) -> tuple[Activity, Count] | None:
    """The first move that passes a package's limits, with that package as it was before the move."""
    for act in activities if counts else ():
        if act.is_move and (own := passed(counts, act.km, act.end)):
            return act, own
        counts = counts_after(counts, act)
    return None


def past_work(scenario: Scenario) -> Iterator[tuple[str, Activity]]:
    """That of earlier days, each with its unit."""
    for row in () if scenario.repeating else scenario.past_work:
        if row.unit in scenario.unit_by_name and scenario.is_depot(row.depot):
            yield row.unit, Activity("work", row.depot, row.depot, *scenario.span(row), package=row.package)


def stands_through(place: str, moves: Iterable[Activity], work: Activity) -> bool:
    """Whether a unit that starts at the place and makes these moves is in the work's depot for all of it."""
    for move in moves:
        if move.is_move and move.start < work.end:
            if move.end > work.start:
                return False
            place = move.destination
    return place == work.origin


def with_work(activities: Iterable[Activity], work: Iterable[Activity]) -> tuple[Activity, ...]:
    """One roster of both, in which each package stands by its start. The order of the rest is kept."""
    merged, waiting = [], sorted(work, key=lambda act: (act.start, act.package), reverse=True)
    for act in activities:
        while waiting and waiting[-1].start < act.start:
            merged.append(waiting.pop())
        merged.append(act)
    return (*merged, *reversed(waiting))


def without_work(activities: Iterable[Activity]) -> tuple[Activity, ...]:
    return tuple(act for act in activities if not act.is_work)
