"""What a day hands on of the packages."""

from __future__ import annotations

from collections.abc import Iterator

from scheduler.model import DAY, PastWork, UnitPackage, after_a_day_away, to_datetime
from scheduler.rules.crews import is_booked, shift_of
from scheduler.rules.packages import package_of, past_work, resets
from scheduler.rules.starts import Starts


def counters_at_break(starts: Starts) -> Iterator[UnitPackage]:
    """A package that is under way counts as done. Its days count from its end, as soon as that has passed."""
    scenario = starts.scenario
    listed = {(row.unit, row.package): row for row in scenario.unit_packages}
    for unit, state in starts.by_unit.items():
        earlier = [work for name, work in past_work(scenario) if name == unit]
        is_away = unit in scenario.presence and scenario.presence[unit].before
        for count in state.packages:
            if is_away:  # the works do all that level 2 does
                absences = [row for row in scenario.absences if row.unit == unit]
                began = listed.get((unit, count.package.package), UnitPackage(unit, count.package.package))
                worn = after_a_day_away(absences, scenario.date, 2, began.km, began.minutes)
                yield UnitPackage(unit, began.package, *worn)
                continue
            own = (work for work in earlier if resets(package_of(scenario, state.unit.type, work), count.package))
            done = max([count.done, *(work.end for work in own if count.done == scenario.start)])
            yield UnitPackage(unit, count.package.package, count.km, max(0, scenario.start + DAY - done))


def work_at_break(starts: Starts) -> Iterator[PastWork]:
    """What is still under way, and what has met a booking for a shift that goes on."""
    scenario, day_break = starts.scenario, starts.scenario.start + DAY
    done = ((unit, act) for unit, acts in starts.frozen.items() for act in acts if act.is_work)
    for unit, work in (*past_work(scenario), *done):
        package, until = package_of(scenario, scenario.unit_by_name[unit].type, work), work.end
        if package and is_booked(scenario, unit, work):
            shift = shift_of(scenario, package, work)
            until = shift.end if shift else work.end + DAY
        if package and until > day_break:
            times = (to_datetime(scenario.date, minute) for minute in (work.start, work.end))
            yield PastWork(unit, work.package, work.origin, *times)
