"""The month ahead as a dispatcher sees it: each unit's packages, what falls due, and each crew's load."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from scheduler.maintenance.programme import MONTH, Programme
from scheduler.model import DAY, NEVER, Activity, PackageBooking, Plan, Scenario, Text, refusal, to_datetime
from scheduler.rules.crews import booked_shifts, crew_shifts, is_booked, shift_of
from scheduler.rules.freezing import freeze
from scheduler.rules.packages import counts_after, first_counts, package_of, past_work
from scheduler.rules.starts import Starts


@dataclass(frozen=True)
class PlannedWork:
    unit: str
    package: str
    crew: str
    depot: str
    date: dt.date  # on which its shift starts
    start: dt.datetime
    end: dt.datetime
    share: float  # of its interval that will have gone
    in_plan: bool  # the given plan has it; the rest is a forecast, which each day's plan corrects
    booked: bool


@dataclass(frozen=True)
class PackageDue:
    """The day on which a unit would run out, but for the package."""

    unit: str
    package: str
    date: dt.date
    done: dt.datetime | None  # when the work for it starts; None: the month has no room for it
    is_late: bool  # the unit must wait for it


@dataclass(frozen=True)
class CrewLoad:
    """One shift on one date."""

    depot: str
    crew: str
    date: dt.date
    start: dt.datetime
    end: dt.datetime
    at_once: int
    work: tuple[PlannedWork, ...]

    @property
    def share(self) -> float:
        """Of the hours that the crew has in the shift."""
        return sum((row.end - row.start) / (self.end - self.start) for row in self.work) / self.at_once


@dataclass(frozen=True)
class Outlook:
    dates: tuple[dt.date, ...]
    work: tuple[PlannedWork, ...]  # by start
    due: tuple[PackageDue, ...]  # by date
    loads: tuple[CrewLoad, ...]  # by start
    not_kept: tuple[tuple[PackageBooking, Text], ...]  # each with the reason
    daily_km: dict[str, int]  # by type, what a unit is taken to run on a mean day


def outlook(scenario: Scenario, plan: Plan | None = None, days: int = MONTH) -> Outlook:
    """The days from the scenario's date on. What the plan has is taken as done, and the forecast follows it."""
    if scenario.repeating:
        raise refusal(
            "", "a repeating plan has no dates to plan packages for", "循环周期的计划没有日期，不能安排作业包"
        )
    starts = Starts(scenario, freeze(scenario, plan, NEVER), scenario.end) if plan else Starts(scenario)
    end = scenario.start + days * DAY
    programme = Programme(starts, days=max(0, end - starts.now) // DAY)
    shares = {(job.unit, job.work): job.share for job in programme.jobs}
    work = [*_in_plan(starts)]
    for unit, own in programme.work.items():
        work += (_planned(scenario, unit, act, shares.get((unit, act), 0), in_plan=False) for act in own)
    dates = tuple(scenario.date + dt.timedelta(day) for day in range(days))
    work = sorted((row for row in work if row.date <= dates[-1]), key=lambda row: (row.start, row.unit, row.package))
    traffic = {kind.name: programme.slots.books.traffic(kind.name) for kind in scenario.types}
    return Outlook(
        dates=dates,
        work=tuple(work),
        due=tuple(sorted(_due(programme, end), key=lambda row: (row.date, row.unit, row.package))),
        loads=tuple(sorted(_loads(scenario, days, work), key=lambda row: (row.start, row.depot, row.crew))),
        not_kept=tuple((row, _why_not(programme, row)) for row in programme.not_kept),
        daily_km={name: round(own.mean_km) for name, own in traffic.items()},
    )


def _in_plan(starts: Starts) -> Iterator[PlannedWork]:
    scenario = starts.scenario
    for unit, work in past_work(scenario):
        yield _planned(scenario, unit, work, 0, in_plan=True)
    for unit, done in starts.frozen.items():
        counts = first_counts(scenario, scenario.unit_by_name[unit])
        for act in done:
            for count in (count for count in counts if act.is_work and count.package.package == act.package):
                yield _planned(scenario, unit, replace(act, frozen=False), min(1, count.share(act.start)), in_plan=True)
            counts = counts_after(counts, act)


def _planned(scenario: Scenario, unit: str, work: Activity, share: float, *, in_plan: bool) -> PlannedWork:
    package = package_of(scenario, scenario.unit_by_name[unit].type, work)
    shift = shift_of(scenario, package, work) if package else None
    date = to_datetime(scenario.date, shift.start if shift else work.start - scenario.start).date()
    start, end = (to_datetime(scenario.date, minute) for minute in (work.start, work.end))
    crew, booked = package.crew if package else "", is_booked(scenario, unit, work)
    return PlannedWork(unit, work.package, crew, work.origin, date, start, end, round(share, 3), in_plan, booked)


def _due(programme: Programme, until: int) -> Iterator[PackageDue]:
    scenario = programme.scenario
    for job in (job for job in programme.jobs if job.due < until):
        date = to_datetime(scenario.date, job.due - scenario.start).date()
        done = to_datetime(scenario.date, job.work.start) if job.work else None
        is_late = job.work is None or (job.work.start - scenario.start) // DAY > (job.due - scenario.start) // DAY
        yield PackageDue(job.unit, job.package.package, date, done, is_late)


def _loads(scenario: Scenario, days: int, work: list[PlannedWork]) -> Iterator[CrewLoad]:
    by_crew = defaultdict(list)
    for row in work:
        by_crew[row.depot, row.crew, row.date].append(row)
    for depot, crew in dict.fromkeys((row.depot, row.crew) for row in scenario.crews):
        for shift in (shift for day in range(days) for shift in crew_shifts(scenario, depot, crew, day)):
            start, end = (to_datetime(scenario.date, minute) for minute in (shift.start, shift.end))
            own = tuple(row for row in by_crew[depot, crew, start.date()] if start <= row.start and row.end <= end)
            yield CrewLoad(depot, crew, start.date(), start, end, shift.at_once, own)


def _why_not(programme: Programme, booking: PackageBooking) -> Text:
    scenario, unit = programme.scenario, booking.unit
    kind = scenario.unit_by_name[unit].type
    package, shifts = scenario.packages_of(kind).get(booking.package), booked_shifts(scenario, booking)
    if package is None:
        return Text(f"{kind} has no such package", f"{kind} 没有此作业包")
    if not shifts:
        return Text(f"{package.crew} has no such shift that is long enough", f"{package.crew}没有时长足够的相应班次")
    if all(shift.end - package.minutes < programme.starts.now for shift in shifts):
        if programme.starts.now > scenario.start:
            return Text(
                "the plan for that day does not have it; plan the day again", "当日计划中没有该作业，请重新编制"
            )
        return Text("too little of the shift is left", "该班次剩余时间不足")
    if all(programme.slots.first_start(unit, package, own.depot) + package.minutes > own.end for own in shifts):
        return Text(f"the unit cannot be in {shifts[0].depot} in time", f"该动车组无法及时回到{shifts[0].depot}")
    rivals = sorted(
        {
            name
            for name, own in programme.work.items()
            for work in own
            if (other := package_of(scenario, scenario.unit_by_name[name].type, work)) and other.crew == package.crew
            if package.crew and any(shift.holds(work) for shift in shifts)
        }
    )
    if rivals:
        crew = package.crew
        return Text(f"{crew} is taken up with {', '.join(rivals)}", f"{crew}已安排 {'、'.join(rivals)}")
    return Text(
        "no track is free, or the unit is away or pinned to a train", "没有空闲股道，或该动车组已离段、已指定担当"
    )
