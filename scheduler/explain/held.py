"""What holds a unit: its packages, its days away, its outages and its restrictions."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator

from scheduler.maintenance.outlook import outlook
from scheduler.model import AWAY_LABELS, NEVER, Activity, Plan, Restriction, Scenario, Text, clock_text
from scheduler.operations.lookup import find_unit
from scheduler.rules.crews import is_booked
from scheduler.rules.freezing import freeze
from scheduler.rules.packages import Count, counts_after, first_counts


def why_held(scenario: Scenario, plan: Plan, unit: str) -> list[Text]:
    """A sentence for each thing that keeps the unit from some work in the plan, or is about to."""
    record = find_unit(scenario, unit)
    counts, reasons = first_counts(scenario, record), [*_spells_out(scenario, record.name)]
    last_day = scenario.date + dt.timedelta(scenario.days - 1)
    for row in scenario.restrictions_by_unit.get(record.name, ()):
        reasons += _restricted(row) if (row.first_date or last_day) <= last_day else ()
    presence = scenario.presence.get(record.name)
    if not counts or (presence and presence.joins == NEVER):
        return reasons
    for act in freeze(scenario, plan, NEVER).get(record.name, ()):
        for count in (count for count in counts if act.is_work and count.package.package == act.package):
            reasons.append(_why_done(scenario, record.name, act, count))
        counts = counts_after(counts, act)
    return [*reasons, *_near_limits(scenario, plan, record.name, counts)]


def _spells_out(scenario: Scenario, unit: str) -> Iterator[Text]:
    presence = scenario.presence.get(unit)
    for _, _, away in presence.spells_away if presence else ():
        # A borrowed unit's row has the dates of its loan, and not those of its absence.
        dates = Text("") if away.kind == "borrowed" else _dates(away.first_date, away.last_date)
        label = AWAY_LABELS[away.kind]
        if presence and away is presence.after:
            said = Text(f"It must be in a depot to go away, and is then {label}", f"须回所以便离段，随后{label.zh}")
        else:
            said = Text(f"It is {label}", label.zh)
        yield _sentence(said, dates, away.reason)
    for row in scenario.outages:
        since, until = scenario.span(row)
        if row.unit == unit and since < scenario.end and until > scenario.start:
            times = _dates(f"{row.start:%m-%d %H:%M}", row.end and f"{row.end:%m-%d %H:%M}")
            yield _sentence(Text("It is out of service", "停用"), times, row.reason)


def _restricted(row: Restriction) -> Iterator[Text]:
    line, dates = f"{row.origin}–{row.destination}", _dates(row.first_date, row.last_date)
    for applies, said in (
        (row.origin, Text(f"It may not use the line {line}", f"不得上 {line} 线路运行")),
        (row.trains, Text(f"It may not run {', '.join(row.trains)}", f"不得担当 {'、'.join(row.trains)}")),
        (row.no_coupling, Text("It may not be coupled", "不得重联")),
    ):
        if applies:
            yield _sentence(said, dates, row.reason)


def _dates(first: object, last: object) -> Text:
    since = Text(f" from {first}", f"自 {first} 起") if first else Text("")
    until = Text(f" to {last}" if first else f" until {last}", f"至 {last} 止")
    until = until if last else Text(" until further notice", "至另行通知为止")
    return Text(since + until, f"，{since.zh}{until.zh}")


def _sentence(said: Text, dates: Text, reason: str) -> Text:
    why = Text(f" ({reason})", f"（{reason}）") if reason else Text("")
    return Text(f"{said}{dates}{why}.", f"{said.zh}{dates.zh}{why.zh}。")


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
