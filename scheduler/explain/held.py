"""Why a unit stands in its depot for its packages."""

from __future__ import annotations

from collections.abc import Iterator

from scheduler.maintenance.outlook import outlook
from scheduler.model import NEVER, Activity, Plan, Scenario, Text, clock_text
from scheduler.operations.lookup import find_unit
from scheduler.rules.crews import is_booked
from scheduler.rules.freezing import freeze
from scheduler.rules.packages import Count, counts_after, first_counts


def why_held(scenario: Scenario, plan: Plan, unit: str) -> list[Text]:
    """A sentence for each package that the plan gives the unit, and for each that leaves it less than a day's work."""
    record = find_unit(scenario, unit)
    counts, reasons = first_counts(scenario, record), list[Text]()
    if not counts:
        return reasons
    for act in freeze(scenario, plan, NEVER).get(record.name, ()):
        for count in (count for count in counts if act.is_work and count.package.package == act.package):
            reasons.append(_why_done(scenario, record.name, act, count))
        counts = counts_after(counts, act)
    return [*reasons, *_near_limits(scenario, plan, record.name, counts)]


def _why_done(scenario: Scenario, unit: str, work: Activity, count: Count) -> Text:
    span, crew = f"{clock_text(work.start)}–{clock_text(work.end)}", count.package.crew
    by = Text(f" by {crew}", f"由{crew}") if crew else Text("", "")
    left, used = count.left(work.start), round(100 * count.share(work.start))
    if is_booked(scenario, unit, work):
        left = Text(f"it is booked, and {left}", f"已预约，{left.zh}")
    return Text(
        f"{work.package} is done{by} {span}, when {used}% of its interval has gone: {left}.",
        f"{span} {by.zh}做{work.package}，届时周期已用 {used}%：{left.zh}。",
    )


def _near_limits(scenario: Scenario, plan: Plan, unit: str, counts: tuple[Count, ...]) -> Iterator[Text]:
    day_km = max((trip.km for trip in scenario.trips.values() if scenario.type_of(unit).name in trip.types), default=0)
    near = [count for count in counts if count.is_passed(day_km, scenario.end + 12 * 60)]
    coming = [row for row in outlook(scenario, plan).work if row.unit == unit and not row.in_plan] if near else []
    for count in near:
        left = count.left(scenario.end)
        if work := next((row for row in coming if row.package == count.package.package), None):
            at = f"{work.start:%m-%d %H:%M}"
            then = Text(f"It is expected to be done on {at}.", f"预计 {at} 作业。")
        else:
            then = Text(
                "No shift of the month has room for it, or the unit cannot get there.",
                "本月各班次均无法安排，或该动车组无法回所。",
            )
        yield Text(f"At the plan's end {left}. {then}", f"计划期末{left.zh}。{then.zh}")
